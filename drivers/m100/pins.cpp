#include "drivers/m100/pins.h"

#include "base/text.h"

namespace rfidd::m100 {
namespace {

std::uint8_t number_of(const std::string& pin) {
    const auto found = std::ranges::find(Pins::names, pin);
    if (found == Pins::names.end()) {
        throw Error(Errc::InvalidArgument, "there is no pin {}; this reader has gpio1 to gpio4", quote(pin));
    }
    return static_cast<std::uint8_t>(found - Pins::names.begin() + 1);
}

}  // namespace

Task<> Pins::attach(bool has_restarted) {
    if (has_restarted) {
        roles_.clear();
    }
    co_await exchange_.try_nice(request::pin(PinOperation::Read, 1), feature);
}

std::string Pins::mode_of(const std::string& pin) const {
    const auto role = roles_.find(pin);
    return role == roles_.end() ? "unused" : role->second == PinRole::Input ? "input" : "output";
}

Task<> Pins::set_mode(const std::string& pin, const std::string& mode) {
    if (mode == mode_of(pin)) {
        co_return;
    }
    co_await order(PinOperation::SetDirection, pin, mode == "output");
    roles_.erase(pin);
    if (mode != "unused") {
        roles_[pin] = mode == "input" ? PinRole::Input : PinRole::Output;
        co_await read(pin);
    }
}

Task<> Pins::order(PinOperation operation, const std::string& pin, bool value) {
    const Request request = request::pin(operation, number_of(pin), value);
    if (!parse_pin(co_await exchange_.ask_nice(request, feature))) {
        throw Error(Errc::InvalidArgument, "the reader refused to set {}; use another pin (request {})", pin,
                    request.quoted());
    }
}

Task<bool> Pins::read(const std::string& pin) {
    const Reply reply = co_await exchange_.ask(request::pin(PinOperation::Read, number_of(pin)));
    const bool level = parse_pin(reply.value());
    if (std::exchange(levels_.try_emplace(pin, level).first->second, level) != level && mode_of(pin) == "input") {
        exchange_.listener().pin_changed(pin, level);
    }
    co_return level;
}

/// An output may read as low, whatever it was told.
Task<std::map<std::string, bool>> Pins::get_pins() {
    for (const std::string& pin : names) {
        if (mode_of(pin) != "output") {
            co_await read(pin);
        }
    }
    co_return levels_;
}

Task<> Pins::set_pin(const std::string& pin, bool level) {
    co_await check_pin(pin, PinRole::Output);
    co_await order(PinOperation::SetLevel, pin, level);
    levels_[pin] = level;
}

Task<> Pins::check_pin(const std::string& pin, PinRole role) {
    const std::string_view mode = role == PinRole::Input ? "input" : "output";
    if (exchange_.observations().is_lacking(feature)) {
        throw Error(Errc::InvalidArgument, "this reader has no pins; use those of another reader");
    }
    number_of(pin);
    if (mode_of(pin) != mode) {
        throw Error(Errc::InvalidArgument, "{0} is no {1}; set {2} to {1}", pin, mode, mode_key(pin));
    }
    co_return;
}

bool Pins::has_inputs() const {
    return std::ranges::any_of(roles_, [](const auto& entry) { return entry.second == PinRole::Input; });
}

Task<> Pins::poll() {
    for (const auto& [pin, role] : roles_) {
        if (role == PinRole::Input) {
            co_await read(pin);
        }
    }
    polled_ = Clock::now();
}

TimePoint Pins::next_poll() const {
    return has_inputs() ? polled_ + (closely_ ? 100ms : 500ms) : never;
}

Task<> Pins::poll_if_due() {
    if (Clock::now() >= next_poll()) {
        co_await poll();
    }
}

Duration Pins::ping_interval() const {
    return !has_inputs() ? 3000ms : closely_ ? 20ms : 100ms;
}

}  // namespace rfidd::m100
