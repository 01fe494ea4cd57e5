#pragma once

// start, type, code, u16 length, parameters, sum, end. Nothing is escaped, so a frame is cut by its length.

#include <array>
#include <optional>

#include "base/bytes.h"

namespace rfidd::m100 {

/// The first and last byte of every frame. A module knows only one pair.
struct Envelope {
    std::uint8_t start = 0;
    std::uint8_t end = 0;

    bool operator==(const Envelope&) const = default;
};

inline constexpr std::array envelopes{Envelope{0xBB, 0x7E}, Envelope{0xAA, 0xDD}};

/// All that is ever sent. The factory's codes, which calibrate and reflash, must never be among them.
enum class Code : std::uint8_t {
    Information = 0x03,
    SetRegion = 0x07,
    GetRegion = 0x08,
    Store = 0x09,
    GetSelect = 0x0B,
    SetSelect = 0x0C,
    GetQuery = 0x0D,
    SetQuery = 0x0E,
    SetBaud = 0x11,
    SetSelectMode = 0x12,
    Restart = 0x19,
    Pin = 0x1A,
    SetSleepTime = 0x1D,
    OneRound = 0x22,
    Rounds = 0x27,
    Stop = 0x28,
    Read = 0x39,
    Write = 0x49,
    Kill = 0x65,
    Lock = 0x82,
    SetHopList = 0xA9,
    SetChannel = 0xAB,
    SetHopping = 0xAD,
    Carrier = 0xB0,
    SetPower = 0xB6,
    GetPower = 0xB7,
    SetDemodulator = 0xF0,
    GetDemodulator = 0xF1,
    ScanJammers = 0xF2,
    ScanRssi = 0xF3,
    Failure = 0xFF,  ///< Only in a reply.
};

struct Request {
    Code code{};
    Bytes parameters;

    /// For an error. It leaves out passwords and tag data.
    std::string quoted() const;
};

/// From the module.
struct Frame {
    Envelope envelope;
    bool is_notification = false;
    Code code{};
    ByteView parameters;
};

Bytes encode(Envelope envelope, const Request& request);

/// Takes bytes in pieces of any size, in either envelope.
class Decoder {
public:
    void feed(ByteView bytes);
    /// Good until the next `feed`.
    std::optional<Frame> next();
    /// The line has gone quiet, so what looks like the start of a frame is none. False if nothing is pending.
    bool give_up();
    /// Whether bytes were thrown away since the last call.
    bool take_damage() { return std::exchange(damaged_, false); }

private:
    Bytes buffer_;
    std::size_t used_ = 0;
    bool damaged_ = false;
};

}  // namespace rfidd::m100
