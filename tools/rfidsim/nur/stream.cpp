// The part of Inventory that streams (sections 10 and 11).

#include "tools/rfidsim/nur/inventory.h"

namespace rfidsim::nur {
namespace {

Notification notification_of(Activity stream) {
    return stream == Activity::Stream ? Notification::Inventory : Notification::InventoryExtended;
}

}  // namespace

Reply Inventory::stream(Cursor in) {
    if (in.empty()) {
        return stop(Activity::Stream);
    }
    if (in.left() == 1) {
        in.u8();  // Stands for the defaults, whatever its value.
    }
    const Plan plan =
        in.empty() || in.left() == 3 ? Plan::simple(in, station_.setup) : Plan::selective(in, station_.setup);
    return accept_stream(Activity::Stream, plan);
}

void Inventory::start_triggered_stream() {
    if (station_.background.activity() == Activity::None) {
        start_stream(Activity::Stream, Plan::simple(Cursor({}), station_.setup),
                     std::max(station_.setup.time(Setting::TriggerTimeout), 1ms));
    }
}

Reply Inventory::stop(Activity activity) {
    if (station_.background.activity() != activity) {
        return {};
    }
    station_.background.stop();
    if (!is_stream(activity) || !station_.quirks.stop_notice) {
        return {};
    }
    return {.then = [this, activity] {
        Bytes data{true};
        append_counters(data, {});
        station_.transmitter.send(make_notification(notification_of(activity), Status::Ok, data));
    }};
}

Reply Inventory::accept_stream(Activity activity, const Plan& plan) {
    require(station_.quirks.stream_status == Status::Ok, station_.quirks.stream_status);
    stream_antennas();
    start_stream(activity, plan, station_.quirks.stream_limit);
    return {};
}

std::vector<std::uint8_t> Inventory::stream_antennas() {
    try {
        return station_.radio.key_up();
    } catch (const Refusal& refusal) {
        if (refusal.status != Status::BadAntenna || !station_.model.module.modern()) {
            throw;
        }
        return {};
    }
}

void Inventory::start_stream(Activity activity, const Plan& plan, Duration limit) {
    ++stream_starts_;
    if (station_.quirks.stream_antennas != StreamAntennas::CarryOn) {
        antenna_turns_ = 0;
    }
    // The stepper owns the sweep, so that the carrier goes off with it however the stream ends.
    station_.background.start(activity, limit,
                              [this, activity, plan, sweep = std::make_shared<std::optional<Sweep>>()](bool expired) {
                                  return stream_step(notification_of(activity), plan, *sweep, expired);
                              });
}

Background::Step Inventory::stream_step(Notification code, const Plan& plan, std::optional<Sweep>& sweep,
                                        bool expired) {
    const Quirks& quirks = station_.quirks;
    if (quirks.stream_refills_buffer) {
        buffer.clear();
    }
    Sweep::Progress progress;
    Status status = Status::Ok;
    bool stopped = expired;
    try {
        Harvest harvest{.overflowed = overflow_due};
        progress = stream_round(plan, sweep, harvest);
        progress.air_time = std::max<Duration>(progress.air_time, quirks.least_round);
        status = harvest.overflowed ? Status::BufferFull : Status::Ok;
    } catch (const Refusal& refusal) {
        if (refusal.status == Status::LowVoltage && holds(quirks.silent_low_voltage, station_.model.module.modern())) {
            return {.notification = std::nullopt, .last = true};
        }
        status = refusal.status;
        stopped = true;
    }

    Background::Step step{.air_time = progress.air_time, .last = stopped};
    if (buffer.size() != 0 || stopped || status != Status::Ok || station_.setup.has(OpFlag::EmptyRounds)) {
        const Reply records = buffer.records();
        Bytes data{stopped};
        append_counters(data, progress);
        append(data, records.data);
        const std::uint16_t acknowledge = stopped && host_acknowledges ? frame_flag::acknowledge : 0;
        step.notification = make_notification(code, status, data, records.flags | acknowledge);
    }
    step.ended = [this, &sweep, expired, status](bool dropped) {
        if (dropped) {
            ++rounds_dropped_;
            sweep.reset();
        } else {
            station_.board.counters.reads_sent += buffer.size();
            stream_expiries_ += expired ? 1 : 0;
            overflow_due = overflow_due && status != Status::BufferFull;
        }
        if (dropped || !station_.quirks.stream_refills_buffer) {
            buffer.clear();
        }
    };
    return step;
}

Sweep::Progress Inventory::stream_round(const Plan& plan, std::optional<Sweep>& sweep, Harvest& harvest) {
    std::vector<std::uint8_t> antennas = stream_antennas();
    if (antennas.empty()) {
        sweep.reset();
        return {.rounds = 1, .q = plan.q};
    }
    if (!sweep || sweep->done()) {
        if (station_.quirks.stream_antennas != StreamAntennas::AllInOneRound) {
            antennas = {antennas[antenna_turns_++ % antennas.size()]};
        }
        sweep.emplace(station_.board, station_.quirks, plan, antennas, starting_q_);
    }
    return gather(*sweep, reads_per_notification(), harvest);
}

/// Few enough that a notification is soon due and soon sent, since a reply may have to queue behind it. A long
/// round has as many as fit its time.
std::size_t Inventory::reads_per_notification() const {
    constexpr std::size_t most = 200;
    constexpr std::size_t bits_per_record = 250;
    const Board& board = station_.board;
    const std::size_t by_air = 100ms / board.read_time();
    const std::size_t by_line = board.paced ? board.line.baud / bits_per_record / 10 : most;
    const std::size_t by_round = station_.quirks.least_round / board.read_time();
    return std::max(std::clamp<std::size_t>(std::min(by_air, by_line), 1, most),
                    std::min<std::size_t>(by_round, station_.model.tag_buffer));
}

}  // namespace rfidsim::nur
