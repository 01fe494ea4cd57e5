#include "tools/rfidsim/iur/notifier.h"

#include <algorithm>
#include <utility>

#include "tools/rfidsim/iur/info.h"

namespace rfidsim::iur {
namespace {

constexpr Duration gathering_time = 5ms;
constexpr Duration redial_time = 200ms;
constexpr Duration shortest_hold = 100ms;

}  // namespace

Notifier::Notifier(Board& board, const Settings& settings, const Variant& variant, DataBuffer& buffer)
    : board_(board),
      settings_(settings),
      variant_(variant),
      buffer_(buffer),
      flush_(board.clock),
      ack_(board.clock),
      hold_(board.clock),
      keep_alive_(board.clock) {}

void Notifier::update() {
    if (!enabled() || dialled_port_ != settings_.notification.port) {
        hang_up();
    }
    schedule_keep_alive();
    wake();
}

void Notifier::wake() {
    if (enabled() && !flush_.running()) {
        flush_.start(board_.work_time(gathering_time), [this] { flush(); });
    }
}

void Notifier::halt() {
    hang_up();
    flush_.stop();
    keep_alive_.stop();
    keep_alive_due_ = unacknowledged_ = false;
}

bool Notifier::enabled() const {
    return settings_.mode == Mode::Notification && settings_.notification.address == loopback_address &&
           settings_.notification.port != 0;
}

void Notifier::flush() {
    if (!enabled() || (!buffer_.has_news() && !keep_alive_due_)) {
        return;
    }
    if (!connected_) {
        dial();
        return;
    }
    if (std::exchange(keep_alive_due_, false)) {
        connection_->send(
            encode_reply(board_.address, Command::Diagnostic, {.data = rf_warning_flags(board_, variant_)}));
        ++counts_.keep_alives;
    }
    while (buffer_.has_news() && !ack_.running()) {
        notify();
    }
    hold_open();
}

void Notifier::dial() {
    if (connection_) {
        return;
    }
    const auto on_connected = [this] {
        connected_ = true;
        flush();
    };
    const auto on_closed = [this] {
        flush_.start(redial_time, [this] { flush(); });
        hang_up();
    };
    dialled_port_ = settings_.notification.port;
    connection_ =
        board_.port.dial(dialled_port_, {on_connected, [this](ByteView bytes) { received(bytes); }, on_closed});
}

void Notifier::notify() {
    Reply reply = buffer_.read(DataBuffer::capacity);
    if (reply.status == Status::MoreData) {
        reply.status = Status::Ok;
    }
    connection_->send(encode_reply(board_.address, Command::ReadBuffer, reply));
    ++counts_.notifications;
    counts_.repeats += unacknowledged_ ? 1 : 0;
    unacknowledged_ = settings_.notification.acknowledged && buffer_.size() > 0;
    if (unacknowledged_) {
        ack_.start(ack_timeout, [this] { flush(); });
    } else {
        buffer_.clear();
    }
}

void Notifier::received(ByteView bytes) {
    for (const std::uint8_t byte : bytes) {
        const Receiver::Event event = receiver_.push(byte);
        board_.counters.bad_frames += event == Receiver::Event::BadFrame ? 1 : 0;
        const Request& request = receiver_.request();
        if (event == Receiver::Event::Frame && request.is_for(board_.address) &&
            request.command == Command::ClearBuffer && request.data.empty() && ack_.running()) {
            ++counts_.acks;
            ack_.stop();
            unacknowledged_ = false;
            const Reply reply = buffer_.clear();
            if (variant_.ack_reply) {
                connection_->send(encode_reply(board_.address, Command::ClearBuffer, reply));
            }
            hold_open();
            wake();
        }
    }
}

/// The hold time runs from the last exchange, and not while an acknowledgement is due.
void Notifier::hold_open() {
    hold_.stop();
    if (!ack_.running()) {
        hold_.start(std::max(settings_.notification.hold, shortest_hold), [this] { hang_up(); });
    }
}

void Notifier::hang_up() {
    connected_ = false;
    receiver_ = {};
    ack_.stop();
    hold_.stop();
    connection_.reset();
}

void Notifier::schedule_keep_alive() {
    if (!enabled() || !settings_.notification.keep_alive) {
        keep_alive_.stop();
        keep_alive_due_ = false;
    } else if (!keep_alive_.running()) {
        keep_alive_.start(*settings_.notification.keep_alive, [this] {
            keep_alive_due_ = true;
            schedule_keep_alive();
            flush();
        });
    }
}

}  // namespace rfidsim::iur
