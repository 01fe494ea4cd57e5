#include "drivers/iur/radio.h"

#include "drivers/iur/wire/requests.h"

namespace rfidd::iur {
namespace {

constexpr Duration response_margin = 500ms;
/// Twice the factory's, for a reader that does not tell.
constexpr Duration assumed_response_time = 3s;

}  // namespace

Task<> Radio::take_over() {
    if (const auto interface = co_await config_.peek(Cfg::Interface)) {
        mode_ = mode_of(*interface);
        response_time_ = field::response_time.get(*interface) * response_time_unit;
    } else {
        mode_ = co_await mode_by_behaviour();
        response_time_ = assumed_response_time;
    }
    co_await switch_off();
}

Task<Mode> Radio::mode_by_behaviour() {
    const auto offers = [](const Reply& reply) {
        return reply.status != Status::NotAvailable && reply.status != Status::UnknownCommand;
    };
    const Request buffer_info{Op::BufferInfo};
    if (offers(co_await exchange_.ask(buffer_info))) {
        co_return offers(co_await exchange_.ask(request::read_buffer(1))) ? Mode::Buffered : Mode::Notification;
    }
    // On no antenna. A reader in scan mode that is already held looks like one in host mode.
    const bool takes_tag_commands = offers(co_await exchange_.ask(request::inventory(0), assumed_response_time));
    co_return takes_tag_commands&& mode_ != Mode::Scan ? Mode::Host : Mode::Scan;
}

Task<std::vector<Antenna>> Radio::antennas() {
    const auto multiplexer = co_await config_.peek(Cfg::Multiplexer);
    co_return antennas_of(multiplexer.value_or(Block{}));
}

Task<> Radio::set_output(Request request) {
    const Reply reply = co_await exchange_.ask(std::move(request));
    if (reply.status != Status::Ok && reply.status != Status::RfWarning && reply.status != Status::HardwareWarning) {
        throw status_error(reply.status);
    }
}

Task<> Radio::switch_off() {
    kept_on_ = false;
    just_switched_on_ = false;
    used_since_off_ = false;
    return set_output(request::rf_off());
}

Task<> Radio::switch_on(Antenna antenna) {
    last_antenna_ = antenna;
    used_since_off_ = true;
    return set_output(request::rf_on(antenna, mode_ != Mode::Host));
}

Task<> Radio::turn_to(Antenna antenna) {
    if (!just_switched_on_ || last_antenna_ != antenna) {
        co_await switch_on(antenna);
        just_switched_on_ = true;
    }
}

Task<> Radio::release() {
    const std::vector<Antenna> used = co_await antennas();
    co_await set_output(request::rf_on(used.front(), false));
}

Task<> Radio::keep_on(Antenna antenna) {
    co_await switch_on(antenna);
    kept_on_ = true;
}

Task<> Radio::rest() {
    just_switched_on_ = false;
    if (!kept_on_ && used_since_off_) {
        co_await switch_off();
    }
}

Task<> Radio::wake_tags(std::span<const Antenna> antennas) {
    constexpr std::uint8_t matching_tags_to_a = 0;
    const Mask every_tag;
    std::optional<std::uint32_t> session;
    if (kept_on_) {
        session = co_await config_.peek(field::session);
    }
    for (const Antenna antenna : antennas) {
        co_await switch_on(antenna);
        if (session) {
            co_await ask_tags(request::select(static_cast<std::uint8_t>(*session), matching_tags_to_a, every_tag));
        } else {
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
        throw Error(Errc::Protocol, "the reader refuses tag commands, as it does after a restart (reader status 0x82)");
    }
    co_return reply;
}

}  // namespace rfidd::iur
