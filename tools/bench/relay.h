#pragma once

#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "base/bytes.h"
#include "base/descriptor.h"
#include "drivers/common/link/line.h"

namespace rfidd::bench {

/// Opens a tty without locking it, and makes it raw.
Descriptor open_tty(const std::string& path, const LineSettings& line);
void write_all(const Descriptor& to, ByteView bytes);
/// What arrives first, or nothing after `patience`.
Bytes read_some(const Descriptor& from, Duration patience);

struct Pty {
    Pty();

    Descriptor master;
    std::string path;
    Descriptor slave;  ///< Held open, so that the master never sees a hang-up.
};

/// Stands between the daemon and a simulator, on a pty of its own.
class Relay {
public:
    /// Bytes that went through in one piece.
    struct Passage {
        TimePoint time;
        bool is_request = false;
        Bytes bytes;
    };

    Relay(const std::string& simulator_port, const LineSettings& line);

    const Pty& pty() const { return pty_; }
    /// Those since the last time.
    std::vector<Passage> take_passages();
    /// For each request among them: how long after the last byte of the reply before it it came.
    std::vector<Duration> take_turnarounds();
    /// Passes on what the simulator has sent, and nothing after that.
    void stop();

private:
    void run(const std::stop_token& stop);
    void pass_on(Passage passage);

    Pty pty_;
    Descriptor simulator_;
    std::mutex mutex_;
    std::vector<Passage> passages_;
    std::jthread thread_;
};

}  // namespace rfidd::bench
