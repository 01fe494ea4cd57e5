#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/rfidsim/family.h"

namespace rfidsim {

/// A key of `get` and `set`, bound to what it changes. That must outlive it.
struct Key {
    std::string_view name;
    std::function<std::string()> get;
    std::function<void(std::string_view)> set;  ///< throws BadInput
    std::vector<std::string> values{};          ///< those worth testing, if it is a switch
};

/// Where `text` is among `names`. Throws a BadInput that names `what`.
std::size_t parse_choice(std::string_view what, std::string_view text, const std::vector<std::string>& names);

/// For an enum or a bool. `names` are in the order of the enumerators, or false first.
template <typename T>
Key choice_key(std::string_view name, T& variable, const std::vector<std::string>& names) {
    return {
        name, [&variable, names] { return names.at(static_cast<std::size_t>(variable)); },
        [&variable, name, names](std::string_view text) { variable = static_cast<T>(parse_choice(name, text, names)); },
        names};
}

Key flag_key(std::string_view name, bool& variable);
/// In milliseconds.
Key time_key(std::string_view name, Duration& variable, std::vector<std::string> values = {});
/// The same for a time that follows --no-pace until it is set, and reads as `usual` until then.
Key time_key(std::string_view name, std::optional<Duration>& variable, Duration usual,
             std::vector<std::string> values = {});

/// A family's keys, from which Reader::get(), set() and switches() follow.
class Keys {
public:
    /// What each switch reads as now is its default.
    Keys(std::vector<Key> switches, const std::vector<Key>& others);

    std::optional<std::string> get(std::string_view name) const;
    bool set(std::string_view name, std::string_view value) const;
    const std::vector<Switch>& switches() const { return switches_; }

private:
    std::vector<Key> keys_;
    std::vector<Switch> switches_;
};

}  // namespace rfidsim
