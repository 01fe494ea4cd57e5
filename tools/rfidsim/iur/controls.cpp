// What the simulator's user can see and change. README.md lists the keys.
#include <algorithm>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tools/rfidsim/iur/reader.h"

namespace rfidsim::iur {
namespace {

template <typename Value, std::size_t Count>
using Names = std::array<std::pair<std::string_view, Value>, Count>;

constexpr Names<Mode, 4> mode_names{
    {{"host", Mode::Host}, {"buffered", Mode::Buffered}, {"notification", Mode::Notification}, {"scan", Mode::Scan}}};
constexpr Names<Iddib, 2> iddib_names{{{"epc", Iddib::Epc}, {"epc+tid", Iddib::EpcAndTid}}};
constexpr Names<Condition, 5> condition_names{{{"ok", Condition::Ok},
                                               {"eeprom-worn", Condition::EepromWorn},
                                               {"eeprom-checksum", Condition::EepromChecksum},
                                               {"activation-required", Condition::ActivationRequired},
                                               {"wrong-firmware", Condition::WrongFirmware}}};
constexpr Names<Output, output_count> output_names{
    {{"out1", Output::Out1}, {"out2", Output::Out2}, {"relay1", Output::Relay1}, {"relay2", Output::Relay2}}};

template <typename Value, std::size_t Count>
Value value_named(std::string_view what, const Names<Value, Count>& names, std::string_view wanted) {
    std::string choices;
    for (const auto& [name, value] : names) {
        if (name == wanted) {
            return value;
        }
        choices += fmt::format("{}{}", choices.empty() ? "" : ", ", name);
    }
    throw BadInput(fmt::format("{} must be one of {}, not {}", what, choices, quote(wanted)));
}

template <typename Value, std::size_t Count>
std::string name_of(const Names<Value, Count>& names, Value value) {
    return std::string(std::ranges::find(names, value, &std::pair<std::string_view, Value>::second)->first);
}

/// The N of "cfg:N", if the key has that prefix.
std::optional<unsigned> block_number(std::string_view key, std::string_view prefix) {
    if (!key.starts_with(prefix)) {
        return std::nullopt;
    }
    return parse_number("the block number", key.substr(prefix.size()), 0U, cfg::count - 1);
}

/// Milliseconds, as the 16-bit count of ticks that the reader stores.
std::uint32_t parse_ticks(std::string_view key, std::string_view value, Duration tick) {
    const Duration time = parse_integer(key, value, 0, (unlimited - 1) * tick / 1ms) * 1ms;
    if (time % tick != 0s) {
        throw BadInput(fmt::format("{} must be a multiple of {}", key, tick / 1ms));
    }
    return static_cast<std::uint32_t>(time / tick);
}

std::string digit(bool value) {
    return value ? "1" : "0";
}

std::string dotted(std::uint32_t address) {
    return fmt::format("{}.{}.{}.{}", address >> 24, address >> 16 & 0xFF, address >> 8 & 0xFF, address & 0xFF);
}

}  // namespace

ReaderStatus Firmware::status() const {
    ReaderStatus status{.inventory = (auto_read_.reading() && !booting_.running()) || host_.recently_polled(),
                        .rf = air_.carrier(),
                        .power_dbm = settings_.antenna(air_.antenna()).power_dbm,
                        .config = config_.fingerprint()};
    const Notifier::Counts& counts = notifier_.counts();
    status.extra = {
        {"mode", name_of(mode_names, settings_.mode)},
        {"condition", name_of(condition_names, condition_)},
        {"paused", digit(auto_read_.paused())},
        {"antenna", std::to_string(air_.antenna())},
        {"idd", name_of(iddib_names, settings_.iddib)},
        {"logged-in", digit(config_.logged_in())},
        {"region-locked", digit(config_.region_locked())},
        {"selects", std::to_string(air_.selects())},
        {"empty-selects", std::to_string(air_.empty_selects())},
        {"buffer-suspended", digit(buffer_.suspended())},
        {"buffered", std::to_string(buffer_.size())},
        {"dropped", std::to_string(buffer_.dropped())},
        {"notify-connected", digit(notifier_.connected())},
        {"notifications", std::to_string(counts.notifications)},
        {"acks", std::to_string(counts.acks)},
        {"repeats", std::to_string(counts.repeats)},
        {"keep-alives", std::to_string(counts.keep_alives)},
        {"pulse-us", io_.meter().microseconds()},
    };
    status.config.push_back(auto_read_.paused());
    for (const auto& [name, output] : output_names) {
        status.extra.emplace_back(name, io_.describe(output));
        status.extra.emplace_back(fmt::format("{}-rises", name), io_.meter().rises(std::to_underlying(output)));
        append_text(status.config, io_.describe(output));
    }
    return status;
}

std::optional<std::string> Firmware::get(std::string_view key) const {
    if (auto value = variant_.get(key)) {
        return value;
    }
    if (const auto number = block_number(key, "cfg:")) {
        return to_hex(config_.ram().blocks[*number]);
    }
    if (const auto number = block_number(key, "eeprom:")) {
        return to_hex(config_.eeprom().blocks[*number]);
    }

    const Memory& ram = config_.ram();
    const auto [date, time] = time_.now();
    const auto aes_key = [&](std::size_t index) { return ram.keys.aes[index] ? to_hex(*ram.keys.aes[index]) : "none"; };
    KeyValues values = status().extra;
    values.insert(
        values.end(),
        {{"password", fmt::format("{:08X}", ram.get(parameter::reader_id))},
         {"region", fmt::format("{:02X}", ram.get(parameter::region))},
         {"ip", dotted(interfaces_.ip_address)},
         {"notify", fmt::format("{}:{}", dotted(settings_.notification.address), settings_.notification.port)},
         {"ack", digit(settings_.notification.acknowledged)},
         {"aes-key:0", aes_key(0)},
         {"aes-key:1", aes_key(1)},
         {"access-key", ram.keys.access ? fmt::format("{:08X}", *ram.keys.access) : "none"},
         {"clock", fmt::format("{:02}{:02}-{:02}-{:02}T{:02}:{:02}:{:06.3f}", date[0], date[1], date[2], date[3],
                               time[0], time[1], (time[2] << 8 | time[3]) / 1000.0)}});
    const auto found = std::ranges::find(values, key, &KeyValues::value_type::first);
    return found != values.end() ? std::optional(found->second) : std::nullopt;
}

bool Firmware::set(std::string_view key, std::string_view value) {
    if (key == "condition") {
        condition_ = value_named(key, condition_names, value);
        if (condition_ == Condition::EepromChecksum) {
            config_.preset_factory_block(cfg::anticollision);
        }
    } else if (!variant_.set(key, value) && !set_config(key, value) && !set_notification(key, value)) {
        return false;
    }
    apply_config();
    return true;
}

std::vector<std::string> Firmware::refusable() const {
    std::vector<std::string> names = HostCommands::names();
    for (const Command command : all_commands) {
        names.push_back(command_name(command));
    }
    const auto add_modes = [&](Command command, const InfoRecords& records) {
        for (const auto& [mode, record] : records) {
            names.push_back(command_name(command, mode));
        }
        names.push_back(command_name(command, all_records));
    };
    add_modes(Command::ReaderInfo, reader_info(board_, identity()));
    add_modes(Command::Diagnostic, diagnostics(board_, variant_, condition_));
    std::ranges::sort(names);
    for (unsigned number = 0; number < cfg::count; ++number) {
        if (!cfg::reserved(number)) {
            names.push_back(cfg::name(number));
        }
    }
    return names;
}

bool Firmware::set_config(std::string_view key, std::string_view value) {
    if (const auto number = block_number(key, "cfg:")) {
        preset_block(*number, value);
    } else if (key == "mode") {
        preset_mode(value);
    } else if (key == "idd") {
        config_.preset(parameter::iddib, std::to_underlying(value_named(key, iddib_names, value)));
    } else if (key == "password") {
        constexpr std::uint32_t every_block = 0xFFFFFF0F;
        const std::uint32_t password = parse_hex(key, value, 8);
        config_.preset(parameter::reader_id, password);
        config_.preset(parameter::protected_blocks, password != 0 ? every_block : 0);
        config_.activate_password();
    } else if (key == "region") {
        Block block = config_.ram().blocks[cfg::rf];
        block[parameter::region.offset] = static_cast<std::uint8_t>(parse_hex(key, value, 2));
        if (!config_.preset(cfg::rf, block)) {
            throw BadInput("region " + quote(value) + " does not exist, or does not allow the power that is set");
        }
    } else if (key == "region-locked") {
        config_.preset_region_lock(parse_switch(key, value));
    } else if (key == "valid-time-ms") {
        config_.preset(parameter::valid_time, parse_ticks(key, value, tenth_second));
    } else if (key == "persistence-ms") {
        for (unsigned antenna = 1; antenna <= antenna_count; ++antenna) {
            config_.preset(parameter::persistence_reset(antenna), parse_ticks(key, value, air_tick));
        }
    } else {
        return false;
    }
    return true;
}

bool Firmware::set_notification(std::string_view key, std::string_view value) {
    if (key == "notify") {
        constexpr std::string_view host = "127.0.0.1:";
        if (!value.starts_with(host)) {
            throw BadInput("notify must be 127.0.0.1:PORT, not " + quote(value));
        }
        config_.preset(parameter::notify_port, parse_number<std::uint16_t>("the port", value.substr(host.size()), 1));
        config_.preset(parameter::notify_address, loopback_address);
    } else if (key == "ack") {
        config_.preset(parameter::notify_options, parse_switch(key, value) ? 0x80 : 0x00);
    } else if (key == "ack-timeout-ms") {
        notifier_.ack_timeout = parse_integer(key, value, 1, 3'600'000) * 1ms;
    } else if (key == "keep-alive") {
        const auto seconds = parse_number<std::uint16_t>(key, value);
        config_.preset(parameter::keep_alive, seconds != 0 ? 0x01 : 0x00);
        config_.preset(parameter::keep_alive_time, seconds);
    } else {
        return false;
    }
    return true;
}

void Firmware::preset_mode(std::string_view name) {
    constexpr std::uint32_t rs232 = 0x00;
    constexpr std::uint32_t factory_valid_time = 55;
    const Mode mode = value_named("mode", mode_names, name);
    config_.preset(parameter::mode, std::to_underlying(mode));
    if (mode == Mode::Host) {
        return;
    }
    if (mode == Mode::Scan) {
        config_.preset(parameter::scan_interface, rs232);
        config_.preset(parameter::tr_data, part::identifier);
    } else {
        config_.preset(parameter::tr_data, part::identifier | part::time | part::extension | part::signals);
    }
    if (config_.eeprom().get(parameter::valid_time) == factory_valid_time) {
        config_.preset(parameter::valid_time, 1);
    }
}

void Firmware::preset_block(unsigned number, std::string_view hex) {
    const Bytes bytes = from_hex(hex);
    if (bytes.size() != block_size) {
        throw BadInput(fmt::format("a block has {} bytes, not {}", block_size, bytes.size()));
    }
    Block block{};
    std::ranges::copy(bytes, block.begin());
    if (!config_.preset(number, block)) {
        throw BadInput(fmt::format("CFG{} is reserved, or a value in it is out of range", number));
    }
    if (number == cfg::passwords) {
        config_.activate_password();
    } else if (number == cfg::interface || number == cfg::lan || number == cfg::lan_options) {
        interfaces_ = decode_interfaces(config_.eeprom());
        board_.line = interfaces_.line;
    }
}

void Firmware::board_changed() {
    parse_device_id(board_.serial);
    if (board_.address >= any_address) {
        throw BadInput(fmt::format("the bus address must be from 0 to 254, not {}", board_.address));
    }
    // Only what the user changed is copied: CFG1 may hold a host's new baud rate that waits for a reset.
    if (board_.line != interfaces_.line) {
        preset_line();
    }
    if (board_.address != settings_.address) {
        config_.preset(parameter::bus_address, board_.address);
    }
    apply_config();
}

void Firmware::preset_line() {
    const auto* rate = std::ranges::find(baud_rates, board_.line.baud);
    if (rate == baud_rates.end()) {
        throw BadInput(
            fmt::format("the baud rate must be one of {}, not {}", fmt::join(baud_rates, ", "), board_.line.baud));
    }
    const auto* parity = std::ranges::find(parities, board_.line.parity);
    config_.preset(parameter::baud, first_baud_code + static_cast<std::uint32_t>(rate - baud_rates.begin()));
    config_.preset(parameter::parity, static_cast<std::uint32_t>(parity - parities.begin()));
    interfaces_.line = board_.line;
}

void Firmware::input(unsigned pin, bool level) {
    if (pin < 1 || pin > input_count) {
        throw BadInput(fmt::format("this reader has inputs 1 and 2, not {}", pin));
    }
    io_.set_contact(pin, level);
    apply_config();
}

void Firmware::overflow() {
    if (!settings_.buffers()) {
        throw BadInput("the data buffer is in use only in the modes buffered and notification");
    }
    buffer_.overflow();
    notifier_.wake();
}

}  // namespace rfidsim::iur
