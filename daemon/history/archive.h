#pragma once

#include <functional>

#include "daemon/history/database.h"

namespace rfidd {

/// Puts events where the settings say, and copes with the disk. What the file does not take waits in memory, where it
/// can be read as well, and moves to the file once that works again. It blocks.
class Archive {
public:
    struct Status {
        bool stored = false;
        std::string problem;                ///< Why not, if it should be.
        std::vector<std::string> faults;    ///< Since the last status.
        bool follows_a_crash = false;       ///< The same.
        std::optional<Duration> upkeep_in;  ///< `append` is to be called by then, even with nothing.
    };

    Archive(std::string path, std::uint64_t run, const HistorySettings& settings);

    void configure(const HistorySettings& settings);
    /// `records` are among this run's events up to `last`.
    void append(std::span<const Record> records, std::uint64_t last);
    Page read(std::optional<Position> after);
    /// The run ends in good order.
    void finish();
    Status take_status();

private:
    Page read_on(std::optional<Position> after);
    void mend(Moment now);
    /// Gives whether `work` succeeded.
    bool on_disk(const std::function<void()>& work);
    void note(const sqlite::Failure& failure);
    void begin_anew(const std::string& cause);

    std::string path_;
    std::uint64_t run_;
    HistorySettings settings_;
    std::uint64_t last_ = 0;
    std::optional<Database> disk_;
    std::optional<Database> memory_;  ///< While it exists, it has all events after those on the disk.
    TimePoint next_try_;
    bool has_lost_a_file_ = false;
    Status status_;
};

}  // namespace rfidd
