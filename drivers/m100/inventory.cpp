#include "drivers/m100/inventory.h"

#include <bit>

namespace rfidd::m100 {
namespace {

/// Some seconds' worth, so that the radio stops by itself if rfidd dies.
constexpr std::uint16_t rounds_at_once = 256;
/// A stream has been seen to pause with rounds still to run. It is then started again, for 2 s in all.
constexpr auto longest_pause = 500ms;
constexpr unsigned most_pauses = 4;
constexpr auto time_for_a_slot = 1ms;
constexpr auto longest_pass = 1s;
constexpr auto time_for_a_sample = 500ms;

}  // namespace

Task<> Inventory::inventory(const InventoryPlan& plan, std::function<bool()> stopping) {
    pass_began_ = Clock::now();
    in_pass_.reset();
    std::optional<Exchange::Hearing> hearing;
    for (unsigned pauses = 0; !stopping();) {
        co_await prepare(plan);
        const std::uint64_t before = exchange_.heard();
        hearing.emplace(exchange_, [this](const TagRead* tag) { hear(tag); });
        const bool has_paused = co_await stream(stopping);
        co_await exchange_.stop(longest_pause);
        pauses = exchange_.heard() != before ? 0 : pauses + (has_paused ? 1 : 0);
        if (pauses == most_pauses) {
            throw Error(Errc::Timeout, "the reader has fallen silent in an inventory; check its power supply");
        }
        if (has_paused) {
            co_await selection_.check();
        }
        co_await pins_.poll_if_due();
    }
    co_await selection_.release(settings_.query());
}

Task<> Inventory::prepare(const InventoryPlan& plan) {
    Query query = settings_.query();
    q_ = query.q = settings_.chooses_q() ? q_ : query.q;
    if (plan.duration || !plan.masks.empty()) {
        const Mask mask = plan.masks.empty() ? Selection::every_tag() : plan.masks.front();
        co_await selection_.filter(mask, q_);
    } else {
        co_await selection_.open(query);
    }
}

/// Gives true if it ended in silence. The count is renewed only on the heels of a frame, so never to a module that has
/// restarted and lost its settings; and every round gives at least one frame.
Task<bool> Inventory::stream(const std::function<bool()>& stopping) {
    std::uint64_t renew_at = 0;
    do {
        if (exchange_.heard() >= renew_at) {
            exchange_.send(request::rounds(rounds_at_once));
            renew_at = exchange_.heard() + (rounds_at_once / 2);
        }
        if (!co_await exchange_.next_of_rounds(longest_pause + time_for_a_slot * (1U << q_), stopping)) {
            co_return !stopping();
        }
    } while (!stopping() && Clock::now() < pins_.next_poll() && !wants_other_q());
    co_return false;
}

/// Nothing marks the end of a round that found tags, but a tag that comes again is in the next one.
void Inventory::hear(const TagRead* tag) {
    if (tag == nullptr) {
        end_pass();
        return;
    }
    const std::size_t hash = std::hash<Epc>()(tag->epc) % in_pass_.size();
    if (in_pass_.test(hash) || Clock::now() >= pass_began_ + longest_pass) {
        end_pass();
    }
    in_pass_.set(hash);
    in_sample_.set(hash);
    ++reads_in_sample_;
    exchange_.listener().tag_read(*tag);
}

void Inventory::end_pass() {
    in_pass_.reset();
    pass_began_ = Clock::now();
    exchange_.listener().pass_complete();
}

/// The module may never adapt Q, and tells of no collisions: too few slots look like an empty field, or like one in
/// which few tags are read twice. A change costs a stop, so Q is slow to come down.
bool Inventory::wants_other_q() {
    constexpr int lowest = 4;
    constexpr int highest = 8;
    if (!settings_.chooses_q() || Clock::now() < sample_began_ + time_for_a_sample) {
        return false;
    }
    const bool is_fresh = std::exchange(sample_began_, Clock::now()) + 2 * time_for_a_sample > Clock::now();
    const std::size_t tags = std::exchange(in_sample_, {}).count();
    const int reserve = std::exchange(reads_in_sample_, 0) < 2 * tags ? 2 : 0;
    const int wanted =
        tags == 0 ? q_for_the_unknown : std::clamp(static_cast<int>(std::bit_width(tags)) + reserve, lowest, highest);
    if (!is_fresh || wanted == q_ || wanted + 1 == q_) {
        return false;
    }
    q_ = static_cast<std::uint8_t>(wanted);
    return true;
}

}  // namespace rfidd::m100
