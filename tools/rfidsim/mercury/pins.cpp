#include "tools/rfidsim/mercury/pins.h"

#include <fmt/format.h>

namespace rfidsim::mercury {

Bytes Pins::get(Cursor request) const {
    Bytes data{request.u8()};
    require(data[0] == 1);
    require_end(request);
    for (unsigned index = 0; index < model_.pins; ++index) {
        const Pin& pin = pins_.at(index);
        append(data, Bytes{static_cast<std::uint8_t>(index + 1), pin.is_output, pin.driven || pin.sensed()});
    }
    return data;
}

Bytes Pins::set(Cursor request) {
    const bool with_direction = request.left() == 4;
    require(with_direction || request.left() <= 2, Status::WrongLength);
    require(!with_direction || request.u8() == 1);
    const std::uint8_t number = request.u8();
    require(number >= 1 && number <= model_.pins);
    const bool is_output = pins_.at(number - 1).is_output;
    if (request.empty()) {
        return {number, is_output};
    }
    const ByteView values = request.rest();
    require(std::ranges::max(values) <= 1);
    require(with_direction || is_output, quirks_.level_on_input);
    drive(number, !with_direction || values.front() == 1, values.back() == 1);
    return {};
}

void Pins::drive(unsigned number, bool is_output, bool level) {
    Pin& pin = pins_.at(number - 1);
    pin.is_output = is_output;
    pin.driven = is_output && level;
    if (pin.driven) {
        pulse_.switch_on(number);
    } else {
        pulse_.switch_off(number);
    }
}

std::uint8_t Pins::levels() const {
    unsigned bits = 0;
    for (unsigned index = 0; index < model_.pins; ++index) {
        bits |= (pins_.at(index).driven ? 0x01U : pins_.at(index).sensed() ? 0x10U : 0U) << index;
    }
    return static_cast<std::uint8_t>(bits);
}

void Pins::reset() {
    for (unsigned number = 1; number <= most_pins; ++number) {
        drive(number, false, false);
    }
}

void Pins::input(unsigned pin, bool level) {
    if (pin < 1 || pin > model_.pins) {
        throw BadInput(fmt::format("this module has the pins 1 to {}", model_.pins));
    }
    pins_.at(pin - 1).applied = level;
}

void Pins::describe(ReaderStatus& status) const {
    std::string inputs;
    std::string outputs;
    for (unsigned number = 1; number <= model_.pins; ++number) {
        const Pin& pin = pins_.at(number - 1);
        inputs += pin.applied ? '1' : '0';
        outputs += pin.driven ? '1' : '0';
        append(status.config, Bytes{pin.is_output, pin.driven});
        status.extra.emplace_back(fmt::format("gpio{}", number), pin.is_output ? "output" : "input");
        status.extra.emplace_back(fmt::format("gpio{}-rises", number), pulse_.rises(number));
    }
    status.extra.emplace_back("inputs", inputs);
    status.extra.emplace_back("outputs", outputs);
    status.extra.emplace_back("pulse-us", pulse_.microseconds());
}

}  // namespace rfidsim::mercury
