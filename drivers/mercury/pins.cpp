#include "drivers/mercury/pins.h"

#include "base/text.h"

namespace rfidd::mercury {
namespace {

constexpr auto poll_interval = 100ms;
constexpr auto close_poll_interval = 20ms;

}  // namespace

TimePoint Pins::next_poll() const {
    return pins_.empty() || !(watched_ || closely_) ? never
                                                    : polled_ + (closely_ ? close_poll_interval : poll_interval);
}

void Pins::take(ByteView data) {
    const std::map<unsigned, Pin> before = std::exchange(pins_, parse_pins(data));
    for (const auto& [number, pin] : pins_) {
        if (!pin.is_output && before.contains(number) && before.at(number).level != pin.level) {
            module_.listener().pin_changed(name_of_pin(number), pin.level);
        }
    }
}

Task<> Pins::poll() {
    polled_ = Clock::now();
    if (const auto data = co_await module_.try_nice(request::get_pins(), "the pins")) {
        take(*data);
    }
}

Task<> Pins::poll_if_due() {
    if (Clock::now() >= next_poll()) {
        co_await poll();
    }
}

Task<bool> Pins::poll_inside_stream() {
    constexpr std::string_view what = "reading the pins inside a stream";
    constexpr unsigned most_unanswered = 3;
    if (module_.observations.is_lacking(what)) {
        co_return false;
    }
    polled_ = Clock::now();
    std::optional<Reply> reply =
        co_await module_.exchange.try_ask(request::inside_stream(request::get_pins()), Exchange::usual_think);
    if (!reply) {
        if (++unanswered_ == most_unanswered) {
            module_.observations.lacks(what, Error(Errc::NotSupported, "request 2F 00 00 04 gets no answer"));
        }
        co_return false;
    }
    unanswered_ = 0;
    if (reply->ok()) {
        const Frame inner = unwrap(reply->data);
        reply->status = inner.status;
        if (reply->ok()) {
            take(inner.data);
            co_return true;
        }
    }
    // A stream that has just ended by itself is no reason to give up on it.
    if (reply->is_refusal()) {
        module_.observations.lacks(what, reply->error());
    }
    co_return false;
}

Task<std::map<std::string, bool>> Pins::get_pins() {
    watched_ = true;
    co_await poll();
    std::map<std::string, bool> levels;
    for (const auto& [number, pin] : pins_) {
        levels.emplace(name_of_pin(number), pin.level);
    }
    co_return levels;
}

Task<> Pins::set_pin(std::string name, bool level) {
    co_await module_.exchange.call(request::set_pin(number_of(name, PinRole::Output), level));
}

Task<> Pins::set_direction(unsigned number, bool is_output) {
    if (pins_.at(number).is_output != is_output) {
        co_await module_.exchange.call(request::set_pin_direction(number, is_output));
        co_await poll();
    }
}

unsigned Pins::number_of(const std::string& name, PinRole role) const {
    for (const auto& [number, pin] : pins_) {
        if (name != name_of_pin(number)) {
            continue;
        }
        if (pin.is_output != (role == PinRole::Output)) {
            throw Error(Errc::InvalidArgument, "{0} is no {1}; set {2} to {1}", name,
                        pin.is_output ? "input" : "output", mode_key(number));
        }
        return number;
    }
    if (pins_.empty()) {
        throw Error(Errc::InvalidArgument, "this module refuses to tell its pins; use those of another reader");
    }
    throw Error(Errc::InvalidArgument, "{} is no pin; use gpio1 to gpio{}", quote(name), pins_.size());
}

}  // namespace rfidd::mercury
