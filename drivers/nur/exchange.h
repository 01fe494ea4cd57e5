#pragma once

#include <optional>

#include "drivers/common/link/link.h"
#include "drivers/nur/wire/frame.h"

namespace rfidd::nur {

struct Reply {
    Status status = Status::Ok;
    bool has_tag_data = false;
    Bytes data;
};

/// The same error, with the request and the answer as bytes. For a secret request it has only their codes.
Error quoting(const Error& error, const Request& request, const Reply& reply);
/// The error that the reply's status stands for.
Error failure_of(const Request& request, const Reply& reply);

/// What `parse` makes of a good reply's data. Throws if the status is bad, or the data odd.
template <typename Parse>
auto interpret(const Request& request, const Reply& reply, Parse parse) {
    if (reply.status != Status::Ok) {
        throw failure_of(request, reply);
    }
    try {
        return parse(reply.data);
    } catch (const Error& error) {
        throw quoting(error, request, reply);
    }
}

/// For Link::until.
struct Patience {
    Duration think = 1500ms;
    std::size_t bytes = 512;
};

/// For a reply that may wait for an inventory round, and come with a full tag buffer or behind one.
inline constexpr Patience after_a_round{3s, 20'000};
/// A real write took 1.5 s to fail.
inline constexpr Patience tag_patience{5s};
inline constexpr Patience flash_patience{5s};

/// For `attempt`, which takes a task with no result.
template <typename T>
Task<> discard(Task<T> task) {
    co_await std::move(task);
}

/// Requests and their replies, with notifications in between.
class Exchange {
public:
    class Owner {
    public:
        virtual void notified(const Frame& frame) = 0;
        virtual void answered(Op op, Status status) = 0;
        virtual void frame_damaged() = 0;

    protected:
        ~Owner() = default;
    };

    Exchange(Link& link, Owner& owner);

    void receive(ByteView bytes);

    /// The reply, whatever its status. Throws Timeout if there is none.
    Task<Reply> ask(Request request, Patience patience = {});
    /// The reply's data. Throws the error that its status stands for.
    Task<Bytes> call(Request request, Patience patience = {});
    /// What `parse` makes of that data.
    template <typename Result>
    Task<Result> query(Request request, Result (*parse)(ByteView), Patience patience = {}) {
        const Reply reply = co_await ask(request, patience);
        co_return interpret(request, reply, parse);
    }

    /// Whether a ping brings any good frame. A reader that is streaming may send many before its reply.
    Task<bool> sounds_like_nur(Duration think);
    /// Whether a ping is answered. A reply to anything earlier has then come and gone.
    Task<bool> get_in_step(Duration think);

    /// How many boot notifications there have been.
    unsigned boots() const { return boots_; }
    Link& link() const { return link_; }

private:
    struct Answered {
        Bytes request;
        Bytes reply;
    };

    Task<Reply> send_and_wait(Request request, Patience patience);
    Task<> wait_until(std::function<bool()> done, Patience patience);
    void send(const Request& request);
    bool deliver_frames();
    void deliver(const Frame& frame);
    void skip_cut_frames();
    LineSettings line() const;
    std::size_t bytes_in(Duration duration) const;

    Link& link_;
    Owner& owner_;
    Decoder decoder_;
    Timer frame_overdue_;
    std::optional<Op> awaited_;
    std::optional<Reply> reply_;
    std::optional<Op> last_heard_;       ///< If the latest frame was the reply to a request.
    std::optional<Answered> last_read_;  ///< If that request changed nothing, and went well.
    std::optional<Bytes> stale_;         ///< The data by which a repeat of the last reply is known.
    unsigned frames_ = 0;
    unsigned boots_ = 0;
};

}  // namespace rfidd::nur
