#pragma once

#include <charconv>
#include <concepts>
#include <string>

#include "daemon/history/record.h"

namespace rfidd {

/// Writes one event as a line of JSON, straight onto the end of a string: every read passes through here. Keys and C
/// strings are our own, and need no escaping.
class EventLine {
public:
    EventLine(std::string& out, EventKind kind, std::string_view source);
    /// Goes on with a line that has not been ended.
    explicit EventLine(std::string& out) : out_(out) {}

    void operator()(std::string_view key, std::unsigned_integral auto number) {
        std::array<char, 24> digits;
        put(key, {digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr});
    }
    void operator()(std::string_view key, bool flag) { put(key, flag ? "true" : "false"); }
    void operator()(std::string_view key, double number);
    void operator()(std::string_view key, const char* plain);
    void operator()(std::string_view key, std::string_view text);
    template <typename T>
    void operator()(std::string_view key, const std::optional<T>& value) {
        if (value) {
            (*this)(key, *value);
        }
    }

    /// A list with an object for each of `items`, which has a `for_each_key`.
    void put_list(std::string_view key, const auto& items) {
        put(key, "[");
        for (const auto& item : items) {
            out_ += out_.back() == '[' ? "" : ",";
            const std::size_t first_comma = out_.size();
            for_each_key(item, *this);
            out_[first_comma] = '{';
            out_ += '}';
        }
        out_ += ']';
    }

    void end() { out_ += "}\n"; }
    void end(const std::string& cursor);

private:
    void put(std::string_view key, std::string_view json);

    std::string& out_;
};

/// The keys of the events that the hub and the subscribers both make.
void put_time_now(EventLine& line);
void put_loss(EventLine& line, std::uint64_t count, std::string_view reason);

}  // namespace rfidd
