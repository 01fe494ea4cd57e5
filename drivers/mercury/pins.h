#pragma once

#include "drivers/mercury/module.h"

namespace rfidd::mercury {

/// Nothing announces a change of an input, so they are polled once someone has shown interest.
class Pins {
public:
    static constexpr unsigned most = 4;

    explicit Pins(Module& module) : module_(module) {}

    static std::string name_of_pin(unsigned number) { return fmt::format("gpio{}", number); }
    static std::string mode_key(unsigned number) { return fmt::format("mercury.gpio{}-mode", number); }

    const std::map<unsigned, Pin>& all() const { return pins_; }
    Task<> poll();
    Task<> poll_if_due();
    /// False if the module does not tell its pins while it streams.
    Task<bool> poll_inside_stream();
    TimePoint next_poll() const;
    void watch_closely(bool closely) { closely_ = closely; }

    Task<std::map<std::string, bool>> get_pins();
    Task<> set_pin(std::string name, bool level);
    Task<> set_direction(unsigned number, bool is_output);
    /// Throws InvalidArgument unless the pin has that role.
    unsigned number_of(const std::string& name, PinRole role) const;

private:
    void take(ByteView data);

    Module& module_;
    std::map<unsigned, Pin> pins_;
    TimePoint polled_;
    bool watched_ = false;
    bool closely_ = false;
    unsigned unanswered_ = 0;
};

}  // namespace rfidd::mercury
