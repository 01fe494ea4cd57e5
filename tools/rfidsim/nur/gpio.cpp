#include "tools/rfidsim/nur/gpio.h"

#include <utility>

#include <fmt/ranges.h>

namespace rfidsim::nur {
namespace {

constexpr std::uint8_t tap_source = 0x80;
constexpr std::uint8_t light_source = 0x81;

constexpr auto type_names =
    std::to_array<std::string_view>({"output", "input", "rf-on", "read", "beeper", "antenna1", "antenna2"});
constexpr auto edge_names = std::to_array<std::string_view>({"falling", "rising", "both"});
constexpr auto action_names = std::to_array<std::string_view>({"none", "notify", "scan", "inventory"});

/// The numbers that a request's mask names, out of `count`.
std::vector<std::uint8_t> named_by(std::uint8_t mask, std::size_t count) {
    require(mask != 0 && mask >> count == 0, Status::InvalidParameter);
    std::vector<std::uint8_t> numbers;
    for (std::uint8_t number = 0; mask >> number != 0; ++number) {
        if ((mask >> number & 1) != 0) {
            numbers.push_back(number);
        }
    }
    return numbers;
}

template <typename T>
T take_up_to(Cursor& in, T last) {
    const std::uint8_t value = in.u8();
    require(value <= static_cast<std::uint8_t>(last), Status::InvalidParameter);
    return static_cast<T>(value);
}

template <typename T>
T parse_choice(std::string_view text, std::span<const std::string_view> names) {
    const auto found = std::ranges::find(names, text);
    if (found == names.end()) {
        throw BadInput(fmt::format("{} is not one of {}", quote(text), fmt::join(names, ", ")));
    }
    return static_cast<T>(found - names.begin());
}

Gpio::Pin parse_pin(std::string_view text) {
    if (text == "off") {
        return {.enabled = false};
    }
    const std::vector<std::string_view> parts = split(text, ',');
    if (parts.size() != 1 && parts.size() != 3) {
        throw BadInput("a pin is off, TYPE or TYPE,EDGE,ACTION");
    }
    Gpio::Pin pin{.type = parse_choice<PinType>(parts[0], type_names)};
    if (parts.size() == 3) {
        pin.edge = parse_choice<Edge>(parts[1], edge_names);
        pin.action = parse_choice<Action>(parts[2], action_names);
    }
    return pin;
}

std::string describe_pin(const Gpio::Pin& pin) {
    if (!pin.enabled) {
        return "off";
    }
    if (pin.type != PinType::Input) {
        return std::string(type_names[std::to_underlying(pin.type)]);
    }
    return fmt::format("input,{},{}", edge_names[std::to_underlying(pin.edge)],
                       action_names[std::to_underlying(pin.action)]);
}

}  // namespace

Bytes Gpio::Config::encode_pins() const {
    Bytes out{(1U << Gpio::pins) - 1};
    for (const Pin& pin : pins) {
        out.insert(out.end(), {pin.enabled, std::to_underlying(pin.type), std::to_underlying(pin.edge),
                               std::to_underlying(pin.action)});
    }
    return out;
}

Bytes Gpio::Config::encode_sensors() const {
    Bytes out{0b11};
    for (const Sensor& sensor : sensors) {
        out.insert(out.end(), {sensor.enabled, std::to_underlying(sensor.action)});
    }
    return out;
}

Bytes Gpio::configure(Cursor in) {
    if (!in.empty()) {
        const auto named = named_by(in.u8(), pins);
        require(in.left() == 4 * named.size(), Status::InvalidLength);
        Config wanted = config_;
        for (const unsigned pin : named) {
            wanted.pins[pin] = {take_up_to(in, true), take_up_to(in, PinType::Antenna2), take_up_to(in, Edge::Both),
                                take_up_to(in, Action::Inventory)};
        }
        config_ = wanted;
    }
    return config_.encode_pins();
}

Bytes Gpio::read(Cursor in) const {
    require(in.left() == 1, Status::InvalidLength);
    Bytes out{in.u8()};
    for (const std::uint8_t pin : named_by(out.front(), pins)) {
        const bool high = (is(pin, PinType::Input) && inputs_[pin]) || (is(pin, PinType::Output) && outputs_[pin]);
        out.insert(out.end(), {pin, config_.pins[pin].enabled, std::to_underlying(config_.pins[pin].type), high});
    }
    return out;
}

Bytes Gpio::write(Cursor in) {
    Bytes out{in.u8()};
    const auto named = named_by(out.front(), pins);
    require(in.left() == named.size(), Status::InvalidLength);
    std::array wanted = outputs_;
    for (const std::uint8_t pin : named) {
        require(is(pin, PinType::Output), Status::InvalidParameter);
        wanted[pin] = take_up_to(in, true);
        out.insert(out.end(), {pin, wanted[pin]});
    }
    for (const std::uint8_t pin : named) {
        wanted[pin] ? pulse_.switch_on(pin) : pulse_.switch_off(pin);
    }
    outputs_ = wanted;
    return out;
}

Bytes Gpio::configure_sensors(Cursor in) {
    try {
        if (!in.empty()) {
            const auto named = named_by(in.u8(), config_.sensors.size());
            require(in.left() == 2 * named.size(), Status::InvalidParameter);
            Config wanted = config_;
            for (const unsigned sensor : named) {
                wanted.sensors[sensor] = {take_up_to(in, true), take_up_to(in, Action::Inventory)};
            }
            config_ = wanted;
        }
    } catch (Refusal& refusal) {
        refusal.data = config_.encode_sensors();
        throw;
    }
    return config_.encode_sensors();
}

Trigger Gpio::drive(unsigned pin, bool level) {
    const Pin& config = config_.pins.at(pin);
    const bool changed = std::exchange(inputs_[pin], level) != level;
    if (!changed || !is(pin, PinType::Input) || config.edge == (level ? Edge::Falling : Edge::Rising)) {
        return {};
    }
    return {config.action, static_cast<std::uint8_t>(pin), level};
}

Trigger Gpio::tap() const {
    const Sensor& sensor = config_.sensors[0];
    return sensor.enabled ? Trigger{sensor.action, tap_source} : Trigger{};
}

Trigger Gpio::light(bool on) {
    const Sensor& sensor = config_.sensors[1];
    return std::exchange(lit_, on) != on && sensor.enabled ? Trigger{sensor.action, light_source, on} : Trigger{};
}

void Gpio::restore(const Config& stored) {
    config_ = stored;
    outputs_ = {};
    pulse_.switch_all_off();
}

std::string Gpio::outputs() const {
    std::string digits;
    for (unsigned pin = 0; pin < pins; ++pin) {
        digits += is(pin, PinType::Output) && outputs_[pin] ? '1' : '0';
    }
    return digits;
}

KeyValues Gpio::describe() const {
    std::string inputs;
    KeyValues described;
    for (unsigned pin = 0; pin < pins; ++pin) {
        inputs += inputs_[pin] ? '1' : '0';
        described.emplace_back(fmt::format("gpio{}", pin + 1), describe_pin(config_.pins[pin]));
        described.emplace_back(fmt::format("gpio{}-rises", pin + 1), pulse_.rises(pin));
    }
    described.emplace_back("inputs", inputs);
    described.emplace_back("outputs", outputs());
    described.emplace_back("pulse-us", pulse_.microseconds());
    const auto action_of = [](const Sensor& sensor) {
        return sensor.enabled ? action_names[std::to_underlying(sensor.action)] : "off";
    };
    described.emplace_back("tap-action", action_of(config_.sensors[0]));
    described.emplace_back("light-action", action_of(config_.sensors[1]));
    return described;
}

bool Gpio::set(std::string_view key, std::string_view text) {
    for (unsigned pin = 0; pin < pins; ++pin) {
        if (key == fmt::format("gpio{}", pin + 1)) {
            config_.pins[pin] = parse_pin(text);
            return true;
        }
    }
    return false;
}

}  // namespace rfidsim::nur
