#pragma once

// The commands that act on one tag (8, 9, 12).

#include "drivers/common/gen2/gen2.h"
#include "drivers/nur/wire/frame.h"

namespace rfidd::nur {

inline constexpr std::size_t longest_singulation_bytes = 62;
inline constexpr std::uint32_t longest_write_words = 122;

/// The common block (8.1) and the singulation block (8.2), with which each of these commands starts.
struct Singulation {
    Mask mask;
    Password password = 0;
};

struct Place {
    Bank bank = Bank::User;
    std::uint32_t word = 0;
};

Request read_words(const Singulation& tag, Place place, std::size_t count);
Request write_words(const Singulation& tag, Place place, ByteView data, bool block);
Request write_blocks(const Singulation& tag, Place place, ByteView data, std::uint8_t block_words);
Request erase_words(const Singulation& tag, Place place, std::size_t count);
Request lock_tag(const Singulation& tag, LockBits bits);
/// The password is the kill password.
Request kill_tag(const Singulation& tag);

/// `first` and `count` are in groups of 16 blocks, each of which has one word of the mask.
Request read_permalocks(const Singulation& tag, Bank bank, std::uint32_t first, std::uint8_t count);
Request set_permalocks(const Singulation& tag, Bank bank, std::uint32_t first, const std::vector<std::uint16_t>& mask);
std::vector<std::uint16_t> parse_permalocks(ByteView data);

/// A read or write with another command code and bank field than Gen2's (9.1, 9.2).
struct CustomCommand {
    std::uint32_t code = 0;
    std::uint8_t code_bits = 8;
    std::uint32_t bank = 0;
    std::uint8_t bank_bits = 2;
    std::uint32_t word = 0;
};

Request custom_read(const Singulation& tag, const CustomCommand& command, std::size_t count);
Request custom_write(const Singulation& tag, const CustomCommand& command, ByteView data);

/// 9.4, which misprints the flag for CRC-5.
namespace exchange_flag {
inline constexpr std::uint16_t as_write = 0x0001;
inline constexpr std::uint16_t append_handle = 0x0002;
inline constexpr std::uint16_t xor_rn16 = 0x0004;
inline constexpr std::uint16_t transmit_only = 0x0008;
inline constexpr std::uint16_t no_transmit_crc = 0x0010;
inline constexpr std::uint16_t no_receive_crc = 0x0020;
inline constexpr std::uint16_t crc5 = 0x0040;
inline constexpr std::uint16_t any_reply_length = 0x0080;
inline constexpr std::uint16_t strip_handle = 0x0100;
}  // namespace exchange_flag

/// Bits for the tag. A partial last byte uses its high bits.
struct BitString {
    Bytes bytes;
    std::size_t count = 0;
};

Request custom_exchange(const Singulation& tag, std::uint16_t flags, const BitString& bits, std::uint16_t reply_bits,
                        std::uint8_t timeout_ms);

Request nxp_read_protect(const Singulation& tag, bool on);
/// For whichever tag answers first, as a protected one does not give its EPC.
Request nxp_unprotect_any(Password password);
Request nxp_eas(const Singulation& tag, bool on);

struct MonzaQt {
    bool short_range = false;
    bool public_profile = false;
};

Request read_monza_qt(const Singulation& tag);
Request write_monza_qt(const Singulation& tag, MonzaQt qt);
MonzaQt parse_monza_qt(ByteView data);

/// The fields of Gen2's command of that name.
struct Untraceable {
    bool u_flag = false;
    bool hide_epc = false;
    std::uint8_t epc_words = 0;
    std::uint8_t tid = 0;  ///< Show, hide in part, hide.
    bool hide_user = false;
    std::uint8_t range = 0;  ///< Normal, toggled, reduced.
};

Request untraceable(const Singulation& tag, const Untraceable& policy);
Request authenticate(const Singulation& tag, std::uint8_t suite, const BitString& message, std::uint16_t reply_bits,
                     std::uint16_t timeout_ms);
/// Throws the tag's error, if that is what it answered.
BitString parse_authentication(ByteView data);
Request read_buffer(const Singulation& tag, std::uint16_t first_bit, std::uint16_t bits, std::uint16_t timeout_ms);
BitString parse_buffer(ByteView data);

}  // namespace rfidd::nur
