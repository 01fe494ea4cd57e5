#include "drivers/indy/wire/registers.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace rfidd::indy {
namespace {

constexpr std::uint32_t far_beyond_memory = 0x7000;
constexpr std::size_t data_words_per_page = 16;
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

Setup antenna_setup(Antenna antenna, Dbm power, std::uint32_t dwell_ms, std::uint32_t rounds) {
    return {{Reg::AntennaPasses, 1},
            {Reg::AntennaEnabled, 1},
            {Reg::AntennaPort, antenna - 1U},
            {Reg::AntennaDwell, dwell_ms},
            {Reg::AntennaPower, static_cast<std::uint32_t>(std::lround(power * 10))},
            {Reg::AntennaRounds, rounds}};
}

Setup singulation_setup(const Rounds& rounds, std::span<const Mask> masks) {
    const Algorithm algorithm = rounds.fixed_q ? Algorithm::FixedQ : Algorithm::DynamicQ;
    const std::uint8_t algorithm_page = std::to_underlying(algorithm);
    const bool selected_only =
        std::ranges::any_of(masks, [](const Mask& mask) { return mask.bit_count > 0 && !mask.negated; });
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
        if (mask.bit_count == 0) {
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
