#pragma once

#include <optional>

#include "base/clock.h"
#include "base/value.h"

namespace rfidd::ctl {

/// What was typed, by the name that --help gives it: "--count", "EPC". Whatever does not parse is a usage error.
class Arguments {
public:
    void set(const std::string& name, Value::Texts words) { words_[name] = std::move(words); }

    bool has(std::string_view name) const { return words_.contains(name); }
    /// Empty if it was not given.
    Value::Texts texts(std::string_view name) const;
    std::string text(std::string_view name) const;
    std::int64_t integer(std::string_view name, std::int64_t min, std::int64_t max) const;
    /// Given in seconds, which may have a fraction.
    std::optional<std::chrono::milliseconds> duration(std::string_view name,
                                                      std::chrono::seconds longest = 1'000'000'000s) const;

    /// If the flag was given, puts it among a call's options as a value of that D-Bus type. The key is the flag's name.
    void pass_on(std::string_view flag, std::string_view type, Values& options) const;

private:
    std::map<std::string, Value::Texts, std::less<>> words_;
};

/// `text` as a value of a D-Bus type. Integers of any width go as `x`: rfidd knows the range, and names it.
Value convert(std::string_view text, std::string_view type, std::string_view what);

}  // namespace rfidd::ctl
