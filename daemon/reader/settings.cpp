#include "daemon/reader/settings.h"

#include "daemon/inventory/feed.h"
#include "drivers/families.h"

namespace rfidd {
namespace {

const Setting* find_row(std::span<const Setting> rows, std::string_view key) {
    const auto row = std::ranges::find_if(rows, [key](const Setting& each) { return each.param.name == key; });
    return row == rows.end() ? nullptr : &*row;
}

}  // namespace

std::vector<Setting> daemon_settings() {
    return {
        {ReadFilter::prefix_param(), Permission::None},
        {ReadFilter::min_rssi_param(), Permission::None},
        {Param::integer("depart-after-ms", 1, 3'600'000, "ms", "A tag departs when it has not been read for this long"),
         Permission::None},
    };
}

std::vector<Setting> every_setting() {
    std::vector<Setting> rows;
    for (const Family& family : families()) {
        std::ranges::move(family.settings(), std::back_inserter(rows));
    }
    return rows;
}

Values daemon_defaults() {
    return {
        {"epc-prefix", ""}, {"min-rssi", ReadFilter::weakest}, {"depart-after-ms", Feed::default_depart_after.count()}};
}

std::vector<Setting> with_daemon_settings(std::vector<Setting> own) {
    std::ranges::move(daemon_settings(), std::back_inserter(own));
    return own;
}

Values check_settings(std::span<const Setting> rows, const Values& values) {
    for (const auto& [key, value] : values) {
        const Setting* row = find_row(rows, key);
        if (row == nullptr && find_row(every_setting(), key) != nullptr) {
            throw Error(Errc::NotSupported, "this reader has no setting '{}'", key);
        }
        if (row != nullptr && !row->writable) {
            throw Error(Errc::NotSupported, "'{}' is read-only on this reader", key);
        }
    }
    std::vector<Param> params;
    std::ranges::transform(rows, std::back_inserter(params), &Setting::param);
    return check_all(params, values, "setting");
}

Permission permission_for(std::span<const Setting> rows, const Values& values) {
    Permission needed = Permission::None;
    for (const Setting& row : rows) {
        needed = values.contains(row.param.name) ? needed | row.permission : needed;
    }
    return needed;
}

Values with_covered_settings(std::span<const Setting> rows, Values values) {
    for (const Setting& row : rows) {
        if (const Value* value = find(values, row.param.name)) {
            for (const std::string& key : row.covers) {
                values.try_emplace(key, row.covers_with.value_or(*value));
            }
        }
    }
    return values;
}

Values without_daemon_settings(Values values) {
    for (const auto& [key, value] : daemon_defaults()) {
        values.erase(key);
    }
    return values;
}

}  // namespace rfidd
