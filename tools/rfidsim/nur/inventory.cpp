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

void append_counters(Bytes& out, const Sweep::Progress& progress) {
    append_le(out, progress.rounds, 1);
    append_le(out, std::min<std::size_t>(progress.collisions, 0xFFFF), 2);
    append_le(out, progress.q, 1);
}

}  // namespace

Reply Inventory::scan_single(Cursor in) {
    require(in.empty() || in.left() == 2, Status::InvalidLength);
    polled_at_ = station_.board.clock.now();
    return scan(in.empty() ? station_.setup.time(Setting::ScanTimeout) : std::clamp<int>(in.le16(), 50, 500) * 1ms);
}

Reply Inventory::reset_to_target(Cursor in) {
    const gen2::SelectTarget session{in.u8()};
    const gen2::SelectAction action = in.u8() != 0 ? gen2::SelectAction::SetKeep : gen2::SelectAction::ClearKeep;
    require(session <= gen2::SelectTarget::S3, Status::InvalidParameter);
    for (const unsigned antenna : station_.radio.key_up()) {
        station_.board.field.select(antenna + 1, {session, action});
    }
    station_.board.field.power_off();
    return {.air_time = station_.board.work_time(singulation_time)};
}

Reply Inventory::once(const Plan& plan) {
    Sweep& sweep = search_.emplace(station_.board, plan, station_.radio.key_up(), starting_q_);
    const std::size_t limit =
        station_.quirks.search_limit != 0 ? station_.quirks.search_limit : std::numeric_limits<std::size_t>::max();
    Harvest harvest{.overflowed = std::exchange(overflow_due, false)};
    Sweep::Progress progress =
        sweep.advance(station_.radio, limit, [&](Sighting seen) { return store(std::move(seen), harvest); });
    if (progress.reads == limit) {
        progress.collisions += sweep.abandon();
    }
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

Reply Inventory::stream(Cursor in) {
    if (in.empty()) {
        station_.background.stop(Activity::Stream);
        return {};
    }
    if (in.left() == 1) {
        in.u8();  // Stands for the defaults, whatever its value.
    }
    const Plan plan =
        in.empty() || in.left() == 3 ? Plan::simple(in, station_.setup) : Plan::selective(in, station_.setup);
    require(station_.quirks.stream_status == Status::Ok, station_.quirks.stream_status);
    station_.radio.key_up();
    start_stream(Activity::Stream, plan, station_.quirks.stream_limit);
    return {};
}

Reply Inventory::extended(Cursor in) {
    if (in.empty()) {
        station_.background.stop(Activity::ExtendedStream);
        return {};
    }
    const std::uint8_t flags = in.u8();
    if ((flags & extended_repeat) == 0) {
        last_extended_ = Plan::extended(in);
    }
    require(last_extended_.has_value(), Status::InvalidParameter);
    if ((flags & extended_continuous) == 0) {
        return once(*last_extended_);
    }
    require(station_.quirks.stream_status == Status::Ok, station_.quirks.stream_status);
    station_.radio.key_up();
    start_stream(Activity::ExtendedStream, *last_extended_, station_.quirks.stream_limit);
    return {};
}

Reply Inventory::trace(Cursor in) {
    const std::uint8_t flags = in.u8();
    if ((flags & trace_stop) != 0) {
        station_.background.stop(Activity::Trace);
        return {};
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
        station_.background.stop(Activity::AlarmStream);
        return {};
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
    station_.board.port.send(make_notification(Notification::TriggeredRead, seen.status, data));
}

void Inventory::start_triggered_stream() {
    if (station_.background.activity() == Activity::None) {
        start_stream(Activity::Stream, Plan::simple(Cursor({}), station_.setup),
                     std::max(station_.setup.time(Setting::TriggerTimeout), 1ms));
    }
}

bool Inventory::active() const {
    const Activity activity = station_.background.activity();
    return activity == Activity::Stream || activity == Activity::ExtendedStream ||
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
        {"buffered", std::to_string(buffer.size())},
        {"inventory-read", read_along.on ? "on" : "off"},
    };
}

bool Inventory::store(Sighting seen, Harvest& harvest) {
    const unsigned epc_length = station_.setup[Setting::EpcLength];
    if (!station_.setup.passes(Setting::InventoryRssi, seen.rssi) ||
        (epc_length != Setup::any && seen.epc.size() != epc_length)) {
        return true;
    }
    if (read_along.on) {
        gen2::Outcome read = read_tag(*seen.tag, read_along.bank, read_along.address, read_along.words, {});
        if (!read.ok()) {
            return true;
        }
        (read_along.replaces_epc ? seen.epc : seen.data) = std::move(read.data);
    }
    ++harvest.heard;
    const IdBuffer::Stored stored = buffer.store(std::move(seen), station_.model.tag_buffer, station_.quirks.merging);
    harvest.added += stored == IdBuffer::Stored::New ? 1 : 0;
    harvest.overflowed = harvest.overflowed || stored == IdBuffer::Stored::Full;
    return stored != IdBuffer::Stored::Full;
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

void Inventory::start_stream(Activity activity, const Plan& plan, Duration limit) {
    ++stream_starts_;
    const Notification code = activity == Activity::Stream ? Notification::Inventory : Notification::InventoryExtended;
    // The stepper owns the sweep, so that the carrier goes off with it however the stream ends.
    station_.background.start(activity, limit,
                              [this, code, plan, sweep = std::make_shared<std::optional<Sweep>>()](bool expired) {
                                  return stream_step(code, plan, *sweep, expired);
                              });
}

Background::Step Inventory::stream_step(Notification code, const Plan& plan, std::optional<Sweep>& sweep,
                                        bool expired) {
    Sweep::Progress progress;
    Status status = Status::Ok;
    bool stopped = expired;
    try {
        const std::vector<std::uint8_t> antennas = station_.radio.key_up();
        if (!sweep || sweep->done()) {
            sweep.emplace(station_.board, plan, antennas, starting_q_);
        }
        Harvest harvest{.overflowed = std::exchange(overflow_due, false)};
        progress = sweep->advance(station_.radio, reads_per_notification(),
                                  [&](Sighting seen) { return store(std::move(seen), harvest); });
        status = harvest.overflowed ? Status::BufferFull : Status::Ok;
    } catch (const Refusal& refusal) {
        status = refusal.status;
        stopped = true;
    }
    stream_expiries_ += expired ? 1 : 0;

    Background::Step step{.air_time = progress.air_time, .last = stopped};
    if (buffer.size() != 0 || stopped || status != Status::Ok || station_.setup.has(OpFlag::EmptyRounds)) {
        station_.board.counters.reads_sent += buffer.size();
        const Reply records = buffer.drain();
        Bytes data{stopped};
        append_counters(data, progress);
        append(data, records.data);
        const std::uint16_t acknowledge = stopped && host_acknowledges ? frame_flag::acknowledge : 0;
        step.notification = make_notification(code, status, data, records.flags | acknowledge);
    }
    return step;
}

/// Few enough that a notification is soon due and soon sent, since a reply may have to queue behind it.
std::size_t Inventory::reads_per_notification() const {
    constexpr std::size_t most = 200;
    constexpr std::size_t bits_per_record = 250;
    const Board& board = station_.board;
    const std::size_t by_air = 100ms / board.read_time();
    const std::size_t by_line = board.paced ? board.line.baud / bits_per_record / 10 : most;
    return std::clamp<std::size_t>(std::min(by_air, by_line), 1, most);
}

}  // namespace rfidsim::nur
