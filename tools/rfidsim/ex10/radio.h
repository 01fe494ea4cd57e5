#pragma once

#include <array>
#include <vector>

#include "tools/rfidsim/ex10/protocol.h"
#include "tools/rfidsim/ex10/quirks.h"
#include "tools/rfidsim/ex10/records.h"
#include "tools/rfidsim/ex10/rom.h"

namespace rfidsim::ex10 {

/// With Auto the carrier is on only while it is needed. 0x39 sets the other two.
enum class RfSwitch { Auto, On, Off };

/// The EX10 module and its antennas.
class Radio {
public:
    /// On each antenna. With a fixed Q, the tags that collided get this many tries.
    static constexpr int most_rounds = 8;

    Radio(Board& board, const Rom& rom, const Quirks& quirks) : board_(board), rom_(rom), quirks_(quirks) {}

    const Quirks& quirks() const { return quirks_; }
    bool disabled() const { return rf == RfSwitch::Off && quirks_.with_rf_off != WithRfOff::Reads; }

    /// What one inventory finds on the active antennas. It always fits in one reply.
    std::vector<Record> inventory();
    /// One attempt to reach a tag with this PC, EPC and CRC on the active antennas. Null if none answers.
    gen2::TagPtr find(ByteView id) const;
    /// Section 1.3.8.
    Reply measure_vswr(Cursor arguments) const;

    RfSwitch rf = RfSwitch::Auto;
    /// On the lowest channel, in thousandths.
    std::uint16_t vswr = 1200;

private:
    std::vector<Antenna> radiating() const;
    Bytes id_of(const gen2::Tag& tag) const;
    bool addressed_by(const gen2::Tag& tag, ByteView id) const;
    void take_turns(std::vector<gen2::TagPtr>& tags, std::size_t turn) const;
    void sweep(const Antenna& antenna, std::size_t reads_left, std::size_t room, RecordBuffer& found);

    Board& board_;
    const Rom& rom_;
    const Quirks& quirks_;
    /// Where each port ran out of time. With Crowd::InTurn its next round starts there.
    std::array<std::size_t, Rom::max_antennas> turns_{};
};

}  // namespace rfidsim::ex10
