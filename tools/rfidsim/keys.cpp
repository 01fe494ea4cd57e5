#include "tools/rfidsim/keys.h"

#include <utility>

#include <fmt/ranges.h>

namespace rfidsim {
namespace {

Duration parse_time(std::string_view what, std::string_view text) {
    return std::chrono::milliseconds(parse_number(what, text, 0, 3'600'000));
}

}  // namespace

std::size_t parse_choice(std::string_view what, std::string_view text, const std::vector<std::string>& names) {
    const auto found = std::ranges::find(names, text);
    if (found == names.end()) {
        throw BadInput(fmt::format("{} must be one of {}, not {}", what, fmt::join(names, ", "), quote(text)));
    }
    return static_cast<std::size_t>(found - names.begin());
}

Key flag_key(std::string_view name, bool& variable) {
    return {name,
            [&variable] { return variable ? "1" : "0"; },
            [&variable, name](std::string_view text) { variable = parse_switch(name, text); },
            {"0", "1"}};
}

Key time_key(std::string_view name, Duration& variable, std::vector<std::string> values) {
    return {name, [&variable] { return std::to_string(variable / 1ms); },
            [&variable, name](std::string_view text) { variable = parse_time(name, text); }, std::move(values)};
}

Key time_key(std::string_view name, std::optional<Duration>& variable, Duration usual,
             std::vector<std::string> values) {
    return {name, [&variable, usual] { return std::to_string(variable.value_or(usual) / 1ms); },
            [&variable, name](std::string_view text) { variable = parse_time(name, text); }, std::move(values)};
}

Keys::Keys(std::vector<Key> switches, const std::vector<Key>& others) : keys_(std::move(switches)) {
    for (const Key& key : keys_) {
        const std::string usual = key.get();
        std::vector<std::string> values{usual};
        std::ranges::remove_copy(key.values, std::back_inserter(values), usual);
        switches_.push_back({std::string(key.name), std::move(values)});
    }
    keys_.insert(keys_.end(), others.begin(), others.end());
}

std::optional<std::string> Keys::get(std::string_view name) const {
    const auto key = std::ranges::find(keys_, name, &Key::name);
    return key == keys_.end() ? std::nullopt : std::optional(key->get());
}

bool Keys::set(std::string_view name, std::string_view value) const {
    const auto key = std::ranges::find(keys_, name, &Key::name);
    if (key == keys_.end()) {
        return false;
    }
    key->set(value);
    return true;
}

}  // namespace rfidsim
