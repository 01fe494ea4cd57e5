#pragma once

// Section numbers are those of "Command Protocol for Nordic ID UHF Reader", revision 7. Where a code or a layout
// differs from it, it follows Nordic ID's own libraries (NurProtocol.h of nur_nurapi_micro).

#include <cstdint>

namespace rfidd::nur {

enum class Op : std::uint8_t {
    Ping = 0x01,
    Acknowledge = 0x02,
    GetMode = 0x04,
    ClearIdBuffer = 0x05,
    GetIdBufferWithMetadata = 0x07,
    GetReaderInfo = 0x09,
    GetFeatures = 0x0B,
    GetVersions = 0x0C,
    Beep = 0x0D,
    StopAll = 0x0E,
    ConfigureGpio = 0x0F,  ///< 5.11 prints 0E.
    GetGpio = 0x10,
    SetGpio = 0x11,
    Sensors = 0x12,
    FactoryReset = 0x13,
    Restart = 0x14,
    GetFirmwareInfo = 0x1E,
    BaudRate = 0x20,
    Setup = 0x22,
    GetRegion = 0x24,
    GetAntennaMap = 0x25,
    StoreSetup = 0x28,
    HopTable = 0x29,
    Diagnostics = 0x2B,
    ScanSingle = 0x30,
    Read = 0x33,
    Write = 0x34,
    BlockWrite = 0x35,
    Lock = 0x36,
    Kill = 0x37,
    Trace = 0x38,
    InventoryStream = 0x39,
    ResetToTarget = 0x3A,
    ExtendedInventory = 0x3B,  ///< 11 prints 3A.
    CustomRead = 0x3C,
    CustomWrite = 0x3D,
    CustomExchange = 0x3F,  ///< 9.3 prints 3E.
    BlockErase = 0x40,
    InventoryRead = 0x41,
    SizedBlockWrite = 0x42,
    BlockPermalock = 0x44,
    Gen2v2 = 0x46,
    NxpReadProtect = 0x50,
    NxpEas = 0x51,
    NxpEasAlarm = 0x52,
    MonzaQt = 0x53,
    NxpEasStream = 0x54,
    ReflectedPower = 0x60,
    Tune = 0x66,
    WritePage = 0x71,
    ToggleLoader = 0x73,
    ValidateApplication = 0x74,
    ValidateLoader = 0x77,
};

enum class Notice : std::uint8_t {
    Boot = 0x80,
    PinChange = 0x81,
    Inventory = 0x82,
    Trace = 0x84,
    TriggeredRead = 0x85,
    Hop = 0x86,
    ExtendedInventory = 0x88,
    Eas = 0x89,
    Autotune = 0x8D,
};

enum class Status : std::uint8_t {
    Ok = 0x00,
    UnknownCommand = 0x01,
    BadLength = 0x02,
    OutOfRange = 0x03,
    ReceiveTimeout = 0x04,
    BadParameter = 0x05,
    ProgrammingFailed = 0x06,
    ParameterMismatch = 0x07,
    HardwareMismatch = 0x08,
    Reserved = 0x09,
    PageProgramming = 0x0A,
    CrcCheck = 0x0B,
    CrcMismatch = 0x0C,
    NotReady = 0x0D,
    NoApplication = 0x0E,
    General = 0x10,
    SendAgain = 0x11,
    BufferFull = 0x1F,
    NoTag = 0x20,
    AirError = 0x21,
    SelectFailed = 0x22,
    SelectDataMissing = 0x23,
    AccessFailed = 0x24,
    ReadFailed = 0x30,
    PartialRead = 0x31,
    WriteFailed = 0x40,
    PartialWrite = 0x41,
    TagError = 0x42,
    Special = 0x50,
    Hardware = 0x60,
    BadAntenna = 0x61,
    LowVoltage = 0x62,
    TooHot = 0x63,
};

}  // namespace rfidd::nur
