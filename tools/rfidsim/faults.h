#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/rfidsim/family.h"

namespace rfidsim {

struct ByteFault {
    enum class Kind { Drop, Flip, Double, Insert };

    Kind kind = Kind::Drop;
    std::size_t after = 0;  ///< bytes that pass unharmed first
    std::size_t count = 1;
};

struct FrameFault {
    enum class Kind { Cut, Late, Lose, Repeat, RebootInstead, RebootAfter };

    Kind kind = Kind::Lose;
    std::optional<Answer> on{};         ///< only such frames count
    std::size_t skip = 0;               ///< frames that pass unharmed first
    std::optional<std::size_t> kept{};  ///< Cut: bytes; half the frame if empty
    Duration delay{};                   ///< Late
};

/// What becomes of a frame.
struct Fate {
    Bytes bytes;
    Duration delay{};
    bool reboot = false;
};

/// The harm that is still to be done on the line. Each fault is forgotten once it has struck.
struct Faults {
    Bytes incoming(ByteView bytes);
    Fate outgoing(Bytes frame, Answer answer);
    /// The names of those that have not struck in full, with commas between, or "none".
    std::string armed() const;

    std::vector<ByteFault> bytes_in;
    std::vector<ByteFault> bytes_out;
    std::vector<FrameFault> frames;
    bool silence = false;  ///< nothing passes either way
};

}  // namespace rfidsim
