#include "drivers/mercury/inventory.h"

namespace rfidd::mercury {
namespace {

constexpr std::string_view off_time = "the pause between cycles";
constexpr auto longest_silence = 1500ms;  ///< Beyond a cycle.

}  // namespace

ReadPlan Inventory::read_plan(const InventoryPlan& plan) const {
    std::vector<Mask> masks;
    if (!plan.masks.empty() && plan.masks.front().bit_count > 0) {
        masks.push_back(plan.masks.front());
    }
    const StreamSettings used = plan.duration ? StreamSettings{.tid_words = settings.tid_words} : settings;
    ReadPlan read{.selection = module_.select(masks),
                  .on = Milliseconds(used.on_ms),
                  .tid_words = plan.tid ? usual_tid_words : static_cast<std::size_t>(used.tid_words)};
    if (!module_.observations.is_lacking(off_time) && (used.off_ms > 0 || module_.version.is_m7e)) {
        read.off = Milliseconds(used.off_ms);
    }
    read.fields = field::usual | (read.tid_words > 0 ? field::data : 0);
    return read;
}

void Inventory::hear(const Frame& frame) {
    if (!stream_) {
        return;
    }
    Stream& stream = *stream_;
    Listener& listener = module_.listener();
    stream.last_frame = module_.exchange.link().last_received();
    stream.trouble = Status::Ok;
    bool ends_cycle = true;
    if (frame.status == Status::Ok) {
        const StreamItem item = parse_stream_item(frame.data);
        ends_cycle = item.kind == StreamItem::Kind::CycleEnd;
        if (item.kind == StreamItem::Kind::Read && !item.record) {
            listener.bad_frame();
        } else if (item.record && !(stream.needs_tid && item.record->read.tid.empty())) {
            stream.has_read = true;
            listener.tag_read(item.record->read);
        }
    } else if (frame.status == Status::BufferFull) {
        stream.is_over = true;
        listener.reads_lost(0, "the module's buffer filled, since the line is too slow; raise mercury.baud");
        return;
    } else if (frame.status != Status::NoTag) {
        // It reads on by itself once it has cooled, and one bad antenna leaves the others.
        const bool may_go_on = module_.report_fault(frame.status);
        stream.trouble = frame.status;
        stream.is_over = stream.is_over || !may_go_on || (stream.is_scan && !stream.has_read);
        return;
    }
    // Firmware may end a cycle with two frames, or with none if it had reads.
    if (stream.last_frame - stream.pass_began >= (ends_cycle ? stream.cycle / 2 : stream.cycle * 5 / 4)) {
        stream.pass_began = stream.last_frame;
        stream.has_read = false;
        listener.pass_complete();
    }
}

Task<> Inventory::start(ReadPlan read) {
    Reply reply = co_await module_.transmit(request::start_stream(read), {});
    if (reply.is_refusal() && read.off) {
        const Error refusal = reply.error();
        read.off.reset();
        reply = co_await module_.transmit(request::start_stream(read), {});
        if (reply.ok()) {
            module_.observations.lacks(off_time, refusal);
        }
    }
    reply.value();
}

/// Returns when the stream is to be stopped.
Task<> Inventory::listen(const std::function<bool()>& stopping) {
    Exchange& exchange = module_.exchange;
    const auto is_over = [&] { return stopping() || stream_->is_over || exchange.has_restarted(); };
    const auto silent_at = [this] { return stream_->last_frame + stream_->cycle + longest_silence; };
    // Where a poll means a new stream, each still gets the time to read.
    const TimePoint first_break = Clock::now() + 50ms;
    for (;;) {
        const Duration time = std::min(silent_at(), pins_.next_poll()) - Clock::now();
        if (co_await exchange.link().pause(time, is_over)) {
            co_return;
        }
        if (Clock::now() >= silent_at()) {
            if (stream_->trouble != Status::Ok) {
                co_return;
            }
            throw Error(Errc::Timeout,
                        "the module fell silent while reading; use a stronger supply, or lower power-dbm");
        }
        const bool is_due = Clock::now() >= pins_.next_poll();
        if (is_due) {
            if (!co_await pins_.poll_inside_stream()) {
                co_await exchange.link().pause(first_break - Clock::now(), is_over);
                co_return;
            }
        }
    }
}

Task<> Inventory::stream_once(const InventoryPlan& plan, const std::function<bool()>& stopping) {
    auto& place = plan.place<Place>();
    // The module does not say how far it got, so each stream starts with another antenna.
    std::vector<Antenna> ports = plan.antennas.empty() ? module_.antennas : plan.antennas;
    std::ranges::rotate(ports, ports.begin() + static_cast<std::ptrdiff_t>(place.first_antenna++ % ports.size()));
    co_await module_.use_ports(ports);
    co_await pins_.poll_if_due();
    co_await module_.check_mark();
    if (stopping()) {
        co_return;
    }

    const ReadPlan read = read_plan(plan);
    const TimePoint now = Clock::now();
    stream_ = {.cycle = read.on + read.off.value_or(0ms),
               .is_scan = plan.duration.has_value(),
               .needs_tid = read.tid_words > 0 && !plan.duration,
               .pass_began = now - place.in_pass,
               .last_frame = now};
    co_await start(read);
    co_await listen(stopping);
    const Reply end{stream_->trouble, {}, quoted(request::start_stream(read))};
    co_await module_.exchange.ask_directly(request::stop_stream());
    place.in_pass = std::min(Clock::now() - stream_->pass_began, 2 * stream_->cycle);
    if (!end.ok() && !stopping()) {
        co_await module_.check_mark();
        throw end.error();
    }
}

Task<> Inventory::run(const InventoryPlan& plan, std::function<bool()> stopping) {
    Module::KeyValues borrowed = plan.session_is_chosen && !plan.duration ? Module::KeyValues() : Module::hearing_all();
    borrowed[key::read_filter] = {0};
    co_await module_.borrow(borrowed);
    while (!stopping()) {
        const auto error = co_await attempt(stream_once(plan, stopping));
        stream_.reset();
        if (error) {
            throw Error(*error);
        }
    }
}

}  // namespace rfidd::mercury
