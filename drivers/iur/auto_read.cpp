#include "drivers/iur/auto_read.h"

#include "drivers/iur/wire/records.h"

namespace rfidd::iur {
namespace {

constexpr std::uint16_t records_a_fetch = 255;
constexpr Duration empty_buffer_pause = 20ms;
constexpr Duration watch_interval = 100ms;
constexpr Duration auto_pass_margin = 1s;
constexpr std::uint32_t factory_valid_time = 55;
constexpr std::uint32_t scan_port_rs232 = 0;

}  // namespace

/// Whether what the reader reads would arrive here. Sets up the decoder of scan mode.
Task<bool> AutoRead::can_hear_reader() {
    if (co_await device_.config.peek(field::record_identifier) == 0U) {
        co_return false;
    }
    if (device_.radio.mode() == Mode::Buffered) {
        co_return true;
    }
    if (device_.radio.mode() == Mode::Notification) {
        const auto destination = co_await device_.config.peek(field::notify_port);
        co_return notifications_&& destination != 0U;
    }
    const auto port = co_await device_.config.peek(field::scan_port);
    if (scan_text_ == "ignore" || !device_.link.line() || port != scan_port_rs232) {
        co_return false;
    }
    for (const Cfg block : ScanFormat::needed_blocks) {
        if (!co_await device_.config.peek(block)) {
            co_return false;
        }
    }
    const ScanPc pc = scan_text_ == "with-pc"      ? ScanPc::Present
                      : scan_text_ == "without-pc" ? ScanPc::Absent
                                                   : ScanPc::Guess;
    const auto format = ScanFormat::of(device_.config.cached(), pc);
    if (format) {
        scan_decoder_.emplace(
            *format, [this](const TagRead& read) { device_.listener().tag_read(read); },
            [this] { device_.listener().bad_frame(); });
    }
    co_return format.has_value();
}

Task<bool> AutoRead::read_by_itself() {
    if (!co_await can_hear_reader()) {
        co_return false;
    }
    // The reader reports a tag once in each valid time, so that is how long a pass takes.
    const std::uint32_t valid_time = (co_await device_.config.peek(field::valid_time)).value_or(factory_valid_time);
    const Duration pass_time = (valid_time == forever ? 0 : valid_time) * tenth_second + auto_pass_margin;

    const auto has_notification = [this] { return notifications_ && !notifications_->empty(); };

    co_await device_.radio.release();
    while (!device_.stopping()) {
        const TimePoint began = Clock::now();
        if (device_.radio.mode() == Mode::Buffered) {
            if (!co_await fetch_buffer()) {
                co_await device_.radio.switch_off();
                co_return false;
            }
        } else if (has_notification()) {
            co_await take_notification();
        } else {
            co_await device_.link.pause(watch_interval, [&] { return device_.stopping() || has_notification(); });
        }
        time_in_pass_ += Clock::now() - began;
        if (time_in_pass_ >= pass_time) {
            device_.listener().pass_complete();
            time_in_pass_ = {};
        }
        co_await monitor_.keep_watch();
    }
    co_return true;
}

/// False if the reader is not buffering, as when the mode was chosen since it last started.
Task<bool> AutoRead::fetch_buffer() {
    const Reply reply = co_await device_.exchange.ask(request::read_buffer(records_a_fetch));
    if (reply.status == Status::NotAvailable) {
        co_return false;
    }
    // Nobody may be listening any more, and the records are safe in the reader. But a stream of calls can stop every
    // fetch, so they are not left there twice.
    left_in_buffer_ = device_.stopping() && !left_in_buffer_;
    if (left_in_buffer_) {
        co_return true;
    }
    const bool published = co_await delivery_.deliver(reply);
    if (BufferPage(reply.data).count() == 0) {
        co_await device_.link.pause(empty_buffer_pause, [this] { return device_.stopping(); });
    } else if (published) {
        const Request clear{Op::ClearBuffer};
        co_await device_.exchange.ask(clear);
        delivery_.forget();
    }
    co_return true;
}

Task<> AutoRead::take_notification() {
    const auto acknowledged = co_await device_.config.peek(field::notify_acknowledge);
    const auto notification = notifications_->take();
    const bool published = co_await delivery_.deliver(notification.reply);
    if (acknowledged == 0U) {
        delivery_.forget();
    } else if (published) {
        notifications_->acknowledge(notification);
        delivery_.forget();
    }
}

void AutoRead::listen_on(std::uint16_t port) {
    if (port == 0) {
        notifications_.reset();
    } else if (!notifications_ || notifications_->port() != port) {
        NotificationPort::Sink sink{
            .queued = [this] { device_.link.wake(); },
            .keep_alive = [this](ByteView data) { diagnostics_.report(RadioState::parse(data)); },
            .bad_frame = [this] { device_.listener().bad_frame(); },
            .overflow = [this] { device_.listener().reads_lost(0, "notifications came faster than they were taken"); },
        };
        notifications_ = std::make_unique<NotificationPort>(device_.link.executor(), device_.link.peer_address(), port,
                                                            std::move(sink));
    }
}

void AutoRead::receive_text(ByteView text) {
    if (scan_decoder_) {
        scan_decoder_->feed(text);
    }
}

}  // namespace rfidd::iur
