#pragma once

#include <optional>
#include <span>

#include "daemon/reader/power_limit.h"

namespace rfidd {

/// What the configuration says about one reader.
struct Profile {
    Values settings;
    bool inventory = false;
    std::optional<PowerLimit> power_limit;

    bool operator==(const Profile&) const = default;
};

/// The settings that the daemon carries out itself, for every reader.
std::vector<Setting> daemon_settings();
Values daemon_defaults();
/// Those of all families, with their widest limits.
std::vector<Setting> every_setting();

/// `own` and the daemon's.
std::vector<Setting> with_daemon_settings(std::vector<Setting> own);

/// Checks `values` against `rows`. A key that only other readers have is NotSupported, as is one that is read-only.
Values check_settings(std::span<const Setting> rows, const Values& values);

/// What it takes to set `values`, which have been checked.
Permission permission_for(std::span<const Setting> rows, const Values& values);

/// The part of `values` that is the driver's.
Values without_daemon_settings(Values values);

/// `over`, and what `under` has besides.
inline Values overlay(const Values& under, Values over) {
    over.insert(under.begin(), under.end());
    return over;
}

/// Adds the keys that those in `values` cover.
Values with_covered_settings(std::span<const Setting> rows, Values values);

}  // namespace rfidd
