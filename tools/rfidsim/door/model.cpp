#include "tools/rfidsim/door/model.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

namespace rfidsim::door {
namespace {

constexpr double degree = std::numbers::pi / 180;

constexpr double antenna_offset = 0.5;  // from the door, along the lane
constexpr double lane_centre = 1.5;     // from the antennas
constexpr double tilt = 30 * degree;    // away from the door
constexpr double beamwidth = 70 * degree;
constexpr double reflections_db = -12;  // one way, against the main beam

constexpr double dbm_at_one_metre = -35;
constexpr double sensitivity_dbm = -70;
constexpr double saturation_dbm = -20;

double sign_of(Side side) {
    return side == Side::Outside ? -1 : 1;
}

/// One way. The main lobe is a parabola that is 3 dB down at half the beamwidth; reflections fill in the rest.
double gain_db(double off_axis) {
    const double lobe_db = -12 * std::pow(off_axis / beamwidth, 2);
    return 10 * std::log10(std::pow(10, lobe_db / 10) + std::pow(10, reflections_db / 10));
}

Random seeded_by(ByteView epc) {
    std::uint64_t seed = 0;
    for (const std::uint8_t byte : epc) {
        seed = Random(seed ^ byte)();
    }
    return Random(seed);
}

/// The tag and the goods behind it weaken both sides alike, and the way that it faces favours one.
std::array<double, 2> draw_losses(Random& random) {
    const double common = random.between(0, 12);
    return {common + random.between(-3, 3), common + random.between(-3, 3)};
}

/// urn:epc:id:sgtin:0614141.ITEM.SERIAL, whose serial number reads as the two numbers in decimal.
Bytes sgtin(std::uint64_t item, std::uint64_t number, std::uint32_t tag) {
    constexpr unsigned serial_bits = 38;
    Bytes epc{0x30, 0x74, 0x25, 0x7B, 0xF7, 0x19, 0x4E};
    append_be(epc, (item % 4) << serial_bits | (number * 10'000 + tag), 5);
    return epc;
}

}  // namespace

double Route::position(Duration elapsed) const {
    const double progress = 2 * std::chrono::duration<double>(elapsed) / time - 1;  // from -1 to 1
    const double beyond = turn ? *turn - (*turn + lane_end) * progress * progress : lane_end * progress;
    return -sign_of(from) * beyond;
}

Label Label::on_pallet(ByteView epc) {
    Random random = seeded_by(epc);
    return {.along = random.between(-0.6, 0.6),
            .across = lane_centre + random.between(-0.4, 0.4),
            .up = random.between(-0.8, 0.8),
            .loss_db = draw_losses(random)};
}

Label Label::on_shelf(ByteView epc) {
    Random random = seeded_by(epc);
    return {.along = random.between(-lane_end, lane_end),
            .across = lane_centre + random.between(0.7, 1.7),
            .up = random.between(-0.8, 0.8),
            .loss_db = draw_losses(random)};
}

double Label::level(Side side, double position) const {
    const double outward = sign_of(side) * (position + along) - antenna_offset;
    const double distance = std::hypot(outward, across, up);
    const double cosine = (outward * std::sin(tilt) + across * std::cos(tilt)) / distance;
    // Backscatter goes both ways, through the beam and over the distance.
    return dbm_at_one_metre + 2 * gain_db(std::acos(std::min(cosine, 1.0))) - 40 * std::log10(distance) -
           loss_db.at(std::to_underlying(side));
}

double Fading::draw() {
    if (random_() % 100 < miss) {
        return -std::numeric_limits<double>::infinity();
    }
    // The Box-Muller transform.
    const double radius = std::sqrt(-2 * std::log(random_.fraction()));
    return noise_db * radius * std::cos(2 * std::numbers::pi * random_.fraction());
}

std::optional<double> received(double dbm) {
    return dbm < sensitivity_dbm ? std::nullopt : std::optional(std::min(dbm, saturation_dbm));
}

Bytes pallet_epc(std::uint32_t number, std::uint32_t tag) {
    return sgtin(812346, number, tag);
}

Bytes shelf_epc(std::uint32_t number, std::uint32_t tag) {
    return sgtin(812347, number, tag);
}

}  // namespace rfidsim::door
