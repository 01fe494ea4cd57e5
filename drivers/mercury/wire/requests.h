#pragma once

#include <chrono>
#include <vector>

#include "drivers/common/gen2/gen2.h"
#include "drivers/mercury/wire/frame.h"

namespace rfidd::mercury {

using Milliseconds = std::chrono::milliseconds;

/// The flags that say which fields a record has.
namespace field {
inline constexpr std::uint16_t count = 0x0001;
inline constexpr std::uint16_t rssi = 0x0002;
inline constexpr std::uint16_t antenna = 0x0004;
inline constexpr std::uint16_t frequency = 0x0008;
inline constexpr std::uint16_t time = 0x0010;
inline constexpr std::uint16_t phase = 0x0020;
inline constexpr std::uint16_t protocol = 0x0040;
inline constexpr std::uint16_t data = 0x0080;
inline constexpr std::uint16_t single_bytes = 0x0F00;  ///< Pins, Q, link and target.
/// What a TagRead has room for. Each further byte would cost reads on a full line.
inline constexpr std::uint16_t usual = rssi | antenna | frequency | phase;
}  // namespace field

inline constexpr std::uint8_t multi_select = 0x88;
inline constexpr std::uint8_t option_has_fields = 0x10;
inline constexpr std::size_t most_selections = 3;

/// A setting of the module (6A, 9A) or of Gen2 (6B, 9B).
struct Key {
    bool is_gen2 = false;
    std::uint8_t code = 0;

    auto operator<=>(const Key&) const = default;
};

namespace key {
inline constexpr Key check_antenna{false, 0x04};
inline constexpr Key merge_data{false, 0x08};
inline constexpr Key read_filter{false, 0x0C};
inline constexpr Key reply_crc{false, 0x1B};
inline constexpr Key session{true, 0x00};
inline constexpr Key target{true, 0x01};
inline constexpr Key encoding{true, 0x02};
inline constexpr Key link_frequency{true, 0x10};
inline constexpr Key tari{true, 0x11};
inline constexpr Key q{true, 0x12};
inline constexpr Key rf_mode{true, 0x18};
}  // namespace key

/// The tags that a command is for: those that start with `epc`, or else those that match all masks.
struct Selection {
    Epc epc = {};
    std::vector<Mask> masks = {};
    Password password = 0;
    bool is_multi = false;  ///< In the newer form, which several masks need. It has no way to go by `epc`.
};

struct ReadPlan {
    Selection selection = {};
    Milliseconds on{};
    std::optional<Milliseconds> off = {};
    std::optional<std::uint16_t> fields = {};  ///< A stream needs them.
    std::size_t tid_words = 0;
};

/// What every tag command begins with. The module tries again until the time is up.
struct Access {
    Selection selection;
    Milliseconds time{};
};

enum class PortList : std::uint8_t { Powers = 0x04, Detected = 0x05, ReturnLoss = 0x06 };
enum class ProfileAction : std::uint8_t { Save = 1, Clear = 4 };

namespace request {

Request serial_number();
Request set_baud(std::uint32_t baud);
Request full_power_mode();
Request use_gen2();
Request get(Key key);
Request set(Key key, ByteView value);
/// With its limits.
Request get_read_power();
Request get_write_power();
Request set_power(Op op, int centi_dbm);
Request get_ports(PortList list);
/// Column 1 is for reading, and 2 for writing.
Request get_port_powers(std::uint8_t column);
/// An M7e has one byte for a port, where the others have one for sending and one for receiving.
Request set_access_port(Antenna port, bool is_m7e);
Request set_port_list(std::span<const Antenna> ports, bool is_m7e);
Request get_pins();
Request set_pin_direction(unsigned pin, bool is_output);
Request set_pin(unsigned pin, bool level);
Request profile(ProfileAction action);

Request timed_read(const ReadPlan& plan);
Request fetch_records(std::uint16_t fields);
Request start_stream(const ReadPlan& plan);
Request stop_stream();
Request inside_stream(const Request& inner);

Request read_tag(const Access& access, Bank bank, std::uint32_t word, std::uint32_t count, std::uint16_t fields = 0);
Request write_tag(const Access& access, Bank bank, std::uint32_t word, ByteView data);
Request block_write(const Access& access, Bank bank, std::uint32_t word, ByteView data);
Request lock_tag(const Access& access, LockBits bits);
Request kill_tag(const Access& access, Password kill_password);

}  // namespace request
}  // namespace rfidd::mercury
