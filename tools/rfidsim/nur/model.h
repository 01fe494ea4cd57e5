#pragma once

#include <compare>
#include <optional>
#include <string>
#include <string_view>

#include "tools/rfidsim/base/bytes.h"
#include "tools/rfidsim/nur/codes.h"

namespace rfidsim::nur {

/// As in "5.16-A".
struct Version {
    std::uint8_t major_number = 0;
    std::uint8_t minor_number = 0;
    char build = 'A';

    static std::optional<Version> parse(std::string_view text);
    std::string text() const;
    auto operator<=>(const Version&) const = default;
};

enum class Mode : char { Application = 'A', Loader = 'B' };

/// Modules that share a line of firmware, from the oldest.
enum class Series { First, L2, Nur2, Nano, Nur3 };

enum class Kind {
    Plain,
    TableReader,  ///< tap and light sensors in place of GPIO
    Stick,        ///< neither beeper nor GPIO
};

/// A product, as its capabilities describe it.
struct Module {
    std::string_view name;
    std::string_view image_name;  ///< MODULE in the FWINFO of its firmware
    std::uint16_t type = 0;
    std::uint16_t chip = 0;
    int max_dbm = 27;
    std::uint16_t max_mw = 500;
    std::uint8_t antennas = 4;
    Series series = Series::L2;
    Kind kind = Kind::Plain;

    /// NUR2, NanoNUR and NUR3, which are built on Impinj's chips.
    bool modern() const { return series >= Series::Nur2; }
    /// The newest published version.
    Version newest(Mode image) const;
    unsigned factory_scan_timeout() const;
    unsigned longest_scan_timeout() const;

    /// By name, in either case. Throws BadInput.
    static const Module& named(std::string_view name);
};

/// Which hardware and firmware the reader is, and the replies that say so.
struct Model {
    static constexpr unsigned tx_levels = 20;

    Module module = Module::named("NUR-05WL2");
    Version firmware = module.newest(Mode::Application);
    Version loader = module.newest(Mode::Loader);
    std::string alt_serial;
    std::uint16_t tag_buffer = 696;

    unsigned gpio_pins() const { return module.kind == Kind::TableReader || module.kind == Kind::Stick ? 0 : 4; }
    unsigned regions() const;
    /// The setup flags that this firmware knows.
    std::uint32_t setup_flags() const;
    unsigned highest_rf_profile() const;
    /// False for the commands that this hardware or firmware lacks.
    bool knows(Command command) const;

    Bytes info(std::string_view serial, Mode mode) const;
    Bytes capabilities() const;
    Bytes versions(Mode mode) const;
    Bytes firmware_info(Mode mode) const;
    Bytes antenna_map() const;
};

// The first firmware with each trait.
namespace since {
constexpr Version info_magic{2, 0};
constexpr Version capabilities{3, 0};
constexpr Version inventory_read{4, 0};
constexpr Version max_antennas{4, 9};
constexpr Version antenna_map{5, 0};
constexpr Version acknowledgements{5, 5};
constexpr Version dropped_rounds{5, 5};
}  // namespace since

}  // namespace rfidsim::nur
