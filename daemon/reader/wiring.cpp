#include "daemon/reader/wiring.h"

#include <ranges>

namespace rfidd {
namespace {

/// Timed work goes first, so without this a question that always times out would keep the wire for ever.
constexpr auto rest_after_line_fault = 1s;
/// A lamp that lights later than this would be taken for the next cycle's.
constexpr auto latest_pulse = 3s;
constexpr std::size_t most_orders = 16;

Task<> check_antenna(Driver& driver, const Identity& identity, Antenna antenna) {
    if (std::ranges::count(identity.antennas, antenna) == 0) {
        throw Error(Errc::InvalidArgument, "it has no antenna {}", antenna);
    }
    if (identity.has(Capability::ChooseAntenna)) {
        co_return;
    }
    const Values settings = co_await driver.get_settings();
    const Value* in_use = find(settings, "antennas");
    if (in_use != nullptr && std::ranges::count(in_use->integers<Antenna>(), antenna) == 0) {
        throw Error(Errc::InvalidArgument, "antenna {} is off; add it to the reader's setting 'antennas'", antenna);
    }
}

/// A coroutine, since a driver may refuse before its own task begins.
Task<> check_part(Driver& driver, const Identity& identity, const Wiring::Part& part) {
    if (const auto* pin = std::get_if<Wiring::Pin>(&part)) {
        co_await driver.check_pin(pin->name, pin->role);
    } else {
        co_await check_antenna(driver, identity, std::get<Antenna>(part));
    }
}

bool is_input(const Wiring::Part& part) {
    const auto* pin = std::get_if<Wiring::Pin>(&part);
    return pin != nullptr && pin->role == PinRole::Input;
}

/// The reader's refusal, or nothing. A fault on the line is thrown.
Task<std::string> refusal_of(Task<> task) {
    const auto error = co_await attempt(std::move(task));
    if (error && error->disturbs_line()) {
        throw Error(*error);
    }
    co_return error ? error->what() : "";
}

}  // namespace

Wiring::Wiring(ReaderEvents& events, Pulses& pulses, Log& log, std::function<void()> on_work)
    : events_(events), pulses_(pulses), log_(log), on_work_(std::move(on_work)) {
    events.pin_changed.connect([this](const std::string& pin, bool level) {
        inputs_[pin] = level;
        just_changed_.insert(pin);
    });
}

void Wiring::set_parts(std::set<Part> parts) {
    if (parts != parts_) {
        parts_ = std::move(parts);
        is_checked_ = false;
        on_work_();
    }
}

void Wiring::set_lamps(std::map<std::string, bool> levels) {
    std::vector<std::pair<std::string, bool>> changes;
    std::ranges::set_symmetric_difference(levels, lamps_, std::back_inserter(changes));
    lamps_ = std::move(levels);
    for (const auto& [pin, level] : changes) {
        unset_.insert(pin);
        on_work_();
    }
}

void Wiring::pulse(const std::string& pin, Duration length) {
    if (orders_.size() < most_orders) {
        orders_.push_back({pin, length, Clock::now() + latest_pulse});
        on_work_();
    }
}

std::optional<std::string> Wiring::problem_of(const Part& part) const {
    const auto found = problems_.find(part);
    return found != problems_.end() ? std::optional(found->second) : std::nullopt;
}

void Wiring::doubt() {
    is_checked_ = is_checked_ && parts_.empty();
    std::ranges::copy(std::views::keys(lamps_), std::inserter(unset_, unset_.end()));
}

TimePoint Wiring::next_work() const {
    return is_checked_ && unset_.empty() && orders_.empty() ? never : rest_until_;
}

Task<> Wiring::work(Driver& driver, const Identity& identity) {
    std::optional<Error> error;
    if (!std::exchange(is_checked_, true)) {
        error = co_await attempt(check(driver, identity));
    }
    if (!error) {
        error = co_await attempt(set_outputs(driver, identity.has(Capability::TimedOutput)));
    }
    if (error) {
        rest_until_ = Clock::now() + rest_after_line_fault;
        throw Error(*error);
    }
}

Task<> Wiring::release(Driver& driver) {
    set_lamps({});
    orders_.clear();
    co_await set_outputs(driver, false);
}

Task<> Wiring::check(Driver& driver, const Identity& identity) {
    const std::set<Part> parts = parts_;
    std::map<Part, std::string> problems;
    bool has_inputs = false;
    for (const Part& part : parts) {
        const std::string problem = co_await refusal_of(check_part(driver, identity, part));
        has_inputs = has_inputs || (is_input(part) && problem.empty());
        problems.emplace(part, problem);
        // An rfidd that was killed may have left an output high.
        if (const auto* pin = std::get_if<Pin>(&part); pin != nullptr && !is_input(part) && !problems_.contains(part)) {
            unset_.insert(pin->name);
        }
    }
    driver.watch_inputs(has_inputs);
    if (has_inputs) {
        co_await refusal_of(catch_up_with_inputs(driver));
    }
    if (std::exchange(problems_, problems) != problems) {
        events_.changed();
    }
}

/// A change that was lost with the line is told now, or a cycle would wait for it in vain.
Task<> Wiring::catch_up_with_inputs(Driver& driver) {
    just_changed_.clear();
    const auto levels = co_await driver.get_pins();
    for (const auto& [pin, level] : levels) {
        // What was told meanwhile may be newer than the answer.
        if (parts_.contains(Pin{pin, PinRole::Input}) && !just_changed_.contains(pin) &&
            inputs_.try_emplace(pin, level).first->second != level) {
            events_.pin_changed(pin, level);
        }
    }
}

Task<> Wiring::set_outputs(Driver& driver, bool by_reader) {
    while (!unset_.empty()) {
        const std::string pin = *unset_.begin();
        const bool level = is_lit(pin);
        co_await set_output(driver, pin, level, std::nullopt, false);
        if (level == is_lit(pin)) {
            unset_.erase(pin);
        }
    }
    while (!orders_.empty()) {
        // If the reply is lost the pulse may have begun, and a pusher must not move twice.
        const Order order = orders_.front();
        orders_.pop_front();
        if (Clock::now() >= order.too_late) {
            log_.warning("a station's pulse on {} is left out: the reader was not free in time", order.pin);
        } else if (const auto error = co_await attempt(set_output(driver, order.pin, true, order.length, by_reader))) {
            log_.warning("a station's pulse on {} may be missing: {}", order.pin, error->what());
            throw Error(*error);
        }
    }
}

Task<> Wiring::set_output(Driver& driver, std::string pin, bool level, std::optional<Duration> length, bool by_reader) {
    if (!problem_of(Pin{pin, PinRole::Output}).value_or("").empty()) {
        co_return;
    }
    const std::string refusal = co_await refusal_of(pulses_.set_pin(driver, pin, level, length, by_reader));
    if (!refusal.empty()) {
        log_.warning("a station cannot set {}: {}", pin, refusal);
    }
}

}  // namespace rfidd
