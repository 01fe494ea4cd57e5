#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tools/rfidsim/base/random.h"
#include "tools/rfidsim/gen2/tag.h"

namespace rfidsim::gen2 {

enum class SelectTarget : std::uint8_t { S0, S1, S2, S3, Sl };

/// What happens to the tags that match, then to the others. To set is to assert SL or to make a flag A.
enum class SelectAction : std::uint8_t {
    SetClear,
    SetKeep,
    KeepClear,
    InvertKeep,
    ClearSet,
    ClearKeep,
    KeepSet,
    KeepInvert,
};

struct Select {
    SelectTarget target = SelectTarget::Sl;
    SelectAction action = SelectAction::SetClear;
    Bank bank = Bank::Epc;
    std::size_t offset = 0;  ///< in bits; the EPC starts at 32
    std::size_t length = 0;  ///< in bits; 0 matches every tag
    Bytes mask{};

    bool matches(const Tag& tag) const;
};

/// On the air, 1 also means All.
enum class Sel : std::uint8_t { All = 0, NotSelected = 2, Selected = 3 };

struct Query {
    Sel sel = Sel::All;
    Session session = Session::S0;
    Flag target = Flag::A;
    /// From 0 to 15, so that tags which draw the same slot are lost; or empty, for an ideal reader that hears them all,
    /// in a random order. A real one adapts Q between rounds with next_q(), or within a round with an AdaptiveQ.
    std::optional<unsigned> q{};
};

constexpr unsigned highest_q = 15;

/// The Q algorithm of Gen2 annex D: each collided slot raises it by a fraction, and each empty one lowers it.
class AdaptiveQ {
public:
    /// A minimum above the maximum wins.
    explicit AdaptiveQ(unsigned start = 4, unsigned min = 0, unsigned max = highest_q);

    unsigned q() const { return (tenths_ + 5) / 10; }
    bool at_minimum() const { return q() == min_ / 10; }
    void collided() { tenths_ = std::min(tenths_ + step, max_); }
    void was_empty() { tenths_ = std::max(tenths_, min_ + step) - step; }

private:
    static constexpr unsigned step = 3;

    unsigned min_;
    unsigned max_;
    unsigned tenths_;
};

struct Round {
    std::vector<TagPtr> tags;          ///< those that were heard, in slot order
    std::vector<std::size_t> slot_of;  ///< for each of them, counted from 0
    std::size_t slots = 0;
    std::size_t collisions = 0;  ///< slots in which several answered and none was heard
    bool unresolved = false;  ///< one of them came after the last change of Q, so the reader knows that tags are left
};

/// The Q for the round after this one, from the number of tags that its collisions suggest. 0 if there were none.
unsigned next_q(const Round& round);

/// Which of several tags wins when firmware addresses them all. First and last are in the order they were added.
enum class Pick : std::uint8_t { Random, First, Last };

/// How unkind the air is.
struct Conditions {
    unsigned miss = 0;          ///< percent of the rounds in which a tag is not heard
    unsigned miss_select = 0;   ///< percent of the Selects that a tag does not hear
    Duration s0_persistence{};  ///< without power
    unsigned capture_db = 0;    ///< the lead with which a tag is heard through a collision; 0 for never
    Pick pick = Pick::Random;
};

/// The tags in front of the antennas, which count from 1.
class Field {
public:
    static constexpr std::uint32_t most_generated = 1'000'000;  ///< at a time

    Field(const Clock& clock, std::uint32_t seed) : clock_(clock), random_(seed) {}

    // For readers. select() and query() switch the carrier to their antenna, and it stays on until power_off().

    void select(unsigned antenna, const Select& select);
    /// Draws the slots of one round. No flag changes until a tag is acknowledged.
    Round query(unsigned antenna, const Query& query);
    /// The same with a QueryAdjust whenever `q` changes, at which the tags not yet heard draw again. Query::q is
    /// unused. The round ends when one Q has lasted for all its slots, which can leave tags that collided unheard.
    Round query(unsigned antenna, const Query& query, AdaptiveQ& q);
    /// Singulates a tag of the round, which inverts its flag. False if it has left or lost power since the query.
    bool acknowledge(Tag& tag, Session session);
    /// A whole round at once: query() and acknowledge().
    Round inventory(unsigned antenna, const Query& query);
    /// The tags that an antenna reaches, whatever their flags.
    std::vector<TagPtr> in_range(unsigned antenna);
    /// Brings the tags that are in motion up to date. The calls above do this themselves.
    void follow(unsigned antenna);
    /// One attempt of firmware to single out one of the tags that match its mask. Null if none answered. It changes
    /// neither flags nor the carrier.
    TagPtr singulate(std::vector<TagPtr> matching);
    /// Tags forget their S0 flag after Conditions::s0_persistence, and S2, S3 and SL after a few seconds.
    void power_off() { radiate(0); }

    // For the user. These throw BadInput.

    /// Gives it a name and a TID if it has none.
    TagPtr add(TagSpec spec);
    /// Adds SGTIN-96 tags that are all different.
    void generate(std::size_t count);
    /// By name, or else by its present EPC.
    TagPtr find(std::string_view name) const;
    /// This ends its motion.
    void move(Tag& tag, std::uint32_t antennas, double rssi);
    void set_motion(Tag& tag, std::shared_ptr<Motion> motion);
    /// Overrides Conditions::miss.
    static void set_miss(Tag& tag, unsigned percent) { tag.miss_ = percent; }
    void remove(const TagPtr& tag);
    void clear();
    const std::vector<TagPtr>& tags() const { return tags_; }
    /// A generated tag takes a new EPC whenever it has been read that often; 0 for never.
    void churn(std::size_t reads) { churn_reads_ = reads; }
    /// The names of the tags that have carried out a write, erase, lock or kill since the last call, removed ones too.
    std::vector<std::string> take_changes();

    Conditions conditions;
    /// Custom state that each new tag starts with.
    std::map<std::string, std::string> custom_defaults;
    /// If set, it throws BadInput for a value that the user may not give to a key of the custom state.
    void (*check_custom)(std::string_view key, std::string_view value) = nullptr;

private:
    void radiate(unsigned antenna);
    bool takes_part(const Tag& tag, const Query& query) const;
    /// The tags that hear a Query and draw a slot.
    std::vector<TagPtr> contenders(unsigned antenna, const Query& query);
    /// The tag that the reader makes out when these answer together, or their end.
    std::span<TagPtr>::iterator heard_among(std::span<TagPtr> answering) const;
    bool misses(const Tag& tag) { return happens(tag.miss_.value_or(conditions.miss)); }
    void retire(Tag& tag);
    Bytes fresh_epc();

    bool happens(unsigned percent) { return percent != 0 && random_() % 100 < percent; }
    /// Moves `count` tags, chosen at random, to the end.
    void draw_to_end(std::span<TagPtr> tags, std::size_t count);
    /// How many of `tags`, spread evenly over `slots`, are in the first.
    std::size_t draw_occupancy(std::size_t tags, std::size_t slots);

    const Clock& clock_;
    Random random_;
    std::vector<TagPtr> tags_;
    std::map<std::string, TagPtr, std::less<>> by_name_;
    std::vector<std::string> changed_and_removed_;
    unsigned radiating_ = 0;
    std::size_t churn_reads_ = 0;
    std::uint64_t tags_made_ = 0;
    std::uint64_t epcs_made_ = 0;
};

}  // namespace rfidsim::gen2
