#pragma once

#include <array>
#include <vector>

#include "tools/rfidsim/ex10/protocol.h"
#include "tools/rfidsim/ex10/records.h"
#include "tools/rfidsim/ex10/rom.h"

namespace rfidsim::ex10 {

/// Auto is the state after a restart, in which the carrier is on only while it is needed. 0x39 sets the other two.
enum class RfSwitch { Auto, On, Off };

/// The EX10 module and its antennas.
class Radio {
public:
    Radio(Board& board, const Rom& rom) : board_(board), rom_(rom) {}

    /// What one inventory finds on the active antennas. It always fits in one reply.
    std::vector<Record> inventory();
    /// The first tag on an active antenna that has exactly this PC, EPC and CRC; or null.
    gen2::TagPtr find(ByteView id) const;
    /// Section 1.3.8.
    Reply measure_vswr(Cursor arguments) const;

    RfSwitch rf = RfSwitch::Auto;
    /// On the lowest channel, in thousandths.
    std::uint16_t vswr = 1200;

private:
    std::vector<Antenna> radiating() const;
    void sweep(const Antenna& antenna, std::size_t reads_left, std::size_t room, RecordBuffer& found);

    Board& board_;
    const Rom& rom_;
    /// Where each port ran out of time. Its next round starts there, so that successive inventories reach every tag.
    std::array<std::size_t, Rom::max_antennas> turns_{};
};

}  // namespace rfidsim::ex10
