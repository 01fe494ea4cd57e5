#pragma once

#include <array>

#include "tools/rfidsim/base/pulse_meter.h"
#include "tools/rfidsim/nur/frame.h"

namespace rfidsim::nur {

enum class PinType : std::uint8_t { Output, Input, RfOn, ReadIndicator, Beeper, Antenna1, Antenna2 };
enum class Edge : std::uint8_t { Falling, Rising, Both };
enum class Action : std::uint8_t { None, Notify, Scan, Inventory };

/// What an input or a sensor asks the reader to do.
struct Trigger {
    Action action = Action::None;
    std::uint8_t source = 0;  ///< as notifications name it
    bool level = false;
};

/// The GPIO pins (sections 5.10 to 5.15) and a table reader's sensors (5.16). Pins count from 0.
class Gpio {
public:
    static constexpr unsigned pins = 4;

    struct Pin {
        bool enabled = true;
        PinType type = PinType::Output;
        Edge edge = Edge::Both;
        Action action = Action::None;
    };

    struct Sensor {
        bool enabled = false;
        Action action = Action::None;
    };

    /// The part that the store command saves.
    struct Config {
        std::array<Pin, Gpio::pins> pins{{{.type = PinType::Input}, {.type = PinType::Input}, {}, {}}};
        std::array<Sensor, 2> sensors{};  ///< tap, light

        Bytes encode_pins() const;
        Bytes encode_sensors() const;
    };

    explicit Gpio(const Clock& clock) : pulse_(clock) {}

    // The commands.
    Bytes configure(Cursor in);
    Bytes read(Cursor in) const;
    Bytes write(Cursor in);
    Bytes configure_sensors(Cursor in);

    // The world outside.
    Trigger drive(unsigned pin, bool level);
    Trigger tap() const;
    Trigger light(bool on);

    /// As after a restart: that configuration, with all outputs low.
    void restore(const Config& stored);
    const Config& config() const { return config_; }

    /// A digit for each pin.
    std::string outputs() const;
    KeyValues describe() const;
    /// Takes the keys gpio1 to gpio4; false for any other. Throws BadInput.
    bool set(std::string_view key, std::string_view text);

private:
    bool is(unsigned pin, PinType type) const { return config_.pins[pin].enabled && config_.pins[pin].type == type; }

    Config config_;
    std::array<bool, pins> outputs_{};
    std::array<bool, pins> inputs_{};
    bool lit_ = false;
    PulseMeter pulse_;
};

}  // namespace rfidsim::nur
