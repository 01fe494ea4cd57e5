#include "daemon/history/sqlite.h"

#include <sqlite3.h>

#include "base/error.h"

namespace rfidd::sqlite {
namespace {

[[noreturn]] void throw_last_failure(sqlite3* handle) {
    const int code = sqlite3_errcode(handle);
    const int system_code = code == SQLITE_IOERR || code == SQLITE_CANTOPEN ? sqlite3_system_errno(handle) : 0;
    const std::string cause = sqlite3_errmsg(handle);
    // Our statements are fixed, so SQLITE_ERROR means that the tables are not what they should be.
    throw Failure(system_code != 0 ? fmt::format("{} ({})", cause, describe_errno(system_code)) : cause,
                  code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR || code == SQLITE_CONSTRAINT);
}

}  // namespace

Query::~Query() {
    sqlite3_reset(statement_);
    sqlite3_clear_bindings(statement_);
}

bool Query::step() {
    const int result = sqlite3_step(statement_);
    if (result != SQLITE_ROW && result != SQLITE_DONE) {
        throw_last_failure(sqlite3_db_handle(statement_));
    }
    return result == SQLITE_ROW;
}

bool Query::is_null(int column) const {
    return sqlite3_column_type(statement_, column) == SQLITE_NULL;
}

std::int64_t Query::integer(int column) const {
    return sqlite3_column_int64(statement_, column);
}

double Query::real(int column) const {
    return sqlite3_column_double(statement_, column);
}

std::string_view Query::text(int column) const {
    const ByteView content = bytes(column);
    return {reinterpret_cast<const char*>(content.data()), content.size()};
}

ByteView Query::bytes(int column) const {
    const auto* const start = static_cast<const std::uint8_t*>(sqlite3_column_blob(statement_, column));
    return {start, static_cast<std::size_t>(sqlite3_column_bytes(statement_, column))};
}

void Query::bind(int index, std::int64_t value) {
    sqlite3_bind_int64(statement_, index, value);
}

void Query::bind(int index, double value) {
    sqlite3_bind_double(statement_, index, value);
}

void Query::bind(int index, std::string_view value) {
    sqlite3_bind_text64(statement_, index, value.data(), value.size(), SQLITE_STATIC, SQLITE_UTF8);
}

void Query::bind(int index, ByteView value) {
    sqlite3_bind_blob64(statement_, index, value.data(), value.size(), SQLITE_STATIC);
}

Connection::Connection(const std::string& path) {
    sqlite3* handle = nullptr;
    const int result = sqlite3_open_v2(path.c_str(), &handle,
                                       SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, nullptr);
    handle_.reset(handle, sqlite3_close);
    if (result != SQLITE_OK) {
        throw_last_failure(handle);
    }
}

bool Connection::has_moved() const {
    int moved = 0;
    sqlite3_file_control(handle_.get(), nullptr, SQLITE_FCNTL_HAS_MOVED, &moved);
    return moved != 0;
}

void Connection::script(const char* sql) {
    if (sqlite3_exec(handle_.get(), sql, nullptr, nullptr, nullptr) != SQLITE_OK) {
        throw_last_failure(handle_.get());
    }
}

sqlite3_stmt* Connection::compiled(const char* sql) {
    std::shared_ptr<sqlite3_stmt>& known = statements_[sql];
    if (!known) {
        sqlite3_stmt* statement = nullptr;
        if (sqlite3_prepare_v2(handle_.get(), sql, -1, &statement, nullptr) != SQLITE_OK) {
            throw_last_failure(handle_.get());
        }
        known.reset(statement, sqlite3_finalize);
    }
    return known.get();
}

void Connection::roll_back() {
    // It fails only where SQLite has rolled back by itself.
    sqlite3_exec(handle_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
}

}  // namespace rfidd::sqlite
