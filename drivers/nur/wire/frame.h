#pragma once

// The envelope (3): A5, length, flags, header sum, payload, CRC-16.

#include <optional>
#include <vector>

#include "base/bytes.h"
#include "drivers/nur/wire/codes.h"

namespace rfidd::nur {

struct Request {
    Op op = Op::Ping;
    Bytes data;
    std::size_t reply_size = 0;  ///< Of a good reply's data. Given only for a request that changes nothing.
    bool risks_repeat = false;   ///< Better to take a repeat of the last reply for its own than to spend an exchange.
    bool is_secret = false;      ///< It may hold a password, so no message quotes it.
};

Bytes encode(const Request& request);

/// A reply or a notification. Unlike what 4 shows, both have a status byte.
struct Frame {
    std::uint16_t flags = 0;
    std::uint8_t code = 0;
    Status status = Status::Ok;
    ByteView data;

    bool is_notification() const { return (flags & 0x0001U) != 0; }
    /// Whether its tag records include memory that was read with each tag.
    bool has_tag_data() const { return (flags & 0x0002U) != 0; }
    bool wants_acknowledgement() const { return (flags & 0x0004U) != 0; }
};

/// Finds the reader's frames in a stream of bytes.
///
/// A frame that has begun goes before any that seems to begin inside it, since a tag's memory can hold the image of a
/// frame. What follows a cut frame is therefore held until the cut one's length is made up, or until `skip_cut_frame`.
class Decoder {
public:
    void feed(ByteView bytes);
    /// Its `data` lasts until the next `feed`.
    std::optional<Frame> next();

    /// How many bytes the frame that has begun still lacks. Asked once `next` has nothing more.
    std::size_t missing() const;
    /// Gives that frame up, if a whole one has arrived behind its header.
    bool skip_cut_frame();
    /// How many stretches of bytes were dropped since the last call.
    std::size_t take_damage();

private:
    std::optional<std::size_t> frame_size_at(std::size_t at) const;
    bool crc_fits(std::size_t at, std::size_t size) const;
    void drop(std::size_t count);

    Bytes bytes_;
    /// The CRC register before each byte, and after the last. The CRC of any stretch follows from those at its ends, so
    /// babble that is full of headers costs no second pass.
    std::vector<std::uint16_t> registers_{0};
    std::size_t start_ = 0;
    std::size_t damage_ = 0;
    bool dropping_ = false;
};

}  // namespace rfidd::nur
