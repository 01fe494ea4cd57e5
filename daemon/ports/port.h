#pragma once

#include <memory>

#include "daemon/config/state_file.h"
#include "daemon/ports/detection.h"
#include "daemon/ports/retry.h"
#include "daemon/ports/tty.h"
#include "daemon/reader/reader.h"
#include "udev/monitor.h"

namespace rfidd {

class Port;

/// What a port needs from the daemon around it.
class PortHost {
public:
    virtual ~PortHost() = default;

    /// With its ID and profile, not yet on the bus.
    virtual std::shared_ptr<Reader> make_reader(const Port& port, const Connection& connection) = 0;
    virtual void publish(const std::shared_ptr<Reader>& reader) = 0;
    /// The end of the port's reader, whether or not it was published.
    virtual void withdraw(const Port& port, const std::string& reason) = 0;
    virtual void port_changed() = 0;
};

/// A port that there is a reason to open. Its coroutine opens it, detects, lends the link to a Reader, and starts again
/// when the reader is lost.
class Port : public std::enable_shared_from_this<Port> {
public:
    Port(Executor executor, PortHost& host, StateFile& state, const PortMonitor& monitor, PortPlan plan);

    void start();
    /// Lets go: gently, leaving the reader quiet, unless the port is `gone`. It has done so once `finished`.
    void stop(bool gone);
    /// Whether it can go on as it is under these hints.
    bool suits(const Hints& hints) const;
    /// The same port, perhaps under a new name.
    void update(PortPlan plan);
    /// Forgets the last failure and detects again now.
    void retry();

    const PortPlan& plan() const { return plan_; }
    const std::shared_ptr<Reader>& reader() const { return reader_; }
    bool is_published() const { return published_; }
    /// Why there is no reader on it. Nothing while that is being found out.
    const std::optional<Error>& failure() const { return failure_; }
    /// Its reader restarts or takes new firmware, which nothing may cut short.
    bool is_restarting() const { return reader_ && reader_->is_restarting(); }
    bool is_stopping() const { return stopping_; }
    bool finished() const { return finished_; }

private:
    static Task<> live(std::shared_ptr<Port> self);
    Task<> run();
    Task<> visit(bool sweep);
    Task<> take(Connection connection);
    Miss note_failure(const Error& error, bool swept);
    Contact contact() const;
    void remember_contact();
    void lose_patience();
    void drop_reader(const std::string& reason);

    Executor executor_;
    PortHost& host_;
    StateFile& state_;
    PortPlan plan_;
    Log log_;
    PtyGuard pty_;
    std::unique_ptr<Link> link_;
    std::shared_ptr<Reader> reader_;
    bool published_ = false;
    std::optional<Error> failure_;
    Condition changed_;
    Timer stop_timer_;
    bool committed_ = false;  ///< As of the last look, while stopping.
    bool serving_ = false;
    bool retry_ = false;
    bool stopping_ = false;
    bool finished_ = false;
};

}  // namespace rfidd
