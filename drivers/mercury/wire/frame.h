#pragma once

// A request is FF, length, opcode, data and CRC. A reply has a status after the opcode.

#include <array>
#include <optional>

#include "base/bytes.h"

namespace rfidd::mercury {

enum class Op : std::uint8_t {
    Version = 0x03,
    StartApplication = 0x04,
    SetBaud = 0x06,
    EraseFlash = 0x07,
    StartLoader = 0x09,
    Program = 0x0C,
    WriteFlash = 0x0D,
    Hardware = 0x10,
    Inventory = 0x22,
    WriteTag = 0x24,
    LockTag = 0x25,
    KillTag = 0x26,
    ReadTag = 0x28,
    FetchRecords = 0x29,
    ClearRecords = 0x2A,
    BlockWrite = 0x2D,
    Stream = 0x2F,
    GetPorts = 0x61,
    GetReadPower = 0x62,
    GetWritePower = 0x64,
    GetHopTable = 0x65,
    GetPins = 0x66,
    GetRegion = 0x67,
    GetPowerMode = 0x68,
    GetOption = 0x6A,
    GetGen2 = 0x6B,
    ListRegions = 0x71,
    Temperature = 0x72,
    SetPorts = 0x91,
    SetReadPower = 0x92,
    SetProtocol = 0x93,
    SetWritePower = 0x94,
    SetPin = 0x96,
    SetRegion = 0x97,
    SetPowerMode = 0x98,
    SetOption = 0x9A,
    SetGen2 = 0x9B,
    Profile = 0x9D,
};

/// Those that the driver acts on. wire/status.cpp names all.
enum class Status : std::uint16_t {
    Ok = 0x0000,
    UnknownOpcode = 0x0101,
    RadioLacksImage = 0x0307,
    NoTag = 0x0400,
    NoProtocol = 0x0401,
    TransmitterOff = 0x0405,
    WriteFailed = 0x0406,
    NoAntenna = 0x0503,
    TooHot = 0x0504,
    Reflection = 0x0505,
    BufferFull = 0x0601,
};

inline constexpr std::uint8_t frame_start = 0xFF;
inline constexpr std::size_t longest_frame = 255;

struct Request {
    Op op;
    Bytes data = {};
    std::size_t echoed = 0;  ///< So many of the first data bytes lead a good reply too.
};

/// A reply whose data are still in the decoder.
struct Frame {
    Op op;
    Status status;
    ByteView data;
};

/// Not CCITT's, although the guides say so: the message enters at the bottom, and no zeros follow it.
std::uint16_t crc_of(ByteView bytes);
Bytes encode(const Request& request);

/// Finds the replies in a stream of bytes, and allocates nothing.
class Decoder {
public:
    /// Takes as much as there is room for, and gives the rest. `next` makes room.
    ByteView feed(ByteView bytes);
    /// Valid until the next `feed`.
    std::optional<Frame> next();
    /// Gives up the frame that has begun, so that `next` finds those that its length has swallowed.
    bool give_up();
    /// Whether bytes were passed over since it was last asked.
    bool take_damage() { return std::exchange(damaged_, false); }
    ByteView pending() const { return ByteView(buffer_).subspan(begin_, end_ - begin_); }
    void reset() { begin_ = end_ = 0; }

private:
    std::array<std::uint8_t, 4 * longest_frame> buffer_{};
    std::size_t begin_ = 0;
    std::size_t end_ = 0;
    bool damaged_ = false;
};

}  // namespace rfidd::mercury
