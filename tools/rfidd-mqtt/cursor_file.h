#pragma once

#include <string>

#include "base/clock.h"
#include "base/descriptor.h"
#include "systemd/log.h"

namespace rfidd::mqtt {

/// The cursor up to which the broker has every event, and the file that keeps it. The file lags behind, to spare a
/// flash disk: after a crash that costs only some events sent twice.
class CursorFile {
public:
    /// Throws if the directory cannot be written, or is another bridge's. A damaged file is set aside and reported.
    explicit CursorFile(const std::string& directory);

    /// Empty until the broker has acknowledged an event.
    const std::string& get() const { return cursor_; }
    void advance(std::string cursor);
    /// Sets the file aside, reports that, and goes back to the beginning.
    void discard(std::string_view why);

    /// When to call `save`.
    TimePoint due() const { return due_; }
    /// Writes only a cursor that has changed. It reports a failure, and is then due again.
    void save();

private:
    std::string path_;
    Log log_{path_};
    Descriptor lock_;
    std::string cursor_;
    TimePoint due_ = never;
    TimePoint rest_until_;
};

}  // namespace rfidd::mqtt
