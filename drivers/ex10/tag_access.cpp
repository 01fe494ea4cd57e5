#include "drivers/ex10/tag_access.h"

#include <set>

#include "drivers/common/contract/tag_reading.h"
#include "drivers/ex10/wire/status.h"

namespace rfidd::ex10 {
namespace {

constexpr auto access_think = 2s;
constexpr auto time_to_write_a_word = 20ms;  ///< The most that Gen2 allows a tag.
/// Without power, after which a tag has forgotten that it was read in session 0.
constexpr auto time_to_wake = 300ms;
/// A Gen2 round takes milliseconds, so a long inventory gives a tag that was missed many more turns.
constexpr auto time_for_a_round = 200ms;
constexpr unsigned unheard_when_asleep = 2;
/// So few fit into any inventory.
constexpr std::size_t handful_of_tags = 4;
constexpr std::size_t most_unusual_ids = 512;

Duration write_think(std::size_t bytes) {
    return access_think + time_to_write_a_word * static_cast<int>(bytes / 2);
}

Error partly_written(const Reply& reply) {
    return Error(
        Errc::PartialWrite,
        "the write failed, and part of the data may be on the tag; move it closer and write again (EX10 status "
        "{:02X})",
        std::to_underlying(reply.status));
}

bool has_flags(Pc pc) {
    return (pc.with_epc_words(0).bits & ~Pc::user_memory_flag) != 0;
}

}  // namespace

void TagAccess::forget() {
    ignores_pc_.reset();
    addresses_.forget();
}

Task<Findings> TagAccess::search(const TagSearch& search) {
    if (!search.known) {
        co_return co_await find_one(search);
    }
    Findings findings = co_await find_others(search);
    if (search.is_final) {
        findings.several = co_await gives_two_tids(*search.known);
    }
    co_return findings;
}

Task<Findings> TagAccess::find_one(const TagSearch& search) {
    const TagQuery& query = search.query;
    unheard_ = search.is_first ? 0 : unheard_;
    Findings findings = co_await take_inventories(search);
    // An inventory lists only part of a crowd, and no tag that its session has silenced.
    const auto is_it = [&](const TagRead& tag) { return query.may_match(tag); };
    if (!query.epc.empty() && std::ranges::none_of(findings.tags, is_it)) {
        std::ranges::move(co_await call_by_name(query.epc, search.rounds, std::nullopt),
                          std::back_inserter(findings.tags));
    }
    if (co_await inventory_.silences_tags()) {
        findings.complete_rounds = search.rounds;  // There is no more to be learnt.
    }
    co_return findings;
}

/// A twin with another PC answers to its own name. One with the same Id looks like the known tag in every way.
Task<Findings> TagAccess::find_others(const TagSearch& search) {
    const Epc& epc = search.query.epc;
    if (epc.empty() || search.query.longer_epcs) {
        co_return co_await take_inventories(search);
    }
    Findings findings{.complete_rounds = search.rounds};
    // Only an inventory shows a PC that nobody would guess.
    const unsigned worth = co_await rounds_in_inventory();
    for (unsigned round = 0; search.is_final && round < search.rounds; round += worth) {
        std::ranges::transform(co_await list_tags(), std::back_inserter(findings.tags), &Inventory::Sighting::read);
    }
    const std::optional<Pc> except = search.known->epc == epc ? search.known->pc : std::nullopt;
    std::ranges::move(co_await call_by_name(epc, search.rounds, except), std::back_inserter(findings.tags));
    co_return findings;
}

/// The reader does not say whether an inventory was complete. They count if they list much the same tags, the known one
/// among them.
Task<Findings> TagAccess::take_inventories(const TagSearch& search) {
    if ((search.known || search.query.epc.empty()) && co_await inventory_.silences_tags()) {
        throw Error(Errc::Ambiguous,
                    "other tags cannot be ruled out, since the reader's session silences those that it has read; set "
                    "session to 0 and target to A");
    }
    const auto is_sought = [&](const Inventory::Sighting& each) {
        return search.known ? each.read.epc == search.known->epc : search.query.may_match(each.read);
    };
    Findings findings;
    std::set<Bytes> ids;
    std::size_t sightings = 0;
    const unsigned worth = co_await rounds_in_inventory();
    for (unsigned left = search.is_first ? 1 : std::max((search.rounds + worth - 1) / worth, 2U); left > 0; --left) {
        if (unheard_ == unheard_when_asleep) {
            co_await exchange_.link().pause(time_to_wake);
        }
        const std::vector<Inventory::Sighting> listed = co_await list_tags();
        std::ranges::transform(listed, std::back_inserter(findings.tags), &Inventory::Sighting::read);
        const bool has_it = std::ranges::any_of(listed, is_sought);
        if (has_it && !search.known) {
            co_return findings;
        }
        unheard_ = unheard_ == unheard_when_asleep ? unheard_ : has_it ? 0 : unheard_ + 1;
        std::set<Bytes> now;
        std::ranges::transform(listed, std::inserter(now, now.end()), &Inventory::Sighting::id);
        if (has_it || !search.known) {
            ++findings.complete_rounds;
            sightings += now.size();
        }
        ids.merge(now);
    }
    // Tags that miss one round in five are listed well over two times in three. One inventory cannot show that.
    const bool lists_most = findings.complete_rounds > 1 && 3 * sightings >= 2 * ids.size() * findings.complete_rounds;
    if (search.is_first || (ids.size() > handful_of_tags && !lists_most)) {
        findings.complete_rounds = 0;
    }
    findings.complete_rounds *= worth;
    co_return findings;
}

Task<unsigned> TagAccess::rounds_in_inventory() {
    co_return std::max(static_cast<unsigned>(co_await inventory_.inventory_time() / time_for_a_round), 1U);
}

Task<std::vector<Inventory::Sighting>> TagAccess::list_tags() {
    std::vector<Inventory::Sighting> listed = co_await inventory_.list_tags();
    for (const Inventory::Sighting& sighting : listed) {
        remember(sighting);
    }
    co_return listed;
}

void TagAccess::remember(Inventory::Sighting sighting) {
    const TagRead& read = sighting.read;
    const bool is_usual = !has_flags(*read.pc) && sighting.id == make_id(*read.pc, read.epc, inventory_.id_order());
    if (is_usual || std::ranges::count(unusual_, sighting.id, &Inventory::Sighting::id) > 0) {
        return;
    }
    unusual_.push_front(std::move(sighting));
    unusual_.resize(std::min(unusual_.size(), most_unusual_ids));
}

/// Twins with one Id show only if the reader does not always pick the same.
Task<bool> TagAccess::gives_two_tids(const TagRead& tag) {
    constexpr unsigned readings = 4;
    const Request request = request::read_tag(id_of(tag), 0, Bank::Tid, 0, usual_tid_words);
    std::set<Bytes> tids;
    for (unsigned i = 0; i < readings; ++i) {
        if (const Reply reply = co_await exchange_.ask(request, access_think); reply.status != Status::NoTag) {
            tids.insert(reply.data);
        }
    }
    co_return tids.size() > 1;
}

/// Tries the two PCs that nearly all tags have, and the others that this EPC has been seen with.
Task<std::vector<TagRead>> TagAccess::call_by_name(const Epc& epc, unsigned rounds, std::optional<Pc> except) {
    std::set<std::uint16_t> guesses;
    const auto guess = [&](Pc pc) {
        guesses.insert({pc.bits, static_cast<std::uint16_t>(pc.bits ^ Pc::user_memory_flag)});
    };
    guess(Pc{}.with_epc_words(epc.words()));
    for (const Inventory::Sighting& sighting : unusual_) {
        if (sighting.read.epc == epc) {
            guess(*sighting.read.pc);
        }
    }
    std::erase_if(guesses, [&](std::uint16_t bits) { return except == Pc{bits}; });

    co_await rf_.require();
    co_await exchange_.separate(Opcode::ReadTag, access_think);
    std::vector<TagRead> found;
    for (unsigned round = 0; round < rounds && found.empty(); ++round) {
        for (const std::uint16_t bits : guesses) {
            // Nothing comes between these. A repeated reply could only say again what is already known.
            const auto reply = co_await exchange_.try_ask(
                WordAddresses::pc_request(make_id(Pc{bits}, epc, inventory_.id_order())), access_think);
            if (!reply) {
                throw exchange_.no_reply();
            }
            // On a reader that ignores the PC, a longer EPC may have answered.
            if (const std::optional<Pc> pc = addresses_.pc_in(*reply, epc); pc && pc->epc_words() == epc.words()) {
                found.push_back({.epc = epc, .pc = pc});
            }
        }
    }
    co_return found;
}

Task<bool> TagAccess::answers_to(Bytes id, unsigned tries) {
    co_await rf_.require();
    co_return (co_await exchange_.ask_until_answered(WordAddresses::pc_request(id), access_think, tries)).ok();
}

/// Finds out, once, whether the tag answers to a wrong PC. Until that is settled, the worse is assumed.
Task<bool> TagAccess::try_out_reach(const TagRead& tag, unsigned step) {
    constexpr std::uint16_t unheard_of_flags = 0x00DB;
    constexpr unsigned tries = 8;
    constexpr unsigned tries_a_step = 2;
    if (ignores_pc_ || !tag.pc) {
        co_return false;
    }
    if (step < tries / tries_a_step) {
        const Pc wrong{static_cast<std::uint16_t>(tag.pc->bits ^ unheard_of_flags)};
        if (!co_await answers_to(make_id(wrong, tag.epc, inventory_.id_order()), tries_a_step)) {
            co_return true;
        }
        ignores_pc_ = true;
    } else if (co_await answers_to(id_of(tag), tries)) {
        ignores_pc_ = false;
    }
    if (ignores_pc_) {
        exchange_.observations().note(guess::id_match, *ignores_pc_ ? "only the EPC" : "the whole Id");
    }
    co_return false;
}

Task<std::vector<TagQuery>> TagAccess::reach(const TagRead& tag) {
    // Now, since a fault in the middle of a write would leave its outcome in doubt.
    co_await addresses_.learn(tag, id_of(tag), access_think);
    co_return std::vector{TagQuery{.epc = tag.epc, .longer_epcs = ignores_pc_.value_or(true)}};
}

Bytes TagAccess::id_of(const TagRead& tag) {
    const auto sighting = std::ranges::find_if(unusual_, [&tag](const Inventory::Sighting& other) {
        return other.read.epc == tag.epc && other.read.pc == tag.pc;
    });
    if (sighting != unusual_.end()) {
        return sighting->id;
    }
    const Pc pc = tag.pc.value_or(Pc{}.with_epc_words(tag.epc.words()));
    Bytes id = make_id(pc, tag.epc, inventory_.id_order());
    remember({{.epc = tag.epc, .pc = pc}, id});
    return id;
}

Task<std::uint32_t> TagAccess::address_of(const TagRead& tag, Bank bank, std::uint32_t word) {
    if (bank == Bank::Epc || word != 0) {
        if (const auto absence = co_await addresses_.learn(tag, id_of(tag), access_think)) {
            throw status_error(*absence);
        }
    }
    co_return addresses_.on_wire(bank, word);
}

/// A tag meets a wrong password with silence, which a reader may report as no tag.
Task<Reply> TagAccess::command(Request request, Bytes id, Password password, Duration think) {
    constexpr unsigned silences = 6;
    for (unsigned tries = 1;; ++tries) {
        const Reply reply = co_await exchange_.ask(request, think);
        if (password == 0 || reply.status != Status::NoTag || !co_await answers_to(id, 1)) {
            co_return reply;
        }
        if (tries == silences) {
            exchange_.observations().note(guess::wrong_password, "01, no tag");
            throw Error(Errc::TagFailed,
                        "{}: the tag is there, but does not answer with this password; check it (request {}, answer "
                        "EX10 status 01)",
                        name_of(request.opcode), reply.request);
        }
    }
}

Task<Bytes> TagAccess::read(const Target& target, Words words) {
    co_await rf_.require();
    const TagRead& tag = target.tag;
    const Bytes id = id_of(tag);
    const std::uint32_t address = co_await address_of(tag, words.bank, words.first);
    if (words.bank == Bank::Epc && words.first < pc_word && addresses_.hides_crc()) {
        Bytes data = make_id(tag.pc.value_or(Pc{}.with_epc_words(tag.epc.words())), tag.epc, IdOrder::CrcPcEpc);
        data.resize(2);
        const Words rest{Bank::Epc, pc_word, words.count - 1};
        if (rest.count > 0) {
            std::ranges::copy(co_await read(target, rest), std::back_inserter(data));
        }
        co_return data;
    }
    const Request request = request::read_tag(id, target.password, words.bank, address, words.count);
    const Bytes data = (co_await command(request, id, target.password, access_think)).value();
    // The bare framing has no check, and the envelope's is weak.
    if (data != (co_await exchange_.ask_until_answered(request, access_think, tries_for_an_answer)).value()) {
        throw mismatch_error(Opcode::ReadTag);
    }
    if (data.size() != words.count * 2) {
        throw Error(Errc::Protocol, "the reader gave {} bytes for {} words (request {})", data.size(), words.count,
                    request.quoted());
    }
    co_return data;
}

Task<> TagAccess::write(const Target& target, Bank bank, std::uint32_t word, ByteView data) {
    const Bytes id = id_of(target.tag);
    const std::uint32_t address = co_await address_of(target.tag, bank, word);
    const Reply reply = co_await command(request::write_tag(id, target.password, bank, address, data), id,
                                         target.password, write_think(data.size()));
    if (reply.status == Status::Failed && data.size() > 2) {
        // The status does not say how far the write got. Words are written in order, so the first one does.
        const Reply first = co_await exchange_.ask_until_answered(
            request::read_tag(id, target.password, bank, address, 1), access_think, tries_for_an_answer);
        if (first.status == Status::NoTag || (first.ok() && std::ranges::equal(first.data, data.first(2)))) {
            throw partly_written(reply);
        }
    }
    reply.value();
}

/// The command for an EPC works out the PC by itself (1.3.10), and may drop its flags. A plain write keeps them.
Task<> TagAccess::write_epc(const Target& target, Pc pc, const Epc& epc) {
    constexpr std::string_view epc_command = "the command to write an EPC";
    const Bytes id = id_of(target.tag);
    const Bytes data = Builder().u16be(pc.bits).bytes(epc.bytes());
    const Duration think = write_think(data.size());
    std::optional<Reply> reply;
    if (!has_flags(pc) && !exchange_.observations().is_lacking(epc_command)) {
        reply = co_await command(request::write_epc(id, target.password, epc), id, target.password, think);
    }
    if (!reply || reply->status == Status::Nak) {
        const std::uint32_t address = co_await address_of(target.tag, Bank::Epc, pc_word);
        const Reply plain = co_await command(request::write_tag(id, target.password, Bank::Epc, address, data), id,
                                             target.password, think);
        if (reply && plain.ok()) {
            exchange_.observations().lacks(epc_command, status_error(*reply));
        }
        reply = plain;
    }
    // A tag that still answers to its old Id is unchanged.
    if (reply->status == Status::Failed && !co_await answers_to(id, tries_for_an_answer)) {
        throw partly_written(*reply);
    }
    reply->value();
}

Task<> TagAccess::kill(const Target& target, Password kill_password) {
    const Bytes id = id_of(target.tag);
    const Reply reply = co_await command(request::kill_tag(id, kill_password), id, kill_password, access_think);
    if (reply.status == Status::Failed) {
        exchange_.observations().note(guess::wrong_password, "02, failed");
    }
    reply.value();
}

}  // namespace rfidd::ex10
