// The system timer and its date (manual 6.1 to 6.4), with summer time (5.24).
#pragma once

#include <array>
#include <chrono>

#include "tools/rfidsim/iur/settings.h"

namespace rfidsim::iur {

/// In the form that replies and data sets carry.
struct Timestamp {
    std::array<std::uint8_t, 5> date{};
    std::array<std::uint8_t, 4> time{};
};

class SystemTime {
public:
    SystemTime(const Clock& clock, const Settings& settings) : clock_(clock), settings_(settings) { clear(); }

    /// It has no battery: after a power cut it starts again at the first moment of 2000.
    void clear();
    Timestamp now() const;

    Reply set_timer(Cursor& request);
    Reply get_timer(Cursor& request) const;
    Reply set_date(Cursor& request);
    Reply get_date(Cursor& request) const;

private:
    using Moment = std::chrono::local_time<std::chrono::microseconds>;

    std::chrono::microseconds uptime() const { return std::chrono::floor<std::chrono::microseconds>(clock_.now()); }
    Moment shown() const;
    void show(Moment moment);
    bool in_summer(Moment standard) const;

    const Clock& clock_;
    const Settings& settings_;
    Moment standard_at_start_;
    std::uint8_t zone_ = 0;
};

}  // namespace rfidsim::iur
