#pragma once

#include <vector>

#include "base/descriptor.h"
#include "drivers/common/gen2/gen2.h"

namespace rfidd::ctl {

/// A line of the log. docs/howto/encode.md describes the columns.
struct LogEntry {
    enum class Result {
        Writing,    ///< The write is about to begin. If no other entry follows, it may have been done.
        Ok,         ///< The label has all of the row.
        Failed,     ///< The label has not got the EPC, so another may.
        Uncertain,  ///< The label may have the EPC, so no other may.
    };

    std::string time;
    std::string row;
    Tid tid;
    Epc old_epc;
    Epc new_epc;
    bool by_tid = false;  ///< No chip but the one with `tid` can have been written.
    std::string error;    ///< Only its name: a message could hold anything.
    Result result = Result::Writing;
};

std::string_view name_of(LogEntry::Result result);

/// The record of a job, from which it goes on. One process has it at a time.
///
/// A log that has lost its last entries looks whole, so a file beside it has their count. That is written only after
/// the entry is on disk, and never waited for: it may lag behind the log, but cannot lead it.
class EncodeLog {
public:
    /// Makes the file if there is none. Throws a usage error if it is no such log, or has lost entries.
    explicit EncodeLog(const std::string& path);

    /// Those of earlier runs, in the order in which they were written.
    const std::vector<LogEntry>& earlier() const { return earlier_; }
    /// Returns once the entry is on disk. Throws if it is not, and the log must then not be used further.
    void append(const LogEntry& entry);

private:
    void open_and_lock();
    bool is_still_at_path() const;
    void begin_counting();
    void save_count();

    std::string path_;
    std::string count_path_;
    Descriptor file_;
    Descriptor count_file_;
    std::vector<LogEntry> earlier_;
    std::size_t count_ = 0;
    std::size_t size_ = 0;
};

}  // namespace rfidd::ctl
