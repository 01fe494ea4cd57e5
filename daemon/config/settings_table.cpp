#include "daemon/config/settings_table.h"

#include "base/text.h"
#include "daemon/reader/settings.h"
#include "drivers/families.h"

namespace rfidd {
namespace {

/// Nothing if one of the rows takes the value.
std::optional<Error> refusal_by(std::span<const Setting> rows, const std::string& key, const Value& value) {
    const auto refusal_of = [&](std::span<const Setting> some) -> std::optional<Error> {
        try {
            check_settings(some, {{key, value}});
        } catch (const Error& error) {
            return error;
        }
        return std::nullopt;
    };
    // The error comes from the row with the most choices, which is the likeliest to have what was meant.
    const auto breadth = [](const Setting& row) { return std::pair(row.writable, row.param.choices.size()); };
    const Setting* broadest = nullptr;
    for (const Setting& row : rows) {
        if (row.param.name != key) {
            continue;
        }
        if (!refusal_of(std::span(&row, 1))) {
            return std::nullopt;
        }
        broadest = broadest == nullptr || breadth(row) > breadth(*broadest) ? &row : broadest;
    }
    return refusal_of(broadest != nullptr ? std::span(broadest, 1) : rows);  // All rows name the nearest right key.
}

}  // namespace

Values read_settings(const TomlTable& table, const Family* family) {
    const std::vector<Setting> rows = with_daemon_settings(family != nullptr ? family->settings() : every_setting());
    Values settings;
    table.for_each([&](const std::string& key, const Value& value) {
        if (const auto refusal = refusal_by(rows, key, value)) {
            throw Error(*refusal);
        }
        settings[key] = value;
    });
    return settings;
}

void warn_of_refusals(const TomlTable& table, const Values& settings, std::string_view cure,
                      std::vector<std::string>& warnings) {
    for (const auto& [key, value] : settings) {
        // A family's own key shows which reader is meant.
        if (key.contains('.')) {
            continue;
        }
        std::vector<std::string> reasons;
        for (const Family& family : families()) {
            if (const auto refusal = refusal_by(with_daemon_settings(family.settings()), key, value)) {
                reasons.push_back(fmt::format("{}: {}", family.name, refusal->what()));
            }
        }
        if (!reasons.empty()) {
            warnings.push_back(fmt::format("{}: '{}' would make some readers fail ({}); {}", table.place_of(key), key,
                                           join(reasons, "; "), cure));
        }
    }
}

void refuse_stray_settings(const TomlTable& table, std::string_view where) {
    static const std::vector<Setting> rows = with_daemon_settings(every_setting());
    for (const Setting& row : rows) {
        // A key with dots is a table in the file.
        if (const std::string key = row.param.name.substr(0, row.param.name.find('.')); table.has(key)) {
            throw Error(Errc::InvalidArgument, "{}: unknown key {}; it {} {}", table.place_of(key), quote(key),
                        key == row.param.name ? "is a setting, and belongs" : "starts a setting, which belongs", where);
        }
    }
}

}  // namespace rfidd
