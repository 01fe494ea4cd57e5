#include "tools/rfidsim/indy/family.h"

#include <utility>

#include <fmt/format.h>

#include "tools/rfidsim/indy/reader.h"

namespace rfidsim::indy {
namespace {

/// Two hex digits, or `word` for none.
Key byte_key(std::string_view name, std::optional<std::uint8_t>& variable, std::string_view word) {
    return {name, [&variable, word] { return variable ? fmt::format("{:02X}", *variable) : std::string(word); },
            [&variable, name, word](std::string_view text) {
                variable =
                    text == word ? std::nullopt : std::optional(static_cast<std::uint8_t>(parse_hex(name, text, 2)));
            }};
}

std::vector<Key> switches_of(Quirks& quirks) {
    return {
        choice_key("unknown-register", quirks.unknown_register, {"ff", "zero", "ones", "silent"}),
        choice_key("error-register", quirks.error_stays_until_read, {"next-access", "until-read"}),
        choice_key("buffers-read", quirks.buffers, {"value", "zero", "ones"}),
        choice_key("power-up", quirks.busy_at_power_up, {"plain", "busy"}),
        flag_key("keep-alive", quirks.has_keep_alives),
        choice_key("dynamic-q", quirks.dynamic_q, {"1", "3", "none"}),
        choice_key("rx-port", quirks.one_port_field, {"own", "tx"}),
        choice_key("rounds-count", quirks.rounds_count_tags, {"rounds", "tags"}),
        choice_key("busy-frames", quirks.busy_frames, {"queue", "drop", "ff", "answer"}),
        choice_key("cancel", quirks.cancel, {"prompt", "late-ff", "slow"}),
        flag_key("abort-end-packet", quirks.abort_end_packet),
        time_key("abort-rest-ms", quirks.abort_rest, {"500"}),
        choice_key("soft-reset", quirks.soft_reset, {"answered", "silent", "ignored"}),
        time_key("restart-ms", quirks.restart_time, {"1500"}),
        choice_key("selects", quirks.selects_once_a_dwell, {"each-round", "each-dwell"}),
        choice_key("carrier", quirks.steady_carrier, {"drops", "steady"}),
        flag_key("pass-end-packets", quirks.pass_end_packets),
        flag_key("rssi-field", quirks.measurements.rssi_field),
        choice_key("password", quirks.password_is_kept, {"next-write", "kept"}),
        choice_key("access-setup", quirks.access_as_inventory, {"own", "inventory"}),
        choice_key("access-errors", quirks.access_errors, {"named", "own-command", "no-reply", "retries"}),
    };
}

}  // namespace

Keys IndyReader::make_keys() {
    return {switches_of(quirks_),
            {
                choice_key("unknown-command", quirks_.unknown_command_has_packets, {"silent", "packets"}),
                choice_key("frequency-undo", quirks_.command_unpins_frequency, {"restart", "command"}),
                choice_key("fast-id", quirks_.fast_id, {"after-crc", "in-epc"}),
                choice_key("block-write", quirks_.low_word_first, {"high-first", "low-first"}),
                byte_key("phase", quirks_.measurements.phase, "none"),
                byte_key("wideband", quirks_.measurements.wideband, "auto"),
                {"streaming", [this] { return inventorying() ? "1" : "0"; },
                 [this](std::string_view text) { set_streaming(parse_switch("streaming", text)); }},
            }};
}

std::vector<std::string> IndyReader::refusable() const {
    std::vector<std::string> names;
    const auto add = [&](const auto& codes) {
        std::ranges::transform(codes, std::back_inserter(names), [](auto code) { return name_of(code); });
    };
    add(register_runs());
    add(all_commands);
    add(std::array{FrameKind::Cancel, FrameKind::SoftReset, FrameKind::Abort, FrameKind::Pause, FrameKind::Resume,
                   FrameKind::BootLoader, FrameKind::SerialNumber});
    return names;
}

void IndyReader::set_streaming(bool on) {
    running_.reset();
    ram_.queued.clear();
    if (on) {
        registers_.force(Reg::Passes, endless_passes);
        start_command(Command::Inventory, std::nullopt);
    }
}

/// That of the lowest enabled antenna.
double IndyReader::power_dbm() const {
    for (unsigned antenna = 0; antenna < logical_antennas; ++antenna) {
        if (bit(registers_.at(Reg::AntennaEnabled, antenna), 0)) {
            return registers_.at(Reg::AntennaPower, antenna) / 10.0;
        }
    }
    return registers_.at(Reg::AntennaPower, 0) / 10.0;
}

ReaderStatus IndyReader::status() const {
    Bytes config = registers_.snapshot();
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
                  {"last-written", last_written_ ? name_of(*last_written_) : "none"},
                  {"empty-selects", std::to_string(empty_selects_)},
                  {"frequency-khz", std::to_string(ram_.fixed_khz)},
                  {"profile", std::to_string(ram_.profile)},
                  {"power-mode", std::to_string(ram_.power_mode)},
                  {"boot-loader", ram_.in_boot_loader ? "1" : "0"}},
    };
}

Reg IndyReader::register_named(std::string_view key) const {
    const auto reg = static_cast<Reg>(parse_hex("a register's address", key.substr(key.find(':') + 1), 4));
    if (!registers_.exists(reg)) {
        throw BadInput(fmt::format("no register at {:04X} holds a value", std::to_underlying(reg)));
    }
    return reg;
}

std::optional<std::string> IndyReader::get(std::string_view key) const {
    if (key.starts_with("reg:")) {
        return fmt::format("{:08X}", registers_[register_named(key)]);
    }
    return keys_.get(key);
}

bool IndyReader::set(std::string_view key, std::string_view value) {
    if (key.starts_with("reg:")) {
        if (registers_.force(register_named(key), parse_hex("a register's value", value, 8)) != MacError::None) {
            throw BadInput("that selector has no such page");
        }
    } else if (keys_.set(key, value)) {
        registers_.follow_quirks();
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
