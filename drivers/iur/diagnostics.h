#pragma once

#include "drivers/iur/device.h"

namespace rfidd::iur {

/// The reader's warnings about its antennas, noise and heat.
class Diagnostics {
public:
    explicit Diagnostics(Device& device) : device_(device) {}

    /// Its warnings also go to the listener.
    Task<Values> health();
    /// Gives its warnings to the listener.
    void report(const RadioState& state) const;
    /// After an RfWarning, and at most once a second. Throws ReaderFault if there is no point in going on.
    Task<> diagnose(std::span<const Antenna> antennas, bool tags_answer);
    /// Lets the next `diagnose` ask the reader, however recent the last one was.
    void make_due() { next_diagnosis_ = {}; }
    /// Asks for its warnings and reports them. There are none if it does not tell.
    Task<RadioState> ask_radio();
    /// Does so once a second: for the modes in which no reply would carry an RfWarning.
    Task<> keep_watch();

    /// Why the reader refuses nearly everything, if it does. The health report then says so.
    void set_disorder(std::optional<std::string> cause) { disorder_ = std::move(cause); }

private:
    Task<Values> ask_health();

    Device& device_;
    TimePoint next_watch_;
    TimePoint next_diagnosis_;
    std::optional<std::string> disorder_;
};

}  // namespace rfidd::iur
