#include "tools/rfidd-mqtt/relay.h"

#include <array>

#include <nlohmann/json.hpp>

#include "base/error.h"
#include "tools/rfidd-mqtt/topic.h"

namespace rfidd::mqtt {
namespace {

constexpr auto leave_timeout = 2s;

std::string text_in(const nlohmann::json& event, const char* key) {
    const auto found = event.find(key);
    return found != event.end() && found->is_string() ? found->get<std::string>() : "";
}

}  // namespace

Relay::Relay(const Config& config, bool session, Connection& broker, CursorFile& cursor)
    : config_(config), session_(session), broker_(broker), cursor_(cursor), published_(cursor.get()) {}

void Relay::run(const StopSignals& stop) {
    try {
        publish(config_.status_topic(), "online", "", true);
        carry_until(stop);
        leave();
    } catch (const Error& error) {
        // Hanging up is how an MQTT 3.1.1 broker refuses a message.
        const auto event = std::ranges::find_if(unsettled_, [](const Message& each) { return !each.cursor.empty(); });
        if (event == unsettled_.end()) {
            throw;
        }
        throw Error(error.code(), "{}. An event on {} is unacknowledged, and will be sent again", error.what(),
                    event->topic);
    }
}

void Relay::carry_until(const StopSignals& stop) {
    while (true) {
        do {
            settle();
        } while (has_room() && publish_next_event());

        const bool listens = subscription_ && has_room();
        const TimePoint daemon_due = listens         ? subscription_->deadline()
                                     : subscription_ ? never
                                                     : std::max(daemon_retry_.due(), refusal_retry_.due());
        std::array watched{stop.watched(), broker_.watched(), listens ? subscription_->watched() : pollfd{.fd = -1}};
        poll_until(watched, std::min({daemon_due, broker_.deadline(), cursor_.due()}));
        const auto& [signals, broker, daemon] = watched;
        if (signals.revents != 0) {
            return;
        }
        hear_broker(broker.revents);
        if (daemon.revents != 0 || Clock::now() >= daemon_due) {
            hear_daemon();
        }
        if (Clock::now() >= cursor_.due()) {
            cursor_.save();
        }
    }
}

/// An event that has been refused goes alone, or those behind it would be repeated with each try.
bool Relay::has_room() const {
    return unsettled_.empty() ||
           (unsettled_.size() < broker_.window() && unsettled_.back().id && !refusal_retry_.is_failing());
}

void Relay::publish(std::string topic, std::string_view payload, std::string cursor, bool retain) {
    const std::optional<int> id = broker_.publish(topic, payload, retain);
    unsettled_.push_back({id, std::move(topic), std::move(cursor)});
    if (!id) {
        unsettled_.back().refusal = "Packet too large";
    }
}

bool Relay::publish_next_event() {
    const std::optional<std::string_view> line = subscription_ ? subscription_->next() : std::nullopt;
    if (!line) {
        return false;
    }
    const auto event = nlohmann::json::parse(*line, nullptr, false);
    std::string cursor = text_in(event, "cursor");
    if (!cursor.empty()) {
        published_ = cursor;
    }
    const std::string id = text_in(event, event.contains("station") ? "station" : "reader");
    publish(fmt::format("{}/{}/{}", config_.topic, topic_level(id), topic_level(text_in(event, "event"))), *line,
            std::move(cursor));
    return true;
}

void Relay::hear_broker(short ready) {
    for (Connection::Answer& answer : broker_.process(ready)) {
        if (const auto message = std::ranges::find(unsettled_, answer.id, &Message::id); message != unsettled_.end()) {
            message->refusal = std::move(answer.refusal);
        }
    }
}

void Relay::hear_daemon() {
    try {
        if (!subscription_) {
            subscription_.emplace(session_, Values{{"after", published_}, {"events", config_.events}});
        }
        const bool was_open = subscription_->is_open();
        subscription_->process();
        if (!was_open && subscription_->is_open()) {
            daemon_retry_.succeeded();
            if (!refusal_retry_.is_failing()) {
                Log().info("publishing the events of rfidd under {}", config_.topic);
            }
        }
    } catch (const Error& error) {
        subscription_.reset();
        if (error.code() == Errc::InvalidArgument && !published_.empty()) {
            cursor_.discard(fmt::format("rfidd says: {}", error.what()));
            published_.clear();
        } else if (daemon_retry_.failed(error.what())) {
            Log().warning("there are no events for now: {}", error.what());
        }
    }
}

/// Answers may come in any order, and the cursor must not pass a message that has none.
void Relay::settle() {
    while (!unsettled_.empty() && unsettled_.front().refusal) {
        Message message = std::move(unsettled_.front());
        unsettled_.pop_front();
        if (message.cursor.empty()) {
            if (!message.refusal->empty()) {
                log_.warning("it refuses a message on {} with '{}', which is not sent again", message.topic,
                             *message.refusal);
            }
        } else if (message.refusal->empty()) {
            cursor_.advance(std::move(message.cursor));
            if (refusal_retry_.is_failing()) {
                log_.info("it takes events again");
                refusal_retry_.succeeded();
            }
        } else {
            go_back(message);
        }
    }
}

void Relay::go_back(const Message& refused) {
    if (refusal_retry_.failed(refused.topic + *refused.refusal)) {
        log_.error("it refuses an event on {} with '{}'. That event is tried again, and the later ones wait for it",
                   refused.topic, *refused.refusal);
    }
    subscription_.reset();
    unsettled_.clear();
    published_ = cursor_.get();
}

/// A broker that does not take all of it in time is left to publish the will.
void Relay::leave() {
    subscription_.reset();
    publish(config_.status_topic(), "offline", "", true);
    const TimePoint give_up = Clock::now() + leave_timeout;
    while (!unsettled_.empty() && Clock::now() < give_up) {
        pollfd socket = broker_.watched();
        poll_until({&socket, 1}, give_up);
        hear_broker(socket.revents);
        settle();
    }
    if (unsettled_.empty() && !refusal_retry_.is_failing()) {
        broker_.disconnect();
    }
}

}  // namespace rfidd::mqtt
