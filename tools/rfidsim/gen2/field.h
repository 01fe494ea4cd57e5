#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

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
    /// Fixed at 0 to 15, so that tags which draw the same slot are lost; or empty, for a reader that adapts Q until
    /// it has heard them all.
    std::optional<unsigned> q{};
};

struct Round {
    std::vector<TagPtr> tags;    ///< those alone in their slot, in slot order
    std::size_t collisions = 0;  ///< slots with more than one
};

/// The tags in front of the antennas, which count from 1.
class Field {
public:
    Field(const Clock& clock, std::uint32_t seed) : clock_(clock), random_(seed) {}

    // For readers. select() and query() switch the carrier to their antenna, and it stays on until power_off().

    void select(unsigned antenna, const Select& select);
    /// Draws the slots of one round. No flag changes until a tag is acknowledged.
    Round query(unsigned antenna, const Query& query);
    /// Singulates a tag of the round, which inverts its flag. False if it has left or lost power since the query.
    bool acknowledge(Tag& tag, Session session);
    /// A whole round at once: query() and acknowledge().
    Round inventory(unsigned antenna, const Query& query);
    /// The tags that an antenna reaches, whatever their flags.
    std::vector<TagPtr> in_range(unsigned antenna) const;
    /// Tags forget their S0 flag at once, and S2, S3 and SL after a few seconds.
    void power_off() { radiate(0); }

    // For the user. These throw BadInput.

    /// Gives it a name and a TID if it has none.
    TagPtr add(TagSpec spec);
    /// Adds SGTIN-96 tags that are all different.
    void generate(std::size_t count);
    /// By name, or else by its present EPC.
    TagPtr find(std::string_view name) const;
    void move(Tag& tag, std::uint32_t antennas, double rssi);
    void remove(const TagPtr& tag);
    void clear();
    const std::vector<TagPtr>& tags() const { return tags_; }
    /// A generated tag takes a new EPC whenever it has been read that often; 0 for never.
    void churn(std::size_t reads) { churn_reads_ = reads; }

    /// Custom state that each new tag starts with.
    std::map<std::string, std::string> custom_defaults;
    /// If set, it throws BadInput for a value that the user may not give to a key of the custom state.
    void (*check_custom)(std::string_view key, std::string_view value) = nullptr;

private:
    void radiate(unsigned antenna);
    bool takes_part(const Tag& tag, const Query& query) const;
    Bytes fresh_epc();
    std::uint64_t draw();

    const Clock& clock_;
    std::uint64_t random_;
    std::vector<TagPtr> tags_;
    std::map<std::string, TagPtr, std::less<>> by_name_;
    unsigned radiating_ = 0;
    std::size_t churn_reads_ = 0;
    std::uint64_t tags_made_ = 0;
    std::uint64_t epcs_made_ = 0;
};

}  // namespace rfidsim::gen2
