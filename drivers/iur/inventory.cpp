#include "drivers/iur/inventory.h"

#include <algorithm>

#include "drivers/iur/guesses.h"

namespace rfidd::iur {
namespace {

/// How long a tag may stay quiet before the driver resets the session flags itself.
constexpr Duration longest_tolerated_silence = 1s;
constexpr Duration pass_margin = 100ms;
/// Ends the pages of a reader that never says it is done.
constexpr std::size_t most_pages = 4096;

}  // namespace

Task<> Inventory::inventory(const InventoryPlan& plan) {
    const auto error = co_await attempt(read_tags(plan));
    if (!error || !error->disturbs_line()) {
        co_await device_.filter.lift();
        co_await device_.radio.let_go();
    }
    auto_read_.ignore_text();
    if (error) {
        throw Error(*error);
    }
}

Task<> Inventory::read_tags(const InventoryPlan& plan) {
    if (plan.tid) {
        co_await device_.identifiers.choose(true);
    } else {
        co_await device_.config.give_back();
    }
    // A scan is always polled: the reader's own modes leave out the tags that they have reported lately.
    if (device_.radio.mode() != Mode::Host && !plan.duration && plan.antennas.empty()) {
        if (co_await auto_read_.read_by_itself()) {
            co_return;
        }
    }
    co_await poll(plan);
}

/// How long the reader keeps a tag quiet after reading it (5.15). Nothing if the driver must end that itself.
Task<std::optional<Duration>> Inventory::longest_silence(std::span<const Antenna> antennas) {
    Duration longest{};
    for (const Antenna antenna : antennas) {
        const auto ticks = co_await device_.config.peek(field::persistence_reset(antenna));
        longest = std::max<Duration>(longest, ticks.value_or(forever) * persistence_unit);
    }
    co_return longest <= longest_tolerated_silence || user_chose_persistence_ ? std::optional(longest) : std::nullopt;
}

Task<> Inventory::poll(const InventoryPlan& plan) {
    std::vector<Antenna> antennas = plan.antennas;
    if (antennas.empty()) {
        antennas = co_await device_.radio.antennas();
    }
    const auto silence = co_await longest_silence(antennas);
    const Duration pass_time = silence ? *silence + pass_margin : longest_tolerated_silence / 2;

    co_await device_.radio.hold();
    diagnostics_.make_due();
    reads_ = 0;
    TimePoint pass_end;
    TimePoint last_answer;
    bool had_lull = false;
    bool first = true;
    const bool is_new_scan = plan.duration && !plan.bookmark.has_value();
    auto& scan_end = plan.place<TimePoint>();
    scan_end = is_new_scan ? Clock::now() + *plan.duration : scan_end;
    do {
        // Only a round that starts after the silence is over gives every tag its turn.
        const TimePoint began = Clock::now();
        const bool ends_pass = began >= pass_end;
        // Each answer may start the reader's timer anew, and then a stream of new tags keeps the others quiet.
        had_lull = had_lull || (silence && (user_chose_persistence_ || began >= last_answer + *silence));
        // What resumes after a call can do without; a new scan may have only this one chance.
        if (first ? is_new_scan || !device_.radio.tags_are_awake(antennas) : ends_pass && !had_lull) {
            co_await device_.radio.wake_tags(antennas);
        }
        for (const Antenna antenna : plan.masks.empty() ? std::span<const Antenna>() : antennas) {
            co_await device_.filter.apply(antenna, plan.masks);
        }
        const std::size_t reads_before = reads_;
        const unsigned ways_given_up = device_.filter.ways_given_up();
        if (co_await round(antennas, !std::exchange(first, false)) == Status::RfWarning) {
            co_await diagnostics_.diagnose(antennas, reads_ > 0);
        }
        last_answer = reads_ > reads_before ? began : last_answer;
        // A crowd that the filter has let through may have taken the time of the tags that were asked for.
        if (ends_pass && device_.filter.ways_given_up() == ways_given_up) {
            had_lull = false;
            device_.listener().pass_complete();
            pass_end = Clock::now() + pass_time;
        }
        // A scan that only pauses can look after the reader later.
        if (!device_.stopping() || Clock::now() >= scan_end) {
            co_await monitor_.keep_watch();
        }
    } while (!device_.stopping());
}

Task<Status> Inventory::round(std::span<const Antenna> antennas, bool follows_another) {
    const ReadSink sink = [this](const TagRead& read) {
        ++reads_;
        device_.filter.heard(read);
        device_.listener().tag_read(read);
    };
    if (!device_.radio.is_off() || switches_field_on_ == true) {
        co_return co_await inventory_round(device_, antennas, sink, follows_another);
    }
    // Until a tag has shown whether the field must be switched on first, a round without that is followed by one with.
    const std::size_t before = reads_;
    if (!switches_field_on_) {
        const Status status = co_await inventory_round(device_, antennas, sink, follows_another);
        if (reads_ > before) {
            switches_field_on_ = true;
            device_.seen.note(guess::rf_off, "yes");
            co_return status;
        }
    }
    co_await device_.radio.switch_on(antennas.front());
    const Status status = co_await inventory_round(device_, antennas, sink, false);
    if (reads_ > before) {
        switches_field_on_ = false;
        device_.seen.note(guess::rf_off, "no: tags answered only after RF Output had named an antenna");
    }
    co_return status;
}

Task<Status> inventory_round(Device& device, std::span<const Antenna> antennas, const ReadSink& sink,
                             bool follows_another) {
    const std::uint8_t mask = antenna_mask(antennas);
    Reply page = co_await device.radio.ask_tags(request::inventory(mask), follows_another);
    bool is_whole = true;
    for (std::size_t pages = 1;; ++pages) {
        switch (page.status) {
        case Status::Ok:
        case Status::MoreData:
        case Status::DataFalse:
        case Status::RfCommunication:
        case Status::RfWarning:
            if (const auto with_tids = lists_tids(page.data)) {
                device.identifiers.heard(*with_tids);
            }
            if (!parse_inventory(page.data, sink)) {
                device.listener().reads_lost(0, "the reader sent inventory records that make no sense");
                is_whole = false;
            }
            break;
        case Status::NoTransponder:
        case Status::AuthentError:  // A tag failed the authentication of CFG4.
        case Status::TagError:
            break;
        default:
            throw Error(Errc::ReaderFault, "the inventory failed: {}", page.error().what());
        }
        if (page.status != Status::MoreData) {
            co_return is_whole ? page.status : Status::DataFalse;
        }
        if (pages == 1 && !page.data.empty()) {
            device.seen.note(guess::page_size, fmt::format("{}, in {} bytes", page.data.front(), page.data.size()));
        }
        if (pages == most_pages) {
            throw Error(Errc::Protocol, "the reader's inventory has no last page");
        }
        page = co_await device.radio.ask_tags(request::inventory(mask, true), true);
    }
}

}  // namespace rfidd::iur
