#include "drivers/indy/driver.h"
#include "drivers/indy/wire/status.h"

namespace rfidd::indy {
namespace {

Param address_param() {
    return Param::hex("address", 2, 2, "The register, such as 0706").required();
}

Reg address_in(const Command::Call& call) {
    return static_cast<Reg>(Cursor(call.arguments.at("address").bytes()).u16be());
}

}  // namespace

std::vector<Command> IndyDriver::commands() {
    std::vector<Command> rows{
        {"read-register",
         "Read a MAC register",
         {address_param()},
         [this](const auto& call) { return read_register(call); },
         Permission::Manage},
        {.name = "write-register",
         .help = "Write a MAC register, or run a command by writing F000. rfidd writes the registers that it relies on "
                 "again "
                 "when it next needs them",
         .arguments = {address_param(),
                       Param::hex("value", 4, 4, "Eight hex digits, the most significant first").required().secret()},
         .run = [this](const auto& call) { return write_register(call); },
         .permission = Permission::Both,
         .alters = true,
         .may_raise_power = [](const Values& /*arguments*/) { return true; }},
        {"carrier-off",
         "Switch the carrier off",
         {},
         [this](const auto& /*call*/) { return carrier_off(); },
         Permission::None},
        {"temperatures",
         "Ambient and amplifier temperature; both are 0 until an inventory has run",
         {},
         [this](const auto& /*call*/) { return temperatures(); },
         Permission::None},
        {"last-error",
         "The last error that the MAC has recorded",
         {},
         [this](const auto& /*call*/) { return last_error(); },
         Permission::None},
    };
    const std::map<std::string_view, bool> present{
        {"carrier-off", has(MacCommand::CarrierOff)},
        {"temperatures", has(Reg::AmbientTemperature) || has(Reg::AmplifierTemperature)},
        {"last-error", has(Reg::LastError)},
    };
    std::erase_if(rows, [&](const Command& row) { return present.contains(row.name) && !present.at(row.name); });
    return rows;
}

Task<Values> IndyDriver::read_register(const Command::Call& call) {
    co_return Values{{"value", fmt::format("{:08X}", co_await exchange_.read(address_in(call)))}};
}

Task<Values> IndyDriver::write_register(const Command::Call& call) {
    const Reg reg = address_in(call);
    const std::uint32_t value = Cursor(call.arguments.at("value").bytes()).u32be();
    constexpr auto command_patience = 3s;
    if (reg == Reg::Command) {
        check_status(MacCommand{value}, (co_await exchange_.run(MacCommand{value}, command_patience)).status);
    } else if (const std::uint32_t code = co_await exchange_.write_raw(reg, value); code != 0) {
        throw mac_error(code);
    }
    co_return Values{};
}

Task<Values> IndyDriver::carrier_off() {
    co_await run_simple(MacCommand::CarrierOff);
    co_return Values{};
}

Task<Values> IndyDriver::temperatures() {
    Values values;
    for (const auto& [key, reg] : {std::pair("ambient-celsius", Reg::AmbientTemperature),
                                   std::pair("amplifier-celsius", Reg::AmplifierTemperature)}) {
        if (const auto value = co_await exchange_.read_nice(reg)) {
            values[key] = static_cast<double>(static_cast<std::int16_t>(*value));
        }
    }
    co_return values;
}

Task<Values> IndyDriver::last_error() {
    const std::uint32_t code = co_await exchange_.read(Reg::LastError);
    co_return Values{{"code", fmt::format("{:04X}", code)}, {"text", code == 0 ? "no error" : mac_error(code).what()}};
}

Task<Values> IndyDriver::health() {
    Values values = co_await temperatures();
    if (std::ranges::all_of(values, [](const auto& entry) { return entry.second.real() == 0; })) {
        values.clear();  // Not measured yet.
    }
    const std::uint32_t code = (co_await exchange_.read_nice(Reg::LastError)).value_or(0);
    values["warnings"] =
        fault_kind(code) ? Value::Texts{fmt::format("last error: {}", mac_error(code).what())} : Value::Texts();
    co_return values;
}

}  // namespace rfidd::indy
