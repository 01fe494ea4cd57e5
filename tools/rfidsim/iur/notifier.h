// The notification channel (manual 5.25, 9.2): the reader calls the host and sends it the data buffer.
#pragma once

#include <memory>

#include "tools/rfidsim/iur/data_buffer.h"
#include "tools/rfidsim/iur/frame.h"

namespace rfidsim::iur {

/// 127.0.0.1. Any other destination is treated as unreachable.
constexpr std::uint32_t loopback_address = 0x7F000001;

class Notifier {
public:
    struct Counts {
        std::uint64_t notifications = 0;
        std::uint64_t acks = 0;
        std::uint64_t repeats = 0;
        std::uint64_t keep_alives = 0;
    };

    Notifier(Board& board, const Settings& settings, const Variant& variant, DataBuffer& buffer);

    bool connected() const { return connected_; }
    const Counts& counts() const { return counts_; }

    /// Follows a change of the settings.
    void update();
    /// The buffer has something new.
    void wake();
    /// Hangs up, and ends all activity until the next update().
    void halt();

    Duration ack_timeout = 5s;

private:
    bool enabled() const;
    void flush();
    void dial();
    void notify();
    void received(ByteView bytes);
    void hold_open();
    void hang_up();
    void schedule_keep_alive();

    Board& board_;
    const Settings& settings_;
    const Variant& variant_;
    DataBuffer& buffer_;
    Counts counts_;

    std::unique_ptr<Connection> connection_;
    std::uint16_t dialled_port_ = 0;
    bool connected_ = false;
    bool keep_alive_due_ = false;
    bool unacknowledged_ = false;
    Receiver receiver_;

    Timer flush_;
    Timer ack_;
    Timer hold_;
    Timer keep_alive_;
};

}  // namespace rfidsim::iur
