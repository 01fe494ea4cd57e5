#pragma once

#include <array>
#include <cstdint>
#include <exception>

#include "tools/rfidsim/family.h"

namespace rfidsim::m100 {

enum class Code : std::uint8_t {
    Information = 0x03,
    Idle = 0x04,
    SetRegion = 0x07,
    GetRegion = 0x08,
    Store = 0x09,
    Load = 0x0A,
    GetSelect = 0x0B,
    SetSelect = 0x0C,
    GetQuery = 0x0D,
    SetQuery = 0x0E,
    SetBaud = 0x11,
    SetSelectMode = 0x12,
    Sleep = 0x17,
    Restart = 0x19,
    Pins = 0x1A,
    SetSleepTime = 0x1D,
    Poll = 0x22,
    PollRounds = 0x27,
    Stop = 0x28,
    Read = 0x39,
    Write = 0x49,
    Kill = 0x65,
    Lock = 0x82,
    SetHopList = 0xA9,
    GetChannel = 0xAA,
    SetChannel = 0xAB,
    SetHopping = 0xAD,
    SetCarrier = 0xB0,
    SetPower = 0xB6,
    GetPower = 0xB7,
    Permalock = 0xD3,
    SetDemodulator = 0xF0,
    GetDemodulator = 0xF1,
    ScanJammers = 0xF2,
    ScanRssi = 0xF3,
    SetEnvironment = 0xF5,

    // Only in replies.
    Permalocked = 0xD4,
    Failure = 0xFF,
};

inline constexpr auto all_requests = [] {
    using enum Code;
    return std::array{Information, Idle,           SetRegion,      GetRegion,    Store,    Load,
                      GetSelect,   SetSelect,      GetQuery,       SetQuery,     SetBaud,  SetSelectMode,
                      Sleep,       Restart,        Pins,           SetSleepTime, Poll,     PollRounds,
                      Stop,        Read,           Write,          Kill,         Lock,     SetHopList,
                      GetChannel,  SetChannel,     SetHopping,     SetCarrier,   SetPower, GetPower,
                      Permalock,   SetDemodulator, GetDemodulator, ScanJammers,  ScanRssi, SetEnvironment};
}();

/// Registers, calibration and reflashing.
inline constexpr std::array<std::uint8_t, 10> factory_codes{0x14, 0x1F, 0x55, 0xEA, 0xEC, 0xED, 0xF4, 0xFB, 0xFD, 0xFE};

enum class Error : std::uint8_t {
    Watchdog = 0x05,
    ReadUnanswered = 0x09,
    BadParameter = 0x0E,
    WriteUnanswered = 0x10,
    KillUnanswered = 0x12,
    LockUnanswered = 0x13,
    PermalockUnanswered = 0x14,
    EmptyRound = 0x15,
    AccessFailed = 0x16,
    UnknownCode = 0x17,
    NoFreeChannel = 0x20,
};

enum class Type : std::uint8_t { Request, Reply, Notification };

/// What is the same in every envelope.
struct Frame {
    Type type = Type::Reply;
    Code code{};
    Bytes parameters{};
};

/// A frame, and how long a real module works before it sends it.
struct Reply {
    Frame frame;
    Duration time = 15ms;
    Answer answer = Answer::Other;
};

inline Frame done(Code code) {
    return {.code = code, .parameters = {0}};
}

inline Frame failure(Error error) {
    return {.code = Code::Failure, .parameters = {static_cast<std::uint8_t>(error)}};
}

/// Thrown for a request that gets error 0E, as does one that is Truncated.
struct BadParameter : std::exception {
    const char* what() const noexcept override { return "a parameter is not valid"; }
};

inline void require(bool condition) {
    if (!condition) {
        throw BadParameter();
    }
}

inline std::uint8_t take_up_to(Cursor& in, std::uint8_t most) {
    const std::uint8_t value = in.u8();
    require(value <= most);
    return value;
}

}  // namespace rfidsim::m100
