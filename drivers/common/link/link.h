#pragma once

#include <functional>
#include <optional>
#include <string>

#include "base/bytes.h"
#include "base/task.h"
#include "base/watch.h"
#include "drivers/common/link/line.h"

namespace rfidd {

/// A byte stream to one reader.
///
/// An open link is always being drained: bytes go to the receiver as they arrive, with no coroutine involved. A dialog
/// sends, and then waits until the receiver has seen what it is after.
class Link {
public:
    enum class Direction : char { ToReader = '>', FromReader = '<' };

    Link(Executor executor, std::string name);
    Link(const Link&) = delete;
    Link& operator=(const Link&) = delete;
    virtual ~Link() = default;

    // For drivers.

    /// Hands `frame` to the kernel in one write. Never blocks. Throws Gone.
    void send(ByteView frame);

    /// Waits until `done` holds, which is asked after each delivery of bytes, and gives false if time runs out.
    ///
    /// `think` is only the reader's own time. The link adds the time to send what is queued, an adapter's latency and,
    /// for as long as bytes keep coming, the time that `reply_bytes` take. So silence is noticed quickly, a slow line
    /// needs no thought, and babble ends too. Throws Gone, and Timeout at the deadline of the call being served.
    Task<bool> until(std::function<bool()> done, Duration think, std::size_t reply_bytes = 64);

    /// Lets exactly `duration` pass, or less once `done` holds. Throws as `until` does.
    Task<bool> pause(Duration duration, std::function<bool()> done = {});

    /// Has the current wait ask its `done` again, and ends the batching.
    void wake();

    /// Closes the link and opens it again as soon as that works: for a reader that re-enumerates on USB or drops its
    /// connection when it restarts. Throws Gone if it is not back in time.
    Task<> reopen(Duration patience);

    /// Nothing on TCP.
    virtual std::optional<LineSettings> line() const { return std::nullopt; }
    /// Takes effect at once, and drops what is not yet sent or received. Does nothing on TCP. Gives false, and leaves
    /// the line as it was, if the UART does not take the speed.
    virtual bool set_line(const LineSettings& /*line*/) { return true; }
    /// Tries a speed on the UART and goes back, and throws NotSupported if it was not taken. Call it before telling a
    /// reader to change its speed, while the line is quiet. Does nothing on TCP.
    virtual void check_speed(std::uint32_t /*baud*/) {}
    /// The reader's IP address. Empty on a serial line.
    virtual std::string peer_address() const { return {}; }

    bool is_open() const { return watch_.has_value(); }
    const Executor& executor() const { return executor_; }
    TimePoint last_received() const { return last_received_; }

    // For the link's owner.

    /// Throws Gone if nothing is there, Busy if another program has it, InvalidArgument if it is no port.
    virtual Task<> open() = 0;
    /// Waits and sends then throw Gone, with `reason`.
    void close(std::string reason);
    /// After `close`, waits until the port is free for others. It gives up on a device that hangs.
    virtual Task<> released() { co_return; }
    void set_receiver(std::function<void(ByteView)> receiver) { receiver_ = std::move(receiver); }
    void set_tap(std::function<void(Direction, ByteView)> tap) { tap_ = std::move(tap); }
    void set_deadline(TimePoint deadline) { deadline_ = deadline; }
    /// While batching, `until` lets a short reply gather in the kernel, and does not wake up for every few bytes of it.
    void set_batching(bool batching) { batching_ = batching; }
    /// Closes the link for good: an `open` or `reopen` under way gives up too.
    void cancel(std::string reason);
    const std::string& name() const { return name_; }

protected:
    void adopt(Descriptor descriptor);
    int fd() const { return watch_->fd(); }
    void drop_unsent();
    Condition& changed() { return changed_; }
    bool cancelled() const { return cancelled_; }
    [[noreturn]] void throw_gone() const;

private:
    /// What the way between host and reader may add to an answer.
    virtual Duration latency() const = 0;
    virtual void dispose(Descriptor /*descriptor*/) {}

    Duration time_for(std::size_t bytes) const;
    Task<bool> wait(const std::function<bool()>& done, TimePoint until);
    Task<> let_reply_gather(TimePoint until);
    void watch_input();
    bool receive();
    void flush();

    Executor executor_;
    std::string name_;
    std::optional<Watch> watch_;
    std::string closed_because_ = "it is not open";
    bool cancelled_ = false;
    bool batching_ = false;
    Bytes unsent_;
    TimePoint sent_by_;
    TimePoint last_received_;
    TimePoint deadline_ = never;
    Condition changed_;
    std::function<void(ByteView)> receiver_;
    std::function<void(Direction, ByteView)> tap_;
};

}  // namespace rfidd
