#include "drivers/nur/tag_access.h"

#include <algorithm>

#include "drivers/common/contract/tag_reading.h"
#include "drivers/nur/guesses.h"
#include "drivers/nur/wire/status.h"

namespace rfidd::nur {
namespace {

constexpr auto word_write_time = 30ms;

Search search_for(const TagSearch& wanted) {
    Search search{.rounds = static_cast<std::uint8_t>(wanted.rounds)};
    // It takes both a cloned chip and a repeated frame to fool this one, and it comes before every write.
    search.risks_repeat = wanted.known && wanted.query.is_one_chip() && !wanted.is_final;
    for (const Mask& mask : wanted.query.masks()) {
        search.require(mask);
    }
    if (wanted.can_exclude()) {
        search.wake(wanted.exclusion());
        search.wake(wanted.exclusion());
    } else {
        search.wake_all();
    }
    return search;
}

/// The tags that these settings keep out of an inventory still answer a read or a trace.
bool filters_inventories(const Setup& setup) {
    return setup.number_or(Field::InventoryRssi, 0) != 0 ||
           setup.number_or(Field::EpcLength, any_epc_length) != any_epc_length;
}

Mask exact_epc(const TagRead& tag) {
    // The longest EPC leaves no room for the PC, but neither can it be the start of another.
    const bool pc_fits = tag.pc && tag.epc.size() + sizeof(Pc) <= longest_singulation_bytes;
    return pc_fits ? Mask::pc_and_epc(*tag.pc, tag.epc) : Mask::epc_prefix(tag.epc);
}

}  // namespace

Singulation singulation(const Target& target) {
    const TagRead& tag = target.tag;
    return {has_serial_number(tag.tid) ? Mask::tid_prefix(tag.tid) : exact_epc(tag), target.password};
}

Task<Findings> TagAccess::search(const TagSearch& search) {
    std::vector<Antenna> antennas;
    if (search.query.antenna) {
        antennas.push_back(*search.query.antenna);
    }
    Findings findings;
    co_await module_.with(antennas, {}, search_here(search, findings));
    co_return findings;
}

/// The ID buffer keeps one record for each EPC, so a twin shows only once a filter leaves the known tag out.
Task<> TagAccess::search_here(const TagSearch& search, Findings& findings) {
    if (search.is_first && !filters_inventories(module_.setup())) {
        if (const auto tag = co_await take_short_cut(search.query)) {
            findings.tags = {*tag};
            co_return;
        }
    }
    const SearchResult result = co_await module_.run_search(search_for(search));
    findings.add(search.query, result.tags, search.can_exclude());
    findings.complete_rounds = co_await complete_rounds(search, result);

    const auto tag =
        std::ranges::find_if(findings.tags, [&](const auto& each) { return search.query.may_match(each); });
    if (!search.known && !findings.several && tag != findings.tags.end()) {
        Task<Tid> reading = module_.can_fetch() ? fetch_tid({.epc = tag->epc, .tid = search.query.tid})
                                                : tid_of(exact_epc(*tag), tries_for_an_answer);
        tag->tid = co_await std::move(reading);
    }
}

Task<unsigned> TagAccess::complete_rounds(const TagSearch& search, const SearchResult& result) {
    if (result.overflowed || result.counts.collisions > 0) {
        co_return 0;
    }
    if (result.counts.rounds > 0) {
        co_return std::min<unsigned>(result.counts.rounds, search.rounds);
    }
    // A reply that no tag answered may have no counters. One that the known tag answers shows how the reader counts.
    if (search.rounds > 1 && search.known && !module_.makes_all_rounds().has_value()) {
        co_await module_.run_search(search_for({{.epc = search.known->epc}, telling_rounds}));
    }
    co_return module_.makes_all_rounds().value_or(false) ? search.rounds : 1;
}

/// Asks a tag whose EPC starts right for its TID, and then that chip for its whole EPC. No inventory is as quick.
Task<std::optional<TagRead>> TagAccess::take_short_cut(const TagQuery& query) {
    if (query.is_one_chip() && query.masks().size() == 1) {
        co_return co_await module_.identify(query.tid);
    }
    if (query.epc.empty() || !query.tid.empty()) {
        co_return std::nullopt;
    }
    const Tid tid = co_await tid_of(Mask::epc_prefix(query.epc), 1);
    if (!has_serial_number(tid)) {
        co_return std::nullopt;
    }
    const std::optional<TagRead> tag = co_await module_.identify(tid);
    co_return tag && tag->epc == query.epc ? tag : std::nullopt;
}

/// Empty if no tag answers.
Task<Tid> TagAccess::tid_of(Mask mask, unsigned tries) {
    try {
        co_return co_await read_tid([&](std::uint32_t words) {
            const Request request = read_words({mask}, {Bank::Tid, 0}, words);
            return until_answered([this, request] { return module_.exchange().call(request, tag_patience); }, tries);
        });
    } catch (const Error& error) {
        if (error.code() != Errc::NoTag) {
            throw;
        }
    }
    co_return Tid();
}

/// By an inventory that reads it, which heeds the same filters as the one that found the tag. A tag that has fewer
/// words drops out of it.
Task<Tid> TagAccess::fetch_tid(TagQuery query) {
    const auto given = static_cast<std::uint32_t>(query.tid.words());
    for (const std::uint32_t words : tid_lengths) {
        if (words <= given) {
            break;
        }
        co_await module_.set_fetch({Bank::Tid, 0, words});
        const SearchResult result = co_await module_.run_search(search_for({query, tries_for_an_answer}));
        const auto tag = std::ranges::find(result.tags, query.epc, &TagRead::epc);
        if (tag != result.tags.end() && tag->data.size() == std::size_t{words} * 2) {
            co_return Tid(tag->data);
        }
    }
    co_return query.tid;
}

Task<Bytes> TagAccess::call(const Target& target, Request request, Duration air_time) {
    std::vector<Antenna> antennas;
    if (target.tag.antenna && std::ranges::count(module_.hardware().antennas, *target.tag.antenna) != 0) {
        antennas.push_back(*target.tag.antenna);
    }
    co_return co_await module_.call_on(antennas, std::move(request), {tag_patience.think + air_time});
}

void TagAccess::answered(Op op, Status status) {
    read_status_ = op == Op::Read ? status : read_status_;
    if (op == Op::Read && (status == Status::NoTag || status == Status::SelectFailed)) {
        note_no_tag_status(status);
    }
}

void TagAccess::note_no_tag_status(Status status) {
    no_tag_status_ = status;
    module_.observations().note(guess::access_errors, fmt::format("status {:02X}", std::to_underlying(status)));
}

/// Firmware may have one status for a tag that is not there and one that fails. A read of no tag at all shows that.
Task<bool> TagAccess::may_have_missed_tag() {
    if (read_status_ != Status::ReadFailed) {
        co_return false;
    }
    if (!no_tag_status_) {
        const Mask no_tag = Mask::whole_bytes(Bank::Tid, 0, Bytes(2 * usual_tid_words, 0x5A));  // No such class.
        const Reply reply = co_await module_.exchange().ask(read_words({no_tag}, {Bank::Tid, 0}, 1), tag_patience);
        if (reply.status == Status::ReadFailed) {
            note_no_tag_status(reply.status);
        }
    }
    co_return no_tag_status_ == Status::ReadFailed;
}

Task<Bytes> TagAccess::read(const Target& target, Request request, std::size_t words) {
    Bytes data;
    read_status_ = Status::Ok;
    if (const auto error = co_await attempt(keep_result(call(target, std::move(request)), data))) {
        if (error->code() == Errc::TagFailed && co_await may_have_missed_tag()) {
            throw Error(Errc::NoTag, "{}", error->what());
        }
        throw Error(*error);
    }
    // The reader passes a short answer on as a success (8.11.1).
    if (data.size() != 2 * words) {
        throw Error(Errc::TagFailed, "the tag gave {} bytes in place of {}; try fewer words", data.size(), 2 * words);
    }
    co_return data;
}

Task<> TagAccess::write(const Target& target, Request request, std::size_t words) {
    const Bytes count = co_await call(target, std::move(request), word_write_time * static_cast<int>(words));
    if (!count.empty() && count.front() < words) {
        throw Error(Errc::PartialWrite, "the reader wrote {} of {} words; keep the tag still and write again",
                    count.front(), words);
    }
}

}  // namespace rfidd::nur
