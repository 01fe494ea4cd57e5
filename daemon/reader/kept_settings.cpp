#include "daemon/reader/kept_settings.h"

namespace rfidd {

void KeptSettings::set_profile(Profile profile) {
    if (profile == profile_) {
        return;
    }
    // What the configuration has just changed wins over what a client once set, also for the keys that it covers.
    Values changes = profile.settings;
    std::erase_if(changes, [&](const auto& entry) {
        const Value* before = find(profile_.settings, entry.first);
        return before != nullptr && *before == entry.second;
    });
    // A reader that has not been attached yet has no rows.
    for (const auto& [key, value] :
         with_covered_settings(rows_.empty() && !chosen_.empty() ? every_setting() : rows_, changes)) {
        chosen_.erase(key);
    }
    stale_ = stale_ || profile.settings != profile_.settings || profile.power_limit != profile_.power_limit;
    profile_ = std::move(profile);
}

void KeptSettings::take_rows(const Driver& driver) {
    rows_ = with_daemon_settings(driver.settings());
}

Task<> KeptSettings::restore(Driver& driver, bool in_bootloader) {
    stale_ = false;
    take_rows(driver);
    if (in_bootloader) {
        co_return;
    }
    const auto error = co_await attempt(change(driver, {}, false));
    if (error && error->disturbs_line()) {
        throw Error(*error);
    }
    if (error) {
        co_await impose_power_limit(driver);  // Some readers transmit by themselves.
        refusal_ = fmt::format("its settings cannot be applied: {}", error->what());
    }
    take_rows(driver);  // A login may have opened more of them.
}

Task<> KeptSettings::change(Driver& driver, const Values& values, bool store) {
    // A reader that has refused needs all its settings, not only the one that mends it.
    const bool everything = values.empty() || refusal_;
    const Values changes = with_covered_settings(rows_, values);
    const Values all = check_settings(rows_, overlay(wanted(), changes));
    const Values for_driver = within_power_limit(without_daemon_settings(everything ? all : values));
    if (!for_driver.empty() || store) {
        co_await driver.set_settings(for_driver, store);
    }
    chosen_ = overlay(chosen_, changes);
    const Values own = overlay(daemon_defaults(), all);
    feed_.configure(ReadFilter::from(own), std::chrono::milliseconds(own.at("depart-after-ms").integer()));
    refusal_ = driver.obstacle();
    co_await impose_power_limit(driver);
}

Values KeptSettings::within_power_limit(const Values& values) {
    Values lowered = profile_.power_limit ? profile_.power_limit->lowered(rows_, values) : values;
    for (const auto& [key, value] : lowered) {
        if (value != values.at(key)) {
            log_.info("{} is lowered to max-power-dbm", key);
        }
    }
    return lowered;
}

/// A reader that cannot be held to the limit has refused its settings, and so is not used.
Task<> KeptSettings::impose_power_limit(Driver& driver) {
    const std::optional<PowerLimit> limit = profile_.power_limit;  // A reload may change it meanwhile.
    if (!limit) {
        co_return;
    }
    const std::vector<Setting> rows = driver.settings();
    if (const auto error = co_await attempt(limit->impose(driver, rows))) {
        if (error->disturbs_line()) {
            throw Error(*error);
        }
        refusal_ = error->what();
    }
}

Values KeptSettings::shown(const Values& from_driver) const {
    const Values known = overlay(daemon_defaults(), wanted());
    Values values;
    for (const Setting& row : rows_) {
        const std::string& key = row.param.name;
        const Value* value = find(daemon_defaults().contains(key) ? known : from_driver, key);
        if (value != nullptr && !row.param.is_secret) {
            values[key] = row.param.typed(*value);
        }
    }
    return values;
}

}  // namespace rfidd
