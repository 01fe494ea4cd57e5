#include "drivers/m100/tag_search.h"

#include "drivers/common/contract/tag_reading.h"

namespace rfidd::m100 {
namespace {

/// The module may never adapt Q, and tells of no collisions. With 128 slots even a roll of labels leaves some tags in
/// the clear, and while no more than 32 are heard, each has a fair chance.
constexpr std::uint8_t search_q = 7;
constexpr std::size_t most_in_complete_round = 32;
constexpr std::size_t most_in_a_search = 1000;
constexpr auto longest_round = 2s;
constexpr auto quiet_after_round = 100ms;

Mask mask_by_epc(const TagQuery& query) {
    return query.epc.empty() ? Selection::every_tag() : Mask::epc_prefix(query.epc);
}

}  // namespace

Task<Findings> TagFinder::search(const TagSearch& search) {
    if (!search.known) {
        co_return co_await find_one(search);
    }
    // The known tag cannot be kept quiet, so a twin shows only in a round that hears both. Two such rounds count as
    // one.
    TagSearch doubled = search;
    doubled.rounds *= 2;
    Findings findings = co_await find_others(doubled);
    findings.complete_rounds /= 2;
    co_return findings;
}

Task<Findings> TagFinder::find_others(const TagSearch& search) {
    const TagQuery& query = search.query;
    if (!query.epc.empty() || query.tid.empty()) {
        const Findings findings = co_await survey(mask_by_epc(query), search);
        if (query.tid.empty() || (!findings.several && findings.tags.size() <= search.rounds)) {
            co_return findings;
        }
    }
    co_return co_await survey(Mask::tid_prefix(query.tid), search);
}

Task<Findings> TagFinder::find_one(const TagSearch& search) {
    const TagQuery& query = search.query;
    const Mask mask = query.tid.empty() ? mask_by_epc(query) : Mask::tid_prefix(query.tid);
    // A read gives the tag's name and its TID at once, and needs no wait for quiet.
    const unsigned calls = query.is_one_chip() ? search.rounds : search.is_first && !query.epc.empty() ? 1 : 0;
    for (unsigned call = 0; call < calls; ++call) {
        if (const auto tag = co_await identify(mask, query)) {
            co_return Findings{.tags = {*tag}};
        }
    }
    if (query.is_one_chip()) {
        co_return Findings{.complete_rounds = calls};
    }
    Findings findings = co_await survey(mask, search);
    const auto found = std::ranges::find_if(findings.tags, [&](const TagRead& tag) { return query.may_match(tag); });
    if (found == findings.tags.end() || findings.several) {
        co_return findings;
    }
    // Others may share its EPC or the start of its TID, and answer in its place, so it is called by each in turn.
    const Mask by_name = Mask::pc_and_epc(*found->pc, found->epc);
    const TagQuery it{.epc = found->epc, .tid = query.tid};
    const unsigned tries = query.tid.empty() ? tries_for_an_answer : 3 * tries_for_an_answer;
    for (unsigned call = 0; call < tries; ++call) {
        const Mask& way = query.tid.empty() || call % 3 != 2 ? by_name : mask;
        if (const auto tag = co_await identify(way, it)) {
            found->tid = tag->tid;
            break;
        }
    }
    // A tag that has missed the Select is heard too, so a round alone does not prove a TID.
    co_return query.tid.empty() || !found->tid.empty() ? findings : Findings();
}

/// The tag that answers to the mask, with its TID, if it is one of the set.
Task<std::optional<TagRead>> TagFinder::identify(Mask mask, TagQuery query) {
    TagRead tag;
    Tid tid;
    const auto least = static_cast<std::uint32_t>(query.tid.words());
    const auto read = [&](std::uint32_t words) { return read_tid_words(mask, query, std::max(words, least), tag); };
    if (const auto error = co_await attempt(keep_result(read_tid(read), tid))) {
        if (error->code() != Errc::NoTag) {
            throw Error(*error);
        }
        exchange_.throw_if_restarted();
        co_return std::nullopt;
    }
    tag.tid = tid;
    co_return tid.starts_with(query.tid) ? std::optional(tag) : std::nullopt;
}

Task<Bytes> TagFinder::read_tid_words(const Mask& mask, const TagQuery& query, std::uint32_t words, TagRead& tag) {
    const Reply reply = co_await access_.command(mask, request::read(0, Bank::Tid, 0, words));
    if (reply.error && !reply.tag && !is_tags_own(*reply.error)) {
        throw status_error(reply);
    }
    if (!reply.tag || !query.may_match(*reply.tag)) {
        throw Error(Errc::NoTag, "another tag answered");
    }
    tag = *reply.tag;
    co_return reply.value();
}

/// Every round gives at least one frame. So if there are as many frames as rounds, no round had two tags, and one
/// wait for quiet serves them all. After more reads than that the rounds are run singly, where a repeat is a twin.
Task<Findings> TagFinder::survey(Mask mask, const TagSearch& search) {
    // A round that lacks the known tag may have been all collisions.
    const bool expects_tag = search.known && search.query.may_match(*search.known);
    Findings findings;
    co_await selection_.filter(mask, search_q);
    if (search.rounds > 1) {
        const Heard heard = co_await listen(search.rounds);
        findings.tags = heard.tags;
        const std::size_t reads = heard.tags.size();
        if (heard.is_whole && reads <= search.rounds) {
            // An error 15 also comes for a garbled answer, but it may as well hide a round with two tags.
            const std::size_t doubtful = reads + heard.empty_rounds - search.rounds;
            const std::size_t rounds = expects_tag ? reads : search.rounds;
            findings.complete_rounds = static_cast<unsigned>(rounds - std::min(doubtful, rounds));
            co_return findings;
        }
        co_await selection_.filter(mask, search_q);  // Whatever was still under way comes before these replies.
    }
    for (unsigned round = 0; round < search.rounds && !findings.several; ++round) {
        const Heard heard = co_await listen(1);
        findings.add(search.query, heard.tags);
        if (heard.is_whole && heard.tags.size() <= most_in_complete_round && !(expects_tag && heard.tags.empty())) {
            ++findings.complete_rounds;
        }
    }
    co_return findings;
}

Task<TagFinder::Heard> TagFinder::listen(unsigned rounds) {
    co_await pins_.poll_if_due();
    Heard heard;
    const std::uint64_t mishaps = exchange_.mishaps();
    const Exchange::Hearing hearing(exchange_, [&heard](const TagRead* tag) {
        if (tag != nullptr) {
            heard.tags.push_back(*tag);
        } else {
            ++heard.empty_rounds;
        }
    });
    const auto frames = [&heard] { return heard.tags.size() + heard.empty_rounds; };
    exchange_.send(request::rounds(static_cast<std::uint16_t>(rounds)));
    bool goes_on = true;
    while (goes_on && frames() < most_in_a_search && (frames() < rounds || !heard.tags.empty())) {
        const bool is_due = frames() < rounds && exchange_.mishaps() == mishaps;
        goes_on = co_await exchange_.next_of_rounds(is_due ? Duration(longest_round) : quiet_after_round);
    }
    if (frames() == 0 && exchange_.mishaps() == mishaps) {
        throw Error(Errc::Timeout, "the reader has fallen silent in a search; check its power supply");
    }
    heard.is_whole = frames() >= rounds && frames() < most_in_a_search && exchange_.mishaps() == mishaps;
    if (!heard.is_whole || (rounds > 1 && frames() > rounds)) {
        co_await exchange_.stop();
    }
    co_return heard;
}

}  // namespace rfidd::m100
