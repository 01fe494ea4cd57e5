#pragma once

// Frames and packets. The host's frames are eight bytes with no delimiter and no checksum (manual 4).

#include <optional>
#include <variant>

#include "drivers/indy/wire/registers.h"

namespace rfidd::indy {

inline constexpr std::size_t frame_size = 8;

enum class Control : std::uint16_t {
    Cancel = 0x4001,
    SoftReset = 0x4002,
    Abort = 0x4003,
    SerialNumber = 0xC006,
};

Bytes write_frame(Reg reg, std::uint32_t value);
Bytes read_frame(Reg reg);
Bytes control_frame(Control control);
Bytes command_frame(MacCommand command);
/// The write frame in hex, for a message. Data for a tag is left out, since it may be a password.
std::string quoted(const Assignment& assignment);

struct RegisterValue {
    Reg reg{};
    std::uint32_t value = 0;
};

struct Begin {
    std::uint32_t command = 0;
    std::uint32_t ms = 0;
};

struct End {
    std::uint32_t ms = 0;
    std::uint32_t status = 0;
};

struct Access {
    enum class Operation : std::uint8_t { Read = 0xC2, Write = 0xC3, Kill = 0xC4, Lock = 0xC5, Password = 0xC6 };

    Operation operation{};
    std::optional<std::uint8_t> tag_error;
    std::optional<std::uint16_t> mac_error;
    std::uint16_t words_written = 0;
    Bytes data;
};

struct SerialNumber {
    std::string text;
};

/// Eight FF: the reader did not understand a frame.
struct Complaint {};
/// Bytes that are no item, or a packet whose tag CRC is wrong.
struct Noise {};

using Item = std::variant<RegisterValue, Begin, End, TagRead, Access, SerialNumber, Complaint, Noise>;

/// Cuts the reader's output into items. An item's first byte tells its kind, and little else vouches for it, so the
/// decoder is told which kinds can come.
class Decoder {
public:
    enum class Expect { Packets, Registers, SerialNumber };

    /// Each includes the kinds before it.
    void expect(Expect kinds) { expect_ = kinds; }

    void feed(ByteView bytes);
    /// Nothing when more bytes are needed. Packets of no interest are skipped.
    std::optional<Item> next();
    void reset();

private:
    /// `size` 0 means that more bytes are needed.
    struct Cut {
        std::size_t size = 0;
        std::optional<Item> item;
    };

    Cut cut(ByteView bytes) const;
    static Cut cut_packet(ByteView bytes);
    static Cut cut_serial_number(ByteView bytes);

    Bytes buffer_;
    std::size_t used_ = 0;
    Expect expect_ = Expect::Registers;
    bool in_noise_ = false;
};

/// Finds the answer to an abort at any offset, since the abort may cut a packet short.
class AbortWatcher {
public:
    /// Whether an answer ends within `bytes`.
    bool feed(ByteView bytes);

private:
    std::uint64_t window_ = 0;
};

/// "2.6.0", from register 0000.
std::string version_text(std::uint32_t version);

}  // namespace rfidd::indy
