#include "drivers/nur/wire/pins.h"

namespace rfidd::nur {
namespace {

/// A mask, and then an entry for each of its bits.
template <typename Entry, typename Write>
Bytes write_masked(const std::map<unsigned, Entry>& entries, Write write) {
    unsigned mask = 0;
    Builder body;
    for (const auto& [bit, entry] : entries) {
        mask |= 1U << bit;
        write(body, entry);
    }
    return Builder().u8(mask).bytes(body.view());
}

template <typename Entry, typename Read>
std::map<unsigned, Entry> read_masked(ByteView data, Read read) {
    Cursor in(data);
    const unsigned mask = in.u8();
    std::map<unsigned, Entry> entries;
    for (unsigned bit = 0; bit < most_pins && !in.empty(); ++bit) {
        if ((mask >> bit & 1U) != 0) {
            entries[bit] = read(in);
        }
    }
    return entries;
}

}  // namespace

std::string pin_name(unsigned pin) {
    return "gpio" + std::to_string(pin + 1);
}

Request configure_pins(const std::map<unsigned, PinConfig>& pins) {
    return {Op::ConfigureGpio, write_masked(pins, [](Builder& out, const PinConfig& pin) {
                out.u8(pin.enabled).u8(std::to_underlying(pin.type));
                out.u8(std::to_underlying(pin.edge)).u8(std::to_underlying(pin.action));
            })};
}

std::map<unsigned, PinConfig> parse_pin_configs(ByteView data) {
    return read_masked<PinConfig>(
        data, [](Cursor& in) { return PinConfig{in.u8() != 0, PinType{in.u8()}, Edge{in.u8()}, Action{in.u8()}}; });
}

Request get_pin_states(std::uint8_t mask) {
    return {Op::GetGpio, {mask}};
}

std::map<unsigned, PinState> parse_pin_states(ByteView data) {
    return read_masked<PinState>(data, [](Cursor& in) {
        in.skip(1);  // The pin's number, which 5.14 leaves out.
        return PinState{in.u8() != 0, PinType{in.u8()}, in.u8() != 0};
    });
}

Request set_pin_level(unsigned pin, bool level) {
    return {Op::SetGpio, Builder().u8(1U << pin).u8(level)};
}

Request configure_sensors(const std::map<unsigned, Action>& sensors) {
    return {Op::Sensors, write_masked(sensors, [](Builder& out, Action action) {
                out.u8(action != Action::None).u8(std::to_underlying(action));
            })};
}

std::map<unsigned, Action> parse_sensors(ByteView data) {
    return read_masked<Action>(data, [](Cursor& in) {
        const bool enabled = in.u8() != 0;
        const Action action{in.u8()};
        return enabled ? action : Action::None;
    });
}

Request beep(std::uint32_t hz, std::uint32_t ms, std::uint8_t duty_percent) {
    return {Op::Beep, Builder().u32le(hz).u32le(ms).u8(duty_percent)};
}

}  // namespace rfidd::nur
