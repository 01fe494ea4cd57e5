#pragma once

#include <array>
#include <cstdint>
#include <exception>

#include "tools/rfidsim/base/bytes.h"

namespace rfidsim::ex10 {

/// Section 1.3.
enum class Command : std::uint8_t {
    ReadRecords = 0x06,
    CountRecords = 0x07,
    ClearRecords = 0x08,
    Inventory = 0x18,
    ReadTag = 0x19,
    WriteTag = 0x1A,
    KillTag = 0x1C,
    WriteEpc = 0x1E,
    Reset = 0x30,
    DefaultBlock = 0x31,
    Firmware = 0x33,
    Version = 0x34,
    SwitchRf = 0x39,
    WriteBlock = 0x3D,
    ReadBlock = 0x3E,
    ProductCode = 0xE9,
    Vswr = 0xFE,
};

inline constexpr std::array all_commands{
    Command::ReadRecords, Command::CountRecords, Command::ClearRecords, Command::Inventory,  Command::ReadTag,
    Command::WriteTag,    Command::KillTag,      Command::WriteEpc,     Command::Reset,      Command::DefaultBlock,
    Command::Firmware,    Command::Version,      Command::SwitchRf,     Command::WriteBlock, Command::ReadBlock,
    Command::ProductCode, Command::Vswr,
};

/// The codes below 0x15 mean one thing to the tag commands and another to the firmware update.
enum class Status : std::uint8_t {
    Ok = 0x00,
    NoTag = 0x01,
    TagFailed = 0x02,
    BadImage = 0x02,
    FlashFailed = 0x03,
    Nak = 0x15,
};

struct Reply {
    Status status = Status::Ok;
    Bytes data{};
};

/// Thrown for a request that the reader answers with a plain NAK, as it does one that is Truncated.
struct Refused : std::exception {
    const char* what() const noexcept override { return "the request is not valid"; }
};

inline void require(bool condition) {
    if (!condition) {
        throw Refused();
    }
}

inline bool take_flag(Cursor& arguments) {
    const std::uint8_t flag = arguments.u8();
    require(flag <= 1);
    return flag == 1;
}

}  // namespace rfidsim::ex10
