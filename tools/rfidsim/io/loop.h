#pragma once

#include <cstdint>
#include <functional>
#include <map>

#include "tools/rfidsim/base/clock.h"
#include "tools/rfidsim/io/fd.h"

namespace rfidsim {

class Watch;

/// Waits for descriptors and moves the simulated clock along with the real one. SIGINT, SIGTERM and SIGHUP stop it.
class Loop {
public:
    Loop();

    Clock& clock() { return clock_; }
    /// Calls `after_each` whenever something may have happened.
    void run(const std::function<void()>& after_each);
    void stop() { stopped_ = true; }

private:
    friend class Watch;

    Time real_time() const { return std::chrono::steady_clock::now() - origin_; }
    void wait_and_dispatch();
    void catch_up();

    Clock clock_;
    std::chrono::steady_clock::time_point origin_ = std::chrono::steady_clock::now();
    Fd signals_;
    std::map<std::uint64_t, Watch*> watches_;
    std::uint64_t watches_made_ = 0;
    bool stopped_ = false;
};

/// Calls a handler with poll's `revents`. The handler may destroy the Watch.
class Watch {
public:
    Watch(Loop& loop, std::function<void(int revents)> handler);
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;
    ~Watch() { loop_.watches_.erase(id_); }

    /// With no events it does not hear of errors and hang-ups either.
    void set(int fd, int events);
    void clear() { set(-1, 0); }

private:
    friend class Loop;

    Loop& loop_;
    std::uint64_t id_;
    std::function<void(int)> handler_;
    int fd_ = -1;
    int events_ = 0;
};

}  // namespace rfidsim
