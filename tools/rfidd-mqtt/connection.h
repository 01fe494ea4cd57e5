#pragma once

#include <poll.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/clock.h"
#include "tools/rfidd-mqtt/config.h"
#include "tools/rfidd-mqtt/tls.h"

struct mosquitto;

namespace rfidd::mqtt {

/// One connection to the broker, with a clean session and `offline` as its will. It never connects or sends anything
/// again: when it is lost it throws, and is then of no more use.
class Connection {
public:
    /// Only MQTT 5 tells when the broker refuses a message.
    enum class Version { Mqtt5, Mqtt311 };

    struct Answer {
        int id = 0;
        std::string refusal;  ///< Empty if the broker has taken the message.
    };

    /// Blocks until the broker has let it in. Throws NotSupported if the broker does not speak that version.
    Connection(const Config& config, Version version);
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;

    Version version() const { return version_; }
    /// How many messages may be unanswered.
    std::size_t window() const { return window_; }
    /// With QoS 1. Gives the id of the answer to come, or nothing for a message that is larger than the broker takes.
    std::optional<int> publish(const std::string& topic, std::string_view payload, bool retain = false);

    pollfd watched() const;
    TimePoint deadline() const { return keep_alive_due_; }
    /// For after a wait on those two.
    std::vector<Answer> process(short ready);
    /// Leaves without the will.
    void disconnect();

private:
    void set_callbacks();
    void set_credentials(const Config& config);
    void await_admission();
    void check(int result) const;
    std::string explain(int result, int error_number) const;

    Version version_;
    std::optional<Tls> tls_;
    std::string tls_failure_;
    std::optional<int> admission_;  ///< The reason code of CONNACK.
    int dismissal_ = 0;             ///< That of the broker's DISCONNECT.
    std::uint16_t window_ = 64;
    std::uint16_t keep_alive_s_ = 30;
    TimePoint keep_alive_due_ = never;
    std::vector<Answer> answers_;
    std::shared_ptr<mosquitto> client_;
};

}  // namespace rfidd::mqtt
