#pragma once

#include <vector>

#include "tools/rfidsim/mercury/pins.h"
#include "tools/rfidsim/mercury/records.h"
#include "tools/rfidsim/mercury/requests.h"

namespace rfidsim::mercury {

/// By how much a command that uses up its time overruns it.
inline constexpr Duration usual_overrun = 14ms;

/// The transmitter and its state, which searches and tag access share.
struct Radio {
    explicit Radio(Board& surroundings) : board(surroundings) {}

    /// Refuses a command that would transmit without a protocol or a region.
    void require_set_up() const;
    /// What keeps it from transmitting at this moment, or Ok.
    Status obstacle() const;
    int degrees() const;
    /// The reply to `61 05` or `61 06`.
    Bytes survey(AntennaForm form) const;
    /// The ports that a search with these flags visits.
    std::vector<Dwell> route(std::uint16_t flags) const;
    /// The highest on that route, in 0.01 dBm.
    int read_power(const std::vector<Dwell>& ports) const;
    /// Sends the Selects, and returns the Query that goes with them.
    gen2::Query select(unsigned port, const Selection& selection) const;
    /// A read of that tag, in a command or cycle that began at `since`.
    Record record_of(const gen2::Tag& tag, unsigned port, Time since) const;

    /// How long the field takes to come up.
    Duration warm_up() const { return board.work_time(settings.power_mode * 30ms); }
    Duration overrun() const { return quirks.overrun.value_or(board.work_time(usual_overrun)); }

    Board& board;
    Model model = models().front();
    Quirks quirks;
    Settings settings{model, quirks};
    Pins pins{board.clock, model, quirks};
    int temperature = 35;
    int return_loss = 18;  ///< dB
};

}  // namespace rfidsim::mercury
