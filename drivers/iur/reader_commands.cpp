// The vendor commands that concern the reader itself (manual 6, 7 and 9).

#include <algorithm>

#include "drivers/iur/driver.h"

namespace rfidd::iur {
namespace {

constexpr Duration controller_reset_time = 350ms;  // At least 300 ms (7.2).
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

Task<Values> without_result(Task<> task) {
    co_await std::move(task);
    co_return Values();
}

std::chrono::sys_time<std::chrono::milliseconds> time_in(const Command::Call& call) {
    if (const Value* seconds = find(call.arguments, "seconds")) {
        return std::chrono::sys_seconds(std::chrono::seconds(seconds->integer()));
    }
    return std::chrono::floor<std::chrono::milliseconds>(std::chrono::system_clock::now());
}

}  // namespace

std::vector<Command> IurDriver::commands() {
    std::vector<Command> rows;
    for (auto group : {control_commands(), configuration_commands(), memory_commands(), crypto_commands()}) {
        std::ranges::move(group, std::back_inserter(rows));
    }
    return rows;
}

std::vector<Command> IurDriver::control_commands() {
    using enum Permission;
    const auto plain = [this](const Request& request, Values (*parse)(ByteView) = nullptr) {
        return [=, this](const Call&) { return run_request(request, parse); };
    };
    const auto timer_values = [](ByteView data) {
        return Values{{"milliseconds", static_cast<std::uint32_t>(parse_timer(data).count())}};
    };
    return {
        {"reader-info",
         "Versions, bands, network addresses and licences",
         {},
         plain(request::reader_info(Info::All), parse_all_info),
         None},
        {"diagnostics",
         "The reader's warnings, and the flags behind them",
         {},
         [this](const Call&) { return health(); },
         None},
        {"get-clock",
         "The reader's date and time",
         {},
         plain({Op::GetDate}, [](ByteView data) { return Values{{"time", parse_date(data)}}; }),
         None},
        {"set-clock",
         "Sets the reader's date and time, in UTC",
         {Param::integer("seconds", 0, 0xFFFF'FFFF, "s", "Since 1970; by default, now")},
         [this](const Call& call) { return set_clock(request::set_date(time_in(call))); },
         None},
        {"get-timer", "The reader's time of day", {}, plain({Op::GetTimer}, timer_values), None},
        {"set-timer",
         "Sets the reader's time of day",
         {Param::integer("milliseconds", 0, 24h / 1ms - 1, "ms", "Since midnight").required()},
         [this](const Call& call) {
             return set_clock(
                 request::set_timer(std::chrono::milliseconds(call.arguments.at("milliseconds").integer())));
         },
         None},
        {"rf-on",
         "Keeps the field on, until rf-off or the end of an inventory",
         {Param::antenna(all_antennas, "The antenna").required()},
         [this](const Call& call) {
             return without_result(radio_.keep_on(call.arguments.at("antenna").integer<Antenna>()));
         },
         Manage},
        {"rf-off",
         "Switches the field off",
         {},
         [this](const Call&) { return without_result(radio_.switch_off()); },
         None},
        {"rf-reset", "Interrupts the field for about 15 ms", {}, plain({Op::RfReset}), None},
        {"reset-controller",
         "Restarts the RF controller, and leaves the interfaces up",
         {},
         [this](const Call&) { return reset_controller(); },
         Manage},
        {"flash-output",
         "Has an output flash",
         {Param::choice("pin", {"out1", "out2", "relay1", "relay2"}, "The output").required(),
          Param::one_of("hz", {1, 2, 4, 8}, "Hz", "How fast").required(),
          Param::integer("duration-ms", 100, (forever - 1) * 100, "ms", "How long; by default, until the pin is set")},
         [this](const Call& call) {
             const Value* ms = rfidd::find(call.arguments, "duration-ms");
             const auto time = ms != nullptr ? std::optional<Duration>(ms->integer() * 1ms) : std::nullopt;
             return without_result(drive_output(call.arguments.at("pin").text(), OutputMode::Flash, time,
                                                call.arguments.at("hz").integer<unsigned>()));
         },
         None},
        {"buffer-info",
         "The size of the reader's buffer, and how many records it holds",
         {},
         [this](const Call&) { return buffer_info(); },
         None},
        {"initialize-buffer",
         "Deletes every record in the reader's buffer, fetched or not",
         {},
         [this](const Call&) { return initialize_buffer(); },
         Manage},
    };
}

std::vector<Command> IurDriver::configuration_commands() {
    return {
        {"read-config",
         "Reads a configuration block",
         {block_argument(1), Param::flag("eeprom", "From EEPROM, not from RAM")},
         [this](const Call& call) { return read_config(call); },
         Permission::None},
        // CFG11 can have the reader carry out stored actions on tags, which this manual does not describe.
        {"write-config",
         "Writes a configuration block",
         {block_argument(1), Param::hex("data", Block().size(), Block().size(), "Its bytes").required(),
          eeprom_argument()},
         [this](const Call& call) { return write_config(call); },
         Permission::Both},
        {"reset-config",
         "Gives a configuration block its factory values",
         {block_argument(1), eeprom_argument()},
         [this](const Call& call) { return reset_config(call); }},
        {.name = "set-password",
         .help = "Protects the reader's configuration from its next reboot on; iur.password must then have the same",
         .arguments = {Param::password("new-password", "00000000 ends the protection").required(),
                       Param::integers("blocks", 0, last_block, "", "The CFG blocks to protect; by default, all")},
         .run = [this](const Call& call) { return set_password(call); },
         .alters = true},
        {.name = "lock-region",
         .help = "Fixes the region for good",
         .run = [this](const Call&) { return lock_region(); },
         .alters = true,
         .needs_force = "the region can never be changed again"},
        {"store-aes-key",
         "Gives the reader a key with which it authenticates tags",
         {Param::integer("index", 0, 1, "", "Which key").required(),
          Param::hex("key", 16, 16, "The AES key").required().secret(), eeprom_argument()},
         [this](const Call& call) {
             return run_request(request::write_aes_key(call.arguments.at("index").integer<std::uint8_t>(),
                                                       call.arguments.at("key").bytes(), memory_in(call)));
         }},
        {"store-access-password",
         "Gives the reader the access password for iur.tag-authentication",
         {Param::password("key", "The tags' access password").required(), eeprom_argument()},
         [this](const Call& call) {
             return run_request(
                 request::write_access_key(parse_password(call.arguments.at("key").text(), "key"), memory_in(call)));
         }},
    };
}

Task<Values> IurDriver::run_request(Request request, Values (*parse)(ByteView)) {
    const Bytes data = co_await exchange_.demand(std::move(request));
    co_return parse != nullptr ? parse(data) : Values();
}

Task<Values> IurDriver::set_clock(Request request) {
    last_timer_.reset();  // Or this would pass for a restart.
    return run_request(std::move(request));
}

Task<Values> IurDriver::reset_controller() {
    co_await config_.give_back();
    const Request reset{Op::ControllerReset};
    co_await exchange_.demand(reset);
    co_await link().pause(controller_reset_time);
    forget_volatile_state();
    listener().rebooted();
    co_return Values();
}

Task<Values> IurDriver::buffer_info() {
    const Request info{Op::BufferInfo};
    const Reply reply = co_await exchange_.ask(info);
    if (reply.data.empty()) {
        throw status_error(reply.status);
    }
    Cursor cursor(reply.data);
    co_return Values{{"size", cursor.u16be()},
                     {"start", cursor.u16be()},
                     {"records", cursor.u16be()},
                     {"overflowed", reply.status == Status::BufferOverflow}};
}

Task<Values> IurDriver::initialize_buffer() {
    const Request initialize{Op::InitializeBuffer};
    co_await exchange_.demand(initialize);
    undeleted_records_.clear();
    co_await radio_.switch_off();
    co_return Values();
}

Task<Values> IurDriver::read_config(const Call& call) {
    co_await config_.give_back();
    const Block bytes = co_await config_.read(block_in(call), memory_in(call));
    co_return Values{{"data", to_hex(bytes)}};
}

Task<Values> IurDriver::write_config(const Call& call) {
    co_await config_.give_back();
    co_await config_.write(block_in(call), memory_in(call), parse_block(call.arguments.at("data").bytes()));
    co_await radio_.take_over();
    co_return Values();
}

Task<Values> IurDriver::reset_config(const Call& call) {
    co_await config_.give_back();
    const Request reset = request::reset_config(block_in(call), memory_in(call));
    config_.forget();
    if (block_in(call) == Cfg::Interface) {
        co_await config_.change_interface(reset, 0);
    } else {
        co_await exchange_.demand(reset);
    }
    co_await radio_.take_over();
    co_return Values();
}

Task<Values> IurDriver::set_password(const Call& call) {
    const Password password = parse_password(call.arguments.at("new-password").text(), "new-password");
    std::vector<std::uint8_t> guarded(password == 0 ? 0 : last_block + 1);
    std::ranges::generate(guarded, [next = std::uint8_t{0}]() mutable { return next++; });
    if (const Value* chosen = rfidd::find(call.arguments, "blocks")) {
        guarded = chosen->integers<std::uint8_t>();
    }
    co_await config_.log_in_again();  // The write must come right after a login (5.1).
    co_await config_.write(Cfg::Passwords, Memory::Eeprom, password_block(password, guarded));
    co_return Values();
}

Task<Values> IurDriver::lock_region() {
    const Request lock{Op::LockRegion};
    co_await exchange_.demand(lock);
    hardware_.region_locked = true;
    co_return Values();
}

}  // namespace rfidd::iur
