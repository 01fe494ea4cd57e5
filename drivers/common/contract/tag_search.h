#pragma once

// What the daemon and a driver say to each other when a tag is chosen. daemon/tags/choice.h draws the
// conclusions.

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "drivers/common/gen2/gen2.h"

namespace rfidd {

/// Whether the TID, read to its end or to its sixth word, belongs to one chip alone.
bool has_serial_number(const Tid& tid);

/// A set of tags. Empty members match every tag.
struct TagQuery {
    Epc epc;
    Tid tid;                         ///< A prefix. Only with Capability::ChooseByTid.
    std::optional<Antenna> antenna;  ///< Only with Capability::ChooseAntenna.
    bool longer_epcs = false;        ///< Also the tags whose EPC only starts with `epc`.

    /// A read that lacks the TID or the antenna is not ruled out by them.
    bool may_match(const TagRead& tag) const;
    bool includes(const TagQuery& other) const;
    /// Whether `tid` is long enough to leave no doubt. Fewer than six words may be the start of a serial number.
    bool is_one_chip() const { return tid.words() >= usual_tid_words && has_serial_number(tid); }
    /// The Select criteria, all of which must hold. There are at most five, of at most 31 bytes.
    std::vector<Mask> masks() const;

    bool operator==(const TagQuery&) const = default;
};

struct TagSearch {
    TagQuery query;
    unsigned rounds = 1;
    /// Set once a tag has been found, and the question is whether there are others. It need not be given again.
    std::optional<TagRead> known;
    /// Nothing speaks against the tag being there, so a short cut that is slow to fail is worth a try.
    bool is_first = false;
    /// What follows cannot be undone, so a slow way of noticing a twin is worth its time.
    bool is_final = false;
    Antenna antenna = 0;  ///< Where to look, with Identity::searches_one_antenna.

    bool can_exclude() const;
    /// Leaves out the known tag: by its TID, or by its EPC if it is the TID that is sought. That shows a twin even to a
    /// reader that merges them. If the tag misses this Select it passes for its own twin, so send it twice.
    Mask exclusion() const;
};

struct Findings {
    /// May include tags that were not asked for, and one tag several times.
    std::vector<TagRead> tags;
    /// The rounds, on every antenna, that gave each tag asked for its turn. A round does not count if slots still
    /// collided, time ran out or a buffer filled.
    unsigned complete_rounds = 0;
    /// There is certainly more than one, even if their reads look alike.
    bool several = false;
    std::string remedy;  ///< For an error: what would let this reader tell more tags apart.

    /// Adds tags of which none has answered twice. `besides_known` says that the known tag was kept from answering.
    void add(const TagQuery& query, std::span<const TagRead> answers, bool besides_known = false);
};

}  // namespace rfidd
