#pragma once

#include <array>
#include <cstdint>

namespace rfidsim::indy {

enum class Command : std::uint32_t {
    OemWrite = 0x02,
    OemRead = 0x03,
    Inventory = 0x0F,
    Read = 0x10,
    Write = 0x11,
    Lock = 0x12,
    Kill = 0x13,
    SetPowerMode = 0x14,
    CarrierOff = 0x18,
    ApplyProfile = 0x19,
    BlockErase = 0x1E,
    BlockWrite = 0x1F,
    SetFrequency = 0x27,
};

inline constexpr std::array all_commands{
    Command::OemWrite,   Command::OemRead,    Command::Inventory,    Command::Read,       Command::Write,
    Command::Lock,       Command::Kill,       Command::SetPowerMode, Command::CarrierOff, Command::ApplyProfile,
    Command::BlockErase, Command::BlockWrite, Command::SetFrequency,
};

/// In the two error registers and in the end packet (manual 7.1).
enum class MacError : std::uint32_t {
    None = 0x0000,
    UnknownCommand = 0x0001,
    NoDwellOrRounds = 0x0013,
    NoAntennaEnabled = 0x0014,
    NoChannel = 0x0016,
    UnknownAlgorithm = 0x0024,
    BadPowerMode = 0x0025,
    AntennaUnavailable = 0x002C,
    BadRegister = 0x010B,
    BadSelector = 0x010E,
    UnknownControl = 0x0113,
    ReadOnly = 0x011A,
    WriteOnly = 0x011B,
    BadFrequency = 0x011E,
    BadWordCount = 0x0120,
    BadBlockWriteMode = 0x0121,
    SelectTruncation = 0x0200,
    AmplifierTooHot = 0x0307,
    BadProfile = 0x0314,
    PowerTooHigh = 0x0318,
    AntennaDisconnected = 0x031A,
};

/// The Gen2 command that an access packet reports on (manual 7.2).
enum class Operation : std::uint8_t {
    Read = 0xC2,
    Write = 0xC3,
    Kill = 0xC4,
    Lock = 0xC5,
    Access = 0xC6,
    BlockWrite = 0xC7,
    BlockErase = 0xC8,
};

/// What the reader, rather than the tag, found wrong with an access (manual 7.2).
enum class AccessError : std::uint16_t {
    None = 0,
    NoTagReply = 3,
    InvalidPassword = 4,
    ZeroKillPassword = 5,
    TagLost = 6,
    OutOfRetries = 9,
};

}  // namespace rfidsim::indy
