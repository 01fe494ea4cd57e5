#include "daemon/tags/choice.h"

#include <limits>

#include "drivers/common/contract/tag_reading.h"

namespace rfidd {
namespace {

// The complete rounds in which no second tag may answer. One that misses a round in five is then overlooked…
constexpr unsigned rounds_for_twin = 3;          // …8 times in 1,000.
constexpr unsigned rounds_for_irreversible = 6;  // …6 times in 100,000.
constexpr unsigned rounds_for_stranger = 8;  // …3 times in a million. This is for a tag that the call does not name.

/// A reader may send its Selects only once for all the rounds of a search.
constexpr unsigned most_rounds_at_once = 3;
constexpr unsigned most_incomplete_searches = 16;
constexpr auto longest_in_vain = 6s;

/// Counts the complete rounds of a search, and gives up on a field that allows none.
class Rounds {
public:
    explicit Rounds(unsigned needed) : left_(needed) {}

    unsigned next() const { return std::min(left_, most_rounds_at_once); }
    bool is_enough() const { return left_ == 0; }
    bool goes_on() const {
        return !is_enough() && incomplete_ < most_incomplete_searches && in_vain_ < longest_in_vain;
    }
    void count(const Findings& findings) {
        const TimePoint began = std::exchange(counted_at_, Clock::now());
        left_ -= std::min(left_, findings.complete_rounds);
        if (findings.complete_rounds == 0) {
            ++incomplete_;
            in_vain_ += counted_at_ - began;
        }
    }

private:
    unsigned left_;
    unsigned incomplete_ = 0;
    Duration in_vain_{};
    TimePoint counted_at_ = Clock::now();
};

Task<Findings> look(Reader& reader, TagSearch search) {
    std::vector<Antenna> antennas{search.query.antenna.value_or(0)};
    if (reader.identity().searches_one_antenna && !search.query.antenna) {
        antennas = co_await reader.ask(&Driver::antennas_in_use);
    }
    Findings all{.complete_rounds = std::numeric_limits<unsigned>::max()};
    for (const Antenna antenna : antennas) {
        co_await reader.pause();
        search.antenna = antenna;
        const Findings part = co_await reader.ask(&Driver::search, search);
        for (const TagRead& tag : part.tags) {
            reader.reports().overhear(tag);
            all.tags.push_back(tag);
        }
        all.complete_rounds = std::min(all.complete_rounds, part.complete_rounds);
        all.several = all.several || part.several;
        all.remedy = part.remedy;
    }
    co_return all;
}

bool are_different(const TagRead& a, const TagRead& b) {
    const bool tids_differ = !a.tid.starts_with(b.tid) && !b.tid.starts_with(a.tid);
    const bool pcs_differ = a.pc && b.pc && ((a.pc->bits ^ b.pc->bits) & ~Pc::xpc_flag) != 0;
    return a.epc != b.epc || tids_differ || pcs_differ;
}

std::string label_of(const TagRead& tag) {
    return tag.tid.empty() ? tag.epc.hex() : fmt::format("{} (TID {})", tag.epc.hex(), tag.tid.hex());
}

std::string label_of(const TagQuery& query) {
    return fmt::format("{}{}{}", query.epc.empty() ? "" : " with EPC " + query.epc.hex(),
                       query.tid.empty() ? "" : " with TID " + query.tid.hex(),
                       query.antenna ? fmt::format(" on antenna {}", *query.antenna) : "");
}

/// A tag of the set that is not `tag`, if the findings show one.
std::optional<TagRead> other_than(const TagRead& tag, const TagQuery& query, const Findings& findings) {
    for (const TagRead& each : findings.tags) {
        if (query.may_match(each) && are_different(each, tag)) {
            return each;
        }
    }
    return findings.several ? std::optional(TagRead{.epc = tag.epc}) : std::nullopt;
}

Error both_match(const Reader& reader, const TagRead& tag, const TagRead& other, const Findings& findings) {
    std::string remedy = "name one by its EPC";
    if (tag.epc == other.epc) {
        remedy = !reader.identity().has(Capability::ChooseByTid) ? "take one of them away"
                 : findings.remedy.empty()                       ? "choose one with the option 'tid'"
                                                                 : "take one of them away, or " + findings.remedy;
    }
    return Error(Errc::Ambiguous, "more than one tag matches, {} and {}{}; {}", label_of(tag),
                 tag.epc == other.epc && other.tid.empty() ? "another " : "", label_of(other), remedy);
}

Error both_answer(const Reader& /*reader*/, const TagRead& tag, const TagRead& other, const Findings& findings) {
    const bool lacks_serial = findings.remedy.empty() && !tag.tid.empty() && !has_serial_number(tag.tid);
    return Error(Errc::Ambiguous, "the reader cannot tell {}{} from the tag {}; take that one away{}", label_of(tag),
                 lacks_serial ? ", which has no serial number," : "", other.epc.hex(),
                 findings.remedy.empty() ? "" : ", or " + findings.remedy);
}

Error epc_is_taken(const Reader& /*reader*/, const TagRead& tag, const TagRead& other, const Findings& /*findings*/) {
    return Error(Errc::Ambiguous,
                 "with its new EPC the reader could not tell {} from the tag {}, so it was not written; take that one "
                 "away",
                 label_of(tag), other.epc.hex());
}

using Complaint = Error (*)(const Reader&, const TagRead& tag, const TagRead& other, const Findings&);

Task<> search_for_others(Reader& reader, const TagRead& tag, TagSearch search, Complaint complain) {
    Rounds rounds(search.rounds);
    while (rounds.goes_on()) {
        search.rounds = rounds.next();
        const Findings findings = co_await look(reader, search);
        if (const auto other = other_than(tag, search.query, findings)) {
            throw complain(reader, tag, *other, findings);
        }
        rounds.count(findings);
    }
    if (!rounds.is_enough()) {
        throw Error(Errc::Ambiguous,
                    "{} answered, but the reader's searches were cut short, so a second tag{} cannot be ruled out; "
                    "take tags away, or lower power-dbm",
                    label_of(tag), label_of(search.query));
    }
}

/// Throws unless `tag` is the only one of the set, for all that so many complete rounds can show.
Task<> rule_out_others(Reader& reader, const TagRead& tag, TagSearch search, Complaint complain) {
    search.known = tag;
    if (!tag.tid.empty()) {
        co_await search_for_others(reader, tag, search, complain);
    }
    // Leaving out a TID that others may share has hidden them too.
    if (!TagQuery{.tid = tag.tid}.is_one_chip()) {
        search.known->tid = {};
        co_await search_for_others(reader, tag, search, complain);
    }
}

/// Other tools print a tag's PC, or its CRC and PC, in front of the EPC. The PC gives itself away by the EPC's length.
std::optional<Epc> epc_behind_pc(const Epc& epc) {
    for (std::size_t words = 1; words <= first_epc_word && words < epc.words(); ++words) {
        const ByteView pc = epc.bytes().subspan(2 * (words - 1));
        if (Pc{static_cast<std::uint16_t>(pc[0] << 8U)}.epc_words() == epc.words() - words) {
            return Epc(pc.subspan(2));
        }
    }
    return std::nullopt;
}

/// Blames distance only if nothing else explains it.
Task<Error> not_found(Reader& reader, TagQuery query, bool searches_were_complete) {
    std::string cause = "move it closer to the antenna, or raise power-dbm";
    if (!searches_were_complete) {
        cause = "the field is too crowded for the reader to hear every tag, so take some away";
    } else if (!query.epc.empty()) {
        TagSearch wider{query};
        wider.query.longer_epcs = true;
        for (const TagRead& tag : (co_await look(reader, wider)).tags) {
            if (wider.query.may_match(tag) && tag.epc != query.epc) {
                cause = fmt::format("there is a longer EPC that starts the same, {}", tag.epc.hex());
            }
        }
    }
    if (const auto shorter = epc_behind_pc(query.epc)) {
        TagSearch without_pc{query, tries_for_an_answer};
        without_pc.query.epc = *shorter;
        const Findings findings = co_await look(reader, without_pc);
        if (std::ranges::count(findings.tags, *shorter, &TagRead::epc) > 0) {
            cause = fmt::format("it has the tag's PC in front, and the EPC alone is {}", shorter->hex());
        }
    }
    co_return Error(Errc::NoTag, "no tag{} answered; {}", label_of(query), cause);
}

Task<std::vector<TagQuery>> ways_to(Reader& reader, TagRead tag) {
    for (unsigned step = 0; co_await reader.ask(&Driver::try_out_reach, tag, step); ++step) {
        co_await reader.pause();
    }
    std::vector<TagQuery> ways = co_await reader.ask(&Driver::reach, tag);
    for (TagQuery& way : ways) {
        way.antenna = reader.identity().has(Capability::ChooseAntenna) ? tag.antenna : std::nullopt;
    }
    co_return ways;
}

/// Throws Ambiguous if another tag is named too. Gives that error if another is only among those that `reach` stands
/// for, since a different way of addressing may then do.
Task<std::optional<Error>> check_alone(Reader& reader, const TagRead& tag, const TagQuery& named, const TagQuery& reach,
                                       Stakes stakes) {
    const bool is_final = stakes == Stakes::Irreversible;
    const unsigned twin_rounds = is_final ? rounds_for_irreversible : rounds_for_twin;
    // Only a cloned chip shares a serial number. That is not worth a search before a read, or if the caller gave it.
    const bool is_trusted = reach.is_one_chip() && (stakes == Stakes::None || (named.is_one_chip() && !is_final));
    // The search for the named ones leaves out this TID, and with it a clone.
    const bool may_be_cloned = reach.is_one_chip() && reach.epc.empty() && !named.is_one_chip();
    const bool reaches_strangers = !is_trusted && (may_be_cloned || !named.includes(reach));
    if (!named.is_one_chip() && !(reaches_strangers && reach.includes(named))) {
        const unsigned rounds = named.epc.empty() ? rounds_for_stranger : twin_rounds;
        co_await rule_out_others(reader, tag, {.query = named, .rounds = rounds, .is_final = is_final}, both_match);
    }
    if (!reaches_strangers) {
        co_return std::nullopt;
    }
    const unsigned rounds = reach.is_one_chip() ? twin_rounds : rounds_for_stranger;
    co_return co_await attempt(
        rule_out_others(reader, tag, {.query = reach, .rounds = rounds, .is_final = is_final}, both_answer));
}

}  // namespace

Task<TagRead> find_tag(Reader& reader, TagQuery query) {
    TagSearch search{.query = query, .is_first = true};
    Rounds rounds(tries_for_an_answer);
    for (; rounds.goes_on(); search = {query, rounds.next()}) {
        const Findings findings = co_await look(reader, search);
        std::vector<TagRead> named;
        for (const TagRead& tag : findings.tags) {
            if (query.may_match(tag)) {
                named.push_back(tag);
            }
        }
        if (!named.empty()) {
            TagRead best = *std::ranges::max_element(named, {}, [](const TagRead& tag) {
                return std::pair(tag.tid.size(), tag.rssi.value_or(ReadFilter::weakest));
            });
            if (const auto other = other_than(best, query, findings)) {
                throw both_match(reader, best, *other, findings);
            }
            best.antenna = query.antenna ? query.antenna : best.antenna;
            co_return best;
        }
        rounds.count(findings);
    }
    throw co_await not_found(reader, query, rounds.is_enough());
}

Task<ChosenTag> choose_tag(Reader& reader, const TagRequest& request, Stakes stakes) {
    const TagQuery& named = request.query;
    TagQuery sought = named;
    if (named.is_one_chip()) {
        sought.epc = {};
    }
    const TagRead tag = co_await find_tag(reader, sought);
    if (!named.may_match(tag)) {
        throw Error(Errc::NoTag, "the tag with TID {} has the EPC {}, not {}", named.tid.hex(), tag.epc.hex(),
                    named.epc.hex());
    }

    std::optional<Error> refusal;
    for (const TagQuery& reach : co_await ways_to(reader, tag)) {
        const auto error = co_await check_alone(reader, tag, named, reach, stakes);
        if (!error) {
            const bool by_tid = has_serial_number(reach.tid) || (reach.epc.empty() && !reach.tid.empty());
            co_return ChosenTag{reader, {tag, request.password, by_tid}};
        }
        if (error->code() != Errc::Ambiguous) {
            throw Error(*error);
        }
        refusal = refusal.value_or(*error);
    }
    throw Error(*refusal);
}

Task<> check_epc_is_free(const ChosenTag& tag, const Epc& epc) {
    TagQuery reach = (co_await ways_to(tag.reader, tag.target.tag)).front();
    reach.epc = epc;
    co_await rule_out_others(tag.reader, tag.target.tag, {reach, rounds_for_stranger}, epc_is_taken);
}

}  // namespace rfidd
