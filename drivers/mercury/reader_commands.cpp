#include "drivers/mercury/reader_commands.h"

namespace rfidd::mercury {
namespace {

constexpr auto time_to_measure_a_port = 600ms;

Task<std::vector<std::uint32_t>> hop_table(Module& module) {
    const Request request{Op::GetHopTable};
    co_return parse_hop_table(co_await module.exchange.call(request));
}

Task<Values> get_hop_table(Module& module) {
    const std::vector<std::uint32_t> table = co_await hop_table(module);
    co_return Values{{"frequencies", table}};
}

Task<std::map<Antenna, std::uint8_t>> test_ports(Module& module, PortList list) {
    const Duration time = time_to_measure_a_port * static_cast<int>(module.ports.size());
    const Reply reply = co_await module.transmit(request::get_ports(list), time);
    co_return parse_ports(reply.value());
}

Task<Values> detect_antennas(Module& module) {
    std::vector<Antenna> found;
    for (const auto& [port, is_detected] : co_await test_ports(module, PortList::Detected)) {
        if (is_detected != 0) {
            found.push_back(port);
        }
    }
    co_return Values{{"antennas", found}};
}

}  // namespace

Task<Values> read_health(Module& module) {
    constexpr int warm_celsius = 80;
    const Request request{Op::Temperature};
    const Bytes data = co_await module.exchange.call(request);
    const int celsius = Cursor(data).i8();
    Value::Texts warnings;
    if (celsius >= warm_celsius) {
        warnings.push_back(
            fmt::format("the module is at {} degrees, and stops transmitting above 85; give it a heat sink, lower "
                        "power-dbm or raise "
                        "mercury.off-ms",
                        celsius));
    }
    co_return Values{{"temperature-celsius", static_cast<double>(celsius)}, {"warnings", warnings}};
}

/// The module gives one figure for the whole band, which is put at its middle.
Task<Values> measure_return_loss(Module& module, Antenna antenna) {
    const std::vector<std::uint32_t> table = co_await hop_table(module);
    const auto losses = co_await test_ports(module, PortList::ReturnLoss);
    if (table.empty() || !losses.contains(antenna)) {
        throw Error(Errc::ReaderFault, "the module did not measure antenna {}; check that it has a region", antenna);
    }
    const auto [lowest, highest] = std::ranges::minmax(table);
    const std::vector<std::uint32_t> middle{lowest + ((highest - lowest) / 2)};
    co_return Values{{"frequencies", middle}, {"return-loss-db", Value::Reals(1, losses.at(antenna))}};
}

std::vector<Command> vendor_commands(Module& module) {
    return {
        {.name = "get-hop-table",
         .help = "Gives the region's channels as `frequencies`, in kHz",
         .run = [&module](const Command::Call&) { return get_hop_table(module); },
         .permission = Permission::None},
        {.name = "detect-antennas",
         .help = "Gives the `antennas` that the module detects. It overlooks many that work",
         .run = [&module](const Command::Call&) { return detect_antennas(module); },
         .permission = Permission::None},
    };
}

}  // namespace rfidd::mercury
