#include "drivers/iur/radio.h"

#include "drivers/iur/mode.h"
#include "drivers/iur/wire/requests.h"

namespace rfidd::iur {
namespace {

constexpr Duration response_margin = 500ms;
/// Twice the factory's, for a reader that does not tell.
constexpr Duration assumed_response_time = 3s;

}  // namespace

Task<> Radio::take_over() {
    return find_mode(true);
}

Task<> Radio::check_mode() {
    return find_mode(false);
}

Task<> Radio::find_mode(bool trust_eeprom) {
    const auto interface = co_await config_.peek(Cfg::Interface);
    const auto configured = interface ? std::optional(mode_of(*interface)) : std::nullopt;
    response_time_ = interface ? field::response_time.get(*interface) * response_time_unit : assumed_response_time;
    may_be_released();

    bool in_force = configured == mode_;
    if (configured && !in_force && trust_eeprom) {
        const auto stored = co_await config_.peek_stored(Cfg::Interface);
        in_force = stored && mode_of(*stored) == configured;
    }
    if (configured && in_force && !mode_in_doubt_) {
        mode_ = *configured;
    } else {
        if (mode_ != Mode::Host || configured.value_or(Mode::Host) != Mode::Host) {
            co_await release();
        }
        mode_ = co_await mode_by_behaviour(exchange_, configured);
        mode_in_doubt_ = false;
    }
    co_await let_go();
}

Task<std::vector<Antenna>> Radio::antennas() {
    const auto multiplexer = co_await config_.peek(Cfg::Multiplexer);
    co_return antennas_of(multiplexer.value_or(Block{}));
}

Task<> Radio::set_output(Request request) {
    const Reply reply = co_await exchange_.ask(std::move(request));
    if (reply.status != Status::Ok && reply.status != Status::RfWarning && reply.status != Status::HardwareWarning) {
        throw reply.error();
    }
}

Task<> Radio::switch_off() {
    just_switched_on_ = false;
    co_await set_output(request::rf_off());
    used_since_off_ = false;
    driven_ = Driven::ByHost;
}

Task<> Radio::hold() {
    kept_ = kept_ == Kept::Off ? Kept::No : kept_;
    if (driven_ != Driven::ByHost) {
        co_await switch_off();
    }
}

Task<> Radio::switch_on(Antenna antenna) {
    co_await hold();
    last_antenna_ = antenna;
    used_since_off_ = true;
    co_await set_output(request::rf_on(antenna, mode_ != Mode::Host));
}

Task<> Radio::turn_to(Antenna antenna) {
    if (!just_switched_on_ || last_antenna_ != antenna) {
        co_await switch_on(antenna);
        just_switched_on_ = true;
    }
}

Task<> Radio::release() {
    if (driven_ != Driven::ByReader) {
        const std::vector<Antenna> used = co_await antennas();
        may_be_released();
        co_await set_output(request::rf_on(used.front(), false));
        driven_ = Driven::ByReader;
    }
}

void Radio::may_be_released() {
    driven_ = Driven::Unknown;
    used_since_off_ = true;
    just_switched_on_ = false;
    last_antenna_.reset();
}

Task<> Radio::rest() {
    just_switched_on_ = false;
    if (kept_ != Kept::No) {
        co_return;
    }
    if (mode_ != Mode::Host && !own_modes_.contains(mode_)) {
        co_await config_.give_back();
        co_await release();
    } else if (used_since_off_) {
        co_await switch_off();
    }
}

Task<> Radio::keep_on(Antenna antenna) {
    co_await switch_on(antenna);
    kept_ = Kept::On;
}

Task<> Radio::keep_off() {
    co_await switch_off();
    kept_ = Kept::Off;
}

Task<> Radio::let_go() {
    kept_ = Kept::No;
    return rest();
}

Task<> Radio::wake_tags(std::span<const Antenna> antennas) {
    constexpr std::uint8_t matching_tags_to_a = 0;
    const Mask every_tag;
    std::optional<std::uint32_t> session;
    if (kept_ == Kept::On) {
        session = co_await config_.peek(field::session);
    }
    for (const Antenna antenna : antennas) {
        co_await switch_on(antenna);
        if (session) {
            co_await ask_tags(request::select(static_cast<std::uint8_t>(*session), matching_tags_to_a, every_tag));
        } else {
            kept_ = Kept::No;
            co_await switch_off();  // Resets the flags on the antenna that was last in use (7.6).
        }
    }
}

bool Radio::tags_are_awake(std::span<const Antenna> antennas) const {
    return !used_since_off_ && antennas.size() == 1 && antennas.front() == last_antenna_;
}

Task<Reply> Radio::ask_tags(Request request, bool directly) {
    used_since_off_ = true;
    const Duration think = response_time_ + response_margin;
    Task<Reply> asking =
        directly ? exchange_.ask_directly(std::move(request), think) : exchange_.ask(std::move(request), think);
    Reply reply = co_await std::move(asking);
    if (reply.status == Status::NotAvailable) {
        mode_in_doubt_ = true;
        throw Error(Errc::Protocol,
                    "the reader refuses tag commands, as it does after a restart; request {}, answer 82",
                    reply.request);
    }
    co_return reply;
}

}  // namespace rfidd::iur
