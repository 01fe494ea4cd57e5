#pragma once

#include <functional>
#include <list>
#include <memory>
#include <string>

#include "base/task.h"

namespace rfidd::dbus {

/// Another connection to the bus.
class Client {
public:
    explicit Client(std::string name) : name_(std::move(name)) {}

    const std::string& name() const { return name_; }
    bool has_left() const { return has_left_; }
    void leave();

    std::size_t open_calls = 0;
    /// Whether polkit is deciding on one of its calls, and the end of that.
    bool being_checked = false;
    Condition check_ended;

private:
    friend class Lease;

    std::string name_;
    bool has_left_ = false;
    std::list<std::pair<const void*, std::function<void()>>> leases_;
};

/// Something that a client holds. `on_leave` is called if the client leaves the bus first, and may destroy the lease.
class Lease {
public:
    /// Throws Gone if the client has left already.
    Lease(std::shared_ptr<Client> client, std::function<void()> on_leave);
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;
    ~Lease();

    const Client& client() const { return *client_; }

private:
    std::shared_ptr<Client> client_;
};

/// Who made a method call, and by when it must be answered.
struct Caller {
    /// D-Bus itself gives up after 25 s.
    static constexpr auto time_limit = 24s;

    std::shared_ptr<Client> client;
    bool awaits_reply = true;  ///< One that does not has no reason to stay on the bus.
    TimePoint deadline = Clock::now() + time_limit;
};

}  // namespace rfidd::dbus
