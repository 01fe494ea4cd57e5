#pragma once

#include <deque>

#include "daemon/inventory/events.h"
#include "daemon/reader/pulses.h"
#include "systemd/log.h"

namespace rfidd {

/// The antennas and pins of one reader that stations are wired to: whether each can serve, and what the outputs are to
/// do. It is timed work, so no client's call holds it up for long.
class Wiring {
public:
    struct Pin {
        std::string name;
        PinRole role = PinRole::Input;

        auto operator<=>(const Pin&) const = default;
    };
    using Part = std::variant<Antenna, Pin>;

    /// `on_work` is called when `next_work` has changed.
    Wiring(ReaderEvents& events, Pulses& pulses, Log& log, std::function<void()> on_work);

    // For stations.

    void set_parts(std::set<Part> parts);
    /// The outputs that are held at a level. One that is no longer named goes low.
    void set_lamps(std::map<std::string, bool> levels);
    void pulse(const std::string& pin, Duration length);
    /// Why a part cannot serve. Empty if it can, and nothing until that is known.
    std::optional<std::string> problem_of(const Part& part) const;

    // For the reader.

    /// The reader may have restarted, or have other settings.
    void doubt();
    TimePoint next_work() const;
    Task<> work(Driver& driver, const Identity& identity);
    /// Puts out what is lit.
    Task<> release(Driver& driver);

private:
    struct Order {
        std::string pin;
        Duration length;
        TimePoint too_late;
    };

    bool is_lit(const std::string& pin) const { return lamps_.contains(pin) && lamps_.at(pin); }
    Task<> check(Driver& driver, const Identity& identity);
    Task<> catch_up_with_inputs(Driver& driver);
    Task<> set_outputs(Driver& driver, bool by_reader);
    Task<> set_output(Driver& driver, std::string pin, bool level, std::optional<Duration> length, bool by_reader);

    const ReaderEvents& events_;
    Pulses& pulses_;
    Log& log_;
    std::function<void()> on_work_;

    std::set<Part> parts_;
    std::map<Part, std::string> problems_;  ///< Of every part that has been checked.
    bool is_checked_ = true;
    TimePoint rest_until_;

    std::map<std::string, bool> inputs_;
    std::set<std::string> just_changed_;
    std::map<std::string, bool> lamps_;
    std::set<std::string> unset_;  ///< Outputs that may not be as `lamps_` says.
    std::deque<Order> orders_;
};

}  // namespace rfidd
