#pragma once

// Choosing the tag that a call names, the same way on every reader. docs/reliability.md gives the guarantees.

#include "daemon/reader/reader.h"
#include "daemon/tags/request.h"

namespace rfidd {

/// What a call does to the tag, which decides how long another is looked for.
enum class Stakes { None, Reversible, Irreversible };

/// A tag that commands reach, and reach alone, for the rest of one turn.
struct ChosenTag {
    Reader& reader;
    Target target;
};

/// The one tag that the request names. Throws NoTag or Ambiguous.
Task<ChosenTag> choose_tag(Reader& reader, const TagRequest& request, Stakes stakes);

/// A tag of the set, with no search for others. Throws NoTag, or Ambiguous if it meets two.
Task<TagRead> find_tag(Reader& reader, TagQuery query);

/// Throws Ambiguous if another tag would answer to the commands for `tag`, once that has this EPC.
Task<> check_epc_is_free(const ChosenTag& tag, const Epc& epc);

}  // namespace rfidd
