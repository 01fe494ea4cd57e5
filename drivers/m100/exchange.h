#pragma once

#include "drivers/common/contract/driver.h"
#include "drivers/m100/wire/status.h"

namespace rfidd::m100 {

/// The dialog with a module: one request at a time, and the rounds of an inventory, which no reply marks.
class Exchange {
public:
    static constexpr Duration usual_think = 1s;

    /// Gets each tag of a round, and null for a round with none.
    using Hearer = std::function<void(const TagRead*)>;

    /// While it lives, rounds go to its hearer. At other times they are dropped.
    class Hearing {
    public:
        Hearing(Exchange& exchange, Hearer hearer) : slot_(exchange.hearer_) { *slot_ = std::move(hearer); }
        Hearing(const Hearing&) = delete;
        Hearing& operator=(const Hearing&) = delete;
        ~Hearing() { *slot_ = nullptr; }

    private:
        std::shared_ptr<Hearer> slot_;  ///< A coroutine that never ends may be destroyed after the driver.
    };

    Exchange(Link& link, Observations& observations, std::function<Listener&()> listener)
        : link_(link), observations_(observations), listener_(std::move(listener)) {}

    void receive(ByteView bytes);

    Task<bool> probe(Duration patience);
    /// From any state, polling and asleep included. Gives the hardware text.
    Task<std::string> synchronise();

    /// For a request that has no reply. A refusal of it is thrown by `next_of_rounds`.
    void send(const Request& request);
    /// Nothing if the module is silent. Throws if it has restarted.
    Task<std::optional<Reply>> try_ask(Request request, Duration think = usual_think);
    Task<Reply> ask(Request request, Duration think = usual_think);
    /// Throws unless the module has obeyed.
    Task<> order(Request request);
    /// For what a firmware may lack: then it gives nothing, and does not ask again.
    Task<std::optional<Bytes>> try_nice(Request request, std::string_view what);
    /// For the same, when a user has asked for it: any refusal is thrown.
    Task<Bytes> ask_nice(Request request, std::string_view what, Duration think = usual_think);

    /// Waits for one more tag or empty round, or until `done` holds.
    Task<bool> next_of_rounds(Duration think, std::function<bool()> done = {});
    /// It counts as stopped once it says so, or has been quiet for that long.
    Task<> stop(Duration quiet = 100ms);
    /// Returns once the module should be up again.
    Task<> restart(std::string_view what);

    /// Tells the daemon, and from then on every request fails until `synchronise`.
    void note_restart();
    bool has_restarted() const { return has_restarted_; }
    void throw_if_restarted() const;

    /// Of tags and empty rounds, and of what may have hidden one. Both only ever grow.
    std::uint64_t heard() const { return heard_; }
    std::uint64_t mishaps() const { return mishaps_; }

    Link& link() const { return link_; }
    Listener& listener() const { return listener_(); }
    Observations& observations() const { return observations_; }

private:
    void take_frames();
    void take(const Frame& frame);
    void hear(const TagRead* tag);
    void note_damage();
    Task<bool> wait(std::function<bool()> done, Duration think);

    Link& link_;
    Observations& observations_;
    std::function<Listener&()> listener_;
    Decoder decoder_;
    std::optional<Envelope> envelope_;
    std::optional<Request> request_;
    std::optional<Reply> reply_;
    std::shared_ptr<Hearer> hearer_ = std::make_shared<Hearer>();
    std::uint64_t heard_ = 0;
    std::uint64_t mishaps_ = 0;
    bool has_restarted_ = false;
};

}  // namespace rfidd::m100
