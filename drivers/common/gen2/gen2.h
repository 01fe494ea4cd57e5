#pragma once

// What EPC Gen2 (ISO 18000-63) makes the same for every reader.

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/bytes.h"
#include "base/clock.h"
#include "base/error.h"

namespace rfidd {

/// Up to 31 words of tag memory, held in place so that a read allocates nothing.
template <typename Meaning>
class Identifier {
public:
    static constexpr std::size_t max_size = 62;

    Identifier() = default;
    explicit Identifier(ByteView bytes) : size_(static_cast<std::uint8_t>(bytes.size())) {
        if (bytes.size() > max_size) {
            throw Error(Errc::Protocol, "a tag identifier of {} bytes is longer than Gen2 allows", bytes.size());
        }
        std::ranges::copy(bytes, bytes_.begin());
    }

    ByteView bytes() const { return {bytes_.data(), size_}; }
    std::size_t size() const { return size_; }
    std::size_t words() const { return size_ / 2U; }
    bool empty() const { return size_ == 0; }
    std::string hex() const { return to_hex(bytes()); }
    bool starts_with(const Identifier& prefix) const {
        return prefix.size_ <= size_ && std::ranges::equal(prefix.bytes(), bytes().first(prefix.size_));
    }

    bool operator==(const Identifier&) const = default;

private:
    std::array<std::uint8_t, max_size> bytes_{};
    std::uint8_t size_ = 0;
};

using Epc = Identifier<struct EpcMeaning>;  ///< Without PC and CRC.
using Tid = Identifier<struct TidMeaning>;
using Dbm = double;
using Antenna = std::uint16_t;   ///< Counts from 1.
using Password = std::uint32_t;  ///< As printed: its first hex digit is the most significant. 0 is none.

enum class Bank : std::uint8_t { Reserved, Epc, Tid, User };

std::string_view name_of(Bank bank);
Bank parse_bank(std::string_view name);
Password parse_password(std::string_view text, std::string_view what);

inline constexpr std::uint32_t access_password_word = 2;  ///< In the reserved bank, after the kill password.
inline constexpr std::uint32_t pc_word = 1;               ///< In the EPC bank, after the CRC.
inline constexpr std::uint32_t first_epc_word = 2;
inline constexpr std::uint32_t usual_tid_words = 6;  ///< Maker, model and serial number, on today's chips.
/// In words. A tag does not say how long its TID is, and refuses a read past the end.
inline constexpr std::array<std::uint32_t, 3> tid_lengths{usual_tid_words, 4, 2};

/// The protocol control word. A tag changes some of its bits by itself, so it does not identify one.
struct Pc {
    static constexpr std::uint16_t user_memory_flag = 0x0400;
    static constexpr std::uint16_t xpc_flag = 0x0200;
    static constexpr std::uint16_t set_by_tag = user_memory_flag | xpc_flag;

    std::uint16_t bits = 0;

    std::size_t epc_words() const { return bits >> 11U; }
    bool has_xpc() const { return (bits & xpc_flag) != 0; }
    bool is_iso() const { return (bits & 0x0100U) != 0; }
    Pc with_epc_words(std::size_t words) const { return {static_cast<std::uint16_t>(words << 11U | (bits & 0x07FFU))}; }
    /// Without ISO's toggle, and without its application family, which GS1 would read as attributes such as
    /// "hazardous".
    Pc for_gs1() const { return {static_cast<std::uint16_t>(is_iso() ? bits & 0xFE00U : bits)}; }

    bool operator==(const Pc&) const = default;
};

/// The CRC that a tag sends after its PC and EPC.
std::uint16_t gen2_crc(ByteView pc_and_epc);

/// One sighting of a tag.
struct TagRead {
    Epc epc;
    std::optional<Pc> pc;
    std::optional<Antenna> antenna;
    std::optional<Dbm> rssi;
    std::optional<std::uint32_t> frequency_khz;
    std::optional<double> phase_degrees;
    Tid tid;                              ///< Empty if not known.
    Bytes data;                           ///< Memory that the reader was set to fetch with each tag.
    std::optional<WallTime> reader_time;  ///< By the reader's own clock, for a read that it has buffered.

    /// From what a tag backscatters. Drops the XPC words that may lead `body`, and takes them out of the PC's length.
    /// Nothing if `body` cannot be an EPC.
    static std::optional<TagRead> from_air(Pc pc, ByteView body);
};

/// A Select criterion: these bits at that place.
struct Mask {
    Bank bank = Bank::Epc;
    std::uint32_t bit_offset = 0;
    std::size_t bit_count = 0;
    Bytes bits;            ///< A partial last byte uses its high bits.
    bool negated = false;  ///< Selects the tags that do not have them. Only a search for one tag has such masks.

    static Mask whole_bytes(Bank bank, std::uint32_t bit_offset, ByteView bytes);
    static Mask epc_prefix(const Epc& epc) { return whole_bytes(Bank::Epc, first_epc_word * 16, epc.bytes()); }
    static Mask tid_prefix(const Tid& tid) { return whole_bytes(Bank::Tid, 0, tid.bytes()); }
    /// The length field of the PC. With `epc_prefix` it makes an exact match.
    static Mask epc_length(const Epc& epc);
    /// An exact match in one mask, for as long as the tag's PC stays the same.
    static Mask pc_and_epc(Pc pc, const Epc& epc);
    /// `BANK:BIT:HEX[/BITS]`, such as `tid:0:E280` or `epc:32:30/6`.
    static Mask parse(std::string_view text);

    /// Gen2's action for a row of Selects that leaves SL set, or a session's flag at A, where all of them hold.
    std::uint8_t select_action(bool is_first) const;
    /// Whether it matches `memory`, which starts at word `first_word` of the bank.
    bool matches(ByteView memory, std::uint32_t first_word) const;
    /// Whether it selects the tag. Nothing if the read does not show those bits.
    std::optional<bool> matches(const TagRead& tag) const;

    bool operator==(const Mask&) const = default;
};

/// The payload of Gen2's Lock command: two fields of 10 bits, a pair for each area.
struct LockBits {
    std::uint16_t mask = 0;
    std::uint16_t action = 0;

    /// Adds one of kill, access, epc, tid or user, with one of lock, unlock, permalock or permaunlock.
    void add(std::string_view area, std::string_view what);
    bool is_permanent() const;
    std::uint32_t payload() const { return std::uint32_t{mask} << 10U | action; }
};

/// The error that a tag backscatters, by its Gen2 code.
Error tag_error(std::uint8_t code);

}  // namespace rfidd

template <typename Meaning>
struct std::hash<rfidd::Identifier<Meaning>> {
    std::size_t operator()(const rfidd::Identifier<Meaning>& id) const {
        return std::hash<std::string_view>()({reinterpret_cast<const char*>(id.bytes().data()), id.size()});
    }
};
