#include "drivers/iur/inventory.h"

#include <algorithm>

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
        co_await device_.radio.switch_off();
    }
    auto_read_.ignore_text();
    if (error) {
        throw Error(*error);
    }
}

Task<> Inventory::read_tags(const InventoryPlan& plan) {
    if (plan.tid) {
        co_await device_.config.borrow_identifier(true);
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
    std::size_t reads = 0;
    const ReadSink sink = [&](const TagRead& read) {
        ++reads;
        device_.filter.heard(read);
        device_.listener().tag_read(read);
    };

    diagnostics_.make_due();
    TimePoint pass_end;
    bool first = true;
    const bool is_new_scan = plan.duration && !plan.bookmark.has_value();
    auto& scan_end = plan.place<TimePoint>();
    scan_end = is_new_scan ? Clock::now() + *plan.duration : scan_end;
    do {
        // Only a round that starts after the silence is over gives every tag its turn.
        const bool ends_pass = Clock::now() >= pass_end;
        // What resumes after a call can do without; a new scan may have only this one chance.
        if (first ? is_new_scan || !device_.radio.tags_are_awake(antennas) : ends_pass && !silence) {
            co_await device_.radio.wake_tags(antennas);
        }
        for (const Antenna antenna : plan.masks.empty() ? std::span<const Antenna>() : antennas) {
            co_await device_.filter.apply(antenna, plan.masks);
        }
        if (co_await inventory_round(device_, antennas, sink, !std::exchange(first, false)) == Status::RfWarning) {
            co_await diagnostics_.diagnose(antennas, reads > 0);
        }
        if (ends_pass) {
            device_.listener().pass_complete();
            pass_end = Clock::now() + pass_time;
        }
        // A scan that only pauses can look after the reader later.
        if (!device_.stopping() || Clock::now() >= scan_end) {
            co_await monitor_.keep_watch();
        }
    } while (!device_.stopping());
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
            if (!parse_inventory(page.data, sink)) {
                device.listener().reads_lost(0, "the reader sent inventory records that make no sense");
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
        page = co_await device.radio.ask_tags(request::inventory(mask, true), true);
    }
}

}  // namespace rfidd::iur
