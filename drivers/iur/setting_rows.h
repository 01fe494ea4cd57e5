#pragma once

// The kinds of row in the table of settings: each ties a key to its bits in the configuration blocks.

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "drivers/common/contract/setting.h"
#include "drivers/iur/wire/blocks.h"

namespace rfidd::iur {

struct Row {
    Setting setting;
    std::vector<Cfg> blocks;
    /// Nothing if the bits have a value that the manual does not list.
    std::function<std::optional<Value>(const Blocks&)> get;
    /// May throw InvalidArgument.
    std::function<void(Blocks&, const Value&)> set;

    const std::string& key() const { return setting.param.name; }
    /// Needs Permission::Manage.
    Row managed() &&;
    /// Takes effect only from EEPROM, and so is always written there.
    Row in_flash() &&;
};

using Codes = std::vector<std::pair<std::string, std::uint32_t>>;

namespace row {

Row flag(std::string key, Field field, std::string help);
/// The field counts steps of `step` units, which may be negative. A value between two steps is rounded towards zero.
Row number(Param param, Field field, int step = 1);
Row choice(std::string key, Field field, const Codes& codes, std::string help);
/// Numbers that the field holds as codes.
Row coded_number(std::string key, Field field, const std::map<std::int64_t, std::uint32_t>& codes, std::string unit,
                 std::string help);
Row antenna_list(std::string key, Field field, std::string help);
Row ipv4(std::string key, Field field, std::string help);
/// Bytes from `offset` on: as many as `length` says, if there is one, or else `max_size`.
Row bytes(std::string key, Cfg block, std::size_t offset, std::size_t min_size, std::size_t max_size,
          std::optional<Field> length, std::string help);
Row power(Setting setting, std::vector<Antenna> antennas);
/// CFG22 to CFG27. `index` counts from 0.
Row selection_mask(std::string key, int index, std::string help);
Row hostname(std::string key, std::string help);

}  // namespace row

/// The settings that live in the reader, in the order in which they are applied: of two rows that share bits, the
/// more special comes later.
const std::vector<Row>& setting_rows();
/// Those that the driver keeps to itself, and what they start as.
std::vector<Setting> own_settings();
Values own_defaults();
std::vector<Setting> every_setting();

struct Region {
    std::string_view name;
    std::uint8_t code;
    bool european_band;
    Dbm most_power = 33;
};

/// Tables 35 and 36.
std::span<const Region> regions();

}  // namespace rfidd::iur
