#pragma once

#include <array>
#include <ostream>
#include <string_view>

#include "drivers/common/clock.h"

namespace rfidd::test {

/// What a test of faults must know about a simulated family.
struct FaultTraits {
    const char* name;
    const char* factory_baud;
    const char* other_baud;  ///< Another documented rate, if there is one.
    bool has_tcp;
    bool has_lock;
    bool reports_board_faults;  ///< It can say that it is too hot, or has no antenna.
    bool may_garble_writes;     ///< Its line lets some damaged requests through, and nothing can be read back first.
    Duration boot_time;
    /// The start of a request, such as a program that died leaves in the receiver.
    const char* half_request;
};

inline constexpr std::array fault_traits{
    FaultTraits{"indy", "115200", nullptr, false, true, true, false, 0ms, "010000F011"},
    FaultTraits{"nur", "115200", "38400", true, true, true, false, 150ms, "A51400"},
    FaultTraits{"iur", "38400", "115200", true, true, true, false, 300ms, "020020FFB024"},
    FaultTraits{"ex10", "19200", "57600", true, false, false, true, 500ms, "0146460232"},
};

inline std::ostream& operator<<(std::ostream& stream, const FaultTraits& traits) {
    return stream << traits.name;
}

}  // namespace rfidd::test
