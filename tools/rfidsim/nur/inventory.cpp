#include "tools/rfidsim/nur/inventory.h"

#include <array>
#include <limits>
#include <utility>

namespace rfidsim::nur {
namespace {

constexpr std::uint8_t extended_continuous = 0x01;
constexpr std::uint8_t extended_repeat = 0x02;

constexpr std::uint8_t trace_without_epc = 0x01;
constexpr std::uint8_t trace_continuous = 0x02;
constexpr std::uint8_t trace_wide_address = 0x04;
constexpr std::uint8_t trace_stop = 0x08;

constexpr std::uint8_t alarm_raised = 0x01;
constexpr std::uint8_t alarm_stream_stopped = 0x02;

constexpr Duration singulation_time = 8ms;
constexpr Duration slow_reset_time = 100ms;
/// Between two reports of a continuous trace or alarm.
constexpr Duration watch_period = 40ms;
constexpr Duration polling_window = 300ms;

/// For a notification, which carries an error in its status like a reply.
template <typename Work>
Reply attempt(Work work) {
    try {
        return work();
    } catch (const Refusal& refusal) {
        return {refusal.status};
    }
}

}  // namespace

Reply Inventory::scan_single(Cursor in) {
    require(in.empty() || in.left() == 2, Status::InvalidLength);
    polled_at_ = station_.board.clock.now();
    if (in.empty()) {
        return scan(station_.setup.time(Setting::ScanTimeout));
    }
    return scan(std::clamp<unsigned>(in.le16(), 50, station_.model.module.longest_scan_timeout()) * 1ms);
}

Reply Inventory::reset_to_target(Cursor in) {
    const gen2::SelectTarget session{in.u8()};
    const gen2::SelectAction action = in.u8() != 0 ? gen2::SelectAction::SetKeep : gen2::SelectAction::ClearKeep;
    require(session <= gen2::SelectTarget::S3, Status::InvalidParameter);
    for (const unsigned antenna : station_.radio.key_up()) {
        station_.board.field.select(antenna + 1, {session, action});
    }
    station_.board.field.power_off();
    const bool slow = holds(station_.quirks.slow_reset, station_.model.module.modern());
    return {.air_time = slow ? slow_reset_time : station_.board.work_time(singulation_time)};
}

Reply Inventory::once(const Plan& plan) {
    Sweep& sweep = search_.emplace(station_.board, station_.quirks, plan, station_.radio.key_up(), starting_q_);
    const std::size_t limit =
        station_.quirks.search_limit != 0 ? station_.quirks.search_limit : std::numeric_limits<std::size_t>::max();
    Harvest harvest{.overflowed = std::exchange(overflow_due, false)};
    Sweep::Progress progress = gather(sweep, limit, harvest);
    if (progress.reads == limit) {
        progress.collisions += sweep.abandon();
    }
    progress.air_time = std::max<Duration>(progress.air_time, station_.quirks.least_round);
    search_ends_.start(progress.air_time, [this] { search_.reset(); });
    polled_at_ = station_.board.clock.now() + progress.air_time;

    Reply reply{.air_time = progress.air_time};
    if (harvest.overflowed) {
        reply.status = Status::BufferFull;
    } else if (harvest.heard == 0) {
        reply.status = Status::NoTag;
    }
    if (reply.status != Status::NoTag || station_.quirks.no_tag_counters) {
        append_le(reply.data, harvest.added, 2);
        append_le(reply.data, buffer.size(), 2);
        append_counters(reply.data, progress);
    }
    return reply;
}

Reply Inventory::extended(Cursor in) {
    if (in.empty()) {
        return stop(Activity::ExtendedStream);
    }
    const std::uint8_t flags = in.u8();
    if ((flags & extended_repeat) == 0) {
        last_extended_ = Plan::extended(in, station_.quirks);
    }
    require(last_extended_.has_value(), Status::InvalidParameter);
    if ((flags & extended_continuous) == 0) {
        return once(*last_extended_);
    }
    return accept_stream(Activity::ExtendedStream, *last_extended_);
}

Reply Inventory::trace(Cursor in) {
    const std::uint8_t flags = in.u8();
    if ((flags & trace_stop) != 0) {
        return stop(Activity::Trace);
    }
    gen2::Select mask{.bank = gen2::Bank{in.u8()}};
    mask.offset = take_address(in, (flags & trace_wide_address) != 0);
    mask.length = in.u8();
    mask.mask = in.copy(mask_bytes(mask.length));
    require(in.empty(), Status::InvalidLength);
    require(mask.bank >= gen2::Bank::Epc && mask.bank <= gen2::Bank::User, Status::InvalidParameter);

    const bool with_epc = (flags & trace_without_epc) == 0;
    if ((flags & trace_continuous) == 0) {
        return trace_once(mask, with_epc);
    }
    station_.background.start(Activity::Trace, {}, [this, mask, with_epc](bool /*expired*/) {
        const Reply seen = attempt([&] { return trace_once(mask, with_epc); });
        return Background::Step{make_notification(Notification::Trace, seen.status, seen.data),
                                station_.board.work_time(watch_period)};
    });
    return {};
}

Reply Inventory::alarm() {
    const auto armed = station_.radio.find({}, station_.quirks.access_tries,
                                           [](const Sighting& seen) { return is_set(*seen.tag, tag_state::eas); });
    return {.status = armed ? Status::Ok : Status::NoTag, .air_time = station_.board.work_time(singulation_time)};
}

Reply Inventory::alarm_stream(Cursor in) {
    require(in.left() == 1, Status::InvalidLength);
    if (in.u8() == 0) {
        return stop(Activity::AlarmStream);
    }
    station_.background.start(Activity::AlarmStream, station_.quirks.stream_limit, [this](bool expired) {
        const bool raised = attempt([this] { return alarm(); }).status == Status::Ok;
        const std::uint8_t flags = (raised ? alarm_raised : 0) | (expired ? alarm_stream_stopped : 0);
        Background::Step step{.air_time = station_.board.work_time(watch_period), .last = expired};
        if (flags != 0) {
            step.notification = make_notification(Notification::NxpAlarm, Status::Ok, Bytes{flags});
        }
        return step;
    });
    return {};
}

void Inventory::notify_scan(std::uint8_t source) {
    const Reply seen = attempt([this] { return scan({}); });
    Bytes data{source};
    append(data, seen.data);
    station_.transmitter.send(make_notification(Notification::TriggeredRead, seen.status, data));
}

bool Inventory::active() const {
    return is_stream(station_.background.activity()) ||
           (polled_at_ && station_.board.clock.now() - *polled_at_ < polling_window);
}

void Inventory::reset() {
    buffer.clear();
    read_along = {};
    host_acknowledges = false;
    starting_q_.clear();
    search_.reset();
    last_extended_.reset();
    polled_at_.reset();
}

KeyValues Inventory::describe() const {
    constexpr std::array activities{"none", "stream", "extended-stream", "trace", "alarm-stream"};
    return {
        {"running", activities.at(std::to_underlying(station_.background.activity()))},
        {"stream-starts", std::to_string(stream_starts_)},
        {"stream-expiries", std::to_string(stream_expiries_)},
        {"rounds-dropped", std::to_string(rounds_dropped_)},
        {"buffered", std::to_string(buffer.size())},
        {"inventory-read", read_along.on ? "on" : "off"},
    };
}

bool Inventory::store(Sighting seen, Harvest& harvest) {
    const Quirks& quirks = station_.quirks;
    const unsigned epc_length = station_.setup[Setting::EpcLength];
    if (!station_.setup.passes(Setting::InventoryRssi, seen.rssi) ||
        (epc_length != Setup::any && seen.epc.size() != epc_length)) {
        return true;
    }
    if (read_along.on) {
        gen2::Outcome read = read_tag(*seen.tag, read_along.bank, read_along.address, read_along.words, {});
        if (!read.ok() && (read_along.replaces_epc || !quirks.reports_unread_tags)) {
            return true;
        }
        (read_along.replaces_epc ? seen.epc : seen.data) = std::move(read.data);
        seen.epc_is_data = read_along.replaces_epc && quirks.flags_data_as_epc;
    }
    ++harvest.heard;
    const IdBuffer::Stored stored =
        buffer.store(std::move(seen), station_.model.tag_buffer,
                     {.by_epc = !quirks.merges_by_data, .keeps_first = !quirks.merge_keeps_last});
    harvest.added += stored == IdBuffer::Stored::New ? 1 : 0;
    harvest.overflowed = harvest.overflowed || stored == IdBuffer::Stored::Full;
    return stored != IdBuffer::Stored::Full;
}

Sweep::Progress Inventory::gather(Sweep& sweep, std::size_t most_reads, Harvest& harvest) {
    const Sweep::Progress progress =
        sweep.advance(station_.radio, most_reads, [&](Sighting seen) { return store(std::move(seen), harvest); });
    station_.tally.tags += progress.reads;
    station_.tally.collisions += progress.collisions;
    return progress;
}

Reply Inventory::scan(Duration timeout) {
    const std::optional<Sighting> seen = station_.radio.find({}, station_.quirks.access_tries);
    if (!seen) {
        return {.status = Status::NoTag, .air_time = station_.board.work_time(timeout)};
    }
    ++station_.board.counters.reads_sent;
    Reply reply{.data = {seen->antenna, static_cast<std::uint8_t>(seen->rssi), seen->scaled_rssi()},
                .air_time = station_.board.work_time(singulation_time)};
    append(reply.data, seen->epc);
    return reply;
}

Reply Inventory::trace_once(const gen2::Select& mask, bool with_epc) {
    Reply reply{.status = Status::NoTag, .air_time = station_.board.work_time(singulation_time)};
    if (const std::optional<Sighting> seen = station_.radio.find(mask, station_.quirks.access_tries)) {
        reply.status = Status::Ok;
        reply.data = {static_cast<std::uint8_t>(seen->rssi), seen->scaled_rssi(), seen->antenna};
        append(reply.data, with_epc ? seen->epc : Bytes());
    }
    return reply;
}

}  // namespace rfidsim::nur
