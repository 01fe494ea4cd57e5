#pragma once

#include <array>
#include <optional>

#include "tools/rfidsim/base/bytes.h"
#include "tools/rfidsim/base/clock.h"
#include "tools/rfidsim/base/random.h"

// The physics of a door with an antenna on each side, as docs/simulator.md describes it. It has no clock and no state
// but the seed of its noise. Lengths are in metres; along the lane, 0 is the door and the outside is negative.
namespace rfidsim::door {

enum class Side : std::uint8_t { Outside, Inside };

/// How far from the door a pallet comes into view and leaves it.
constexpr double lane_end = 3;

/// The way of a pallet's centre.
struct Route {
    Side from = Side::Outside;
    Duration time = 2s;
    /// How far beyond the door it stops and goes back; negative for short of the door. Empty if it goes through.
    std::optional<double> turn{};

    double position(Duration elapsed) const;
};

/// Where a tag sticks, and how well it answers. All of it follows from the EPC, so two simulators agree on it.
struct Label {
    double along = 0;                 ///< from the pallet's centre, or on a shelf from the door
    double across = 0;                ///< from the antennas
    double up = 0;                    ///< from the antennas
    std::array<double, 2> loss_db{};  ///< for each Side

    static Label on_pallet(ByteView epc);
    static Label on_shelf(ByteView epc);

    /// In dBm and without noise, when its pallet is at `position`. That of a shelf is 0.
    double level(Side side, double position) const;
};

/// What the air adds to a level, anew for each attempt to read.
class Fading {
public:
    explicit Fading(std::uint64_t seed) : random_(seed) {}

    /// In dB; minus infinity for a miss.
    double draw();

    unsigned noise_db = 6;  ///< the standard deviation
    unsigned miss = 10;     ///< percent

private:
    Random random_;
};

/// The RSSI that a reader reports for a level with its fading. Empty if it does not hear the tag.
std::optional<double> received(double dbm);

constexpr std::uint32_t highest_number = 9'999'999;
constexpr std::uint32_t most_tags = 1000;

// The SGTIN-96 of a generated tag, by the number of its pallet or shelf and its own, which both count from 1.
Bytes pallet_epc(std::uint32_t number, std::uint32_t tag);
Bytes shelf_epc(std::uint32_t number, std::uint32_t tag);

}  // namespace rfidsim::door
