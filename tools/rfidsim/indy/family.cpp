#include "tools/rfidsim/indy/family.h"

#include <utility>

#include <fmt/core.h>

#include "tools/rfidsim/indy/reader.h"

namespace rfidsim::indy {
namespace {

std::optional<std::uint8_t> byte_unless(std::string_view word, std::string_view key, std::string_view value) {
    return value == word ? std::nullopt : std::optional(static_cast<std::uint8_t>(parse_hex(key, value, 2)));
}

}  // namespace

void IndyReader::set_streaming(bool on) {
    running_.reset();
    ram_.queued.clear();
    if (on) {
        ram_.registers.force(Reg::Passes, endless_passes);
        start_command(Command::Inventory, std::nullopt);
    }
}

/// That of the lowest enabled antenna.
double IndyReader::power_dbm() const {
    for (unsigned antenna = 0; antenna < logical_antennas; ++antenna) {
        if (bit(ram_.registers.at(Reg::AntennaEnabled, antenna), 0)) {
            return ram_.registers.at(Reg::AntennaPower, antenna) / 10.0;
        }
    }
    return ram_.registers.at(Reg::AntennaPower, 0) / 10.0;
}

ReaderStatus IndyReader::status() const {
    Bytes config = ram_.registers.snapshot();
    for (const std::uint32_t applied : {ram_.fixed_khz, ram_.profile, ram_.power_mode}) {
        append_le(config, applied, 4);
    }
    for (const auto& [address, value] : oem_memory_) {
        append_le(config, address, 4);
        append_le(config, value, 4);
    }
    return {
        .inventory = inventorying() || polled_.running(),
        .rf = running_ && !running_->paused(),
        .power_dbm = power_dbm(),
        .config = std::move(config),
        .extra = {{"fifo", std::to_string(ram_.fifo.size())},
                  {"register-writes", std::to_string(register_writes_)},
                  {"frequency-khz", std::to_string(ram_.fixed_khz)},
                  {"profile", std::to_string(ram_.profile)},
                  {"power-mode", std::to_string(ram_.power_mode)},
                  {"boot-loader", ram_.in_boot_loader ? "1" : "0"}},
    };
}

Reg IndyReader::register_named(std::string_view key) const {
    const auto reg = static_cast<Reg>(parse_hex("a register's address", key.substr(key.find(':') + 1), 4));
    if (!ram_.registers.exists(reg)) {
        throw BadInput(fmt::format("no register at {:04X} holds a value", std::to_underlying(reg)));
    }
    return reg;
}

std::optional<std::string> IndyReader::get(std::string_view key) const {
    if (key.starts_with("reg:")) {
        return fmt::format("{:08X}", ram_.registers[register_named(key)]);
    }
    const KeyValues values{
        {"streaming", inventorying() ? "1" : "0"},
        {"abort-rest-ms", std::to_string(abort_rest_.count())},
        {"abort-end-packet", abort_end_packet_ ? "1" : "0"},
        {"pass-end-packets", pass_end_packets_ ? "1" : "0"},
        {"rssi-field", measurements_.rssi_field ? "1" : "0"},
        {"phase", measurements_.phase ? fmt::format("{:02X}", *measurements_.phase) : "none"},
        {"wideband", measurements_.wideband ? fmt::format("{:02X}", *measurements_.wideband) : "auto"},
    };
    const auto found = std::ranges::find(values, key, &KeyValues::value_type::first);
    return found == values.end() ? std::nullopt : std::optional(found->second);
}

bool IndyReader::set(std::string_view key, std::string_view value) {
    if (key.starts_with("reg:")) {
        if (ram_.registers.force(register_named(key), parse_hex("a register's value", value, 8)) != MacError::None) {
            throw BadInput("that selector has no such page");
        }
    } else if (key == "streaming") {
        set_streaming(parse_switch(key, value));
    } else if (key == "abort-rest-ms") {
        abort_rest_ = std::chrono::milliseconds(parse_number(key, value, 0, 3'600'000));
    } else if (key == "abort-end-packet") {
        abort_end_packet_ = parse_switch(key, value);
    } else if (key == "pass-end-packets") {
        pass_end_packets_ = parse_switch(key, value);
    } else if (key == "rssi-field") {
        measurements_.rssi_field = parse_switch(key, value);
    } else if (key == "phase") {
        measurements_.phase = byte_unless("none", key, value);
    } else if (key == "wideband") {
        measurements_.wideband = byte_unless("auto", key, value);
    } else {
        return false;
    }
    return true;
}

Family family() {
    return {
        .name = "indy",
        .description = "Impinj Indy R2000 with MAC firmware 2.6",
        .line = {115200, Parity::None},
        .serial = "ImpinjSerialNum01",
        .make = [](Board& board) -> std::unique_ptr<Reader> { return std::make_unique<IndyReader>(board); },
    };
}

}  // namespace rfidsim::indy
