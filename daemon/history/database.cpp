#include "daemon/history/database.h"

#include <utility>

#include <boost/crc.hpp>

namespace rfidd {
namespace {

using std::chrono::milliseconds;

constexpr std::int64_t history_format = 1;
constexpr std::size_t page_bytes = std::size_t{256} << 10;
/// A report can be ten thousand times the size of other events, so their number alone would bound nothing.
constexpr std::int64_t room_for_each_event = 1024;
constexpr std::int64_t least_room = std::int64_t{16} << 20;
/// Those without events too, so that a cursor at the end of one is still known to have missed nothing.
constexpr std::int64_t runs_kept = 1000;
/// A machine with no battery starts in 1970, and the time since then has not passed.
constexpr auto earliest_true_time = std::chrono::sys_days(std::chrono::year(2024) / 1 / 1).time_since_epoch();

constexpr auto history_schema = R"(
    CREATE TABLE runs (
        ordinal  INTEGER PRIMARY KEY,
        run      INTEGER NOT NULL UNIQUE,
        base     INTEGER NOT NULL,  -- The id of an event is this plus its number.
        last     INTEGER NOT NULL,  -- The number of the last event.
        clock    INTEGER NOT NULL,  -- In milliseconds, at the last write: the clock that tells ages,
        wall     INTEGER NOT NULL,  -- and the time since the epoch.
        finished INTEGER NOT NULL);
    CREATE TABLE events (
        id       INTEGER PRIMARY KEY,
        run      INTEGER NOT NULL,
        number   INTEGER NOT NULL,
        clock    INTEGER NOT NULL,
        kind     INTEGER NOT NULL,
        source   TEXT NOT NULL,
        epc      BLOB,              -- These three are for filters.
        rssi     REAL,
        antennas INTEGER,
        line     TEXT NOT NULL,
        crc      INTEGER NOT NULL); -- CRC-32 of the line. SQLite checks only its own structures.
    PRAGMA user_version = 1;)";

std::int64_t crc_of(std::string_view line) {
    boost::crc_32_type crc;
    crc.process_bytes(line.data(), line.size());
    return crc.checksum();
}

}  // namespace

Database::Database(const std::string& path, std::uint64_t run, Moment now) : db_(path), run_(run) {
    check_format();
    // A deleted badge is overwritten. The cache is small, since events are written once and read in order.
    db_.script(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON;"
        "PRAGMA cache_size = -256; PRAGMA journal_size_limit = 4194304;");
    db_.transact([&] {
        if (db_.number("PRAGMA user_version") == 0) {
            db_.script(history_schema);
        }
        begin_run(now);
    });
    page_size_ = db_.number("PRAGMA page_size").value();
}

void Database::check_format() {
    if (const std::int64_t format = db_.number("PRAGMA user_version").value(); format > history_format) {
        throw sqlite::Failure(
            fmt::format("it has the format {} of a later rfidd, and this one knows only {}", format, history_format),
            false);
    }
}

void Database::begin_run(Moment now) {
    milliseconds clock{};
    if (auto before =
            db_.query("SELECT run, base, last, clock, wall, finished FROM runs ORDER BY ordinal DESC LIMIT 1");
        before.step()) {
        const bool is_this_run = static_cast<std::uint64_t>(before.integer(0)) == run_;
        base_ = before.integer(1) + (is_this_run ? 0 : before.integer(2));
        last_ = is_this_run ? before.integer(2) : 0;
        const milliseconds wall(before.integer(4));
        clock = milliseconds(before.integer(3)) + (wall >= earliest_true_time ? std::max(now.wall - wall, 0ms) : 0ms);
        follows_a_crash_ = !is_this_run && before.integer(5) == 0;
    }
    clock_ahead_ = clock - now.uptime;
    db_.run("INSERT OR IGNORE INTO runs VALUES (NULL, ?, ?, 0, ?, ?, 0)", run_, base_, clock.count(), now.wall.count());
    db_.run(
        "DELETE FROM runs WHERE ordinal <= (SELECT max(ordinal) FROM runs) - ?"
        " AND base + last < (SELECT ifnull(min(id), ?) FROM events)",
        runs_kept, base_ + 1);
}

void Database::append(std::span<const Record> records, std::uint64_t last, const HistorySettings& limits, Moment now) {
    db_.transact([&] {
        for (const Record& record : records) {
            insert(record);
        }
        db_.run("UPDATE runs SET last = ?, clock = ?, wall = ? WHERE run = ?", last,
                (now.uptime + clock_ahead_).count(), now.wall.count(), run_);
        trim(last, limits, now);
    });
    last_ = last;
    if (records.empty()) {
        db_.run("PRAGMA wal_checkpoint(TRUNCATE)");  // On a quiet machine, the log would keep what has expired.
    }
}

void Database::insert(const Record& record) {
    const auto& tag = record.tag;
    db_.run("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", base_ + record.position.number, run_,
            record.position.number, (record.uptime + clock_ahead_).count(),
            std::int64_t{std::to_underlying(record.kind)}, record.source,
            tag ? std::optional(tag->epc.bytes()) : std::nullopt, tag ? tag->rssi : std::nullopt,
            tag ? std::optional(tag->antennas) : std::nullopt, record.line, crc_of(record.line));
}

void Database::trim(std::uint64_t last, const HistorySettings& limits, Moment now) {
    const std::uint64_t end = base_ + last + 1;
    db_.run("DELETE FROM events WHERE id < ?", end - std::min(end, limits.max_events));
    std::uint64_t first_kept = end;
    oldest_.reset();
    // Events are in the order of their age, so this looks at none that stays but the first.
    if (auto first = db_.query("SELECT id, clock FROM events WHERE id >= ? AND clock > ? ORDER BY id LIMIT 1",
                               first_that_fits(limits), (now.uptime + clock_ahead_ - limits.max_age).count());
        first.step()) {
        first_kept = first.integer(0);
        oldest_ = milliseconds(first.integer(1)) - clock_ahead_;
    }
    db_.run("DELETE FROM events WHERE id < ?", first_kept);
}

std::uint64_t Database::first_that_fits(const HistorySettings& limits) {
    const std::int64_t pages = db_.number("PRAGMA page_count").value() - db_.number("PRAGMA freelist_count").value();
    std::int64_t excess =
        (pages * page_size_) - std::max(static_cast<std::int64_t>(limits.max_events) * room_for_each_event, least_room);
    std::uint64_t first = 0;
    for (auto rows = db_.query("SELECT id, length(line) FROM events ORDER BY id"); excess > 0 && rows.step();) {
        first = rows.integer(0) + 1;
        excess -= rows.integer(1);
    }
    return first;
}

Page Database::read(std::optional<Position> after) {
    std::uint64_t seen = 0;
    bool is_known = false;
    if (after) {
        if (auto run = db_.query("SELECT base, last FROM runs WHERE run = ?", after->run); run.step()) {
            const std::uint64_t last = run.integer(1);
            seen = run.integer(0) + std::min(after->number, last);
            is_known = after->number <= last;
        }
    }
    Page page{.start = {run_, last_}};
    std::uint64_t first = base_ + last_ + 1;
    auto rows = db_.query("SELECT * FROM events WHERE id > ? ORDER BY id", seen);
    for (std::size_t size = 0; size < page_bytes && rows.step(); size += page.records.back().line.size()) {
        const std::uint64_t id = rows.integer(0);
        first = page.records.empty() ? id : first;
        if (id != first + page.records.size()) {
            break;
        }
        page.records.push_back(record_in(rows));
    }
    if (!page.records.empty()) {
        page.start = page.records.front().position;
        --page.start.number;
    }
    if (after && (!is_known || first != seen + 1)) {
        page.missed = is_known ? first - seen - 1 : 0;
    }
    return page;
}

Record Database::record_in(const sqlite::Query& row) const {
    const std::uint64_t kind = row.integer(4);
    const std::string_view line = row.text(9);
    const Position position{static_cast<std::uint64_t>(row.integer(1)), static_cast<std::uint64_t>(row.integer(2))};
    if (crc_of(line) != row.integer(10) || !line.contains(position.cursor()) || kind >= event_kind_names.size() ||
        row.bytes(6).size() > Epc::max_size) {
        throw sqlite::Failure("an event in it is garbled", true);
    }
    Record record{.position = position,
                  .uptime = milliseconds(row.integer(3)) - clock_ahead_,
                  .kind = static_cast<EventKind>(kind),
                  .source = std::string(row.text(5)),
                  .line = std::string(line)};
    if (!row.is_null(8)) {
        record.tag = {Epc(row.bytes(6)), row.is_null(7) ? std::nullopt : std::optional(row.real(7)),
                      static_cast<std::uint64_t>(row.integer(8))};
    }
    return record;
}

void Database::finish() {
    db_.run("UPDATE runs SET finished = 1 WHERE run = ?", run_);
}

}  // namespace rfidd
