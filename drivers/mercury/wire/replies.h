#pragma once

// The data of replies. Each parser throws Protocol if they are too short.

#include <map>
#include <string>

#include "drivers/mercury/wire/requests.h"

namespace rfidd::mercury {

struct Version {
    std::string model;
    std::string firmware;
    bool is_m7e = false;
    bool in_loader = false;
};

/// Throws NotSupported, which names the module, if it only shares the frame with ours.
Version parse_version(ByteView data);
/// Whether these bytes are a whole reply to the request for the version, but for the CRC.
bool is_version_without_crc(ByteView bytes);
/// Empty if the data have none.
std::string parse_serial_number(ByteView data);

struct Power {
    Dbm now = 0;
    Dbm most = 0;
    Dbm least = 0;
};

Dbm take_dbm(Cursor& cursor);
Power parse_read_power(ByteView data);
/// One byte for each port: whether it is detected, or its return loss in dB.
std::map<Antenna, std::uint8_t> parse_ports(ByteView data);
std::vector<std::uint32_t> parse_hop_table(ByteView data);

struct Pin {
    bool is_output = false;
    bool level = false;
};

std::map<unsigned, Pin> parse_pins(ByteView data);

struct Record {
    TagRead read;  ///< The embedded data are its TID.
    unsigned count = 1;
};

/// Nothing if the tag's own CRC does not vouch for it.
std::optional<Record> take_record(Cursor& cursor, std::uint16_t fields);
/// How many records a timed read has left in the buffer. Nothing if the reply does not say.
std::optional<std::uint32_t> parse_record_count(ByteView data);
std::vector<std::optional<Record>> parse_records(ByteView data);
/// The words in the reply to a read.
Bytes parse_words(ByteView data);

/// What a frame of a stream brings, if its status is 0.
struct StreamItem {
    enum class Kind { CycleEnd, Read, Other };

    Kind kind = Kind::Other;
    std::optional<Record> record = {};
};

StreamItem parse_stream_item(ByteView data);
/// The reply to a request that went inside a stream.
Frame unwrap(ByteView data);

}  // namespace rfidd::mercury
