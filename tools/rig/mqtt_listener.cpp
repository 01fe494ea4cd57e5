#include "tools/rig/mqtt_listener.h"

#include <mosquitto.h>

#include <fmt/core.h>

namespace rfidd::test {

MqttListener::MqttListener(std::uint16_t port, std::string filter) : filter_(std::move(filter)) {
    [[maybe_unused]] static const int once = mosquitto_lib_init();
    static std::atomic<int> listeners = 0;
    client_.reset(mosquitto_new(fmt::format("listener{}x{}", ::getpid(), ++listeners).c_str(), false, this),
                  mosquitto_destroy);
    mosquitto_int_option(client_.get(), MOSQ_OPT_TCP_NODELAY, 1);
    mosquitto_connect_callback_set(client_.get(), [](mosquitto* client, void* self, int) {
        mosquitto_subscribe(client, nullptr, static_cast<MqttListener*>(self)->filter_.c_str(), 1);
    });
    mosquitto_subscribe_callback_set(client_.get(), [](mosquitto*, void* self, int, int, const int*) {
        ++static_cast<MqttListener*>(self)->subscriptions_;
    });
    mosquitto_message_callback_set(client_.get(), [](mosquitto*, void* data, const mosquitto_message* message) {
        auto& self = *static_cast<MqttListener*>(data);
        const std::string_view payload(static_cast<const char*>(message->payload), message->payloadlen);
        const std::scoped_lock lock(self.mutex_);
        self.messages_.push_back({message->topic, std::string(payload), message->retain, Clock::now()});
        self.arrival_.notify_one();
    });
    thread_ = std::jthread([this, port](const std::stop_token& stop) { listen(stop, port); });
    eventually("the broker to take a subscription", [this] { return subscriptions_ > 0; });
}

void MqttListener::listen(const std::stop_token& stop, std::uint16_t port) {
    constexpr int keep_alive_s = 600;
    constexpr int wait_ms = 50;
    while (!stop.stop_requested()) {
        int result = mosquitto_connect(client_.get(), "127.0.0.1", port, keep_alive_s);
        while (result == MOSQ_ERR_SUCCESS && !stop.stop_requested()) {
            result = mosquitto_loop(client_.get(), wait_ms, 1);
        }
        std::this_thread::sleep_for(10ms);
    }
}

MqttListener::Message MqttListener::next() {
    std::unique_lock lock(mutex_);
    if (!arrival_.wait_for(lock, patience, [this] { return !messages_.empty(); })) {
        throw std::runtime_error("waited in vain for a message on " + filter_);
    }
    Message message = std::move(messages_.front());
    messages_.pop_front();
    return message;
}

MqttListener::Message MqttListener::wait_for(const std::string& topic) {
    Message message = next();
    while (message.topic != topic) {
        message = next();
    }
    return message;
}

std::deque<MqttListener::Message> MqttListener::take(Duration limit) {
    std::unique_lock lock(mutex_);
    arrival_.wait_for(lock, limit, [this] { return !messages_.empty(); });
    return std::exchange(messages_, {});
}

}  // namespace rfidd::test
