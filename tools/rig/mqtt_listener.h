#pragma once

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <thread>

#include "tools/rig/process.h"

struct mosquitto;

namespace rfidd::test {

/// An MQTT subscriber with QoS 1, on a thread of its own. It asks the broker to keep its session, and connects again by
/// itself. A broker that has forgotten the session delivers nothing until `subscriptions` has risen.
class MqttListener {
public:
    struct Message {
        std::string topic;
        std::string payload;
        bool retained = false;
        TimePoint received;
    };

    /// Returns once it has subscribed.
    explicit MqttListener(std::uint16_t port, std::string filter = "#");

    /// Throws if none comes.
    Message next();
    /// The next one on that topic, dropping those before it.
    Message wait_for(const std::string& topic);
    /// All that have come, waiting at most `limit` for the first.
    std::deque<Message> take(Duration limit = {});
    /// How often the broker has confirmed the subscription: once for each connection.
    std::size_t subscriptions() const { return subscriptions_; }

private:
    void listen(const std::stop_token& stop, std::uint16_t port);

    std::string filter_;
    std::atomic<std::size_t> subscriptions_ = 0;
    std::mutex mutex_;
    std::condition_variable arrival_;
    std::deque<Message> messages_;
    std::shared_ptr<mosquitto> client_;
    std::jthread thread_;
};

}  // namespace rfidd::test
