#include "tools/rfidsim/nur/regions.h"

#include "tools/rfidsim/nur/frame.h"
#include "tools/rfidsim/nur/model.h"

namespace rfidsim::nur {
namespace {

HopTable evenly_spaced(std::string_view name, std::uint32_t first_khz, std::uint32_t spacing_khz, unsigned channels,
                       std::chrono::milliseconds channel_time) {
    HopTable table{name, {}, spacing_khz, channel_time};
    for (unsigned channel = 0; channel < channels; ++channel) {
        table.khz.push_back(first_khz + channel * spacing_khz);
    }
    return table;
}

/// Europe is as a real reader reports it. For the others the manual gives only channel counts and times.
const std::vector<HopTable>& built_in_tables() {
    static const std::vector<HopTable> tables{
        evenly_spaced("Europe", 865'700, 600, 4, 1500ms),
        evenly_spaced("North America", 902'250, 500, 52, 383ms),
        evenly_spaced("China", 920'625, 250, 16, 400ms),
        evenly_spaced("Malaysia", 919'500, 500, 7, 400ms),
        evenly_spaced("Brazil", 915'250, 500, 26, 400ms),
        evenly_spaced("Australia", 920'250, 500, 11, 400ms),
        evenly_spaced("New Zealand", 922'250, 250, 16, 400ms),
        evenly_spaced("Japan 250mW LBT", 916'800, 200, 19, 1000ms),
        evenly_spaced("Japan 500mW", 916'800, 1200, 4, 1000ms),
        evenly_spaced("Korea", 917'300, 600, 6, 1000ms),
        evenly_spaced("India", 865'100, 600, 3, 1000ms),
        evenly_spaced("Russia", 866'300, 600, 3, 1000ms),
        evenly_spaced("Vietnam", 920'250, 500, 10, 400ms),
        evenly_spaced("Singapore", 920'250, 500, 10, 400ms),
        evenly_spaced("Thailand", 920'250, 500, 10, 400ms),
        evenly_spaced("Philippines", 918'250, 500, 4, 400ms),
        evenly_spaced("Morocco", 867'700, 200, 2, 1000ms),
        evenly_spaced("Peru", 916'250, 500, 24, 400ms),
        evenly_spaced("Israel", 915'700, 600, 2, 400ms),
        evenly_spaced("Hong Kong", 920'250, 500, 10, 400ms),
    };
    return tables;
}

/// Section 13.1.
namespace hop_error {
constexpr std::uint8_t channel_count = 0x01;
constexpr std::uint8_t channel_time = 0x02;
constexpr std::uint8_t silent_time = 0x04;
constexpr std::uint8_t link_frequency = 0x08;
constexpr std::uint8_t tari = 0x10;
constexpr std::uint8_t length = 0x20;
constexpr std::uint8_t frequency = 0x40;
constexpr std::uint8_t extension = 0x80;
}  // namespace hop_error

/// Where the extended command has its two fields, and how long they are.
constexpr std::ptrdiff_t hop_extension_at = 20;
constexpr std::ptrdiff_t hop_extension_size = 8;

HopTable parse_hop_table(Cursor in) {
    std::uint8_t errors = 0;
    const auto check = [&errors](bool good, std::uint8_t error) { errors |= good ? 0 : error; };

    const std::size_t channels = in.le32();
    HopTable table{.name = "Custom", .channel_time = std::chrono::milliseconds(in.le32())};
    check(channels >= 1 && channels <= 100, hop_error::channel_count);
    check(table.channel_time >= 100ms && table.channel_time <= 4000ms, hop_error::channel_time);
    check(in.le32() <= 1000, hop_error::silent_time);
    check(is_link_frequency(in.le32()), hop_error::link_frequency);
    const std::uint32_t tari = in.le32();
    check(tari == 1 || tari == 2, hop_error::tari);
    check(static_cast<std::int32_t>(in.le32()) >= -90, hop_error::extension);
    table.strongest_level = in.le32();
    check(table.strongest_level < Model::tx_levels, hop_error::extension);
    check(in.left() == 4 * channels, hop_error::length);
    while (in.left() >= 4) {
        const std::uint32_t khz = table.khz.emplace_back(in.le32());
        check(khz >= 840'000 && khz <= 960'000 && khz % 25 == 0, hop_error::frequency);
    }
    if (errors != 0) {
        throw Refusal(Status::InvalidParameter, {errors});
    }
    return table;
}

}  // namespace

bool is_link_frequency(std::uint32_t hz) {
    return hz == 160'000 || hz == 256'000 || hz == 320'000;
}

const HopTable& Regions::table(unsigned region) const {
    return region == custom ? custom_table_ : built_in_tables().at(region);
}

Bytes Regions::describe(std::uint8_t region) const {
    const HopTable& hops = table(region);
    Bytes out{region};
    append_le(out, hops.khz.front(), 4);
    append_le(out, hops.spacing_khz, 4);
    append_le(out, hops.khz.size(), 1);
    append_le(out, hops.channel_time.count(), 4);
    append_string(out, hops.name);
    return out;
}

Bytes Regions::exchange_custom(ByteView parameters, bool extended) {
    if (!parameters.empty()) {
        Cursor in(parameters);
        Bytes wanted = in.copy(hop_extension_at);
        append(wanted, extended ? in.copy(hop_extension_size) : Bytes(hop_extension_size));
        append(wanted, in.rest());
        custom_table_ = parse_hop_table(Cursor(wanted));
        custom_parameters_ = std::move(wanted);
    }
    if (custom_parameters_.empty()) {
        return Bytes(4);
    }
    Bytes out = custom_parameters_;
    if (!extended) {
        out.erase(out.begin() + hop_extension_at, out.begin() + hop_extension_at + hop_extension_size);
    }
    return out;
}

}  // namespace rfidsim::nur
