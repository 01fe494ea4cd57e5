#pragma once

#include <map>
#include <optional>
#include <string>

#include "drivers/common/contract/driver.h"
#include "drivers/iur/device.h"
#include "drivers/iur/wire/requests.h"

namespace rfidd::iur {

/// Inputs, outputs and relays (manual 7.8 and 7.9).
class Pins {
public:
    explicit Pins(Device& device) : device_(device) {}

    Task<std::map<std::string, bool>> get_pins();
    Task<> set_pin(const std::string& pin, bool level, std::optional<Duration> pulse);
    Task<> check_pin(const std::string& pin, PinRole role);
    Task<> drive_output(const std::string& pin, OutputMode mode, std::optional<Duration> time, unsigned flash_hz);
    /// After a restart, which sets them back to their idle state.
    void forget_outputs() { driven_outputs_.clear(); }

    Task<> read_inputs();
    bool poll_is_due() const { return Clock::now() >= next_poll_; }
    /// Tells the listener of those that have changed.
    void note_inputs(std::uint8_t inputs);

    void set_poll_interval(Duration interval) { poll_interval_ = interval; }
    /// From now on, an idle reader's inputs are polled at that interval too.
    void watch_inputs() { inputs_watched_ = true; }
    void watch_closely(bool closely) { closely_ = closely; }
    Duration ping_interval() const;

private:
    struct DrivenOutput {
        bool level = false;
        TimePoint until;
    };

    Device& device_;
    Duration poll_interval_{};
    TimePoint next_poll_;
    std::optional<std::uint8_t> inputs_;
    bool inputs_watched_ = false;
    bool closely_ = false;
    std::map<std::string, DrivenOutput, std::less<>> driven_outputs_;
};

}  // namespace rfidd::iur
