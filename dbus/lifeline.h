#pragma once

#include <functional>
#include <optional>

#include "base/watch.h"

namespace rfidd::dbus {

/// Finds out when the bus serves others but has stopped reading a connection.
///
/// dbus-daemon charges a sender for a signal until the last subscriber has taken it, and reads nothing more from a
/// sender that has used up its quota. So one subscriber that never reads can silence a service for good, and only a new
/// connection has a new quota. A bus that is slow, or has stalled for everyone, is another matter: that is waited for.
class Lifeline {
public:
    Lifeline(const Executor& executor, int socket, std::function<void()> on_shut_out);

    /// To be called around whatever may write to the socket, since a write hides what the bus has taken meanwhile.
    void before_writing();
    void after_writing();

private:
    void gauge();
    void look();
    bool greet_as_newcomer();
    void greeted(Duration delay);

    Executor executor_;
    int socket_;
    std::function<void()> on_shut_out_;
    Timer timer_;
    std::optional<Watch> newcomer_;
    int stuck_ = 0;           ///< The bytes in the socket, for as long as the bus has taken none of them. Otherwise 0.
    int prompt_answers_ = 0;  ///< To newcomers, in a row, in that time.
};

}  // namespace rfidd::dbus
