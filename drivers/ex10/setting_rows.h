#pragma once

#include <functional>
#include <span>
#include <vector>

#include "drivers/common/contract/setting.h"
#include "drivers/ex10/wire/config.h"

namespace rfidd::ex10 {

/// A setting, and how it lies in its section's block.
struct SettingRow {
    Setting setting;
    Section section;
    /// Nothing if the block holds a code that the manual lacks.
    std::function<std::optional<Value>(ByteView block)> get;
    /// Takes a checked value. May still throw InvalidArgument.
    std::function<void(Bytes& block, const Value& value)> set;

    /// What `get` gives, in its normal form. Nothing unless the setting would also take it.
    std::optional<Value> allowed_value(ByteView block) const;
    /// As `set`, but a block that already has the value keeps its own way of holding it.
    void change(Bytes& block, const Value& value) const;
};

inline constexpr auto baud_rates = std::to_array<std::uint32_t>({19200, 115200, 9600, 57600, 38400, 4800, 2400, 1200});

/// In the order in which they are applied.
std::vector<SettingRow> setting_rows(std::span<const Antenna> present);

/// Those of the sections that the reader `has`, and the two that no block holds: `region` and `ex10.framing`.
std::vector<Setting> all_settings(std::span<const Antenna> present, const std::function<bool(Section)>& has);

inline constexpr const char* only_region = "eu";
inline constexpr const char* framing_key = "ex10.framing";

}  // namespace rfidd::ex10
