// The modes in which the reader reads by itself: buffered read and notification (manual 9), and scan mode (10).

#include <algorithm>

#include "drivers/iur/driver.h"

namespace rfidd::iur {
namespace {

constexpr std::uint16_t records_a_fetch = 255;
constexpr Duration empty_buffer_pause = 20ms;
constexpr Duration watch_interval = 100ms;
constexpr Duration publish_retry = 20ms;
constexpr Duration auto_pass_margin = 1s;
constexpr std::uint32_t factory_valid_time = 55;
constexpr std::uint32_t scan_port_rs232 = 0;

}  // namespace

/// Whether what the reader reads would arrive here. Sets up the decoder of scan mode.
Task<bool> IurDriver::can_hear_reader() {
    if (co_await config_.peek(field::record_identifier) == 0U) {
        co_return false;
    }
    if (radio_.mode() == Mode::Buffered) {
        co_return true;
    }
    if (radio_.mode() == Mode::Notification) {
        const auto destination = co_await config_.peek(field::notify_port);
        co_return notifications_&& destination != 0U;
    }
    const auto port = co_await config_.peek(field::scan_port);
    const std::string trust = own_settings_.at("iur.scan-text").text();
    if (trust == "ignore" || !link().line() || port != scan_port_rs232) {
        co_return false;
    }
    for (const Cfg block : ScanFormat::needed_blocks) {
        if (!co_await config_.peek(block)) {
            co_return false;
        }
    }
    const ScanPc pc = trust == "with-pc" ? ScanPc::Present : trust == "without-pc" ? ScanPc::Absent : ScanPc::Guess;
    const auto format = ScanFormat::of(config_.cached(), pc);
    if (format) {
        scan_decoder_.emplace(*format, to_listener(), [this] { listener().bad_frame(); });
    }
    co_return format.has_value();
}

/// False, with the reader held, if the host has to poll instead.
Task<bool> IurDriver::read_by_itself() {
    if (!co_await can_hear_reader()) {
        co_return false;
    }
    // The reader reports a tag once in each valid time, so that is how long a pass takes.
    const std::uint32_t valid_time = (co_await config_.peek(field::valid_time)).value_or(factory_valid_time);
    const Duration pass_time = (valid_time == forever ? 0 : valid_time) * tenth_second + auto_pass_margin;

    const auto has_notification = [this] { return notifications_ && !notifications_->empty(); };

    co_await radio_.release();
    while (!stopping()) {
        const TimePoint began = Clock::now();
        if (radio_.mode() == Mode::Buffered) {
            if (!co_await fetch_buffer()) {
                co_await radio_.switch_off();
                co_return false;
            }
        } else if (has_notification()) {
            co_await take_notification();
        } else {
            co_await link().pause(watch_interval, [&] { return stopping() || has_notification(); });
        }
        time_in_pass_ += Clock::now() - began;
        if (time_in_pass_ >= pass_time) {
            listener().pass_complete();
            time_in_pass_ = {};
        }
        co_await keep_watch();
    }
    co_return true;
}

/// False if the reader is not buffering, as when the mode was chosen since it last started.
Task<bool> IurDriver::fetch_buffer() {
    const Reply reply = co_await exchange_.ask(request::read_buffer(records_a_fetch));
    if (reply.status == Status::NotAvailable) {
        co_return false;
    }
    // Nobody may be listening any more, and the records are safe in the reader. But a stream of calls can stop every
    // fetch, so they are not left there twice.
    left_in_buffer_ = stopping() && !left_in_buffer_;
    if (left_in_buffer_) {
        co_return true;
    }
    const bool published = co_await deliver(reply);
    if (BufferPage(reply.data).count() == 0) {
        co_await link().pause(empty_buffer_pause, [this] { return stopping(); });
    } else if (published) {
        const Request clear{Op::ClearBuffer};
        co_await exchange_.ask(clear);
        undeleted_records_.clear();
    }
    co_return true;
}

Task<> IurDriver::take_notification() {
    const auto acknowledged = co_await config_.peek(field::notify_acknowledge);
    const auto notification = notifications_->take();
    const bool published = co_await deliver(notification.reply);
    if (acknowledged == 0U) {
        undeleted_records_.clear();
    } else if (published) {
        notifications_->acknowledge(notification);
        undeleted_records_.clear();
    }
}

/// Gives the records to the listener. True once they are on the bus, so that the reader may delete them.
Task<bool> IurDriver::deliver(const Reply& reply) {
    switch (reply.status) {
    case Status::Ok:
    case Status::MoreData:
    case Status::NoValidData:
    case Status::RfCommunication:
    case Status::RfWarning:
    case Status::Synchronization:
        break;
    case Status::BufferOverflow:
        listener().reads_lost(0, "the reader's buffer overflowed");
        break;
    default:
        throw Error(Errc::ReaderFault, "the inventory failed: {}", status_error(reply.status).what());
    }

    // The reader gives records again until it is told to delete them, and that may not have reached it.
    const BufferPage page(reply.data);
    const ByteView records = page.records();
    const bool again = std::ranges::mismatch(undeleted_records_, records).in1 == undeleted_records_.end();
    const auto on_event = [this](const TriggerState& state) {
        note_inputs(state.inputs);
        listener().event("trigger", {{"in1", (state.inputs & 1U) != 0},
                                     {"in2", (state.inputs & 2U) != 0},
                                     {"reading", state.reading},
                                     {"timed-out", state.timed_out},
                                     {"no-read", state.no_read}});
    };
    if (const std::size_t bad = page.parse(to_listener(), on_event, again ? undeleted_records_.size() : 0); bad > 0) {
        listener().reads_lost(bad, "the reader sent buffered records that make no sense");
    }
    undeleted_records_.assign(records.begin(), records.end());

    bool published = records.empty() || listener().publish_reads();
    while (!published && !stopping()) {
        co_await link().pause(publish_retry, [this] { return stopping(); });
        published = listener().publish_reads();
    }
    if (reply.status == Status::RfWarning) {
        const std::vector<Antenna> antennas = co_await radio_.antennas();
        co_await diagnose(antennas, !records.empty());
    }
    co_return published;
}

void IurDriver::listen_on(std::uint16_t port) {
    if (port == 0) {
        notifications_.reset();
    } else if (!notifications_ || notifications_->port() != port) {
        NotificationPort::Sink sink{
            .queued = [this] { link().wake(); },
            .keep_alive = [this](ByteView data) { report(RadioState::parse(data)); },
            .bad_frame = [this] { listener().bad_frame(); },
            .overflow = [this] { listener().reads_lost(0, "notifications came faster than they were taken"); },
        };
        notifications_ =
            std::make_unique<NotificationPort>(link().executor(), link().peer_address(), port, std::move(sink));
    }
}

}  // namespace rfidd::iur
