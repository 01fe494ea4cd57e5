#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "drivers/common/link/link.h"
#include "drivers/iur/wire/frame.h"

namespace rfidd::iur {

struct Reply {
    Status status{};
    Bytes data;

    bool operator==(const Reply&) const = default;
};

/// How a reader is reached.
struct Contact {
    std::optional<LineSettings> line;     ///< Nothing on TCP.
    std::optional<std::uint8_t> address;  ///< Nothing for whichever reader is there.

    bool operator==(const Contact&) const = default;
};

/// Requests and their replies, one at a time.
///
/// A reply has no sequence number, only the request's control byte. So two requests with the same one are kept apart
/// by a third: replies come in order, and once its reply is in, no repeat of the first can follow.
class Exchange {
public:
    static constexpr Duration control_time = 1s;

    Exchange(Link& link, std::optional<std::uint8_t> address, std::function<void()> on_bad_frame,
             std::function<void(ByteView)> on_text);
    Exchange(const Exchange&) = delete;
    Exchange& operator=(const Exchange&) = delete;

    void receive(ByteView bytes) { decoder_.feed(bytes); }

    /// Whether a reader answers, with any status.
    Task<bool> probe(Duration patience);
    /// Waits until the reader has got through whatever it was asked before. Throws Timeout.
    Task<> synchronise();
    /// Finds the reader again under one of `candidates`. Throws Timeout.
    Task<> follow(std::vector<Contact> candidates, Duration patience);

    Task<Reply> ask(Request request, Duration think = control_time);
    /// Without the request in between: where the reader forbids one, or where a repeated reply does no harm.
    Task<Reply> ask_directly(Request request, Duration think = control_time);
    /// The reply's data. Throws what its status means, unless that is only a warning.
    Task<Bytes> demand(Request request, Duration think = control_time);

    Contact contact() const { return {link_.line(), address_}; }
    /// The quiet time on a serial line between a reply and the next request.
    void set_pause(Duration pause) { pause_ = pause; }

private:
    Task<bool> answers(Request request, Duration patience);
    Task<> send(const Request& request);
    void on_frame(const Frame& frame);
    bool is_awaited(const Frame& frame) const;

    Link& link_;
    std::optional<std::uint8_t> address_;
    Duration pause_{};
    FrameDecoder decoder_;
    std::optional<Op> last_op_;
    TimePoint last_reply_at_;
    bool awaiting_ = false;
    bool damaged_ = false;
    std::optional<Reply> reply_;
    Bytes last_page_;  ///< Of an inventory that has more to come.
};

}  // namespace rfidd::iur
