#include "drivers/indy/wire/registers.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace rfidd::indy {
namespace {

constexpr std::uint32_t far_beyond_memory = 0x7000;
constexpr std::uint32_t target_sl = 4;

Reg nth_after(Reg first, std::size_t index) {
    return static_cast<Reg>(std::to_underlying(first) + index);
}

/// Masks and the EPC match go on the wire in their natural order, four bytes to a register.
void append_bytes(Setup& setup, Reg first, ByteView bytes, std::uint8_t page) {
    Bytes padded(bytes.begin(), bytes.end());
    padded.resize((bytes.size() + 3) / 4 * 4);
    Cursor cursor(padded);
    for (std::size_t index = 0; !cursor.empty(); ++index) {
        setup.push_back({nth_after(first, index), cursor.u32le(), page});
    }
}

/// `target` is a session, or SL.
std::uint32_t select_control(std::uint32_t target, std::uint32_t action) {
    constexpr std::uint32_t enabled = 1;
    return enabled | target << 1U | action << 4U;
}

void append_select(Setup& setup, std::uint8_t page, std::uint32_t control, const Mask& mask) {
    setup.insert(setup.end(), {{Reg::SelectControl, control, page},
                               {Reg::SelectBank, std::to_underlying(mask.bank), page},
                               {Reg::SelectOffset, mask.bit_offset, page},
                               {Reg::SelectLength, static_cast<std::uint32_t>(mask.bit_count), page}});
    append_bytes(setup, Reg::SelectMask, mask.bits, page);
}

std::uint32_t query_bits(const Rounds& rounds, bool selected_only) {
    constexpr std::uint32_t sel_sl = 3;
    return (rounds.target_b ? 1U : 0U) << 4U | std::uint32_t{rounds.session} << 5U |
           (selected_only ? sel_sl : 0U) << 7U;
}

std::uint32_t inventory_bits(Algorithm algorithm, std::uint32_t stop_after_tags, bool send_selects) {
    return std::to_underlying(algorithm) | stop_after_tags << 6U | (send_selects ? 1U : 0U) << 14U;
}

std::uint32_t q_bits(const Rounds& rounds) {
    if (rounds.fixed_q) {
        return *rounds.fixed_q;
    }
    const std::uint32_t start = std::clamp(rounds.start_q, rounds.min_q, rounds.max_q);
    return start | std::uint32_t{rounds.max_q} << 4U | std::uint32_t{rounds.min_q} << 8U |
           std::uint32_t{rounds.threshold_quarters} << 12U;
}

Assignment data_word(std::size_t index, std::uint32_t offset, std::uint16_t word) {
    return {nth_after(Reg::Data, index % data_words_per_page), offset << 16U | word,
            static_cast<std::uint8_t>(index / data_words_per_page)};
}

}  // namespace

Setup operator+(Setup first, const Setup& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

std::optional<Reg> page_register(Reg reg) {
    static constexpr auto paged = std::to_array<std::pair<Reg, Reg>>({{Reg::AntennaPage, Reg::AntennaRounds},
                                                                      {Reg::SelectPage, Reg::SelectMaskLast},
                                                                      {Reg::AlgorithmPage, Reg::AlgorithmToggle},
                                                                      {Reg::DataPage, Reg::DataLast}});
    for (const auto& [chooser, last] : paged) {
        if (reg > chooser && reg <= last) {
            return chooser;
        }
    }
    return std::nullopt;
}

std::string name_of(Reg reg) {
    static const std::map<Reg, std::string_view> purposes{
        {Reg::Version, "the firmware version"},
        {Reg::CurrentError, "the current error"},
        {Reg::LastError, "the last error"},
        {Reg::FrequencyMode, "a fixed frequency"},
        {Reg::FrequencyKhz, "a fixed frequency"},
        {Reg::TestPower, "the power at a fixed frequency"},
        {Reg::Region, "the region"},
        {Reg::AntennaPort, "the second antenna"},
        {Reg::AntennaPower, "the power"},
        {Reg::AlgorithmPage, "dynamic Q"},
        {Reg::AlgorithmRetries, "repeated rounds"},
        {Reg::EpcMatch, "the EPC match"},
        {Reg::AccessRetries, "repeated tag commands"},
        {Reg::LockBits, "locking"},
        {Reg::AmbientTemperature, "the ambient temperature"},
        {Reg::AmplifierTemperature, "the amplifier's temperature"},
        {Reg::LinkProfile, "the link profile"},
    };
    const std::string number = fmt::format("register {:04X}", std::to_underlying(reg));
    return purposes.contains(reg) ? fmt::format("{} ({})", number, purposes.at(reg)) : number;
}

bool is_buffer(Reg reg) {
    return (reg >= Reg::SelectMask && reg <= Reg::SelectMaskLast) ||
           (reg >= Reg::EpcMatchData && reg <= Reg::EpcMatchDataLast) || (reg >= Reg::Data && reg <= Reg::DataLast);
}

bool is_secret(Reg reg) {
    return reg == Reg::AccessPassword || reg == Reg::KillPassword || (reg >= Reg::Data && reg <= Reg::DataLast);
}

std::uint32_t vital_bits(Reg reg) {
    constexpr std::uint32_t inventory_packets = 0x10;
    constexpr std::uint32_t sending_port = 0xFFFF;
    return reg == Reg::OptionalPackets ? inventory_packets : reg == Reg::AntennaPort ? sending_port : ~0U;
}

bool can_do_without(const Assignment& assignment) {
    using enum Reg;
    static constexpr std::array always{TestPower,      OptionalPackets, Extensions,       AntennaPasses,
                                       AntennaEnabled, AntennaRounds,   AlgorithmRetries, AccessRetries};
    // What the firmware lacks need not be switched off.
    static constexpr std::array if_zero{AntennaPage, AntennaPort, SelectControl, EpcMatch, LockBits, DataPage};
    const bool is_parked = assignment.page > 0 && page_register(assignment.reg) == DataPage &&
                           assignment.value >> 16U == far_beyond_memory;
    return is_parked || std::ranges::count(always, assignment.reg) > 0 ||
           (assignment.value == 0 && std::ranges::count(if_zero, assignment.reg) > 0);
}

Assignment antenna_port(Antenna antenna) {
    // CSL's defaults suggest that the upper half is the port that receives.
    const std::uint32_t port = antenna - 1U;
    return {Reg::AntennaPort, port << 16U | port};
}

Assignment power_in(Reg reg, Dbm power) {
    return {reg, static_cast<std::uint32_t>(std::lround(power * 10))};
}

Setup antenna_setup(Antenna antenna, Dbm power, std::uint32_t dwell_ms, std::uint32_t rounds) {
    return {{Reg::AntennaPasses, 1},       {Reg::AntennaEnabled, 1},           antenna_port(antenna),
            {Reg::AntennaDwell, dwell_ms}, power_in(Reg::AntennaPower, power), {Reg::AntennaRounds, rounds}};
}

Setup singulation_setup(const Rounds& rounds, std::span<const Mask> masks) {
    const Algorithm algorithm = rounds.fixed_q ? Algorithm::FixedQ : rounds.dynamic;
    const std::uint8_t algorithm_page = std::to_underlying(algorithm);
    const bool selected_only =
        std::ranges::any_of(masks, [](const Mask& mask) { return mask != Mask() && !mask.negated; });
    Setup setup{{Reg::Query, query_bits(rounds, selected_only)},
                {Reg::Inventory, inventory_bits(algorithm, rounds.stop_after_tags, rounds.wake || !masks.empty())},
                {Reg::AlgorithmQ, q_bits(rounds), algorithm_page},
                {Reg::AlgorithmRetries, rounds.retries, algorithm_page},
                {Reg::AlgorithmToggle, rounds.toggle ? 1U : 0U, algorithm_page}};
    std::uint8_t page = 0;
    if (rounds.wake) {
        const Mask every_tag;
        append_select(setup, page++, select_control(rounds.session, every_tag.select_action(true)), every_tag);
    }
    bool is_first = true;
    for (const Mask& mask : masks.first(std::min<std::size_t>(masks.size(), select_pages - page))) {
        if (mask == Mask()) {
            setup.push_back({Reg::SelectControl, 0, page++});
        } else if (mask.negated) {
            append_select(setup, page++, select_control(rounds.session, mask.select_action(false)), mask);
        } else {
            append_select(setup, page++, select_control(target_sl, mask.select_action(is_first)), mask);
            is_first = false;
        }
    }
    for (; page < select_pages; ++page) {
        setup.push_back({Reg::SelectControl, 0, page});
    }
    return setup;
}

Setup epc_match_setup(const Epc& epc) {
    constexpr std::uint32_t enabled = 1;
    Setup setup{{Reg::EpcMatch, epc.empty() ? 0 : enabled | static_cast<std::uint32_t>(epc.size() * 8) << 2U}};
    append_bytes(setup, Reg::EpcMatchData, epc.bytes(), 0);
    return setup;
}

Setup range_setup(Bank bank, std::uint32_t word, std::uint32_t count) {
    return {{Reg::AccessBank, std::to_underlying(bank)}, {Reg::AccessPointer, word}, {Reg::AccessCount, count}};
}

Setup data_setup(ByteView data) {
    // A word goes to the pointer plus its own offset, so the offsets count from 0 (manual 5.2).
    Setup setup;
    for (Cursor words(data); !words.empty();) {
        setup.push_back(data_word(setup.size(), static_cast<std::uint32_t>(setup.size()), words.u16be()));
    }
    return setup;
}

Setup parked_data(std::size_t words) {
    Setup setup;
    for (std::size_t index = 0; index < words; ++index) {
        setup.push_back(data_word(index, far_beyond_memory, 0));
    }
    return setup;
}

Setup parked_range() {
    return range_setup(Bank::Tid, far_beyond_memory, 1);
}

}  // namespace rfidd::indy
