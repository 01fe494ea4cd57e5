#pragma once

#include <cstdint>

#include "base/bytes.h"
#include "base/error.h"

namespace rfidd::iur {

/// Manual 11.3.
enum class Status : std::uint8_t {
    Ok = 0x00,
    NoTransponder = 0x01,
    DataFalse = 0x02,
    WriteError = 0x03,
    AddressError = 0x04,
    WrongTransponderType = 0x05,
    AuthentError = 0x08,
    EepromFailure = 0x10,
    ParameterRange = 0x11,
    LoginRequest = 0x13,
    LoginError = 0x14,
    ReadProtect = 0x15,
    WriteProtect = 0x16,
    ActivationRequired = 0x17,
    WrongFirmware = 0x18,
    UnknownCommand = 0x80,
    LengthError = 0x81,
    NotAvailable = 0x82,
    RfCommunication = 0x83,
    RfWarning = 0x84,
    Synchronization = 0x85,  ///< Named in 9.4 and 9.5 only.
    NoValidData = 0x92,
    BufferOverflow = 0x93,
    MoreData = 0x94,
    TagError = 0x95,
    HardwareWarning = 0xF1,
};

/// Whether the reader has turned a request down for what it is, without acting on it.
bool is_refusal(Status status);

/// Whether this is how a reader answers nearly everything until it has been reset or repaired (5 and 11.3).
bool is_out_of_order(Status status);

/// What a status other than Ok means. `data` is the reply's, which starts with the tag's own code after TagError.
Error status_error(Status status, ByteView data = {});

/// The same for a command that alters a tag, where some statuses leave open whether the tag obeyed.
Error alteration_error(Status status, ByteView data);

/// The same for a write of `count` words from `first` on, whose reply may say how far it got.
Error write_error(Status status, ByteView data, std::uint32_t first, std::size_t count);

}  // namespace rfidd::iur
