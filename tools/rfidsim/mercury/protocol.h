#pragma once

#include <cstdint>
#include <exception>
#include <utility>

#include "tools/rfidsim/family.h"

namespace rfidsim::mercury {

enum class Opcode : std::uint8_t {
    Version = 0x03,
    StartApplication = 0x04,
    SetBaud = 0x06,
    EraseFlash = 0x07,
    VerifyImage = 0x08,
    StartLoader = 0x09,
    GetProgram = 0x0C,
    WriteFlash = 0x0D,
    HardwareInfo = 0x10,
    Search = 0x22,
    WriteEpc = 0x23,
    Write = 0x24,
    Lock = 0x25,
    Kill = 0x26,
    Read = 0x28,
    Fetch = 0x29,
    ClearBuffer = 0x2A,
    BlockWrite = 0x2D,
    BlockCommand = 0x2E,
    Stream = 0x2F,
    GetAntennas = 0x61,
    GetReadPower = 0x62,
    GetProtocol = 0x63,
    GetWritePower = 0x64,
    GetHops = 0x65,
    GetPins = 0x66,
    GetRegion = 0x67,
    GetPowerMode = 0x68,
    GetOption = 0x6A,
    GetGen2 = 0x6B,
    Statistics = 0x6C,
    ListProtocols = 0x70,
    ListRegions = 0x71,
    GetTemperature = 0x72,
    SetAntennas = 0x91,
    SetReadPower = 0x92,
    SetProtocol = 0x93,
    SetWritePower = 0x94,
    SetHops = 0x95,
    SetPin = 0x96,
    SetRegion = 0x97,
    SetPowerMode = 0x98,
    SetOption = 0x9A,
    SetGen2 = 0x9B,
    Profile = 0x9D,
};

enum class Status : std::uint16_t {
    Ok = 0x0000,
    WrongLength = 0x0100,
    UnknownOpcode = 0x0101,
    PowerTooHigh = 0x0103,
    BadFrequency = 0x0104,
    BadValue = 0x0105,
    PowerTooLow = 0x0106,
    Unimplemented = 0x0109,
    BadBaud = 0x010A,
    BadRegion = 0x010B,
    BadImage = 0x0200,
    ErasePassword = 0x0300,
    WritePassword = 0x0301,
    WrongSector = 0x0303,
    NotErased = 0x0304,
    CrossesSector = 0x0305,
    NoRadioImage = 0x0307,
    NoTag = 0x0400,
    NoProtocol = 0x0401,
    UnknownProtocol = 0x0402,
    TransmitterOff = 0x0405,
    WriteFailed = 0x0406,
    BadData = 0x0408,
    TagFailed = 0x040A,
    ReadTooLarge = 0x040B,
    WrongKillPassword = 0x040C,
    KillFailed = 0x040E,
    BadDataCount = 0x0411,
    TagError = 0x0420,  ///< plus the tag's own code
    CarrierOn = 0x0502,
    NoAntenna = 0x0503,
    TooHot = 0x0504,
    Reflection = 0x0505,
    BadAntennaSetup = 0x0507,
    TooFewRecords = 0x0600,
    BufferFull = 0x0601,
};

/// The first data byte of 61 and 91.
enum class AntennaForm : std::uint8_t {
    List = 0x02,
    Powers = 0x04,
    Detection = 0x05,
    ReturnLoss = 0x06,
    TimedList = 0x07,
    PlainList = 0x82,
    PlainTimedList = 0x87,
};

/// The third data byte of 2F.
enum class StreamVerb : std::uint8_t { Start = 1, Stop = 2, Wrap = 4 };

namespace option {
inline constexpr std::uint8_t kind = 0x07;
inline constexpr std::uint8_t invert = 0x08;
inline constexpr std::uint8_t metadata = 0x10;
inline constexpr std::uint8_t long_mask = 0x20;
inline constexpr std::uint8_t extended = 0x40;
/// A byte of its own, before the option.
inline constexpr std::uint8_t multi_select = 0x88;
}  // namespace option

namespace search_flag {
inline constexpr std::uint16_t port_list = 0x0003;
inline constexpr std::uint16_t embedded = 0x0004;
inline constexpr std::uint16_t streaming = 0x0008;
inline constexpr std::uint16_t long_counts = 0x0010;
inline constexpr std::uint16_t status_reports = 0x0020;
inline constexpr std::uint16_t tag_limit = 0x0040;
inline constexpr std::uint16_t statistics = 0x0100;
inline constexpr std::uint16_t pin_trigger = 0x0200;
inline constexpr std::uint16_t off_time = 0x0400;
}  // namespace search_flag

inline constexpr std::uint8_t gen2_protocol = 0x05;
inline constexpr std::uint16_t block_write_code = 0x00C7;
inline constexpr std::uint32_t factory_baud = 115200;
inline constexpr std::size_t longest_reply = 248;

struct Reply {
    Status status = Status::Ok;
    Bytes data{};
    Answer answer = Answer::Other;
};

/// Ends a command with this reply.
struct Refusal : std::exception {
    explicit Refusal(Status status, Bytes data = {}) : reply{status, std::move(data)} {}

    Reply reply;
};

inline void require(bool condition, Status status = Status::BadValue) {
    if (!condition) {
        throw Refusal(status);
    }
}

inline void require_end(const Cursor& request) {
    require(request.empty(), Status::WrongLength);
}

inline Bytes big_endian(std::uint64_t value, std::size_t size) {
    Bytes bytes;
    append_be(bytes, value, size);
    return bytes;
}

}  // namespace rfidsim::mercury
