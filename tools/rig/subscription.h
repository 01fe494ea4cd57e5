#pragma once

#include <nlohmann/json.hpp>

#include "base/line_buffer.h"
#include "tools/rig/client.h"

namespace rfidd::test {

/// The socket that Events.Subscribe gives. Waiting throws if nothing comes.
class Subscription {
public:
    using Event = nlohmann::json;

    explicit Subscription(Client& client, const Values& options = {});

    /// The next line, or nothing at the end of the stream.
    std::optional<std::string> next_line();
    /// Throws at the end of the stream.
    Event next();
    /// Drops the events before the next of that kind, or the next that also has these keys and values.
    Event wait_for(const std::string& kind, const Event& having = Event::object());
    std::vector<Event> rest();

    int fd() const { return socket_.get(); }

private:
    Descriptor socket_;
    LineBuffer lines_;
};

}  // namespace rfidd::test
