// The advanced protocol frame (manual 4.2), the same on RS232 and TCP.
#pragma once

#include <cstdint>

#include "tools/rfidsim/iur/protocol.h"

namespace rfidsim::iur {

constexpr std::uint8_t any_address = 0xFF;

struct Request {
    std::uint8_t address;
    Command command;
    Bytes data;

    bool is_for(unsigned reader) const { return address == reader || address == any_address; }
    bool fits_rx_buffer() const;
};

std::uint16_t frame_crc(ByteView bytes);
Bytes encode_reply(unsigned address, Command command, const Reply& reply);

/// Collects requests byte by byte. Like the reader, it trusts the length field and never looks back: whatever
/// follows a damaged header is lost until that many bytes have come, or the line has been idle.
class Receiver {
public:
    /// The reader allows 12 ms, but a busy machine can hold a process for longer than that between two reads.
    static constexpr Duration byte_timeout = 50ms;

    enum class Event { None, Frame, BadFrame };

    Event push(std::uint8_t byte);
    /// The line has been idle for byte_timeout.
    Event expire();

    bool idle() const { return pending_.empty() && !in_noise_; }
    /// Valid after Event::Frame.
    const Request& request() const { return request_; }

private:
    Bytes pending_;
    bool in_noise_ = false;
    Request request_{};
};

}  // namespace rfidsim::iur
