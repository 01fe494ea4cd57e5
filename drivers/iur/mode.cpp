#include "drivers/iur/mode.h"

#include "drivers/iur/wire/requests.h"

namespace rfidd::iur {
namespace {

constexpr Duration empty_inventory_time = 3s;

Task<bool> takes(Exchange& exchange, Request request) {
    const Status status = (co_await exchange.ask(std::move(request))).status;
    co_return status != Status::NotAvailable && !is_refusal(status) && !is_out_of_order(status);
}

}  // namespace

Task<Mode> mode_by_behaviour(Exchange& exchange, std::optional<Mode> configured) {
    const Request buffer_info{Op::BufferInfo};
    const bool has_buffer = co_await takes(exchange, buffer_info);
    if (has_buffer || exchange.lacks(code_of(buffer_info))) {
        if (co_await takes(exchange, request::read_buffer(1))) {
            co_return Mode::Buffered;
        }
        if (has_buffer) {
            const bool may_buffer = configured == Mode::Buffered && exchange.last_status() == Status::UnknownCommand;
            co_return may_buffer ? Mode::Buffered : Mode::Notification;
        }
    }
    const Reply on_no_antenna = co_await exchange.ask(request::inventory(0), empty_inventory_time);
    if (on_no_antenna.status != Status::NotAvailable) {
        co_return Mode::Host;
    }
    const bool may_notify = configured == Mode::Notification && exchange.lacks(code_of(buffer_info));
    co_return may_notify ? Mode::Notification : Mode::Scan;
}

}  // namespace rfidd::iur
