#include "tools/rig/subscription.h"

#include <poll.h>

#include <array>

namespace rfidd::test {

Subscription::Subscription(Client& client, const Values& options)
    : socket_(static_cast<int>(client.call(manager, "Events.Subscribe", {options}).integer())) {}

std::optional<std::string> Subscription::next_line() {
    std::optional<std::string_view> line;
    while (!(line = lines_.next())) {
        if (pollfd wanted{fd(), POLLIN}; ::poll(&wanted, 1, std::chrono::milliseconds(patience).count()) == 0) {
            throw std::runtime_error("no event came");
        }
        std::array<char, 65536> buffer;
        const ssize_t size = ::read(fd(), buffer.data(), buffer.size());
        if (size <= 0) {
            return std::nullopt;
        }
        lines_.append({buffer.data(), static_cast<std::size_t>(size)});
    }
    return std::string(*line);
}

Subscription::Event Subscription::next() {
    const std::optional<std::string> line = next_line();
    if (!line) {
        throw std::runtime_error("the stream of events has ended");
    }
    return Event::parse(*line);
}

Subscription::Event Subscription::wait_for(const std::string& kind, const Event& having) {
    for (const TimePoint deadline = Clock::now() + patience; Clock::now() < deadline;) {
        Event event = next();
        Event wanted = event;
        wanted.update(having);
        if (event.at("event") == kind && event == wanted) {
            return event;
        }
    }
    throw std::runtime_error("no event '" + kind + "' came with " + having.dump());
}

std::vector<Subscription::Event> Subscription::rest() {
    std::vector<Event> events;
    while (const std::optional<std::string> line = next_line()) {
        events.push_back(Event::parse(*line));
    }
    return events;
}

}  // namespace rfidd::test
