// The reader's RAM and EEPROM (manual 5), and the commands that reach them (6.5 to 6.7, 7.10 to 7.13).
#pragma once

#include <array>
#include <optional>

#include "tools/rfidsim/iur/aes.h"
#include "tools/rfidsim/iur/protocol.h"
#include "tools/rfidsim/iur/variant.h"

namespace rfidsim::iur {

constexpr std::size_t block_size = 14;
using Block = std::array<std::uint8_t, block_size>;

namespace cfg {

constexpr unsigned passwords = 0;
constexpr unsigned interface = 1;
constexpr unsigned io = 2;
constexpr unsigned rf = 3;
constexpr unsigned transponder = 4;
constexpr unsigned anticollision = 5;
constexpr unsigned read_events = 9;
constexpr unsigned trigger = 10;
constexpr unsigned read_data = 11;
constexpr unsigned filter = 12;
constexpr unsigned scan = 13;
constexpr unsigned multiplexer = 15;
constexpr unsigned persistence = 16;
constexpr unsigned antennas = 20;
constexpr unsigned first_mask = 22;
constexpr unsigned last_mask = 26;
constexpr unsigned hostname = 33;
constexpr unsigned lan = 40;
constexpr unsigned lan_options = 41;
constexpr unsigned summer_time = 47;
constexpr unsigned notification = 49;
constexpr unsigned customer = 63;
constexpr unsigned count = 64;

/// LOC in CFG-ADR.
constexpr std::uint8_t in_eeprom = 0x80;

bool reserved(unsigned number);
/// As `refuse` takes it.
std::string name(unsigned number);

}  // namespace cfg

/// Bytes of a block that are written or checked as well as decoded.
struct Parameter {
    unsigned block;
    std::size_t offset;
    std::size_t size = 1;
};

namespace parameter {

constexpr Parameter reader_id{cfg::passwords, 0, 4};
constexpr Parameter protected_blocks{cfg::passwords, 8, 4};
constexpr Parameter bus_address{cfg::interface, 0};
constexpr Parameter baud{cfg::interface, 2};
constexpr Parameter parity{cfg::interface, 3};
constexpr Parameter scan_interface{cfg::interface, 11};
constexpr Parameter mode{cfg::interface, 13};
constexpr Parameter region{cfg::rf, 3};
constexpr Parameter iddib{cfg::transponder, 12};
constexpr Parameter tr_data{cfg::read_data, 0, 2};
constexpr Parameter valid_time{cfg::filter, 0, 2};
constexpr Parameter notify_options{cfg::notification, 0};
constexpr Parameter keep_alive{cfg::notification, 4};
constexpr Parameter keep_alive_time{cfg::notification, 5, 2};
constexpr Parameter notify_address{cfg::notification, 7, 4};
constexpr Parameter notify_port{cfg::notification, 11, 2};

constexpr Parameter power(unsigned antenna) {
    return antenna == 1 ? Parameter{cfg::rf, 2} : Parameter{cfg::antennas, 8 + antenna};
}

constexpr Parameter persistence_reset(unsigned antenna) {
    return {cfg::persistence, 2 * antenna, 2};
}

}  // namespace parameter

struct Keys {
    std::array<std::optional<AesKey>, 2> aes;
    std::optional<std::uint32_t> access;
};

/// What RAM and EEPROM each hold.
struct Memory {
    std::array<Block, cfg::count> blocks{};
    Keys keys;

    std::uint32_t get(Parameter parameter) const;
    void set(Parameter parameter, std::uint32_t value);
};

class Config {
public:
    Config(Board& board, const Variant& variant);

    const Memory& ram() const { return ram_; }
    const Memory& eeprom() const { return eeprom_; }
    /// The blocks in RAM, without the changes that wait for a reset.
    const Memory& in_force() const { return in_force_; }
    bool region_locked() const { return region_locked_; }
    bool logged_in() const { return logged_in_; }
    Bytes fingerprint() const;

    Reply read(Cursor& request) const;
    Reply write(Cursor& request, bool follows_login);
    Reply reset(Cursor& request);
    Reply lock_region(Cursor& request);
    Reply login(Cursor& request);
    Reply write_aes_key(Cursor& request);
    Reply write_access_key(Cursor& request);

    /// Any reset: all of RAM takes effect, and the host is logged out.
    void restart(bool from_eeprom);
    /// A system reset: a changed READER-ID takes effect.
    void activate_password() { password_ = eeprom_.get(parameter::reader_id); }

    // These change RAM and EEPROM as if it had been done before the simulator started.

    void preset(Parameter parameter, std::uint32_t value);
    /// False if the reader would refuse these values.
    bool preset(unsigned number, const Block& block);
    void preset_factory_block(unsigned number);
    void preset_region_lock(bool locked) { region_locked_ = locked; }

private:
    bool exists(unsigned number, bool permanently) const;
    bool accessible(unsigned number) const;
    void store(unsigned number, const Block& block, bool permanently);
    Reply stored(bool permanently);

    Board& board_;
    const Variant& variant_;
    Memory ram_;
    Memory in_force_;
    Memory eeprom_;
    std::uint32_t password_ = 0;
    bool logged_in_ = false;
    bool region_locked_ = true;
};

}  // namespace rfidsim::iur
