// How a Reader keeps the settings that the configuration and clients have asked for.

#include "daemon/reader/reader.h"

namespace rfidd {

void Reader::set_profile(Profile profile) {
    if (profile == profile_) {
        return;
    }
    // What the configuration has just changed wins over what a client once set.
    std::erase_if(chosen_, [&](const auto& entry) {
        const Value* now = find(profile.settings, entry.first);
        const Value* before = find(profile_.settings, entry.first);
        return now != nullptr && (before == nullptr || *before != *now);
    });
    settings_stale_ = settings_stale_ || profile.settings != profile_.settings;
    profile_ = std::move(profile);
    demand_.set_configured(profile_.inventory);
}

/// Applies everything that the configuration and clients have asked for.
Task<> Reader::configure() {
    settings_stale_ = false;
    list_rows();
    std::optional<Error> error;
    if (!identity().in_bootloader) {
        error = co_await attempt(change_settings({}, false));
    }
    if (error && error->disturbs_line()) {
        throw Error(*error);
    }
    if (error) {
        refusal_ = fmt::format("its settings cannot be applied: {}", error->what());
        log_.error("{}", *refusal_);
        feed_.end();
    }
    list_rows();  // A login may have opened more of them.
    outage_.reset();
    refresh();
    events_.changed();
}

void Reader::list_rows() {
    setting_rows_ = with_daemon_settings(driver().settings());
    command_rows_ = driver().commands();
}

Task<> Reader::change_settings(const Values& values, bool store) {
    // With nothing new this restores. A failed reader also needs all its settings, not only the one that mends it.
    const bool everything = values.empty() || refusal_;
    const Values changes = with_covered_settings(setting_rows_, values);
    const Values wanted = check_settings(setting_rows_, overlay(wanted_settings(), changes));
    const Values for_driver = without_daemon_settings(everything ? wanted : values);
    if (!for_driver.empty() || store) {
        co_await driver().set_settings(for_driver, store);
    }
    chosen_ = overlay(chosen_, changes);
    const Values own = overlay(daemon_defaults(), wanted);
    feed_.configure(ReadFilter::from(own), std::chrono::milliseconds(own.at("depart-after-ms").integer()));
    refresh();
    if (std::exchange(refusal_, std::nullopt)) {
        events_.changed();
    }
}

Task<Values> Reader::current_settings() {
    const Values from_driver = co_await ask(&Driver::get_settings);
    const Values known = overlay(daemon_defaults(), wanted_settings());
    Values values;
    for (const Setting& row : setting_rows_) {
        const std::string& key = row.param.name;
        const Value* value = find(daemon_defaults().contains(key) ? known : from_driver, key);
        if (value != nullptr && !row.param.is_secret) {
            values[key] = row.param.typed(*value);
        }
    }
    co_return values;
}

}  // namespace rfidd
