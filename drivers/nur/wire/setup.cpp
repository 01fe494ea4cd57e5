#include "drivers/nur/wire/setup.h"

#include <algorithm>

#include "base/error.h"

namespace rfidd::nur {
namespace {

constexpr auto field_sizes = std::to_array<std::uint8_t>(
    {4, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 1, 4, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 4, 4, 4, 2, 32, 1, 1, 2});
static_assert(field_sizes.size() == std::to_underlying(Field::SleepTime) + 1);

constexpr std::uint32_t factory_reset_key = 0x994F6B32;

constexpr std::uint32_t flag_of(Field field) {
    return 1U << std::to_underlying(field);
}

constexpr std::uint32_t flags_through(Field last) {
    return (flag_of(last) << 1U) - 1;
}

}  // namespace

std::uint32_t fields_of(const Version& version, const Features& features) {
    if (version.is_known() && version.major < 5) {
        return flags_through(version.major < 4 ? Field::PowerSaving : Field::PowerOffset);
    }
    return flags_through(features.has(Feature::RfProfile) ? Field::RfProfile : Field::Sensitivity);
}

std::size_t size_of(Field field) {
    return field_sizes.at(std::to_underlying(field));
}

const Bytes& Setup::bytes(Field field) const {
    const auto found = fields.find(field);
    if (found == fields.end()) {
        throw Error(Errc::Protocol, "the reader's setup lacks field {}", std::to_underlying(field));
    }
    return found->second;
}

std::uint32_t Setup::number(Field field) const {
    Bytes padded = bytes(field);
    padded.resize(sizeof(std::uint32_t));
    return Cursor(padded).u32le();
}

Setup& Setup::set(Field field, std::uint32_t number) {
    Bytes value = Builder().u32le(number);
    value.resize(size_of(field));
    fields[field] = std::move(value);
    return *this;
}

std::uint32_t flags_of(const Setup& setup) {
    std::uint32_t flags = 0;
    for (const auto& [field, value] : setup.fields) {
        flags |= flag_of(field);
    }
    return flags;
}

Request get_setup(std::uint32_t flags) {
    return {Op::Setup, Builder().u32le(flags)};
}

Request set_setup(const Setup& setup) {
    Builder out;
    out.u32le(flags_of(setup));
    for (const auto& [field, value] : setup.fields) {
        out.bytes(value);
    }
    return {Op::Setup, out};
}

Setup parse_setup(ByteView data) {
    Cursor in(data);
    const std::uint32_t flags = in.u32le();
    Setup setup;
    for (std::size_t bit = 0; bit < field_sizes.size(); ++bit) {
        if (const auto field = static_cast<Field>(bit); (flags & flag_of(field)) != 0) {
            setup.fields[field] = Builder().bytes(in.take(size_of(field)));
        }
    }
    return setup;
}

Request store_setup(std::uint8_t groups) {
    return {Op::StoreSetup, {groups}};
}

Request restore_factory_setup() {
    return {Op::FactoryReset, Builder().u32le(factory_reset_key)};
}

Request set_baud_rate(std::uint32_t baud) {
    return {Op::BaudRate, Builder().u8(std::ranges::find(baud_rates, baud) - baud_rates.begin())};
}

Request set_hop_table(const HopTable& table) {
    Builder out;
    out.u32le(table.channels_khz.size()).u32le(table.channel_ms).u32le(table.silent_ms);
    out.u32le(table.max_link_hz).u32le(table.tari);
    for (const std::uint32_t channel : table.channels_khz) {
        out.u32le(channel);
    }
    return {Op::HopTable, out};
}

std::optional<HopTable> parse_hop_table(ByteView data) {
    Cursor in(data);
    const std::uint32_t count = in.u32le();
    if (count == 0) {
        return std::nullopt;
    }
    HopTable table{in.u32le(), in.u32le(), in.u32le(), in.u32le()};
    while (table.channels_khz.size() < count) {
        table.channels_khz.push_back(in.u32le());
    }
    return table;
}

}  // namespace rfidd::nur
