#pragma once

// Reading on real air, where a tag misses a command now and then and does not say how much memory it has.

#include <functional>

#include "base/task.h"
#include "drivers/common/gen2/gen2.h"

namespace rfidd {

/// A tag that misses one command in five misses this many in a row less than once in 10,000 times.
inline constexpr unsigned tries_for_an_answer = 6;

/// Runs the task that `start` gives, and another as long as that ends in NoTag: then nothing has happened.
template <typename Start>
std::invoke_result_t<Start> until_answered(Start start, unsigned tries = tries_for_an_answer) {
    for (;; --tries) {
        try {
            co_return co_await start();
        } catch (const Error& error) {
            if (error.code() != Errc::NoTag || tries <= 1) {
                throw;
            }
        }
    }
}

/// Whether a read may have failed because it went past the end of the bank. Not every reader or chip says so.
bool may_be_overrun(const Error& error);

/// As much of the first six words as the tag has. Empty if it gives none. `read` takes a number of words.
Task<Tid> read_tid(std::function<Task<Bytes>(std::uint32_t words)> read);

}  // namespace rfidd
