#include "drivers/nur/pins.h"

#include "base/text.h"

namespace rfidd::nur {

unsigned Pins::number_of(const std::string& name) const {
    const unsigned pins = module_.hardware().pins;
    for (unsigned pin = 0; pin < pins; ++pin) {
        if (pin_name(pin) == name) {
            return pin;
        }
    }
    throw Error(Errc::InvalidArgument, "there is no pin {}; this reader has {} to {}", quote(name), pin_name(0),
                pin_name(pins - 1));
}

Task<std::map<std::string, bool>> Pins::get_pins() {
    const Request request = get_pin_states(static_cast<std::uint8_t>((1U << module_.hardware().pins) - 1));
    std::map<std::string, bool> levels;
    for (const auto& [pin, state] : co_await module_.exchange().query(request, parse_pin_states)) {
        levels[pin_name(pin)] = state.level;
    }
    co_return levels;
}

/// The reader itself refuses a pin that is no output (5.15), so only a refusal takes a second exchange.
Task<> Pins::set_pin(const std::string& name, bool level) {
    const Request request = set_pin_level(number_of(name), level);
    const Reply reply = co_await module_.exchange().ask(request);
    if (reply.status == Status::BadParameter) {
        co_await check_pin(name, PinRole::Output);
    }
    if (reply.status != Status::Ok) {
        throw failure_of(request, reply);
    }
}

Task<> Pins::check_pin(const std::string& name, PinRole role) {
    const unsigned pin = number_of(name);
    // A reader that does not tell gets the benefit of the doubt.
    if (role == PinRole::Output) {
        const Request request = get_pin_states(static_cast<std::uint8_t>(1U << pin));
        auto states = co_await module_.ask_nicely(request, parse_pin_states);
        if (states && (!(*states)[pin].enabled || (*states)[pin].type != PinType::Output)) {
            throw Error(Errc::InvalidArgument, "{0} is no output; set nur.{0}-mode to output", name);
        }
    } else if (auto configs = co_await module_.ask_nicely({Op::ConfigureGpio}, parse_pin_configs)) {
        if (!(*configs)[pin].is_input()) {
            throw Error(Errc::InvalidArgument, "{0} is no input; set nur.{0}-mode to input", name);
        }
        if ((*configs)[pin] != reporting_input) {
            throw Error(Errc::InvalidArgument,
                        "{0} does not report every change; set nur.{0}-edge to both and nur.{0}-action to notify",
                        name);
        }
    }
}

}  // namespace rfidd::nur
