#include "drivers/iur/reader_commands.h"

#include <algorithm>

#include "drivers/common/contract/without_result.h"
#include "drivers/iur/restart.h"

namespace rfidd::iur {
namespace {

constexpr std::int64_t last_block = 63;

Param block_argument(std::int64_t first) {
    return Param::integer("block", first, last_block, "", "The number of the CFG block").required();
}

Param eeprom_argument() {
    return Param::flag("eeprom", "EEPROM as well as RAM");
}

Cfg block_in(const Command::Call& call) {
    return Cfg{call.arguments.at("block").integer<std::uint8_t>()};
}

Memory memory_in(const Command::Call& call) {
    return value_or(call.arguments, "eeprom", false).flag() ? Memory::Eeprom : Memory::Ram;
}

std::chrono::sys_time<std::chrono::milliseconds> time_in(const Command::Call& call) {
    if (const Value* seconds = find(call.arguments, "seconds")) {
        return std::chrono::sys_seconds(std::chrono::seconds(seconds->integer()));
    }
    return std::chrono::floor<std::chrono::milliseconds>(std::chrono::system_clock::now());
}

Task<Values> run_request(Device& device, Request request) {
    co_await device.exchange.demand(std::move(request));
    co_return Values();
}

Task<Values> restart_controller(Device& device, Monitor& monitor) {
    co_await reset_controller(device, monitor);
    device.listener().rebooted();
    co_return Values();
}

Task<Values> buffer_info(Device& device) {
    const Request request{Op::BufferInfo};
    const BufferInfo info = co_await device.exchange.report(request, BufferInfo::parse);
    co_return Values{{"size", info.size},
                     {"start", info.start},
                     {"records", info.records},
                     {"overflowed", device.exchange.last_status() == Status::BufferOverflow}};
}

Task<Values> initialize_buffer(Device& device, Delivery& delivery) {
    const Request initialize{Op::InitializeBuffer};
    co_await device.exchange.demand(initialize);
    delivery.forget();
    device.radio.may_be_released();
    co_await device.radio.let_go();
    co_return Values();
}

Task<Values> set_clock(Device& device, Monitor& monitor, Delivery& delivery, Request request) {
    monitor.forget_timer();
    co_await device.exchange.demand(std::move(request));
    // A reader with a buffer needs it initialised after this (6.3).
    if (device.radio.mode() == Mode::Buffered || device.radio.mode() == Mode::Notification) {
        const Request ask_info{Op::BufferInfo};
        const auto info = co_await device.exchange.report_if_any(ask_info, BufferInfo::parse);
        co_await initialize_buffer(device, delivery);
        if (info && info->records > 0) {
            device.listener().reads_lost(info->records, "setting the reader's clock has emptied its buffer");
        }
    }
    co_return Values();
}

bool names_power_block(const Values& arguments) {
    return may_hold_power(Cfg{arguments.at("block").integer<std::uint8_t>()});
}

Task<Values> read_config(Device& device, const Command::Call& call) {
    co_await device.config.give_back();
    device.config.forget(block_in(call));
    const Block bytes = co_await device.config.read(block_in(call), memory_in(call));
    co_return Values{{"data", to_hex(bytes)}};
}

Task<Values> write_config(Device& device, const Command::Call& call) {
    co_await device.config.give_back();
    co_await device.config.write(block_in(call), memory_in(call), parse_block(call.arguments.at("data").bytes()));
    co_await device.radio.check_mode();
    co_return Values();
}

Task<Values> reset_config(Device& device, const Command::Call& call) {
    co_await device.config.give_back();
    const Request reset = request::reset_config(block_in(call), memory_in(call));
    device.config.forget();
    if (block_in(call) == Cfg::Interface) {
        co_await device.config.change_interface(reset, 0);
    } else {
        co_await device.exchange.demand(reset);
    }
    co_await device.radio.check_mode();
    co_return Values();
}

Task<Values> set_password(Device& device, const Command::Call& call) {
    const Password password = parse_password(call.arguments.at("new-password").text(), "new-password");
    std::vector<std::uint8_t> guarded(password == 0 ? 0 : last_block + 1);
    std::ranges::generate(guarded, [next = std::uint8_t{0}]() mutable { return next++; });
    if (const Value* chosen = find(call.arguments, "blocks")) {
        guarded = chosen->integers<std::uint8_t>();
    }
    co_await device.config.log_in_again();  // The write must come right after a login (5.1).
    co_await device.config.write(Cfg::Passwords, Memory::Eeprom, password_block(password, guarded));
    co_return Values();
}

Task<Values> lock_region(Device& device) {
    const Request lock{Op::LockRegion};
    co_await device.exchange.demand(lock);
    device.hardware.region_locked = true;
    co_return Values();
}

}  // namespace

std::vector<Command> control_commands(Device& device, Pins& pins, Monitor& monitor, Delivery& delivery,
                                      Diagnostics& diagnostics) {
    using Call = Command::Call;
    using enum Permission;
    const auto report = [&device](const Request& request, Values (*parse)(ByteView)) {
        return [=, &device](const Call&) { return device.exchange.report(request, parse); };
    };
    const auto timer_values = [](ByteView data) {
        return Values{{"milliseconds", static_cast<std::uint32_t>(parse_timer(data).count())}};
    };
    return {
        {"reader-info",
         "Versions, bands, network addresses and licences",
         {},
         report(request::reader_info(Info::All), parse_all_info),
         None},
        {"diagnostics",
         "The reader's warnings, and the flags behind them",
         {},
         [&diagnostics](const Call&) { return diagnostics.health(); },
         None},
        {"get-clock",
         "The reader's date and time",
         {},
         report({Op::GetDate}, [](ByteView data) { return Values{{"time", parse_date(data)}}; }),
         None},
        {"set-clock",
         "Sets the reader's date and time, in UTC",
         {Param::integer("seconds", 0, 0xFFFF'FFFF, "s", "Since 1970; by default, now")},
         [&device, &monitor, &delivery](const Call& call) {
             return set_clock(device, monitor, delivery, request::set_date(time_in(call)));
         },
         None},
        {"get-timer", "The reader's time of day", {}, report({Op::GetTimer}, timer_values), None},
        {"set-timer",
         "Sets the reader's time of day",
         {Param::integer("milliseconds", 0, 24h / 1ms - 1, "ms", "Since midnight").required()},
         [&device, &monitor](const Call& call) {
             monitor.forget_timer();
             return run_request(
                 device, request::set_timer(std::chrono::milliseconds(call.arguments.at("milliseconds").integer())));
         },
         None},
        {"rf-on",
         "Keeps the field on, until rf-off or the end of an inventory",
         {Param::antenna(all_antennas, "The antenna").required()},
         [&device](const Call& call) {
             return without_result(device.radio.keep_on(call.arguments.at("antenna").integer<Antenna>()));
         },
         Manage},
        {"rf-off",
         "Switches the field off",
         {},
         [&device](const Call&) { return without_result(device.radio.keep_off()); },
         None},
        {"rf-reset",
         "Interrupts the field for about 15 ms",
         {},
         [&device](const Call&) { return run_request(device, {Op::RfReset}); },
         None},
        {"reset-controller",
         "Restarts the RF controller, and leaves the interfaces up",
         {},
         [&device, &monitor](const Call&) { return restart_controller(device, monitor); },
         Manage},
        {"flash-output",
         "Has an output flash",
         {Param::choice("pin", {"out1", "out2", "relay1", "relay2"}, "The output").required(),
          Param::one_of("hz", {1, 2, 4, 8}, "Hz", "How fast").required(),
          Param::integer("duration-ms", 100, (forever - 1) * 100, "ms", "How long; by default, until the pin is set")},
         [&pins](const Call& call) {
             const Value* ms = find(call.arguments, "duration-ms");
             const auto time = ms != nullptr ? std::optional<Duration>(ms->integer() * 1ms) : std::nullopt;
             return without_result(pins.drive_output(call.arguments.at("pin").text(), OutputMode::Flash, time,
                                                     call.arguments.at("hz").integer<unsigned>()));
         },
         None},
        {"buffer-info",
         "The size of the reader's buffer, and how many records it holds",
         {},
         [&device](const Call&) { return buffer_info(device); },
         None},
        {"initialize-buffer",
         "Deletes every record in the reader's buffer, fetched or not",
         {},
         [&device, &delivery](const Call&) { return initialize_buffer(device, delivery); },
         Manage},
    };
}

std::vector<Command> configuration_commands(Device& device) {
    using Call = Command::Call;
    return {
        {"read-config",
         "Reads a configuration block",
         {block_argument(1), Param::flag("eeprom", "From EEPROM, not from RAM")},
         [&device](const Call& call) { return read_config(device, call); },
         Permission::None},
        // CFG11 can have the reader carry out stored actions on tags, which this manual does not describe.
        {.name = "write-config",
         .help = "Writes a configuration block",
         .arguments = {block_argument(1), Param::hex("data", Block().size(), Block().size(), "Its bytes").required(),
                       eeprom_argument()},
         .run = [&device](const Call& call) { return write_config(device, call); },
         .permission = Permission::Both,
         .may_raise_power = names_power_block},
        {.name = "reset-config",
         .help = "Gives a configuration block its factory values",
         .arguments = {block_argument(1), eeprom_argument()},
         .run = [&device](const Call& call) { return reset_config(device, call); },
         .may_raise_power = names_power_block},
        {.name = "set-password",
         .help = "Protects the reader's configuration from its next reboot on; iur.password must then have the same",
         .arguments = {Param::password("new-password", "00000000 ends the protection").required(),
                       Param::integers("blocks", 0, last_block, "", "The CFG blocks to protect; by default, all")},
         .run = [&device](const Call& call) { return set_password(device, call); },
         .alters = true},
        {.name = "lock-region",
         .help = "Fixes the region for good",
         .run = [&device](const Call&) { return lock_region(device); },
         .alters = true,
         .needs_force = "the region can never be changed again"},
        {"store-aes-key",
         "Gives the reader a key with which it authenticates tags",
         {Param::integer("index", 0, 1, "", "Which key").required(),
          Param::hex("key", 16, 16, "The AES key").required().secret(), eeprom_argument()},
         [&device](const Call& call) {
             return run_request(device, request::write_aes_key(call.arguments.at("index").integer<std::uint8_t>(),
                                                               call.arguments.at("key").bytes(), memory_in(call)));
         }},
        {"store-access-password",
         "Gives the reader the access password for iur.tag-authentication",
         {Param::password("key", "The tags' access password").required(), eeprom_argument()},
         [&device](const Call& call) {
             return run_request(device, request::write_access_key(
                                            parse_password(call.arguments.at("key").text(), "key"), memory_in(call)));
         }},
    };
}

}  // namespace rfidd::iur
