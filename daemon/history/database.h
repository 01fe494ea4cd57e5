#pragma once

#include <span>

#include "daemon/history/record.h"
#include "daemon/history/sqlite.h"

namespace rfidd {

/// The events in one SQLite database, on disk or in memory. It blocks, and throws sqlite::Failure.
///
/// Rows are numbered on through all runs, so whatever is missing shows as a jump. Their age is counted on a clock of
/// the database's own, which follows the uptime while it is open, and the wall clock only in between.
class Database {
public:
    static constexpr const char* in_memory = ":memory:";

    Database(const std::string& path, std::uint64_t run, Moment now);

    /// Whether the run before this one ended without `finish`.
    bool follows_a_crash() const { return follows_a_crash_; }
    bool has_moved() const { return db_.has_moved(); }
    /// The number of this run's last event.
    std::uint64_t last() const { return last_; }

    /// Commits `records`, which are among this run's events up to `last`, and drops what exceeds the limits.
    void append(std::span<const Record> records, std::uint64_t last, const HistorySettings& limits, Moment now);
    /// From the beginning, if there is no `after`.
    Page read(std::optional<Position> after);
    /// The uptime at which the oldest event was added, as of the last `append`.
    std::optional<std::chrono::milliseconds> oldest() const { return oldest_; }
    void finish();

private:
    void check_format();
    void begin_run(Moment now);
    void insert(const Record& record);
    void trim(std::uint64_t last, const HistorySettings& limits, Moment now);
    std::uint64_t first_that_fits(const HistorySettings& limits);
    Record record_in(const sqlite::Query& row) const;

    sqlite::Connection db_;
    std::uint64_t run_;
    std::uint64_t base_ = 0;  ///< An event's row is this plus its number.
    std::uint64_t last_ = 0;
    std::int64_t page_size_ = 0;
    std::chrono::milliseconds clock_ahead_{};  ///< Of the uptime.
    std::optional<std::chrono::milliseconds> oldest_;
    bool follows_a_crash_ = false;
};

}  // namespace rfidd
