#pragma once

#include <array>
#include <cstdint>

#include "drivers/common/gen2/gen2.h"
#include "drivers/common/gen2/gs1.h"

namespace rfidd {

/// A read as clients get it.
struct Sighting {
    TagRead tag;
    WallTime time;
    std::uint32_t count = 0;  ///< How many reads it sums up. 0 for a single one in the stream.
};

/// A set of antennas. A read that names none may have been on any.
inline std::uint64_t antenna_bit(std::optional<Antenna> antenna) {
    return antenna ? std::uint64_t{1} << ((*antenna - 1U) % 64) : UINT64_MAX;
}

/// What all the reads of one stay in the field add up to.
struct Visit {
    WallTime first_time;
    WallTime peak_time;  ///< Of the first among the strongest reads.
    std::optional<Dbm> peak_rssi;
    std::optional<Antenna> peak_antenna;
    std::uint64_t antennas = 0;

    void add(const Sighting& read) {
        if (antennas == 0 || read.tag.rssi > peak_rssi) {
            *this = {antennas == 0 ? read.time : first_time, read.time, read.tag.rssi, read.tag.antenna, antennas};
        }
        antennas |= antenna_bit(read.tag.antenna);
    }
};

struct Departure {
    Sighting last;
    Visit visit;
};

/// Calls `put` with each key that clients get, and its value: a number, an optional one, a string, or a C string that
/// JSON need not escape. The bus and the subscribers' sockets both write from this, with nothing built in between.
template <typename Put>
void for_each_key(const Sighting& sighting, Put&& put) {
    const TagRead& tag = sighting.tag;
    std::array<char, (2 * Epc::max_size) + 1> hex;
    write_hex(tag.epc.bytes(), hex);
    put("epc", hex.data());
    put("time", microseconds_of(sighting.time));
    if (tag.pc) {
        put("pc", tag.pc->bits);
    }
    put("antenna", tag.antenna);
    put("rssi", tag.rssi);
    put("frequency", tag.frequency_khz);
    put("phase", tag.phase_degrees);
    if (!tag.tid.empty()) {
        write_hex(tag.tid.bytes(), hex);
        put("tid", hex.data());
    }
    if (!tag.data.empty()) {
        put("data", to_hex(tag.data).c_str());
    }
    if (tag.reader_time) {
        put("reader-time", microseconds_of(*tag.reader_time));
    }
    if (sighting.count > 0) {
        put("count", sighting.count);
        const Gs1Identity identity = gs1_identity(tag.epc, tag.pc);
        if (!identity.uri.empty()) {
            put("uri", identity.uri.c_str());
        }
        if (!identity.element_string.empty()) {
            put("gs1", identity.element_string);
        }
    }
}

template <typename Put>
void for_each_key(const Departure& departure, Put&& put) {
    for_each_key(departure.last, put);
    put("first-time", microseconds_of(departure.visit.first_time));
    put("peak-time", microseconds_of(departure.visit.peak_time));
    put("peak-rssi", departure.visit.peak_rssi);
    put("peak-antenna", departure.visit.peak_antenna);
}

}  // namespace rfidd
