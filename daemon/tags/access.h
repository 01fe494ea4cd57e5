#pragma once

// Commands for a tag that has been chosen, the same for every reader. Each runs within a turn.

#include "daemon/tags/choice.h"
#include "drivers/common/contract/tag_reading.h"

namespace rfidd {

/// Runs the searches and tag commands of one call, and then lets the driver put the radio to rest.
Task<> with_tag_access(Reader& reader, Task<> work);

/// A count of 0 reads to the end of the bank.
Task<Bytes> read_words(Reader& reader, const Target& target, Words words, unsigned tries = tries_for_an_answer);
/// Empty if the tag gives none.
Task<Tid> read_tid(Reader& reader, const Target& target, unsigned tries = tries_for_an_answer);
/// The same, for a tag that may know it already, and then remembers it.
Task<Tid> tid_of(ChosenTag& tag);

/// Runs something that alters a tag, and again only if no tag answered. If its reply is lost, the error is Uncertain.
Task<> at_most_once(Reader& reader, std::string_view what, std::function<Task<>()> start);

}  // namespace rfidd
