#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "drivers/common/contract/observations.h"
#include "drivers/common/link/link.h"
#include "drivers/iur/wire/frame.h"

namespace rfidd::iur {

struct Reply {
    Status status{};
    Bytes data;
    std::string request;  ///< As it may be quoted.

    /// What its status means, with the request and the answer.
    Error error() const;
    /// The same for data that makes no sense.
    Error oddity() const;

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

    Exchange(Link& link, Observations& seen, std::optional<std::uint8_t> address, std::function<void()> on_bad_frame,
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
    /// For a report that the driver can do without: what `parse` makes of the reply's data. A refusal, or data that it
    /// cannot parse, is thrown and leaves the request lacking.
    template <typename T>
    Task<T> report(Request request, T (*parse)(ByteView)) {
        const Reply reply = co_await ask(request);
        try {
            if (!reply.data.empty()) {
                co_return parse(reply.data);
            }
        } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the error below says more.
        }
        throw no_report(request, reply);
    }
    /// The same, but nothing in place of such an error.
    template <typename T>
    Task<std::optional<T>> report_if_any(Request request, T (*parse)(ByteView)) {
        try {
            co_return co_await report(std::move(request), parse);
        } catch (const Error& error) {
            if (error.disturbs_line()) {
                throw;
            }
        }
        co_return std::nullopt;
    }
    /// Whether the reader has turned out not to have the command with this `code_of`.
    bool lacks(std::string_view code) const;
    /// That of the latest reply.
    Status last_status() const { return last_status_; }

    Contact contact() const { return {link_.line(), address_}; }
    /// The quiet time on a serial line between a reply and the next request.
    void set_pause(Duration pause) { pause_ = pause; }
    /// `poll` runs before every request but Get Input, unless that is for the next page of an inventory. It is told
    /// whether the request goes to the tags, which may take long, with no Get Input directly before it.
    void put_between(std::function<Task<>(bool is_last_chance)> poll) { between_ = std::move(poll); }

private:
    Task<bool> answers(Request request, Duration patience);
    Task<> send(const Request& request);
    Task<> await_reply(Duration patience);
    Error no_report(const Request& request, const Reply& reply);
    void on_frame(const Frame& frame);
    bool is_awaited(const Frame& frame) const;

    Link& link_;
    Observations& seen_;
    std::optional<std::uint8_t> address_;
    Duration pause_{};
    std::function<Task<>(bool)> between_;
    FrameDecoder decoder_;
    std::optional<Op> last_op_;
    Status last_status_{};
    TimePoint last_reply_at_;
    bool awaiting_ = false;
    bool damaged_ = false;
    std::optional<Reply> reply_;
    Bytes last_page_;  ///< Of an inventory that has more to come.
};

}  // namespace rfidd::iur
