#pragma once

#include "drivers/m100/exchange.h"

namespace rfidd::m100 {

/// The module tells of no edge, and does not say which way a pin points.
class Pins {
public:
    static constexpr std::string_view feature = "pins";
    static inline const std::vector<std::string> names{"gpio1", "gpio2", "gpio3", "gpio4"};
    static std::string mode_key(const std::string& pin) { return "m100." + pin + "-mode"; }

    explicit Pins(Exchange& exchange) : exchange_(exchange) {}

    Task<> attach(bool has_restarted);
    /// "unused", "input" or "output".
    std::string mode_of(const std::string& pin) const;
    Task<> set_mode(const std::string& pin, const std::string& mode);

    Task<std::map<std::string, bool>> get_pins();
    Task<> set_pin(const std::string& pin, bool level);
    Task<> check_pin(const std::string& pin, PinRole role);

    void watch_closely(bool closely) { closely_ = closely; }
    /// Tells the listener of the inputs that have changed.
    Task<> poll();
    /// When work that keeps the module from answering has to make way for a poll.
    TimePoint next_poll() const;
    Task<> poll_if_due();
    Duration ping_interval() const;

private:
    bool has_inputs() const;
    Task<bool> read(const std::string& pin);
    Task<> order(PinOperation operation, const std::string& pin, bool value);

    Exchange& exchange_;
    std::map<std::string, PinRole> roles_;
    std::map<std::string, bool> levels_;
    TimePoint polled_;
    bool closely_ = false;
};

}  // namespace rfidd::m100
