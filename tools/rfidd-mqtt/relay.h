#pragma once

#include <deque>
#include <optional>

#include "tools/rfidd-mqtt/config.h"
#include "tools/rfidd-mqtt/connection.h"
#include "tools/rfidd-mqtt/cursor_file.h"
#include "tools/rfidd-mqtt/retry.h"
#include "tools/rfidd-mqtt/signals.h"
#include "tools/rfidd-mqtt/subscription.h"

namespace rfidd::mqtt {

/// Carries events over one connection to the broker, from the cursor on. It takes no event from rfidd while the
/// broker's window is full, so that rfidd's history is the only queue.
class Relay {
public:
    Relay(const Config& config, bool session, Connection& broker, CursorFile& cursor);

    /// Returns after a signal to stop. Throws when the broker is lost.
    void run(const StopSignals& stop);

private:
    struct Message {
        std::optional<int> id;
        std::string topic;
        std::string cursor;                  ///< Empty for a read, and for the status.
        std::optional<std::string> refusal;  ///< Nothing until the broker has answered, and empty if it agreed.
    };

    void carry_until(const StopSignals& stop);
    bool has_room() const;
    void publish(std::string topic, std::string_view payload, std::string cursor, bool retain = false);
    bool publish_next_event();
    void hear_broker(short ready);
    void hear_daemon();
    void settle();
    void go_back(const Message& refused);
    void leave();

    const Config& config_;
    bool session_;
    Connection& broker_;
    CursorFile& cursor_;
    Log log_{config_.broker.url()};
    std::optional<Subscription> subscription_;
    std::deque<Message> unsettled_;
    std::string published_;  ///< The cursor of the last event that has gone out.
    Retry daemon_retry_;
    Retry refusal_retry_;
};

}  // namespace rfidd::mqtt
