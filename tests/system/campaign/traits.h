#pragma once

#include <array>
#include <ostream>
#include <span>
#include <string_view>

#include "base/clock.h"

namespace rfidd::test {

/// What a test of faults must know about a simulated family.
struct FaultTraits {
    const char* name;
    const char* factory_baud;
    const char* factory_parity;
    std::span<const char* const> other_bauds;  ///< The documented ones.
    bool has_parity;
    bool has_tcp;
    bool has_lock;
    bool reports_board_faults;  ///< It can say that it is too hot, or has no antenna.
    bool may_garble_writes;     ///< Its line lets some damaged requests through, and nothing can be read back first.
    Duration boot_time;
    /// The start of a request, such as a program that died leaves in the receiver.
    const char* half_request;
    bool has_one_antenna = false;
    bool has_serial_number = true;
};

inline constexpr std::array other_nur_bauds{"38400", "9600", "230400", "500000", "1000000", "1500000"};
inline constexpr std::array other_iur_bauds{"115200", "4800", "9600", "19200", "57600"};
inline constexpr std::array other_ex10_bauds{"57600", "1200", "2400", "4800", "9600", "38400", "115200"};
inline constexpr std::array other_mercury_bauds{"921600", "9600", "19200", "38400", "57600", "230400", "460800"};
inline constexpr std::array other_m100_bauds{"57600", "9600", "19200", "38400"};

inline constexpr std::array fault_traits{
    FaultTraits{"indy", "115200", "none", {}, false, false, true, true, false, 0ms, "010000F011"},
    FaultTraits{"nur", "115200", "none", other_nur_bauds, false, true, true, true, false, 150ms, "A51400"},
    FaultTraits{"iur", "38400", "even", other_iur_bauds, true, true, true, true, false, 300ms, "020020FFB024"},
    FaultTraits{"ex10", "19200", "none", other_ex10_bauds, true, true, false, false, true, 500ms, "0146460232"},
    FaultTraits{"mercury", "115200", "none", other_mercury_bauds, false, false, true, true, false, 120ms, "FF1D2403E8"},
    FaultTraits{"m100", "115200", "none", other_m100_bauds, false, false, true, false, false, 200ms, "BB0049000B0000",
                true, false},
};

inline std::ostream& operator<<(std::ostream& stream, const FaultTraits& traits) {
    return stream << traits.name;
}

}  // namespace rfidd::test
