// The vocabulary of the host protocol: control bytes and status bytes.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>

#include "tools/rfidsim/family.h"

namespace rfidsim::iur {

enum class Command : std::uint8_t {
    ReadBuffer = 0x22,
    BufferInfo = 0x31,
    ClearBuffer = 0x32,
    InitializeBuffer = 0x33,
    DetectBaudRate = 0x52,
    ControllerReset = 0x63,
    SystemReset = 0x64,
    ReaderInfo = 0x66,
    RfReset = 0x69,
    RfOutput = 0x6A,
    Diagnostic = 0x6E,
    SetOutput = 0x72,
    GetInput = 0x74,
    ReadConfig = 0x80,
    WriteConfig = 0x81,
    ResetConfig = 0x83,
    SetTimer = 0x85,
    GetTimer = 0x86,
    SetDate = 0x87,
    GetDate = 0x88,
    LockRegion = 0x8D,
    Login = 0xA0,
    WriteAesKey = 0xA3,
    WriteAccessKey = 0xAD,
    Host = 0xB0,
    HostEpc = 0xB3,
};

constexpr std::array all_commands{
    Command::ReadBuffer,     Command::BufferInfo,      Command::ClearBuffer, Command::InitializeBuffer,
    Command::DetectBaudRate, Command::ControllerReset, Command::SystemReset, Command::ReaderInfo,
    Command::RfReset,        Command::RfOutput,        Command::Diagnostic,  Command::SetOutput,
    Command::GetInput,       Command::ReadConfig,      Command::WriteConfig, Command::ResetConfig,
    Command::SetTimer,       Command::GetTimer,        Command::SetDate,     Command::GetDate,
    Command::LockRegion,     Command::Login,           Command::WriteAesKey, Command::WriteAccessKey,
    Command::Host,           Command::HostEpc};

/// As `refuse` takes it.
inline std::string command_name(Command command) {
    return to_hex(Bytes{std::to_underlying(command)});
}

/// The same for one of its modes or sub-commands.
inline std::string command_name(Command command, std::uint8_t code) {
    return to_hex(Bytes{std::to_underlying(command), code}, ":");
}

/// Manual 11.3.
enum class Status : std::uint8_t {
    Ok = 0x00,
    NoTransponder = 0x01,
    WriteError = 0x03,
    AddressError = 0x04,
    AuthentError = 0x08,
    EepromFailure = 0x10,
    RangeError = 0x11,
    LoginRequest = 0x13,
    LoginError = 0x14,
    ReadProtect = 0x15,
    WriteProtect = 0x16,
    ActivationRequired = 0x17,
    WrongFirmware = 0x18,
    UnknownCommand = 0x80,
    LengthError = 0x81,
    NotAvailable = 0x82,
    RfCommunicationError = 0x83,
    RfWarning = 0x84,
    NoValidData = 0x92,
    BufferOverflow = 0x93,
    MoreData = 0x94,
    TagError = 0x95,
};

constexpr unsigned antenna_count = 4;
constexpr std::uint8_t all_antennas = 0x0F;
constexpr unsigned input_count = 2;
constexpr std::uint8_t gen2_transponder = 0x84;  // TR-TYPE, manual 11.1
constexpr std::size_t rx_buffer_size = 512;
constexpr std::size_t reply_overhead = 8;

constexpr std::uint8_t antenna_bit(unsigned antenna) {
    return static_cast<std::uint8_t>(1U << (antenna - 1));
}

constexpr bool has(unsigned flags, unsigned flag) {
    return (flags & flag) != 0;
}

struct Reply {
    Status status = Status::Ok;
    Bytes data{};
    Duration time = 1ms;  ///< that a real reader takes over it
    Answer answer = Answer::Other;
    Duration air_time{};  ///< the part of `time` that the read rate sets, paced or not
};

/// Thrown to end a command early, with this status and no data.
struct Refusal {
    Status status;
};

inline void require(bool condition, Status otherwise) {
    if (!condition) {
        throw Refusal{otherwise};
    }
}

/// Comes after the last field of a request is read, and before the command has any effect.
inline void require_end(const Cursor& request) {
    require(request.empty(), Status::LengthError);
}

/// The data of a request that has one byte.
inline std::uint8_t only_byte(Cursor& request) {
    require(request.left() == 1, Status::LengthError);
    return request.u8();
}

}  // namespace rfidsim::iur
