#pragma once

#include <optional>

#include "tools/rfidsim/ex10/protocol.h"

namespace rfidsim::ex10 {

enum class Framing { Envelope, Bare };

struct Request {
    std::optional<std::uint8_t> address;  ///< a bare request has none
    std::size_t length = 0;               ///< as the host gave it
    Command command{};
    Bytes arguments;
};

/// Wraps a length prefix and what follows it as chapter 2 describes.
Bytes envelop(std::uint8_t address, ByteView payload);
/// The NAK of the readers that this one seems to descend from. It names no command.
Bytes short_nak(std::uint8_t address);

/// Finds requests in the bytes from the host.
class Deframer {
public:
    /// Adds each frame it gives up on to `bad_frames`.
    explicit Deframer(std::uint64_t& bad_frames) : bad_frames_(bad_frames) {}

    std::optional<Request> push(std::uint8_t byte);
    /// Gives up on the frame that has begun, if there is one.
    void abandon();
    std::size_t unfinished() const { return pending_.size(); }
    bool has_right_length(const Request& request) const;

    Framing framing = Framing::Envelope;
    /// The length that 0x07 and 0x08 must give. They hold one byte, yet 1.3.16 and 1.3.17 print a 2.
    std::size_t database_length = 1;
    /// Whether an SOH inside a frame is taken as part of it, rather than as the start of another.
    bool collects_to_cr = false;
    /// Whether a command that takes no arguments ignores those it is given.
    bool ignores_surplus = false;

private:
    std::optional<Request> push_enveloped(std::uint8_t byte);
    std::optional<Request> push_bare(std::uint8_t byte);

    std::uint64_t& bad_frames_;
    Bytes pending_;
};

}  // namespace rfidsim::ex10
