#pragma once

// As much of SQLite as the history needs, with owners and exceptions.

#include <concepts>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "base/bytes.h"

struct sqlite3;
struct sqlite3_stmt;

namespace rfidd::sqlite {

class Failure : public std::runtime_error {
public:
    Failure(const std::string& cause, bool is_damage) : std::runtime_error(cause), is_damage_(is_damage) {}

    /// Whether the file's content is at fault, so that trying again is of no use.
    bool is_damage() const { return is_damage_; }

private:
    bool is_damage_;
};

/// One use of a statement. Text and bytes, going in or coming out, are only borrowed.
class Query {
public:
    Query(sqlite3_stmt* statement, const auto&... values) : statement_(statement) {
        [[maybe_unused]] int index = 0;
        (bind(++index, values), ...);
    }
    Query(const Query&) = delete;
    Query& operator=(const Query&) = delete;
    ~Query();

    /// Goes to the next row, and gives whether there is one.
    bool step();
    bool is_null(int column) const;
    std::int64_t integer(int column) const;
    double real(int column) const;
    std::string_view text(int column) const;
    ByteView bytes(int column) const;

private:
    void bind(int index, std::int64_t value);
    void bind(int index, std::uint64_t value) { bind(index, static_cast<std::int64_t>(value)); }
    void bind(int index, double value);
    void bind(int index, std::string_view value);
    void bind(int index, ByteView value);
    template <typename T>
    void bind(int index, const std::optional<T>& value) {
        if (value) {
            bind(index, *value);
        }
    }

    sqlite3_stmt* statement_;
};

class Connection {
public:
    /// Creates the file if need be.
    explicit Connection(const std::string& path);

    /// Whether the path no longer leads to the file.
    bool has_moved() const;

    /// Runs several statements.
    void script(const char* sql);
    /// `sql` is a literal, and is compiled only once.
    Query query(const char* sql, const auto&... values) { return Query(compiled(sql), values...); }
    void run(const char* sql, const auto&... values) { query(sql, values...).step(); }
    /// The first column of the first row, if there is one.
    std::optional<std::int64_t> number(const char* sql, const auto&... values) {
        Query rows = query(sql, values...);
        return rows.step() && !rows.is_null(0) ? std::optional(rows.integer(0)) : std::nullopt;
    }

    /// Commits all of `work`, or nothing if it throws.
    void transact(std::invocable auto work) {
        run("BEGIN IMMEDIATE");
        try {
            work();
            run("COMMIT");
        } catch (...) {
            roll_back();
            throw;
        }
    }

private:
    sqlite3_stmt* compiled(const char* sql);
    void roll_back();

    std::shared_ptr<sqlite3> handle_;
    std::map<const char*, std::shared_ptr<sqlite3_stmt>> statements_;
};

}  // namespace rfidd::sqlite
