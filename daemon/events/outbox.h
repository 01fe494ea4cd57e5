#pragma once

#include <string>

#include "base/watch.h"

namespace rfidd {

/// Our end of a subscriber's socket, and what it has not taken yet. No callback runs within a call of its owner.
class Outbox {
public:
    /// `on_empty` is called whenever all has been sent.
    Outbox(const Executor& executor, Descriptor socket, std::function<void()> on_empty,
           std::function<void()> on_closed);

    /// It takes anything, so ask `is_full` first. All that is added in one turn of the loop leaves in one write.
    void add(std::string_view text);
    /// While it is held, nothing leaves.
    void set_held(bool held);

    bool empty() const { return text_.empty(); }
    bool is_full() const;

private:
    void send_soon();
    void send();

    Watch socket_;
    std::function<void()> on_empty_;
    std::function<void()> on_closed_;
    Timer soon_;
    std::string text_;
    std::size_t sent_ = 0;
    bool held_ = false;
    bool blocked_ = false;
};

}  // namespace rfidd
