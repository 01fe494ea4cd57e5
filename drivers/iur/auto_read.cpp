#include "drivers/iur/auto_read.h"

#include "drivers/iur/wire/records.h"

namespace rfidd::iur {
namespace {

constexpr std::uint16_t most_records_a_fetch = 255;
/// With an EPC of 96 bits, the time and one antenna.
constexpr std::size_t usual_record_bytes = 32;
constexpr Duration short_fetch = 40ms;
constexpr Duration empty_buffer_pause = 20ms;
constexpr Duration watch_interval = 100ms;
constexpr Duration auto_pass_margin = 1s;
constexpr Duration notification_patience = 1s;
constexpr std::uint32_t factory_valid_time = 55;
constexpr std::uint32_t scan_port_rs232 = 0;

}  // namespace

/// Whether what the reader reads would arrive here. Sets up the decoder of scan mode.
Task<bool> AutoRead::can_hear_reader() {
    if (co_await device_.config.peek(field::record_identifier) == 0U) {
        co_return false;
    }
    if (device_.radio.mode() == Mode::Buffered) {
        co_return !device_.exchange.lacks(code_of(request::read_buffer(1))) &&
            !device_.exchange.lacks(code_of({Op::ClearBuffer}));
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
        if (device_.radio.mode() != Mode::Scan && monitor_.clock_is_due()) {
            // Not with records in hand: the inventory could stop meanwhile, or the line fail.
            co_await monitor_.read_clock();
        } else if (device_.radio.mode() == Mode::Buffered) {
            if (!co_await fetch_buffer()) {
                co_await device_.radio.check_mode();
                co_return false;
            }
        } else if (has_notification()) {
            co_await take_notification();
        } else {
            co_await device_.link.pause(pins_.may_wait(watch_interval),
                                        [&] { return device_.stopping() || has_notification(); });
            time_unheard_ += Clock::now() - began;
            if (device_.radio.mode() == Mode::Notification && time_unheard_ >= notification_patience) {
                co_await ask_why_nothing_comes();
            }
        }
        time_in_pass_ += Clock::now() - began;
        if (time_in_pass_ >= pass_time) {
            device_.listener().pass_complete();
            time_in_pass_ = {};
        }
        co_await monitor_.keep_watch();
        if (device_.radio.mode() != Mode::Buffered) {
            co_await diagnostics_.keep_watch();
        }
    }
    co_return true;
}

/// The inputs cannot be polled while a reply is on the line.
std::uint16_t AutoRead::records_a_fetch() const {
    const auto line = device_.link.line();
    if (!line || !pins_.is_watching_closely()) {
        return most_records_a_fetch;
    }
    return static_cast<std::uint16_t>(std::max<Duration::rep>(short_fetch / line->time_for(usual_record_bytes), 1));
}

/// False if the reader is not buffering after all, or lacks a command for that.
Task<bool> AutoRead::fetch_buffer() {
    const Reply reply = co_await device_.exchange.ask(request::read_buffer(records_a_fetch()));
    if (reply.status == Status::NotAvailable || is_refusal(reply.status)) {
        co_return false;
    }
    // Nobody may be listening any more, and the records are safe in the reader. But a stream of calls can stop every
    // fetch, so they are not left there twice.
    left_in_buffer_ = device_.stopping() && !left_in_buffer_;
    if (left_in_buffer_) {
        co_return true;
    }
    const bool published = co_await delivery_.deliver(reply, monitor_.clock());
    if (BufferPage(reply.data).count() == 0) {
        co_await device_.link.pause(pins_.may_wait(empty_buffer_pause), [this] { return device_.stopping(); });
    } else if (published) {
        const Request clear{Op::ClearBuffer};
        if (is_refusal((co_await device_.exchange.ask(clear)).status)) {
            co_return false;
        }
        delivery_.forget();
    }
    co_return true;
}

/// A destination that differs from rfidd's port may be forwarded to it, so that alone is a fault only until it is
/// called.
Task<> AutoRead::ask_why_nothing_comes() {
    time_unheard_ = {};
    const Request buffer_info{Op::BufferInfo};
    const auto buffer = co_await device_.exchange.report_if_any(buffer_info, BufferInfo::parse);
    const bool has_unsent_records = buffer && buffer->records > 0;
    const bool is_stuck = std::exchange(had_unsent_records_, has_unsent_records) && has_unsent_records;

    const auto endpoint = [](std::uint32_t address, std::uint32_t port) {
        return fmt::format("{}:{}", dotted_quad(address), port);
    };
    const auto block = co_await device_.config.peek(Cfg::Notification);
    const std::string here = endpoint(notifications_->address(), notifications_->port());
    const std::string there =
        block ? endpoint(field::notify_address.get(*block), field::notify_port.get(*block)) : here;
    if (!notifications_->empty()) {
        co_return;
    }
    if (there != here && (is_stuck || !notifications_->has_been_called())) {
        device_.listener().fault(FaultKind::Hardware,
                                 fmt::format("no notification arrives: the reader sends them to {}, but rfidd listens "
                                             "on {}; check iur.notify-address, iur.notify-port and iur.listen-port",
                                             there, here));
    } else if (is_stuck) {
        device_.listener().fault(FaultKind::Hardware,
                                 fmt::format("no notification arrives: the reader has records, but does not get them "
                                             "to {}; check the firewall, iur.notify-address and iur.gateway",
                                             here));
    }
}

Task<> AutoRead::take_notification() {
    time_unheard_ = {};
    had_unsent_records_ = false;
    const auto acknowledged = co_await device_.config.peek(field::notify_acknowledge);
    const auto notification = notifications_->take();
    const bool published = co_await delivery_.deliver(notification.reply, monitor_.clock());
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
