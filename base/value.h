#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "base/bytes.h"

namespace rfidd {

/// The D-Bus type code of a C++ integer.
template <std::integral T>
constexpr char type_code() {
    if constexpr (std::is_signed_v<T>) {
        return sizeof(T) == 8 ? 'x' : 'i';
    } else {
        return sizeof(T) == 1 ? 'y' : sizeof(T) == 2 ? 'q' : sizeof(T) == 4 ? 'u' : 't';
    }
}

class Value;
using Values = std::map<std::string, Value, std::less<>>;

/// A setting, option, argument or result. All integers are alike inside; the width that one was made with only decides
/// how it goes out on the bus.
class Value {
public:
    using Integers = std::vector<std::int64_t>;
    using Reals = std::vector<double>;
    using Texts = std::vector<std::string>;
    using Rows = std::vector<Values>;
    using Content = std::variant<bool, std::int64_t, double, std::string, Integers, Reals, Texts, Rows>;

    Value() = default;
    Value(Content content, char code) : content_(std::move(content)), code_(code) {}
    Value(bool flag) : content_(flag) {}
    template <std::integral T>
    Value(T number) : Value(static_cast<std::int64_t>(number), type_code<T>()) {}
    Value(double number) : Value(number, 'd') {}
    Value(std::string text) : Value(std::move(text), 's') {}
    Value(std::string_view text) : Value(std::string(text)) {}
    Value(const char* text) : Value(std::string(text)) {}
    template <std::integral T>
        requires(sizeof(T) > 1)  // Bytes travel as hex: use to_hex.
    Value(const std::vector<T>& numbers) : Value(Integers(numbers.begin(), numbers.end()), type_code<T>()) {}
    Value(Reals numbers) : Value(std::move(numbers), 'd') {}
    Value(Texts texts) : Value(std::move(texts), 's') {}
    Value(Rows rows) : Value(std::move(rows), 'a') {}

    // These are for values that a Param has checked, and throw if the type is another.
    bool flag() const { return std::get<bool>(content_); }
    template <std::integral T = std::int64_t>
    T integer() const {
        return static_cast<T>(std::get<std::int64_t>(content_));
    }
    double real() const { return std::get<double>(content_); }
    const std::string& text() const { return std::get<std::string>(content_); }
    Bytes bytes() const { return parse_hex(text()); }
    template <std::integral T = std::int64_t>
    std::vector<T> integers() const {
        std::vector<T> result;
        for (const std::int64_t number : std::get<Integers>(content_)) {
            result.push_back(static_cast<T>(number));
        }
        return result;
    }
    const Texts& texts() const { return std::get<Texts>(content_); }

    bool is_text() const { return std::holds_alternative<std::string>(content_); }
    const Content& content() const { return content_; }
    /// The D-Bus type code of the value, or of its elements.
    char code() const { return code_; }

    bool operator==(const Value& other) const { return content_ == other.content_; }

private:
    Content content_;
    char code_ = 'b';
};

/// The value under `key`, or null.
inline const Value* find(const Values& values, std::string_view key) {
    const auto found = values.find(key);
    return found == values.end() ? nullptr : &found->second;
}

inline Value value_or(const Values& values, std::string_view key, const Value& fallback) {
    const Value* found = find(values, key);
    return found != nullptr ? *found : fallback;
}

}  // namespace rfidd
