#include "drivers/iur/restart.h"

#include <algorithm>

namespace rfidd::iur {
namespace {

constexpr Duration restart_time = 300ms;
constexpr Duration restart_patience = 15s;

Task<> reset_system(Exchange& exchange) {
    co_await exchange.demand(request::system_reset());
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

Task<> reboot(Device& device, Monitor& monitor) {
    co_await device.config.give_back();
    Contact expected = device.exchange.contact();
    if (co_await device.config.peek(Cfg::Interface)) {
        expected = contact_for(device.exchange, co_await device.config.read(Cfg::Interface, Memory::Eeprom));
    }
    co_await restart(device, monitor, expected);
}

}  // namespace rfidd::iur
