#pragma once

#include <array>
#include <vector>

#include "tools/rfidsim/ex10/protocol.h"
#include "tools/rfidsim/ex10/records.h"
#include "tools/rfidsim/ex10/rom.h"

namespace rfidsim::ex10 {

/// Auto is the state after a restart, in which the carrier is on only while it is needed. 0x39 sets the other two.
enum class RfSwitch { Auto, On, Off };

/// What of an Id a tag must share: all of it, or only the EPC's bytes, which a longer EPC may start with too.
enum class IdMatch { Exact, Epc };
/// Where 0x1E takes the PC's other bits from, beside the length: from the tag, or nowhere.
enum class WrittenPc { Keep, Build };
/// Which tags an inventory reads when it has no time for all.
enum class Crowd { Random, InTurn };

/// The EX10 module and its antennas.
class Radio {
public:
    Radio(Board& board, const Rom& rom) : board_(board), rom_(rom) {}

    /// What one inventory finds on the active antennas. It always fits in one reply.
    std::vector<Record> inventory();
    /// One attempt to reach a tag with this PC, EPC and CRC on the active antennas. Null if none answers.
    gen2::TagPtr find(ByteView id) const;
    /// Section 1.3.8.
    Reply measure_vswr(Cursor arguments) const;

    RfSwitch rf = RfSwitch::Auto;
    /// On the lowest channel, in thousandths.
    std::uint16_t vswr = 1200;
    IdMatch id_match = IdMatch::Exact;
    WrittenPc written_pc = WrittenPc::Keep;
    Crowd crowd = Crowd::Random;

private:
    std::vector<Antenna> radiating() const;
    bool addressed_by(const gen2::Tag& tag, ByteView id) const;
    void take_turns(std::vector<gen2::TagPtr>& tags, std::size_t turn) const;
    void sweep(const Antenna& antenna, std::size_t reads_left, std::size_t room, RecordBuffer& found);

    Board& board_;
    const Rom& rom_;
    /// Where each port ran out of time. With Crowd::InTurn its next round starts there.
    std::array<std::size_t, Rom::max_antennas> turns_{};
};

}  // namespace rfidsim::ex10
