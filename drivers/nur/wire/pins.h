#pragma once

// GPIO pins, sensors and the beeper (5.8 to 5.16). Pins and sensors are keyed by their bit in a mask, from 0.

#include <map>
#include <string>

#include "drivers/nur/wire/frame.h"

namespace rfidd::nur {

inline constexpr unsigned most_pins = 8;
inline constexpr unsigned tap_sensor = 0;
inline constexpr unsigned light_sensor = 1;

enum class PinType : std::uint8_t { Output, Input, RfOn, TagRead, Beeper, Antenna1, Antenna2 };
enum class Edge : std::uint8_t { Falling, Rising, Both };
enum class Action : std::uint8_t { None, Notify, Scan, Inventory };

struct PinConfig {
    bool enabled = false;
    PinType type = PinType::Output;
    Edge edge = Edge::Falling;
    Action action = Action::None;

    bool is_input() const { return enabled && type == PinType::Input; }
    bool operator==(const PinConfig&) const = default;
};

/// An input that tells the host of every change.
inline constexpr PinConfig reporting_input{true, PinType::Input, Edge::Both, Action::Notify};

struct PinState {
    bool enabled = false;
    PinType type = PinType::Output;
    bool level = false;
};

/// "gpio1" for pin 0, as the manual counts.
std::string pin_name(unsigned pin);

Request configure_pins(const std::map<unsigned, PinConfig>& pins);
std::map<unsigned, PinConfig> parse_pin_configs(ByteView data);
Request get_pin_states(std::uint8_t mask);
std::map<unsigned, PinState> parse_pin_states(ByteView data);
Request set_pin_level(unsigned pin, bool level);

/// A sensor with no action is disabled.
Request configure_sensors(const std::map<unsigned, Action>& sensors);
std::map<unsigned, Action> parse_sensors(ByteView data);

Request beep(std::uint32_t hz, std::uint32_t ms, std::uint8_t duty_percent);

}  // namespace rfidd::nur
