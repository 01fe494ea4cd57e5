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
    return {
        {"read-register",
         "Read a MAC register",
         {address_param()},
         [this](const auto& call) { return read_register(call); },
         Permission::Manage},
        {"write-register",
         "Write a MAC register, or run a command by writing F000. rfidd writes the registers that it relies on again "
         "when it next needs them",
         {address_param(),
          Param::hex("value", 4, 4, "Eight hex digits, the most significant first").required().secret()},
         [this](const auto& call) { return write_register(call); },
         Permission::Both,
         false,
         true},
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
}

Task<Values> IndyDriver::read_register(const Command::Call& call) {
    const Reg reg = address_in(call);
    try {
        co_return Values{{"value", fmt::format("{:08X}", co_await exchange_.read(reg))}};
    } catch (const Error& error) {
        if (error.code() == Errc::Gone) {
            throw;
        }
    }
    // How the firmware answers for a register that it lacks is not documented. If it answers otherwise, that was the
    // cause.
    co_await attach();
    throw Error(Errc::InvalidArgument, "the reader does not give register {:04X}; it may have no such register",
                std::to_underlying(reg));
}

Task<Values> IndyDriver::write_register(const Command::Call& call) {
    const Reg reg = address_in(call);
    const std::uint32_t value = Cursor(call.arguments.at("value").bytes()).u32be();
    constexpr auto command_patience = 3s;
    if (reg == Reg::Command) {
        check_status((co_await exchange_.run(static_cast<MacCommand>(value), command_patience)).status);
    } else {
        check_status(co_await exchange_.write_raw(reg, value));
    }
    co_return Values{};
}

Task<Values> IndyDriver::carrier_off() {
    co_await run_simple(MacCommand::CarrierOff);
    co_return Values{};
}

Task<Values> IndyDriver::temperatures() {
    const auto ambient = static_cast<std::int16_t>(co_await exchange_.read(Reg::AmbientTemperature));
    const auto amplifier = static_cast<std::int16_t>(co_await exchange_.read(Reg::AmplifierTemperature));
    co_return Values{{"ambient-celsius", static_cast<double>(ambient)},
                     {"amplifier-celsius", static_cast<double>(amplifier)}};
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
    const std::uint32_t code = co_await exchange_.read(Reg::LastError);
    values["warnings"] =
        fault_kind(code) ? Value::Texts{fmt::format("last error: {}", mac_error(code).what())} : Value::Texts();
    co_return values;
}

}  // namespace rfidd::indy
