#pragma once

#include "drivers/common/gen2/gen2.h"
#include "drivers/m100/wire/frame.h"

namespace rfidd::m100 {

inline constexpr Antenna only_antenna = 1;
inline constexpr std::size_t longest_mask = 255;  ///< In bits.

enum class Information : std::uint8_t { Hardware, Firmware };
/// Before what the module sends its Select.
enum class SelectMode : std::uint8_t { Always, Never, TagCommands };
enum class PinOperation : std::uint8_t { SetDirection, SetLevel, Read };

struct Query {
    std::uint8_t session = 0;
    bool target_b = false;
    std::uint8_t q = 4;
};

struct Demodulator {
    std::uint8_t mixer_gain = 0;
    std::uint8_t if_gain = 0;
    std::uint16_t threshold = 0;

    bool operator==(const Demodulator&) const = default;
};

namespace request {

Request with_byte(Code code, std::uint8_t byte);
Request information(Information what);
Request set_baud(std::uint32_t baud);
Request set_power(Dbm power);
Request set_hopping(bool on);
/// An empty list gives all channels back.
Request set_hop_list(ByteView channels);
Request set_demodulator(Demodulator demodulator);
Request set_query(Query query);
/// Lets just the matching tags answer that Query; any other fit filters nothing. A mask that is too long is cut.
Request set_select(const Mask& mask, Query query);
Request set_select_mode(SelectMode mode);
Request rounds(std::uint16_t count);
Request pin(PinOperation operation, std::uint8_t number, bool value = false);
Request read(Password password, Bank bank, std::uint32_t word, std::uint32_t count);
Request write(Password password, Bank bank, std::uint32_t word, ByteView data);
Request lock(Password password, LockBits bits);
Request kill(Password kill_password);

}  // namespace request

/// Whether the frame can be the reply to the request. There are no sequence numbers.
bool answers(const Frame& frame, const Request& request);

struct Reply {
    std::string request;  ///< Quoted.
    std::optional<std::uint8_t> error;
    std::optional<TagRead> tag;  ///< The one that a tag command singled out.
    Bytes data;

    static Reply parse(const Frame& frame, const Request& request);
    /// Throws what the error means.
    const Bytes& value() const;
};

/// Nothing unless the tag's own CRC holds.
std::optional<TagRead> parse_notification(ByteView parameters);
std::string parse_information(ByteView data);
Dbm parse_power(ByteView data);
Demodulator parse_demodulator(ByteView data);
/// The level that was read, or whether the pin has obeyed.
bool parse_pin(ByteView data);

struct Spectrum {
    std::uint8_t first_channel = 0;
    std::vector<Dbm> levels;
};

Spectrum parse_spectrum(ByteView data);

}  // namespace rfidd::m100
