#include "tools/rfidsim/uart.h"

#include <utility>

namespace rfidsim {

void Uart::push(Burst burst) {
    waiting_ += burst.bytes.size();
    queue_.push_back(std::move(burst));
    start_next();
}

std::deque<Burst> Uart::take_all() {
    timer_.stop();
    waiting_ = 0;
    return std::exchange(queue_, {});
}

void Uart::start_next() {
    if (queue_.empty() || timer_.running()) {
        return;
    }
    Burst& next = queue_.front();
    std::size_t count = next.bytes.size();
    Duration time = std::exchange(next.delay, {});
    if (paced_) {
        count = std::min<std::size_t>(count, 1 + 1ms / byte_time(next.line));
        time += byte_time(next.line) * static_cast<Duration::rep>(count);
    }
    timer_.start(time, [this, count] { finish(count); });
}

void Uart::finish(std::size_t count) {
    Burst& front = queue_.front();
    Burst slice;
    if (count == front.bytes.size()) {
        slice = std::move(front);
        queue_.pop_front();
    } else {
        const auto end = front.bytes.begin() + static_cast<std::ptrdiff_t>(count);
        slice = {.bytes = {front.bytes.begin(), end}, .line = front.line, .echo = front.echo};
        front.bytes.erase(front.bytes.begin(), end);
    }
    waiting_ -= count;
    start_next();
    deliver_(std::move(slice));
}

}  // namespace rfidsim
