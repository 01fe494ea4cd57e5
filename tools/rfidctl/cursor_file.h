#pragma once

#include <string>

#include "base/clock.h"

namespace rfidd::ctl {

/// Keeps the place of `events` from one run to the next.
class CursorFile {
public:
    /// Throws a usage error if it cannot be read, or could not be replaced later.
    explicit CursorFile(const std::string& path);

    /// Empty if the file is, or does not exist.
    const std::string& cursor() const { return cursor_; }
    /// For an event that has been written to standard output.
    void advance(std::string cursor);
    /// When `save` should be called next.
    TimePoint due() const { return due_; }
    /// Replaces the file in one step, if the cursor has advanced.
    void save();

private:
    std::string path_;  ///< With links followed.
    std::string cursor_;
    TimePoint due_ = never;
};

}  // namespace rfidd::ctl
