#pragma once

#include <array>
#include <cstdint>

// The numbers of the NUR protocol. Where they differ from revision 7 of the manual, they are those of Nordic ID's own
// library (nur_nurapi_micro, NurProtocol.h).
namespace rfidsim::nur {

enum class Command : std::uint8_t {
    Ping = 0x01,
    Acknowledge = 0x02,
    Reset = 0x03,
    GetMode = 0x04,
    ClearIdBuffer = 0x05,
    GetIdBuffer = 0x06,
    GetMetaBuffer = 0x07,
    GetInfo = 0x09,
    GetCapabilities = 0x0B,
    GetVersions = 0x0C,
    Beep = 0x0D,
    StopAll = 0x0E,
    ConfigureGpio = 0x0F,
    GetGpio = 0x10,
    SetGpio = 0x11,
    Sensors = 0x12,
    FactoryReset = 0x13,
    Restart = 0x14,
    GetFirmwareInfo = 0x1E,
    Baud = 0x20,
    Setup = 0x22,
    GetRegion = 0x24,
    GetAntennaMap = 0x25,
    StoreSetup = 0x28,
    CustomHopTable = 0x29,
    CustomHopTableExtended = 0x2A,
    Diagnostics = 0x2B,
    ScanSingle = 0x30,
    Inventory = 0x31,
    InventorySelect = 0x32,
    Read = 0x33,
    Write = 0x34,
    BlockWrite = 0x35,
    Lock = 0x36,
    Kill = 0x37,
    Trace = 0x38,
    Stream = 0x39,
    ResetToTarget = 0x3A,
    InventoryExtended = 0x3B,
    CustomRead = 0x3C,
    CustomWrite = 0x3D,
    CustomBlockWrite = 0x3E,
    CustomExchange = 0x3F,
    BlockErase = 0x40,
    InventoryRead = 0x41,
    SizedBlockWrite = 0x42,
    BlockPermalock = 0x44,
    Gen2v2 = 0x46,
    NxpReadProtect = 0x50,
    NxpEas = 0x51,
    NxpAlarm = 0x52,
    MonzaQt = 0x53,
    NxpAlarmStream = 0x54,
    ReflectedPower = 0x60,
    Tune = 0x66,
    ReflectedPowerExtended = 0x67,
    WritePage = 0x71,
    ReadPage = 0x72,
    ToggleMode = 0x73,
    ValidateApplication = 0x74,
    ValidateLoader = 0x77,
};

/// The commands above that have a reply.
constexpr auto answered_commands = std::to_array<std::uint8_t>(
    {0x01, 0x03, 0x04, 0x05, 0x06, 0x07, 0x09, 0x0B, 0x0C, 0x0D, 0x0E, 0x0F, 0x10, 0x11, 0x12,
     0x13, 0x14, 0x1E, 0x20, 0x22, 0x24, 0x25, 0x28, 0x29, 0x2A, 0x2B, 0x30, 0x31, 0x32, 0x33,
     0x34, 0x35, 0x36, 0x37, 0x38, 0x39, 0x3A, 0x3B, 0x3C, 0x3D, 0x3E, 0x3F, 0x40, 0x41, 0x42,
     0x44, 0x46, 0x50, 0x51, 0x52, 0x53, 0x54, 0x60, 0x66, 0x67, 0x71, 0x72, 0x73, 0x74, 0x77});

enum class Notification : std::uint8_t {
    Boot = 0x80,
    IoChange = 0x81,
    Inventory = 0x82,
    Trace = 0x84,
    TriggeredRead = 0x85,
    Hop = 0x86,
    InventoryExtended = 0x88,
    NxpAlarm = 0x89,
    Diagnostics = 0x8F,
};

enum class Status : std::uint8_t {
    Ok = 0x00,
    InvalidCommand = 0x01,
    InvalidLength = 0x02,
    OutOfRange = 0x03,
    InvalidParameter = 0x05,
    PageProgramming = 0x0A,
    CrcCheck = 0x0B,
    CrcMismatch = 0x0C,
    NoApplication = 0x0E,
    BufferFull = 0x1F,
    NoTag = 0x20,
    Select = 0x22,
    Access = 0x24,
    Read = 0x30,
    Write = 0x40,
    PartialWrite = 0x41,
    TagError = 0x42,
    BadAntenna = 0x61,
    LowVoltage = 0x62,
    TooHot = 0x63,
};

// Bits of the header's flag word.
namespace frame_flag {
constexpr std::uint16_t unsolicited = 0x0001;
constexpr std::uint16_t read_data = 0x0002;
constexpr std::uint16_t acknowledge = 0x0004;
}  // namespace frame_flag

}  // namespace rfidsim::nur
