#include "daemon/reader/pulses.h"

namespace rfidd {

Task<> Pulses::set_pin(Driver& driver, std::string pin, bool level, std::optional<Duration> length, bool by_reader) {
    const auto error = co_await attempt(driver.set_pin(pin, level, by_reader ? length : std::nullopt));
    // If only the reply was lost, the pulse has begun.
    if (length && (!error || error->disturbs_line())) {
        pulses_[pin] = {level, Clock::now() + *length, by_reader};
    } else if (!error) {
        pulses_.erase(pin);
    }
    if (error) {
        throw Error(*error);
    }
}

TimePoint Pulses::next_end() const {
    TimePoint next = never;
    for (const auto& [pin, pulse] : pulses_) {
        next = pulse.by_reader ? next : std::min(next, pulse.end);
    }
    return next;
}

Task<> Pulses::end_until(Driver& driver, TimePoint time) {
    std::erase_if(pulses_,
                  [](const auto& entry) { return entry.second.by_reader && entry.second.end <= Clock::now(); });
    std::optional<Error> refusal;
    for (const auto& [pin, pulse] : std::map(pulses_)) {
        if (pulse.end > time) {
            continue;
        }
        // After a pulse of its own a reader gives the output its idle level, so that is ended with another.
        const auto length = pulse.by_reader ? std::optional<Duration>(1ms) : std::nullopt;
        const auto error = co_await attempt(driver.set_pin(pin, !pulse.level, length));
        if (error && error->disturbs_line()) {
            throw Error(*error);
        }
        refusal = error ? error : refusal;
        pulses_.erase(pin);
    }
    if (refusal) {
        throw Error(refusal->code(), "a pulse could not be ended: {}", refusal->what());
    }
}

}  // namespace rfidd
