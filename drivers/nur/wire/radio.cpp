#include "drivers/nur/wire/radio.h"

#include <cmath>

namespace rfidd::nur {
namespace {

double signed_from(Cursor& in) {
    return static_cast<std::int32_t>(in.u32le());
}

}  // namespace

Request measure_reflection(std::optional<std::uint32_t> khz) {
    return {Op::ReflectedPower, khz ? Builder().u32le(*khz) : Builder()};
}

Dbm parse_reflection(ByteView data) {
    Cursor in(data);
    const double i = signed_from(in);
    const double q = signed_from(in);
    const double divisor = std::abs(signed_from(in));
    if (divisor == 0) {
        return i / 1000;
    }
    // A reading of zero is below one count, not minus infinity.
    return 20 * std::log10(std::max(std::hypot(i, q), 1.0) / divisor);
}

Request tune_antenna(Antenna antenna, bool wide, bool save) {
    constexpr std::uint32_t fast_search = 0;
    constexpr std::uint32_t wide_search = 2;
    constexpr std::uint32_t every_band = 0xFFFFFFFF;
    constexpr std::int32_t good_enough_dbm = -100;
    Builder out;
    out.u32le(wide ? wide_search : fast_search).u32le(antenna - 1U).u32le(every_band).u32le(save);
    return {Op::Tune, out.u32le(good_enough_dbm).u32le(0).u32le(0)};
}

std::vector<Dbm> parse_tuning(ByteView data) {
    Cursor in(data);
    in.skip(16);  // The antenna, and spare bytes.
    std::vector<Dbm> bands(tuning_bands_khz.size());
    for (Dbm& reflected : bands) {
        in.skip(8);  // I and Q.
        reflected = signed_from(in) / 1000;
    }
    return bands;
}

}  // namespace rfidd::nur
