#include "drivers/mercury/module.h"

#include <ranges>

namespace rfidd::mercury {
namespace {

constexpr auto boot_think = 3s;
constexpr std::uint32_t fastest_loader_baud = 115200;
constexpr std::uint8_t mark_value = 0;  ///< Tags with different TIDs get a record each.

}  // namespace

Task<> Module::identify() {
    constexpr unsigned loader = 1;
    const Request get_program{Op::Program};
    version = parse_version(co_await exchange.synchronise());
    const Reply program = co_await exchange.ask(get_program);
    if (program.ok()) {
        version.in_loader = (Cursor(program.data).u8() & 0b11U) == loader;
    }
}

Task<> Module::attach() {
    const Request start{Op::StartApplication};
    const Request get_mode{Op::GetPowerMode};
    const Request full_mode = request::full_power_mode();
    told_.clear();
    port_list_.clear();
    access_port_ = 0;
    co_await identify();
    if (version.in_loader) {
        co_await exchange.ask(start, boot_think);
        co_await exchange.find_again();
        co_await identify();
    }
    if (version.in_loader) {
        co_return;
    }
    const auto mode = co_await try_nice(get_mode, "the power modes");
    if (mode && *mode != full_mode.data) {
        co_await try_nice(full_mode, "the power modes");
    }

    found_marked_ = co_await has_mark();
    if (!found_marked_) {
        report_restart();
        own_.clear();
    }
    co_await set_mark();
    co_await exchange.call(request::use_gen2());
    co_await learn(key::read_filter, "the read filter");

    const auto detected = co_await try_nice(request::get_ports(PortList::Detected), "the list of ports");
    ports.clear();
    if (detected) {
        std::ranges::copy(std::views::keys(parse_ports(*detected)), std::back_inserter(ports));
    }
    if (ports.empty()) {
        ports = {1};
    }
    co_await use_access_port(antennas.front());
    co_await use_ports(antennas);
}

Task<> Module::release() {
    const Bytes unmarked{1};
    co_await borrow({});
    co_await use_ports(antennas);
    marked_ = false;
    co_await exchange.call(request::set(key::merge_data, unmarked));
}

Task<> Module::enter_loader() {
    constexpr auto time_to_start = 200ms;
    const Request start{Op::StartLoader};
    const std::uint32_t baud = std::min(exchange.baud(), fastest_loader_baud);
    co_await exchange.move_to(baud);
    marked_ = false;
    const Reply reply = co_await exchange.ask(start);
    if (!version.in_loader) {
        reply.value();
    }
    co_await sleep_for(time_to_start);
    co_await exchange.find_again();
    co_await exchange.move_to(baud);
}

Task<> Module::start_application() {
    const Request start{Op::StartApplication};
    const Reply reply = co_await exchange.ask(start, boot_think);
    if (reply.status != Status::RadioLacksImage && reply.status != Status::UnknownOpcode) {
        reply.value();
    }
    co_await exchange.find_again();
}

Task<bool> Module::has_mark() {
    const Bytes data = co_await exchange.call(request::get(key::merge_data));
    co_return data.back() == mark_value;
}

Task<> Module::set_mark() {
    const Bytes mark{mark_value};
    co_await exchange.call(request::set(key::merge_data, mark));
    marked_ = true;
}

Task<> Module::check_mark() {
    const Reply reply = co_await exchange.ask(request::get(key::merge_data));
    if (!reply.ok() || reply.data.back() != mark_value) {
        report_restart();
        throw restart_error();
    }
}

void Module::report_restart() {
    if (std::exchange(marked_, false)) {
        listener().fault(FaultKind::Hardware,
                         "the module has restarted by itself, most likely because its supply gave way; use a stronger "
                         "supply than a USB port, or lower power-dbm");
    }
}

void Module::inherit_mark() {
    if (marked_ && !found_marked_) {
        report_restart();
        marked_ = true;
    }
}

Task<std::optional<Bytes>> Module::try_nice(Request request, std::string_view what) {
    if (observations.is_lacking(what)) {
        co_return std::nullopt;
    }
    Reply reply = co_await exchange.ask(std::move(request));
    if (reply.ok()) {
        co_return std::move(reply.data);
    }
    observations.lacks(what, reply.error());
    co_return std::nullopt;
}

Task<Reply> Module::transmit(Request request, Duration air_time) {
    Reply reply = co_await exchange.ask(std::move(request), air_time + Exchange::usual_think);
    if (reply.status == Status::NoProtocol || reply.status == Status::TransmitterOff) {
        co_await check_mark();
    }
    report_fault(reply.status);
    co_return reply;
}

bool Module::report_fault(Status status) const {
    if (status != Status::TooHot && status != Status::NoAntenna && status != Status::Reflection) {
        return false;
    }
    listener().fault(status == Status::TooHot ? FaultKind::Heat : FaultKind::Antenna, meaning_of(status).text);
    return true;
}

Task<> Module::learn(Key key, std::string_view what) {
    const Request request = request::get(key);
    if (const auto data = co_await try_nice(request, what)) {
        told_[key] = Builder().bytes(ByteView(*data).subspan(request.echoed));
        own_.try_emplace(key, told_[key]);
    }
}

Task<> Module::set_own(Key key, Bytes value) {
    if (told_[key] != value) {
        co_await exchange.call(request::set(key, value));
    }
    own_[key] = told_[key] = std::move(value);
}

Task<> Module::borrow(KeyValues values) {
    values.insert(own_.begin(), own_.end());
    for (const auto& [key, value] : values) {
        if (!own_.contains(key) || told_[key] == value) {
            continue;
        }
        const std::string what =
            fmt::format("changing key {:02X} of {}", key.code, key.is_gen2 ? "Gen2" : "the module");
        if (co_await try_nice(request::set(key, value), what)) {
            told_[key] = value;
        }
    }
}

Task<> Module::use_ports(std::vector<Antenna> wanted) {
    if (port_list_ != wanted) {
        co_await exchange.call(request::set_port_list(wanted, version.is_m7e));
        port_list_ = std::move(wanted);
    }
}

Task<> Module::use_access_port(Antenna port) {
    if (access_port_ != port) {
        co_await exchange.call(request::set_access_port(port, version.is_m7e));
        access_port_ = port;
    }
}

/// An M7e gets the form that its maker's library sends. The others get the one that every firmware has, where it will
/// do.
Selection Module::select(std::vector<Mask> masks, Password password) const {
    const bool is_multi = version.is_m7e || masks.size() > 1;
    return {.masks = std::move(masks), .password = password, .is_multi = is_multi};
}

}  // namespace rfidd::mercury
