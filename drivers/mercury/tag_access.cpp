#include "drivers/mercury/tag_access.h"

#include "drivers/common/contract/tag_reading.h"

namespace rfidd::mercury {
namespace {

constexpr std::string_view several_masks = "several masks at once";
constexpr auto time_for_a_round = 10ms;
constexpr int most_stretch = 8;
// A module spends all of these on a command that fails. A real one wrote a word in 13 ms, and locked in 70.
constexpr auto read_time = 60ms;
constexpr auto read_time_for_a_word = 2ms;
constexpr auto write_time = 100ms;
constexpr auto write_time_for_a_word = 20ms;
constexpr auto lock_time = 200ms;

/// Whether the module has given up without a word from the tag.
bool is_vague(const Reply& reply) {
    const Errc cause = reply.error().code();
    return cause == Errc::NoTag || cause == Errc::TagFailed;
}

Error in_doubt(const Reply& reply) {
    return Error(Errc::Uncertain, "the module cannot say whether the tag obeyed: {}", reply.error().what());
}

/// No reply counts the rounds. But a tag is read once in each, and all but the last of them have ended.
unsigned rounds_in(std::span<const Record> records, unsigned asked) {
    if (records.empty()) {
        return asked;
    }
    return std::clamp(std::ranges::max(records, {}, &Record::count).count, 1U, asked + 1) - 1;
}

}  // namespace

Task<> TagAccess::prepare() {
    Module::KeyValues borrowed = Module::hearing_all();
    borrowed[key::q] = {0};
    borrowed[key::read_filter] = {1};
    co_await module_.borrow(borrowed);
    co_await pins_.poll_if_due();
}

/// One mask is what recordings prove, and the daemon checks the rest. More go out only where they are needed.
std::vector<Mask> TagAccess::masks_for(const TagQuery& query) const {
    std::vector<Mask> masks = query.masks();
    if (query.is_one_chip()) {
        std::ranges::rotate(masks, std::ranges::find(masks, Bank::Tid, &Mask::bank));
    }
    const bool needs_more = stretch_ > 1 && !module_.observations.is_lacking(several_masks);
    masks.resize(std::min(masks.size(), needs_more ? most_selections : 1));
    return masks;
}

Task<TagAccess::Listing> TagAccess::list(ReadPlan plan) {
    const Request clear{Op::ClearRecords};
    co_await pins_.poll_if_due();
    co_await module_.exchange.call(clear);
    Reply reply = co_await module_.transmit(request::timed_read(plan), plan.on);
    if (reply.is_refusal() && plan.selection.masks.size() > 1) {
        module_.observations.lacks(several_masks, reply.error());
        plan.selection = module_.select({plan.selection.masks.front()});
        reply = co_await module_.transmit(request::timed_read(plan), plan.on);
    }
    Listing listing{.is_whole = reply.status != Status::BufferFull};
    if (reply.status == Status::NoTag) {
        co_return listing;
    }
    // Of a crowd, the first few show all that there is to know.
    constexpr std::uint32_t most_fetched = 64;
    const std::uint32_t count = parse_record_count(listing.is_whole ? reply.value() : reply.data).value_or(1);
    listing.is_whole = listing.is_whole && count <= most_fetched;
    for (std::size_t fetched = 0; fetched < std::min(count, most_fetched);) {
        const Request fetch = request::fetch_records(field::count | field::usual | field::data);
        const auto records = parse_records(co_await module_.exchange.call(fetch));
        if (records.empty()) {
            throw Error(Errc::Protocol, "the module counted {} records, but gave {}", count, fetched);
        }
        fetched += records.size();
        for (const std::optional<Record>& record : records) {
            record ? listing.records.push_back(*record) : void(listing.is_whole = false);
        }
    }
    co_return listing;
}

/// Each tag is asked for its TID, since the module makes one record of twins that give none. A tag refuses if it has
/// fewer words, so the search is then repeated with less.
Task<Findings> TagAccess::search(const TagSearch& search) {
    const TagQuery& query = search.query;
    co_await prepare();
    co_await module_.use_ports(std::vector<Antenna>(1, search.antenna));
    if (search.is_first) {
        stretch_ = 1;
        co_await module_.check_mark();
    }
    ReadPlan plan{.selection = module_.select(masks_for(query)),
                  .on = time_for_a_round * (search.rounds + 1) * stretch_};
    Findings findings{.complete_rounds = search.rounds};
    const auto has_tid = [&findings](const Epc& epc) {
        return std::ranges::count(findings.tags, epc, &TagRead::epc) > 0;
    };
    std::vector<Record> nameless;
    for (const std::size_t words : tid_lengths) {
        if (words < query.tid.words() && plan.tid_words > 0) {
            break;
        }
        plan.tid_words = std::max(words, query.tid.words());
        const Listing listing = co_await list(plan);
        findings.complete_rounds = listing.is_whole ? rounds_in(listing.records, findings.complete_rounds) : 0;
        nameless.clear();
        for (const Record& record : listing.records) {
            record.read.tid.empty() ? nameless.push_back(record) : findings.tags.push_back(record.read);
        }
        // One failure beside a success is the air's doing.
        std::erase_if(nameless, [&](const Record& record) {
            return !query.may_match(record.read) || (record.count == 1 && has_tid(record.read.epc));
        });
        if (nameless.empty()) {
            break;
        }
    }
    for (const Record& record : nameless) {
        if (query.tid.empty() && !has_tid(record.read.epc)) {
            findings.tags.push_back(record.read);
        }
    }
    const auto is_sought = [&query](const TagRead& tag) { return query.may_match(tag); };
    if (findings.complete_rounds == 0 && (search.known || std::ranges::none_of(findings.tags, is_sought))) {
        stretch_ = std::min(2 * stretch_, most_stretch);
    }
    co_return findings;
}

Access TagAccess::access_to(const Target& target, Milliseconds time) const {
    const TagRead& tag = target.tag;
    if (has_serial_number(tag.tid)) {
        return {module_.select({Mask::tid_prefix(tag.tid)}, target.password), time};
    }
    if (tag.pc) {
        return {module_.select({Mask::pc_and_epc(*tag.pc, tag.epc)}, target.password), time};
    }
    return {{.epc = tag.epc, .password = target.password}, time};
}

Task<Reply> TagAccess::command(const Target& target, Request request, Duration time) {
    co_await prepare();
    co_await module_.use_access_port(target.tag.antenna.value_or(module_.antennas.front()));
    co_return co_await module_.transmit(std::move(request), time);
}

Task<std::optional<Bytes>> TagAccess::try_read(Target target, Words words) {
    const Request request = request::read_tag(access_to(target, read_time), words.bank, words.first, words.count);
    const Reply reply = co_await command(target, request, read_time);
    co_return reply.ok() ? std::optional(parse_words(reply.data)) : std::nullopt;
}

/// A tag meets a wrong password with silence, and no source says which status that gives. So this throws WrongPassword
/// if the tag answers without the password, and time and again not with it.
Task<bool> TagAccess::is_still_there(const Target& target) {
    constexpr Words pc{Bank::Epc, pc_word, 1};
    constexpr unsigned tries = 3;
    Target open = target;
    open.password = 0;
    unsigned answers_without = 0;
    for (unsigned i = 0; i < tries; ++i) {
        if (co_await try_read(target, pc)) {
            co_return true;
        }
        if (target.password != 0) {
            answers_without += co_await try_read(open, pc) ? 1 : 0;
        }
    }
    if (answers_without > 1) {
        throw Error(Errc::WrongPassword, "the tag answers without the access password, but not with it; check it");
    }
    co_return answers_without > 0;
}

Task<Bytes> TagAccess::read(const Target& target, Words words) {
    const Milliseconds time = read_time + read_time_for_a_word * words.count;
    const Request request = request::read_tag(access_to(target, time), words.bank, words.first, words.count);
    const Reply reply = co_await command(target, request, time);
    if (!reply.ok() && is_vague(reply) && (target.password != 0 || reply.status != Status::NoTag)) {
        if (!co_await is_still_there(target)) {
            throw Error(Errc::NoTag, "{}", reply.error().what());
        }
    }
    co_return parse_words(reply.value());
}

/// No reply says how far a write got. Words are written in order, so the first one does; but a new EPC often starts as
/// the old one did.
Task<bool> TagAccess::may_be_written(const Target& target, Words words, ByteView data) {
    const TagRead& tag = target.tag;
    const bool is_epc =
        words.bank == Bank::Epc && words.first >= pc_word && tag.pc && words.first < first_epc_word + tag.epc.words();
    const Bytes old = is_epc ? Mask::pc_and_epc(*tag.pc, tag.epc).bits : Bytes();
    const Words seen = is_epc ? Words{Bank::Epc, pc_word, static_cast<std::uint32_t>(old.size() / 2)}
                              : Words{words.bank, words.first, 1};
    for (unsigned tries = 0; tries < 2; ++tries) {
        const Request request = request::read_tag(access_to(target, read_time), seen.bank, seen.first, seen.count);
        const Reply reply = co_await command(target, request, read_time);
        if (reply.ok()) {
            const Bytes stored = parse_words(reply.data);
            co_return is_epc ? stored != old : std::ranges::equal(stored, data.first(2));
        }
        if (!is_vague(reply)) {
            co_return false;  // What is not there, or locked against reading, was not written either.
        }
    }
    co_return true;
}

Task<> TagAccess::write(const Target& target, Bank bank, std::uint32_t word, ByteView data, bool block) {
    const Words words{bank, word, static_cast<std::uint32_t>(data.size() / 2)};
    const Access access = access_to(target, write_time + write_time_for_a_word * words.count);
    const auto build = block ? request::block_write : request::write_tag;
    const Reply reply = co_await command(target, build(access, bank, word, data), access.time);
    if (reply.ok()) {
        co_return;
    }
    const Errc cause = reply.error().code();
    if (is_vague(reply)) {
        if (!co_await is_still_there(target)) {
            throw in_doubt(reply);
        }
    } else if (words.count == 1 || (cause != Errc::MemoryOverrun && cause != Errc::InsufficientPower)) {
        throw reply.error();
    }
    if (!co_await may_be_written(target, words, data)) {
        throw reply.error();
    }
    if (cause == Errc::NoTag || words.count == 1) {
        throw in_doubt(reply);
    }
    throw Error(Errc::PartialWrite, "part of the data may be on the tag: {}", reply.error().what());
}

/// The module tries until its time is up, so a failure may be that of a second try on a tag that obeyed the first.
Task<> TagAccess::conclude(Target target, Reply reply) {
    if (!reply.ok() && is_vague(reply)) {
        if (!co_await is_still_there(target)) {
            throw in_doubt(reply);
        }
    }
    reply.value();
}

Task<> TagAccess::lock(const Target& target, LockBits bits) {
    const Reply reply = co_await command(target, request::lock_tag(access_to(target, lock_time), bits), lock_time);
    co_await conclude(target, reply);
}

Task<> TagAccess::kill(const Target& target, Password kill_password) {
    constexpr Status tags_other_error{0x0420};
    Target open = target;
    open.password = 0;
    const Reply reply = co_await command(open, request::kill_tag(access_to(open, lock_time), kill_password), lock_time);
    if (reply.status == tags_other_error) {
        throw Error(Errc::TagFailed,
                    "the tag refused, as it does while its kill password is zero; write one (Mercury status 0420)");
    }
    co_await conclude(open, reply);
}

}  // namespace rfidd::mercury
