#include "drivers/iur/pins.h"

#include <algorithm>

#include "base/text.h"

namespace rfidd::iur {
namespace {

/// A ping takes two or three exchanges, which is too many for each input poll of a reader that nobody uses.
constexpr Duration unwatched_ping_interval = 5s;
/// A poll takes 10 ms of the factory's line. This leaves most of a pulse of 100 ms for the exchange that comes between.
constexpr Duration close_poll_interval = 20ms;

const Output& output_named(const std::string& pin) {
    const auto* output = std::ranges::find(outputs, pin, &Output::name);
    if (output == outputs.end()) {
        throw Error(Errc::InvalidArgument, "{} is no output; use out1, out2, relay1 or relay2", quote(pin));
    }
    return *output;
}

}  // namespace

Pins::Pins(Device& device) : device_(device) {
    device_.exchange.put_between([this](bool is_last_chance) { return poll_between_requests(is_last_chance); });
}

void Pins::watch_closely(bool closely) {
    closely_ = closely;
    next_poll_ = closely ? TimePoint() : next_poll_;
}

Duration Pins::may_wait(Duration longest) const {
    const TimePoint now = Clock::now();
    return closely_ ? std::clamp(next_poll_, now + 1ms, now + longest) - now : longest;
}

Duration Pins::ping_interval() const {
    return may_wait(inputs_watched_ ? poll_interval_ : unwatched_ping_interval);
}

Task<> Pins::read_inputs() {
    const Request get_input{Op::GetInput};
    const TimePoint asked = Clock::now();
    const Reply reply = co_await device_.exchange.ask(get_input);
    take_reply(reply, asked);
}

Task<> Pins::poll() {
    const Request get_input{Op::GetInput};
    const TimePoint asked = Clock::now();
    const Reply reply = co_await device_.exchange.ask_directly(get_input);
    take_reply(reply, asked);
}

Task<> Pins::poll_if_due() {
    if (Clock::now() >= next_poll_) {
        co_await poll();
    }
}

Task<> Pins::poll_between_requests(bool is_last_chance) {
    if (closely_ && (is_last_chance || Clock::now() >= next_poll_)) {
        co_await poll();
    }
}

void Pins::take_reply(const Reply& reply, TimePoint asked) {
    next_poll_ = is_refusal(reply.status) ? never : asked + (closely_ ? close_poll_interval : poll_interval_);
    if (!reply.data.empty()) {
        note_inputs(reply.data.front());
    }
}

void Pins::note_inputs(std::uint8_t inputs) {
    const unsigned changed = std::exchange(inputs_, inputs).value_or(inputs) ^ inputs;
    for (std::size_t bit = 0; bit < input_names.size(); ++bit) {
        if ((changed >> bit & 1U) != 0) {
            device_.listener().pin_changed(input_names.at(bit), (inputs >> bit & 1U) != 0);
        }
    }
}

Task<std::map<std::string, bool>> Pins::get_pins() {
    inputs_watched_ = true;
    co_await read_inputs();
    std::map<std::string, bool> pins;
    for (std::size_t bit = 0; inputs_ && bit < input_names.size(); ++bit) {
        pins.emplace(input_names.at(bit), (*inputs_ >> bit & 1U) != 0);
    }
    // The reader does not tell the state of its outputs.
    for (const Output& output : outputs) {
        const auto idle = co_await device_.config.peek(output.idle_mode());
        const auto driven = driven_outputs_.find(output.name);
        const bool is_driven = driven != driven_outputs_.end() && Clock::now() < driven->second.until;
        pins.emplace(output.name, is_driven ? driven->second.level : idle == std::to_underlying(OutputMode::On));
    }
    co_return pins;
}

Task<> Pins::set_pin(const std::string& pin, bool level, std::optional<Duration> pulse) {
    return drive_output(pin, level ? OutputMode::On : OutputMode::Off, pulse, 8);
}

Task<> Pins::check_pin(const std::string& pin, PinRole role) {
    if (role == PinRole::Output) {
        output_named(pin);
        co_return;
    }
    const std::size_t input = std::ranges::find(input_names, pin) - input_names.begin();
    if (input == input_names.size()) {
        throw Error(Errc::InvalidArgument, "{} is no input; use in1 or in2", quote(pin));
    }
    if (device_.exchange.lacks(code_of({Op::GetInput}))) {
        throw Error(Errc::InvalidArgument, "this reader refuses to tell its inputs; use those of another reader");
    }
    if (co_await is_taken_by_trigger(input)) {
        throw Error(Errc::InvalidArgument,
                    "{0} is the reader's own trigger, and so of no other use; set iur.{0}-triggers to false", pin);
    }
}

/// See the note in 7.9.
Task<bool> Pins::is_taken_by_trigger(std::size_t input) {
    if (device_.radio.mode() != Mode::Buffered) {
        co_return false;
    }
    const std::optional<Block> block = co_await device_.config.peek(Cfg::Trigger);
    co_return (block && field::trigger.get(*block) != 0 && field::input_triggers(input).get(*block) != 0);
}

Task<> Pins::drive_output(const std::string& pin, OutputMode mode, std::optional<Duration> time, unsigned flash_hz) {
    const Output& output = output_named(pin);
    const std::int64_t tenths = time ? std::max<std::int64_t>((*time + tenth_second - 1ns) / tenth_second, 1) : forever;
    if (time && tenths >= forever) {
        throw Error(Errc::InvalidArgument, "the reader times an output for at most {} ms", (forever - 1) * 100);
    }
    co_await device_.exchange.demand(
        request::set_output(output.number, mode, static_cast<std::uint16_t>(tenths), flash_hz));
    driven_outputs_[pin] = {mode != OutputMode::Off, time ? Clock::now() + tenths * tenth_second : never};
}

}  // namespace rfidd::iur
