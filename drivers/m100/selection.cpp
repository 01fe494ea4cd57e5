#include "drivers/m100/selection.h"

namespace rfidd::m100 {
namespace {

/// Tags power up at A. With that target, any that missed the Select could answer, and be written or killed.
constexpr Query access_query{.target_b = true};
constexpr auto time_to_take_a_select = 20ms;
constexpr std::string_view select_reading = "a way to read its Select back";

}  // namespace

Task<bool> Selection::attach() {
    const bool was_kept = co_await has_select();
    co_await choose(every_tag(), {}, SelectMode::Never);
    is_in_use_ = false;
    if (!co_await has_select()) {
        exchange_.observations().lacks(select_reading, Error(Errc::Protocol, "request 0B gives another Select"));
    }
    co_return !was_kept || exchange_.observations().is_lacking(select_reading);
}

Task<bool> Selection::has_select() {
    if (select_.empty()) {
        co_return false;
    }
    std::optional<Bytes> found = co_await exchange_.try_nice({Code::GetSelect}, select_reading);
    if (found) {
        found->resize(select_.size());
    }
    co_return !found || *found == select_;
}

Task<> Selection::check() {
    if (exchange_.observations().is_lacking(select_reading)) {
        co_await exchange_.ask(request::information(Information::Hardware));
    } else if (!co_await has_select()) {
        exchange_.note_restart();
    }
    exchange_.throw_if_restarted();
}

/// A new Select would wipe out the sign of a restart, after which the power may be higher than was set.
Task<> Selection::begin() {
    if (!std::exchange(is_in_use_, true)) {
        co_await check();
    }
}

/// Setting a Select changes the mode too, so that comes second.
Task<> Selection::choose(const Mask& mask, Query query, SelectMode mode) {
    const Request request = request::set_select(mask, query);
    co_await exchange_.order(request::set_query(query));
    select_ = request.parameters;
    co_await exchange_.order(request);
    co_await exchange_.order(request::set_select_mode(mode));
}

Task<> Selection::open(Query query) {
    co_await begin();
    co_await release(query);
}

Task<> Selection::filter(const Mask& mask, std::uint8_t q) {
    co_await begin();
    // As for a command. That also leaves the other tags at A, where the next command wants them.
    co_await choose(mask, {.target_b = mask.bit_count > 0, .q = q}, SelectMode::Always);
}

/// The Select is read back last, so that only a restart between that reply and the command goes unseen.
Task<> Selection::aim(const Mask& mask, bool alters) {
    const Request query = request::set_query(access_query);
    co_await begin();
    co_await choose(mask, access_query, SelectMode::TagCommands);
    co_await exchange_.link().pause(time_to_take_a_select);
    if (alters) {
        // After a restart just before the Select, a stored Query might not fit it.
        const auto found = co_await exchange_.try_nice({Code::GetQuery}, "a way to read its Query back");
        if (found && *found != query.parameters) {
            exchange_.note_restart();
        }
    }
    co_await check();
}

Task<> Selection::release(Query query) {
    if (is_in_use_) {
        co_await exchange_.order(request::set_query(query));
        co_await exchange_.order(request::set_select_mode(SelectMode::Never));
        is_in_use_ = false;
    }
}

}  // namespace rfidd::m100
