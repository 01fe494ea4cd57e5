#include "drivers/iur/restart.h"

#include <algorithm>

namespace rfidd::iur {
namespace {

constexpr Duration restart_time = 300ms;
constexpr Duration controller_reset_time = 350ms;  // At least 300 ms (7.2).
constexpr Duration restart_patience = 15s;

Task<> reset_system(Exchange& exchange) {
    const Reply reply = co_await exchange.ask(request::system_reset());
    // A reader that has found its EEPROM corrupt says so to every command, and this is the one that ends that (5).
    if (reply.status != Status::Ok && reply.status != Status::RfWarning && reply.status != Status::EepromFailure) {
        throw reply.error();
    }
}

}  // namespace

Contact contact_for(const Exchange& exchange, const Block& interface) {
    Contact contact = exchange.contact();
    if (contact.line) {
        contact.line = line_of(interface);
    }
    if (contact.address) {
        contact.address = static_cast<std::uint8_t>(field::bus_address.get(interface));
    }
    return contact;
}

Task<> restart(Device& device, Monitor& monitor, Contact expected) {
    const Contact old = device.exchange.contact();
    const auto error = co_await attempt(reset_system(device.exchange));
    // On TCP the restart may cut the reply off.
    if (error && (old.line || error->code() != Errc::Gone)) {
        throw Error(*error);
    }
    monitor.forget_volatile_state();

    std::vector candidates{expected};
    if (old.line) {
        co_await device.link.pause(restart_time);
        // A reader that dislikes a baud rate falls back to the factory's (5.2).
        const LineSettings fallback{.baud = factory_line.baud, .parity = expected.line->parity};
        for (const Contact& other : {old, Contact{fallback, expected.address}}) {
            if (std::ranges::count(candidates, other) == 0) {
                candidates.push_back(other);
            }
        }
    } else {
        device.link.close("the reader is restarting");
        co_await sleep_for(restart_time);
        co_await device.link.reopen(restart_patience);
    }
    co_await device.exchange.follow(candidates, restart_patience);
}

Task<> reset_controller(Device& device, Monitor& monitor) {
    co_await device.config.give_back();
    const Request reset{Op::ControllerReset};
    co_await device.exchange.demand(reset);
    co_await device.link.pause(controller_reset_time);
    monitor.forget_volatile_state();
}

Task<> reboot(Device& device, Monitor& monitor) {
    co_await device.config.give_back();
    Contact expected = device.exchange.contact();
    if (const auto stored = co_await device.config.peek_stored(Cfg::Interface)) {
        expected = contact_for(device.exchange, *stored);
    }
    co_await restart(device, monitor, expected);
}

}  // namespace rfidd::iur
