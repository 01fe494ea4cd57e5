#pragma once

// The requests that carry data. The others are just `Request{Op::GetInput}`.

#include <chrono>
#include <optional>
#include <string>

#include "drivers/common/gen2/gen2.h"
#include "drivers/iur/wire/blocks.h"
#include "drivers/iur/wire/frame.h"

namespace rfidd::iur {

/// Manual 7.4.
enum class Info : std::uint8_t {
    Firmware = 0x00,
    Hardware = 0x10,
    Mac = 0x50,
    IpAddress = 0x51,
    Netmask = 0x52,
    Gateway = 0x53,
    Pins = 0x60,
    Device = 0x80,
    All = 0xFF,
};

/// Manual 7.7.
enum class Diagnosis : std::uint8_t { Radio = 0x01, Hardware = 0x04, Multiplexers = 0x05, Firmware = 0x20, All = 0xFF };

/// Whom a tag command is for.
struct Addressee {
    Bytes id;  ///< The EPC without its PC; or the TID, if the reader's identifiers include one (5.5).
    Password password = 0;
};

/// Manual 8.11.
struct Concealment {
    enum class Part : std::uint8_t { None, Some, All };
    enum class Range : std::uint8_t { Normal, Toggle, Reduced };

    std::size_t epc_words = 0;
    bool rest_of_epc = false;
    Part tid = Part::None;
    bool user = false;
    Range range = Range::Normal;
};

/// Manual 8.12 and 8.13.
struct CryptoMessage {
    std::uint8_t suite = 0;
    std::optional<std::uint8_t> time_ms;
    Bytes message;
};

/// The memory that a TAM2 message asks for (Table 269).
struct TamData {
    Bank bank = Bank::User;
    std::uint16_t offset = 0;
    std::uint8_t blocks = 1;
    std::uint8_t protection = 0;
};

/// TAM1, or with `data` TAM2. `challenge` is empty if the reader holds the key.
Bytes tam_message(std::uint8_t key, ByteView challenge, const std::optional<TamData>& data);

/// Its control byte, and the next byte where that chooses what it does: "74", "66 FF" or "B3 22".
std::string code_of(const Request& request);
/// Its bytes from the control byte on, as far as they cannot be a password or a key.
std::string quote_of(const Request& request);

namespace request {

Request detect_baud_rate();
Request system_reset();
Request reader_info(Info info);
Request diagnostic(Diagnosis diagnosis);
Request login(Password password);
Request rf_off();
/// A reader that reads by itself goes back to doing so, unless it is to `stay_held`.
Request rf_on(Antenna antenna, bool stay_held);
/// `tenths` of a second, or `forever`.
Request set_output(std::uint8_t number, OutputMode mode, std::uint16_t tenths, unsigned flash_hz = 8);
Request set_timer(std::chrono::milliseconds time_of_day);
Request set_date(std::chrono::sys_time<std::chrono::milliseconds> time);
Request write_aes_key(std::uint8_t index, ByteView key, Memory memory);
Request write_access_key(Password password, Memory memory);

Request read_config(Cfg block, Memory memory);
/// A write to EEPROM goes to RAM too, and so does a reset.
Request write_config(Cfg block, Memory memory, const Block& bytes);
Request reset_config(Cfg block, Memory memory);
Request reset_all_config();

Request read_buffer(std::uint16_t records);
/// With `antennas`, a mask, the records have antenna, RSSI and phase.
Request inventory(std::optional<std::uint8_t> antennas, bool next_page = false);
Request read(const Addressee& tag, Bank bank, std::uint16_t word, std::uint8_t count);
Request read_bank(const Addressee& tag, Bank bank, std::uint16_t word);
Request write(const Addressee& tag, Bank bank, std::uint16_t word, ByteView data);
/// `spell_out_password` sends a password of zero as four bytes, not as none.
Request lock(const Addressee& tag, LockBits bits, bool spell_out_password = false);
Request kill(ByteView id, Password kill_password, std::optional<std::uint8_t> recommission = std::nullopt);
/// `target` is a session, or 4 for SL.
Request select(std::uint8_t target, std::uint8_t action, const Mask& mask);
Request block_permalock(const Addressee& tag, std::uint16_t pointer, ByteView mask);
/// Table 245 has a mask, which the text beside it lacks.
Request permalock_status(const Addressee& tag, std::uint16_t pointer, std::uint8_t range, bool with_mask = false);
Request untraceable(const Addressee& tag, const Concealment& what);
Request authenticate(const Addressee& tag, const CryptoMessage& crypto, bool host_has_key);
Request challenge(const CryptoMessage& crypto);
Request read_tag_buffer(const Addressee& tag, std::uint16_t start, std::uint16_t bits);

}  // namespace request
}  // namespace rfidd::iur
