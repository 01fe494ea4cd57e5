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
    explicit Pins(Device& device);

    Task<std::map<std::string, bool>> get_pins();
    Task<> set_pin(const std::string& pin, bool level, std::optional<Duration> pulse);
    Task<> check_pin(const std::string& pin, PinRole role);
    Task<> drive_output(const std::string& pin, OutputMode mode, std::optional<Duration> time, unsigned flash_hz);
    /// After a restart, which sets them back to their idle state.
    void forget_outputs() { driven_outputs_.clear(); }

    Task<> read_inputs();
    /// The same in one exchange, since a repeated reply only says again what the last poll found.
    Task<> poll();
    Task<> poll_if_due();
    /// `longest`, or less if an input that is watched closely must be polled before that.
    Duration may_wait(Duration longest) const;
    /// Tells the listener of those that have changed.
    void note_inputs(std::uint8_t inputs);

    void set_poll_interval(Duration interval) { poll_interval_ = interval; }
    /// From now on, an idle reader's inputs are polled at that interval too.
    void watch_inputs() { inputs_watched_ = true; }
    /// Polls far more often, and also between the requests of whatever else the driver is doing.
    void watch_closely(bool closely);
    bool is_watching_closely() const { return closely_; }
    Duration ping_interval() const;

private:
    struct DrivenOutput {
        bool level = false;
        TimePoint until;
    };

    Task<bool> is_taken_by_trigger(std::size_t input);
    Task<> poll_between_requests(bool is_last_chance);
    void take_reply(const Reply& reply, TimePoint asked);

    Device& device_;
    Duration poll_interval_{};
    TimePoint next_poll_;
    std::optional<std::uint8_t> inputs_;
    bool inputs_watched_ = false;
    bool closely_ = false;
    std::map<std::string, DrivenOutput, std::less<>> driven_outputs_;
};

}  // namespace rfidd::iur
