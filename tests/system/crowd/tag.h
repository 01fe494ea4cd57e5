#pragma once

#include <map>
#include <string>

#include "tools/rig/rig.h"

namespace rfidd::test::crowd {

/// Memory is kept as hex.
inline constexpr std::size_t word_digits = 4;

/// All tags of a field share it, so that a kill that goes astray is carried out.
inline constexpr const char* kill_password = "0BAD1DEA";

/// What a tag holds.
struct Tag {
    std::string name;
    std::string epc;
    std::uint16_t pc = 0;
    std::string tid;
    std::string user;
    std::map<std::string, std::string> locks;
    bool killed = false;
    bool worn = false;
    std::string antennas = "1";
    int rssi = -50;

    /// The simulator's command that makes it.
    std::string add_command(const std::string& access_password) const;
    /// Takes over the answer to the simulator's `show`.
    void learn(const Simulator::Fields& shown);

    /// Two words name only the chip's model.
    bool has_serial_number() const { return tid.size() > 2 * word_digits; }
    /// The EPC bank starts with "????", since the simulator does not show the CRC.
    std::string bank(const std::string& bank_name) const;
    std::string describe() const;
};

/// The PC for an EPC of that length, with the flags of `pc`.
std::uint16_t pc_for(const std::string& epc, std::uint16_t pc);

}  // namespace rfidd::test::crowd
