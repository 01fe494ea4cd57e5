#pragma once

// The MAC's registers and commands. The manual names few of them; the rest are from the documents of CSL and MTI.

#include <cstdint>
#include <optional>
#include <vector>

#include "drivers/common/gen2/gen2.h"

namespace rfidd::indy {

enum class Reg : std::uint16_t {
    Version = 0x0000,
    CurrentError = 0x0005,
    LastError = 0x0006,
    FrequencyMode = 0x0108,
    FrequencyKhz = 0x010A,
    TestPower = 0x0114,
    OptionalPackets = 0x0201,
    Extensions = 0x0203,
    Region = 0x0300,
    AntennaPasses = 0x0700,
    AntennaPage = 0x0701,
    AntennaEnabled = 0x0702,
    AntennaPort = 0x0704,
    AntennaDwell = 0x0705,
    AntennaPower = 0x0706,
    AntennaRounds = 0x0707,
    SelectPage = 0x0800,
    SelectControl = 0x0801,
    SelectBank = 0x0802,
    SelectOffset = 0x0803,
    SelectLength = 0x0804,
    SelectMask = 0x0805,
    SelectMaskLast = 0x080C,
    Query = 0x0900,
    Inventory = 0x0901,
    AlgorithmPage = 0x0902,
    AlgorithmQ = 0x0903,
    AlgorithmRetries = 0x0904,
    AlgorithmToggle = 0x0905,
    EpcMatch = 0x0911,
    EpcMatchData = 0x0912,
    EpcMatchDataLast = 0x0921,
    AccessRetries = 0x0A01,
    AccessBank = 0x0A02,
    AccessPointer = 0x0A03,
    AccessCount = 0x0A04,
    LockBits = 0x0A05,
    AccessPassword = 0x0A06,
    KillPassword = 0x0A07,
    DataPage = 0x0A08,
    Data = 0x0A09,
    DataLast = 0x0A18,
    AmbientTemperature = 0x0B06,
    AmplifierTemperature = 0x0B0A,
    LinkProfile = 0x0B60,
    Command = 0xF000,
};

enum class MacCommand : std::uint32_t {
    Inventory = 0x0F,
    Read = 0x10,
    Write = 0x11,
    Lock = 0x12,
    Kill = 0x13,
    CarrierOff = 0x18,
    ApplyProfile = 0x19,
    SetFrequency = 0x27,
};

/// MTI and CSL give the dynamic algorithm different numbers.
enum class Algorithm : std::uint8_t { FixedQ = 0, DynamicQ = 1, CslDynamicQ = 3 };

inline constexpr std::uint8_t antenna_pages = 16;
inline constexpr std::uint8_t select_pages = 8;
inline constexpr std::uint32_t most_words_read = 255;
inline constexpr std::uint32_t most_words_written = 32;
inline constexpr std::uint32_t data_words_per_page = 16;

/// A value for a register, on one of its pages if it has several.
struct Assignment {
    Reg reg{};
    std::uint32_t value = 0;
    std::uint8_t page = 0;

    bool operator==(const Assignment&) const = default;
};

using Setup = std::vector<Assignment>;

Setup operator+(Setup first, const Setup& second);

/// The register that chooses the page of `reg`, if it has pages.
std::optional<Reg> page_register(Reg reg);

/// "register 0300 (the region)"
std::string name_of(Reg reg);
/// Whether it holds a mask or data.
bool is_buffer(Reg reg);
bool is_secret(Reg reg);
/// The bits that must read back as they were written. Not every firmware has the others.
std::uint32_t vital_bits(Reg reg);
/// Whether a command still does what it should if the reader refuses this.
bool can_do_without(const Assignment& assignment);

/// How tags are singulated.
struct Rounds {
    std::uint8_t session = 0;
    bool target_b = false;
    bool toggle = false;
    std::optional<std::uint8_t> fixed_q;  ///< Nothing for the dynamic algorithm, which the next four tune.
    std::uint8_t start_q = 4;
    std::uint8_t min_q = 0;
    std::uint8_t max_q = 15;
    std::uint8_t threshold_quarters = 4;
    std::uint8_t retries = 0;
    std::uint8_t stop_after_tags = 0;  ///< 0 for never.
    bool wake = false;                 ///< A Select puts the session's flag back to A before each round.
    Algorithm dynamic = Algorithm::DynamicQ;
};

/// One pass on one physical port. No packet says which antenna saw a tag, so a command never uses two.
Setup antenna_setup(Antenna antenna, Dbm power, std::uint32_t dwell_ms, std::uint32_t rounds);
Assignment antenna_port(Antenna antenna);
Assignment power_in(Reg reg, Dbm power);
/// Lets only the tags answer that match all of `masks`, or as many as fit, and switches off the other Select
/// descriptors. A `Mask()` leaves its own unused; any other of no bits is sent.
Setup singulation_setup(const Rounds& rounds, std::span<const Mask> masks);
/// The reader's own filter on the start of the EPC. Off for an empty one.
Setup epc_match_setup(const Epc& epc);
Setup range_setup(Bank bank, std::uint32_t word, std::uint32_t count);
Setup data_setup(ByteView data);

// The line has no checksum. A flipped bit, or the zeros of a resynchronisation, can turn a frame into a write, a lock
// or a kill, so between accesses the registers are left such that these come to nothing.

/// The first `words` data registers, each with an offset that no tag has.
Setup parked_data(std::size_t words);
/// A range that no tag has, in the bank that none lets anyone write.
Setup parked_range();

}  // namespace rfidd::indy
