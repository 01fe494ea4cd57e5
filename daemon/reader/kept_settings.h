#pragma once

#include "daemon/inventory/feed.h"
#include "daemon/reader/settings.h"
#include "drivers/common/contract/driver.h"
#include "systemd/log.h"

namespace rfidd {

/// What the configuration and clients have asked of one reader. It is applied again after every recovery.
class KeptSettings {
public:
    /// The daemon's own settings are those of `feed`.
    KeptSettings(Feed& feed, Log& log) : feed_(feed), log_(log) {}

    void set_profile(Profile profile);
    /// Whether the profile has changed since the last `restore`.
    bool is_stale() const { return stale_; }
    const Profile& profile() const { return profile_; }
    const std::optional<PowerLimit>& power_limit() const { return profile_.power_limit; }
    /// What clients have set, over the profile.
    const Values& chosen() const { return chosen_; }
    void set_chosen(Values chosen) { chosen_ = std::move(chosen); }

    void take_rows(const Driver& driver);
    /// Applies everything. Throws only a fault on the line: any other error becomes the `refusal`.
    Task<> restore(Driver& driver, bool in_bootloader);
    /// `values` have been checked.
    Task<> change(Driver& driver, const Values& values, bool store);
    /// What a client gets to see: those of the driver's values that are no secret, and the daemon's own.
    Values shown(const Values& from_driver) const;

    const std::vector<Setting>& rows() const { return rows_; }
    const std::optional<std::string>& refusal() const { return refusal_; }
    bool has(const std::string& key) const { return profile_.settings.contains(key) || chosen_.contains(key); }

private:
    Values wanted() const { return overlay(profile_.settings, chosen_); }
    Values within_power_limit(const Values& values);
    Task<> impose_power_limit(Driver& driver);

    Feed& feed_;
    Log& log_;
    std::vector<Setting> rows_;
    Profile profile_;
    Values chosen_;
    std::optional<std::string> refusal_;
    bool stale_ = false;
};

}  // namespace rfidd
