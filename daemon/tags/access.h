#pragma once

// Commands for a tag that has been chosen, the same for every reader. Each runs within a turn.

#include "daemon/tags/choice.h"
#include "drivers/common/contract/tag_reading.h"

namespace rfidd {

/// A tag command is not begun with less of the call's time left.
inline constexpr auto time_for_a_command = 1s;

template <typename Start>
std::invoke_result_t<Start> after_pause(Reader& reader, const Start& start) {
    co_await reader.pause(time_for_a_command);
    co_return co_await start();
}

/// As `until_answered`, and others may have the wire before each try.
template <typename Start>
std::invoke_result_t<Start> command_tag(Reader& reader, Start start, unsigned tries = tries_for_an_answer) {
    return until_answered([&reader, start = std::move(start)] { return after_pause(reader, start); }, tries);
}

/// A count of 0 reads to the end of the bank.
Task<Bytes> read_words(Reader& reader, const Target& target, Words words, unsigned tries = tries_for_an_answer);
/// Empty if the tag gives none.
Task<Tid> read_tid(Reader& reader, const Target& target, unsigned tries = tries_for_an_answer);
/// The same, for a tag that may know it already, and then remembers it.
Task<Tid> tid_of(ChosenTag& tag);

/// Runs something that alters a tag, and again only if no tag answered. If its reply is lost, the error is Uncertain.
Task<> at_most_once(Reader& reader, std::string_view what, std::function<Task<>()> start);

}  // namespace rfidd
