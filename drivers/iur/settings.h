#pragma once

#include "drivers/common/contract/setting.h"
#include "drivers/iur/inventory.h"
#include "drivers/iur/setting_rows.h"

namespace rfidd::iur {

/// Reads and applies the rows of setting_table.cpp, and gives the driver's own settings to the parts that they steer.
class Settings {
public:
    Settings(Device& device, Pins& pins, Monitor& monitor, AutoRead& auto_read, Inventory& inventory);

    std::vector<Setting> rows() const;
    Task<bool> fetch_some();
    Task<Values> get_settings();
    Task<> set_settings(const Values& values, bool store);
    Task<> factory_reset();

private:
    void set_own_settings(const Values& values);
    Task<> edit(Blocks& blocks, Memory memory, const Row& row, const Value& value);
    Task<> check_power(const Blocks& ram);
    Task<> write_blocks(const Blocks& ram, const Blocks& eeprom);
    Task<> reset_into(Mode wanted);
    Task<> keep_ram_through(Task<> restarting);

    Device& device_;
    Pins& pins_;
    Monitor& monitor_;
    AutoRead& auto_read_;
    Inventory& inventory_;
    Values own_settings_;
};

}  // namespace rfidd::iur
