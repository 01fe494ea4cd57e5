// The inventory that the host drives (manual 8.2). auto_read.cpp has those that the reader drives.

#include <algorithm>

#include "drivers/iur/driver.h"

namespace rfidd::iur {
namespace {

/// How long a tag may stay quiet before the driver resets the session flags itself.
constexpr Duration longest_tolerated_silence = 1s;
constexpr Duration pass_margin = 100ms;
constexpr Duration diagnosis_interval = 1s;
/// Ends the pages of a reader that never says it is done.
constexpr std::size_t most_pages = 4096;

}  // namespace

ReadSink IurDriver::to_listener() {
    return [this](const TagRead& read) { listener().tag_read(read); };
}

Task<> IurDriver::inventory(const InventoryPlan& plan) {
    const auto error = co_await attempt(read_tags(plan));
    if (!error || !error->disturbs_line()) {
        co_await filter_.lift();
        co_await radio_.switch_off();
    }
    scan_decoder_.reset();
    if (error) {
        throw Error(*error);
    }
}

Task<> IurDriver::read_tags(const InventoryPlan& plan) {
    if (plan.tid) {
        co_await config_.borrow_identifier(true);
    } else {
        co_await config_.give_back();
    }
    // A scan is always polled: the reader's own modes leave out the tags that they have reported lately.
    if (radio_.mode() != Mode::Host && !plan.duration && plan.antennas.empty()) {
        if (co_await read_by_itself()) {
            co_return;
        }
    }
    co_await poll(plan);
}

/// How long the reader keeps a tag quiet after reading it (5.15). Nothing if the driver must end that itself.
Task<std::optional<Duration>> IurDriver::longest_silence(std::span<const Antenna> antennas) {
    Duration longest{};
    for (const Antenna antenna : antennas) {
        const auto ticks = co_await config_.peek(field::persistence_reset(antenna));
        longest = std::max<Duration>(longest, ticks.value_or(forever) * persistence_unit);
    }
    co_return longest <= longest_tolerated_silence || user_chose_persistence_ ? std::optional(longest) : std::nullopt;
}

Task<> IurDriver::poll(const InventoryPlan& plan) {
    std::vector<Antenna> antennas = plan.antennas;
    if (antennas.empty()) {
        antennas = co_await radio_.antennas();
    }
    const auto silence = co_await longest_silence(antennas);
    const Duration pass_time = silence ? *silence + pass_margin : longest_tolerated_silence / 2;
    std::size_t reads = 0;
    const ReadSink sink = [&](const TagRead& read) {
        ++reads;
        filter_.heard(read);
        listener().tag_read(read);
    };

    next_diagnosis_ = {};
    TimePoint pass_end;
    bool first = true;
    do {
        // Only a round that starts after the silence is over gives every tag its turn.
        const bool ends_pass = Clock::now() >= pass_end;
        // A stream that resumes after a call can do without; a scan has only this one chance.
        if (first ? plan.duration || !radio_.tags_are_awake(antennas) : ends_pass && !silence) {
            co_await radio_.wake_tags(antennas);
        }
        for (const Antenna antenna : plan.masks.empty() ? std::span<const Antenna>() : antennas) {
            co_await filter_.apply(antenna, plan.masks);
        }
        if (co_await inventory_round(antennas, sink, !std::exchange(first, false)) == Status::RfWarning) {
            co_await diagnose(antennas, reads > 0);
        }
        if (ends_pass) {
            listener().pass_complete();
            pass_end = Clock::now() + pass_time;
        }
        co_await keep_watch();
    } while (!stopping());
}

/// Gives the status of the last page, or DataFalse if records were lost.
Task<Status> IurDriver::inventory_round(std::span<const Antenna> antennas, const ReadSink& sink, bool follows_another) {
    const std::uint8_t mask = antenna_mask(antennas);
    Reply page = co_await radio_.ask_tags(request::inventory(mask), follows_another);
    bool is_whole = true;
    for (std::size_t pages = 1;; ++pages) {
        switch (page.status) {
        case Status::Ok:
        case Status::MoreData:
        case Status::DataFalse:
        case Status::RfCommunication:
        case Status::RfWarning:
            if (!parse_inventory(page.data, sink)) {
                listener().reads_lost(0, "the reader sent inventory records that make no sense");
                is_whole = false;
            }
            break;
        case Status::NoTransponder:
        case Status::AuthentError:  // A tag failed the authentication of CFG4.
        case Status::TagError:
            break;
        default: {
            const Error error = status_error(page.status);
            throw Error(Errc::ReaderFault, "the inventory failed: {}", error.what());
        }
        }
        if (page.status != Status::MoreData) {
            co_return is_whole ? page.status : Status::DataFalse;
        }
        if (pages == most_pages) {
            throw Error(Errc::Protocol, "the reader's inventory has no last page");
        }
        page = co_await radio_.ask_tags(request::inventory(mask, true), true);
    }
}

void IurDriver::report(const RadioState& state) {
    for (const Warning& warning : state.warnings()) {
        listener().fault(warning.kind, warning.text);
    }
}

/// After an RfWarning. Throws ReaderFault if there is no point in going on.
Task<> IurDriver::diagnose(std::span<const Antenna> antennas, bool tags_answer) {
    if (Clock::now() < next_diagnosis_) {
        co_return;
    }
    next_diagnosis_ = Clock::now() + diagnosis_interval;
    const auto state = RadioState::parse(co_await exchange_.demand(request::diagnostic(Diagnosis::Radio)));
    const std::vector<Warning> warnings = state.warnings();
    report(state);
    if (warnings.empty()) {
        listener().fault(FaultKind::Noise, status_error(Status::RfWarning).what());
    }
    const bool no_sound_antenna = (antenna_mask(antennas) & ~state.mismatched_antennas) == 0;
    if (state.overheated() || (no_sound_antenna && !tags_answer)) {
        const FaultKind kind = state.overheated() ? FaultKind::Heat : FaultKind::Antenna;
        throw Error(Errc::ReaderFault, "{} (reader status 0x84)",
                    std::ranges::find(warnings, kind, &Warning::kind)->text);
    }
}

}  // namespace rfidd::iur
