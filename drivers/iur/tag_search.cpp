#include "drivers/iur/tag_search.h"

#include <algorithm>

#include "drivers/common/contract/tag_reading.h"
#include "drivers/iur/inventory.h"

namespace rfidd::iur {
namespace {

/// The status of a warning hides that of a search cut short. So few tags leave the reader time enough.
constexpr std::size_t most_tags_under_warning = 8;
/// Few EPCs are longer than this and start alike, so a Select on the length would cost more than it saves.
constexpr std::size_t telling_epc_words = 6;

}  // namespace

Task<Findings> TagFinder::search(const TagSearch& search) {
    const bool wants_tids = !search.known || !search.known->tid.empty() || !search.query.tid.empty();
    const bool may_choose = co_await device_.identifiers.choose(wants_tids);
    Findings findings =
        co_await list_tags(search, !may_choose && !device_.identifiers.have_tids() && search.can_exclude());
    if (co_await device_.identifiers.were_not_as_chosen()) {
        last_query_.reset();
        co_return co_await this->search(search);
    }
    const auto first_match = [&] {
        return std::ranges::find_if(findings.tags, [&](const TagRead& tag) { return search.query.may_match(tag); });
    };

    if (!search.query.tid.empty()) {
        const std::size_t without_tid =
            std::erase_if(findings.tags, [](const TagRead& tag) { return tag.tid.empty(); });
        if (!may_choose && without_tid > 0) {
            throw device_.identifiers.refusal();
        }
    } else if (may_choose && !search.known && !search.is_first && first_match() == findings.tags.end()) {
        // A tag that hides its TID may be left out while the reader asks for one.
        co_await device_.identifiers.choose(false);
        const Findings plain = co_await list_tags(search, false);
        findings.tags = plain.tags;
        findings.several = plain.several;
        last_query_.reset();  // It may have silenced a twin that it did not report.
    }

    // Without TIDs in its identifiers the reader may merge twins. They show once a Select leaves this one out.
    if (const auto tag = first_match(); !search.known && tag != findings.tags.end() && tag->tid.empty()) {
        const Target target{*tag};
        tag->tid = co_await read_tid([&](std::uint32_t words) {
            return until_answered([this, &target, words] { return tags_.read(target, {Bank::Tid, 0, words}); });
        });
        last_query_.reset();  // To reach one tag, the reader may have silenced the others.
    }
    if (!may_choose && !device_.identifiers.have_tids()) {
        findings.remedy = device_.identifiers.remedy();
    }
    co_return findings;
}

Task<> TagFinder::finish() {
    last_query_.reset();
    return device_.filter.lift();
}

Task<Findings> TagFinder::list_tags(const TagSearch& search, bool exclude_known) {
    const Antenna output = output_of(search.antenna).value_or(all_antennas.front());
    const std::span antennas(&output, 1);
    const unsigned ways_given_up = device_.filter.ways_given_up();
    const std::pair asked(search.query, search.antenna);
    // Tags that the last search has silenced were reported by it.
    const bool goes_on = search.known && asked == last_query_ && !exclude_known;
    if (!goes_on && !device_.radio.tags_are_awake(antennas)) {
        co_await device_.filter.lift();
        co_await device_.radio.wake_tags(antennas);
    }
    last_query_ = asked;
    TagQuery on_air = search.query;
    on_air.longer_epcs = on_air.longer_epcs || on_air.epc.words() >= telling_epc_words;
    std::vector<Mask> masks = on_air.masks();
    if (exclude_known) {
        masks.insert(masks.end(), 2, search.exclusion());
    }

    Findings findings;
    bool warned = false;
    for (unsigned round = 0; round < search.rounds; ++round) {
        co_await device_.filter.apply(output, masks);
        Round heard = co_await list_once(output, round > 0 || goes_on);
        // A command goes to the output as a whole, whichever channel of a multiplexer behind it has heard a tag.
        std::ranges::for_each(heard.tags, [&](TagRead& tag) { tag.antenna = search.antenna; });
        findings.add(search.query, heard.tags, exclude_known);
        warned = warned || heard.status == Status::RfWarning;
        findings.complete_rounds += heard.is_complete() ? 1 : 0;
        if (!heard.is_complete() || findings.several || (!search.known && !heard.tags.empty())) {
            break;
        }
    }
    if (exclude_known && findings.several) {
        const auto has_new_way = [&] { return device_.filter.ways_given_up() != ways_given_up; };
        if (has_new_way()) {
            co_return co_await list_tags(search, true);
        }
        if (co_await ignores_filter(output)) {
            device_.filter.distrust();
            last_query_.reset();
            co_return co_await list_tags(search, has_new_way());
        }
    }
    if (warned) {
        // One broken antenna does not end a search that the others go on with.
        std::vector<Antenna> all{output};
        if (!search.query.antenna) {
            all = co_await device_.radio.antennas();
        }
        diagnostics_.make_due();
        co_await diagnostics_.diagnose(all, !findings.tags.empty());
    }
    co_return findings;
}

bool TagFinder::Round::is_complete() const {
    if (status == Status::RfWarning) {
        return tags.size() <= most_tags_under_warning;
    }
    return status != Status::RfCommunication && status != Status::DataFalse;
}

Task<TagFinder::Round> TagFinder::list_once(Antenna antenna, bool follows_another) {
    Round round;
    const ReadSink sink = [&](const TagRead& read) {
        device_.filter.heard(read);
        round.tags.push_back(read);
    };
    round.status = co_await inventory_round(device_, std::span(&antenna, 1), sink, follows_another);
    co_return round;
}

/// Whether tags answer again and again although the filter lets none through.
Task<bool> TagFinder::ignores_filter(Antenna antenna) {
    // The masks of the configuration cannot be empty, so for them there is a bit that must be both set and clear.
    std::vector no_tag(2, Mask{.negated = true});
    for (const bool negated : {false, true}) {
        no_tag.push_back({Bank::Epc, pc_word * 16, 1, {0}, negated});
    }
    unsigned answered = 0;
    for (unsigned round = 0; round < tries_for_an_answer && answered < 2; ++round) {
        co_await device_.filter.lift();
        co_await device_.radio.wake_tags(std::span(&antenna, 1));
        co_await device_.filter.apply(antenna, no_tag);
        answered += (co_await list_once(antenna, false)).tags.empty() ? 0 : 1;
    }
    co_return answered == 2;
}

}  // namespace rfidd::iur
