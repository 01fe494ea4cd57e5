#pragma once

#include <optional>

#include "drivers/nur/setting_rows.h"

namespace rfidd::nur {

/// Reads and writes the parts of a `Config` that the settings in question lie in.
class Settings {
public:
    explicit Settings(Module& module) : module_(module) {}

    std::vector<SettingRow> rows() const;
    Task<Values> get();
    Task<> set(const Values& values, bool store);
    /// Those that the reader hops over.
    Task<std::vector<std::uint32_t>> channels_khz();

    /// The reader has no place for it between inventories, since finding a tag needs the same command.
    const Fetch& fetch() const { return fetch_; }
    void forget();

private:
    Parts parts() const;
    Config known() const;
    Task<Config> load(Parts parts);
    Task<> load_hop_table(Config& config);
    Task<> apply_hop_table(const Config& was, const Config& wanted);
    Task<> apply(Parts parts, const Config& was, const Config& wanted);
    Task<> store_if_changed(bool with_baud_rate);

    Module& module_;
    Fetch fetch_;
    std::optional<HopTable> unsent_hop_table_;  ///< One that was set to what it showed anyway.
    Values stored_;                             ///< As of the last store.
};

}  // namespace rfidd::nur
