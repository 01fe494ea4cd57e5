#include "daemon/events/event_line.h"

#include <utility>

#include "base/text.h"

namespace rfidd {

EventLine::EventLine(std::string& out, EventKind kind, std::string_view source) : out_(out) {
    // An ID has no character that JSON would escape.
    out_.append(R"({"event":")").append(event_kind_names.at(std::to_underlying(kind)));
    out_.append(kind == EventKind::Report ? R"(","station":")" : R"(","reader":")").append(source) += '"';
}

void EventLine::put(std::string_view key, std::string_view json) {
    out_.append(",\"").append(key).append("\":").append(json);
}

void EventLine::operator()(std::string_view key, double number) {
    std::array<char, 32> digits;
    const std::string_view text(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
    put(key, text);
    // So that a client's parser always gives it the same type.
    if (text.find_first_of(".e") == std::string_view::npos) {
        out_ += ".0";
    }
}

void EventLine::operator()(std::string_view key, const char* plain) {
    put(key, "\"");
    out_.append(plain) += '"';
}

void EventLine::operator()(std::string_view key, std::string_view text) {
    put(key, "\"");
    for (const char letter : printable(text)) {
        if (letter == '"' || letter == '\\') {
            out_ += '\\';
        }
        out_ += letter;
    }
    out_ += '"';
}

void EventLine::end(const std::string& cursor) {
    (*this)("cursor", cursor.c_str());
    end();
}

void put_time_now(EventLine& line) {
    line("time", microseconds_of(std::chrono::system_clock::now()));
}

void put_loss(EventLine& line, std::uint64_t count, std::string_view reason) {
    put_time_now(line);
    line("count", count);
    line("reason", reason);
}

}  // namespace rfidd
