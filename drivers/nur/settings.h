#pragma once

#include <set>

#include "drivers/nur/setting_rows.h"

namespace rfidd::nur {

/// Reads and writes the parts of a `Config` that the settings in question lie in.
class Settings {
public:
    explicit Settings(Module& module) : module_(module) {}

    std::vector<SettingRow> rows() const;
    Task<Values> get();
    Task<> set(const Values& values, bool store);

    /// The reader has no place for it between inventories, since finding a tag needs the same command.
    const Fetch& fetch() const { return fetch_; }
    void forget();

private:
    using Parts = std::set<Config::Part>;

    Task<Config> load(Parts parts);
    Task<> apply(Parts parts, const Config& was, const Config& wanted);
    Task<> store_if_changed(bool with_baud_rate);

    Module& module_;
    Fetch fetch_;
    Values stored_;  ///< As of the last store.
};

/// The custom hop table. Where the reader holds none, one with the channels of its present region.
Task<HopTable> load_hop_table(Exchange& exchange);

}  // namespace rfidd::nur
