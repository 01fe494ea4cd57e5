#include "tools/rfidsim/iur/io.h"

#include <algorithm>
#include <utility>

namespace rfidsim::iur {
namespace {

constexpr unsigned emitter_on = 0b01;
constexpr unsigned emitter_off = 0b10;
constexpr unsigned emitter_flashing = 0b11;
constexpr unsigned one_hertz = 0b11;

/// OUT-NR, in the order of Output.
constexpr std::array<std::uint8_t, output_count> output_numbers{0x01, 0x02, 0x81, 0x82};

}  // namespace

Reply Io::set_output(Cursor& request) {
    constexpr std::size_t record_size = 4;
    const std::uint8_t mode = request.u8();
    const std::size_t count = request.u8();
    require(request.left() == count * record_size, Status::LengthError);
    require(mode == 0x01, Status::RangeError);

    auto wanted = holds_;
    while (!request.empty()) {
        const std::size_t index = std::ranges::find(output_numbers, request.u8()) - output_numbers.begin();
        const unsigned bits = request.u8();
        const State state{.mode = bits & 0x03, .frequency = bits >> 2};
        const std::uint16_t ticks = request.be16();
        require(index < output_count && state.mode != 0 && state.frequency <= one_hertz, Status::RangeError);
        if (ticks != 0) {
            wanted[index] = {state, ticks == unlimited ? Time::max() : clock_.now() + ticks * tenth_second};
        }
    }
    for (std::size_t index = 0; index < output_count; ++index) {
        if (const Hold& hold = wanted[index]; hold != holds_[index]) {
            hold.state.mode == emitter_on ? meter_.switch_on(index, hold.until) : meter_.switch_off(index);
        }
    }
    holds_ = wanted;
    return {};
}

Reply Io::get_input(Cursor& request) const {
    require_end(request);
    return {.data = {active_inputs()}};
}

void Io::set_contact(unsigned pin, bool closed) {
    const unsigned bit = 1U << (pin - 1);
    contacts_ = closed ? contacts_ | bit : contacts_ & ~bit;
}

void Io::signal_read(unsigned antennas) {
    for (std::size_t index = 0; index < output_count; ++index) {
        if (has(settings_.emitters[index].read_antennas, antennas)) {
            pulse(static_cast<Output>(index));
        }
    }
}

void Io::pulse(Output output) {
    const Settings::Emitter& emitter = settings_.emitters[std::to_underlying(output)];
    if (emitter.hold == 0s) {
        return;
    }
    State state{emitter_off};
    if (emitter.idle_mode != emitter_on && emitter.idle_mode != emitter_flashing) {
        state = {emitter.read_frequency != 0 ? emitter_flashing : emitter_on, emitter.read_frequency};
    }
    holds_[std::to_underlying(output)] = {state, clock_.now() + emitter.hold};
}

void Io::release_outputs() {
    holds_ = {};
    meter_.switch_all_off();
}

std::string Io::describe(Output output) const {
    const Hold& hold = holds_[std::to_underlying(output)];
    const State idle{settings_.emitters[std::to_underlying(output)].idle_mode, one_hertz};
    const State state = clock_.now() < hold.until ? hold.state : idle;
    if (state.mode == emitter_flashing) {
        return "flash-" + std::to_string(8 >> state.frequency) + "hz";
    }
    return state.mode == emitter_on ? "on" : "off";
}

}  // namespace rfidsim::iur
