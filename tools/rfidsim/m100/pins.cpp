#include "tools/rfidsim/m100/pins.h"

#include <fmt/format.h>

namespace rfidsim::m100 {
namespace {

enum PinOperation : std::uint8_t { SetDirection, SetLevel, ReadLevel };

}  // namespace

Bytes Pins::serve(Cursor in) {
    const std::uint8_t operation = take_up_to(in, ReadLevel);
    const std::uint8_t number = take_up_to(in, most);
    const bool value = take_up_to(in, 1) == 1;
    require(in.empty() && number != 0);

    Pin& pin = pins_.at(number - 1);
    bool result = number <= quirks_.pins;
    if (operation == ReadLevel) {
        result = pin.is_output ? pin.high && !quirks_.outputs_read_low : pin.driven_high;
    } else if (operation == SetDirection && result) {
        pin.is_output = value;
        if (!value) {
            set_level(number, false);
        }
    } else if (pin.is_output) {
        set_level(number, value);
    } else {
        result = false;
    }
    return {operation, number, static_cast<std::uint8_t>(result)};
}

void Pins::set_level(unsigned number, bool high) {
    pins_.at(number - 1).high = high;
    if (high) {
        pulse_.switch_on(number);
    } else {
        pulse_.switch_off(number);
    }
}

void Pins::drive(unsigned number, bool level) {
    if (number == 0 || number > quirks_.pins) {
        throw BadInput(fmt::format("this module has no pin {}", number));
    }
    pins_.at(number - 1).driven_high = level;
}

void Pins::reset() {
    for (Pin& pin : pins_) {
        pin = {.driven_high = pin.driven_high};
    }
    pulse_.switch_all_off();
}

KeyValues Pins::describe() const {
    KeyValues described;
    std::string inputs;
    std::string outputs;
    for (unsigned number = 1; number <= most; ++number) {
        const Pin& pin = pins_.at(number - 1);
        inputs += pin.driven_high ? '1' : '0';
        outputs += pin.high ? '1' : '0';
        described.emplace_back(fmt::format("gpio{}", number), pin.is_output ? "output" : "input");
        described.emplace_back(fmt::format("gpio{}-rises", number), pulse_.rises(number));
    }
    described.emplace_back("inputs", inputs);
    described.emplace_back("outputs", outputs);
    described.emplace_back("pulse-us", pulse_.microseconds());
    return described;
}

Bytes Pins::image() const {
    Bytes image;
    for (const Pin& pin : pins_) {
        image.push_back(pin.is_output ? 1 : 0);
        image.push_back(pin.high ? 1 : 0);
    }
    return image;
}

}  // namespace rfidsim::m100
