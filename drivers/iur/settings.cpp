#include "drivers/iur/settings.h"

#include <algorithm>

#include "drivers/iur/guesses.h"
#include "drivers/iur/restart.h"

namespace rfidd::iur {
namespace {

void check_power_for_region(const Blocks& blocks) {
    const auto region = std::ranges::find(regions(), field::region.get(blocks), &Region::code);
    for (const Antenna antenna : all_antennas) {
        const auto power = power_dbm(field::power(antenna).get(blocks));
        if (region != regions().end() && power > region->most_power) {
            throw Error(Errc::InvalidArgument, "region {} allows {} dBm, but antenna {} would have {}; lower power-dbm",
                        region->name, region->most_power, antenna, *power);
        }
    }
}

bool allows(const Param& param, const Value& value) {
    try {
        param.check(value);
        return true;
    } catch (const Error&) {
        return false;
    }
}

}  // namespace

Settings::Settings(Device& device, Pins& pins, Monitor& monitor, AutoRead& auto_read, Inventory& inventory)
    : device_(device), pins_(pins), monitor_(monitor), auto_read_(auto_read), inventory_(inventory) {
    set_own_settings(own_defaults());
}

std::vector<Setting> Settings::rows() const {
    const bool serial = device_.link.line().has_value();
    std::vector<Setting> rows = every_setting();
    const auto named = [&](std::string_view key) {
        return std::ranges::find(rows, key, [](const Setting& row) -> std::string_view { return row.param.name; });
    };
    rows.erase(named(serial ? "iur.listen-port" : "iur.pause-ms"));
    named(serial ? "iur.rs232-enabled" : "iur.lan-enabled")->writable = false;

    // A locked region stays writable, so that a configuration may name the one that the reader has.
    std::vector<std::string>& choices = named("region")->param.choices;
    const Blocks& blocks = device_.config.cached();
    for (const Region& region : regions()) {
        const bool in_band = region.european_band ? device_.hardware.european_band : device_.hardware.american_band;
        const bool locked_in = device_.hardware.region_locked && blocks.contains(Cfg::Radio);
        if (locked_in ? region.code != field::region.get(blocks) : !in_band) {
            std::erase(choices, region.name);
        }
    }
    if (device_.hardware.region_locked) {
        named("region")->param.help += "; locked for good in this reader";
    }
    for (const Row& row : setting_rows()) {
        if (std::ranges::any_of(row.blocks, [this](Cfg block) { return device_.config.lacks(block); })) {
            rows.erase(named(row.key()));
        }
    }
    return rows;
}

Task<bool> Settings::fetch_some() {
    for (const Row& row : setting_rows()) {
        for (const Cfg block : row.blocks) {
            if (!device_.config.has_asked_for(block)) {
                co_await device_.config.peek(block);
                co_return true;
            }
        }
    }
    co_return false;
}

Task<Values> Settings::get_settings() {
    co_await device_.config.give_back();
    Values values = own_settings_;
    values.erase(device_.link.line() ? "iur.listen-port" : "iur.pause-ms");
    for (const Row& row : setting_rows()) {
        bool readable = true;
        for (const Cfg block : row.blocks) {
            const auto bytes = co_await device_.config.peek(block);
            readable = readable && bytes;
        }
        if (const auto value = readable ? row.get(device_.config.cached()) : std::nullopt) {
            values[row.key()] = row.setting.param.typed(*value);
        }
    }
    // A field can hold what the manual does not allow, and that could not be set again.
    for (const Setting& row : rows()) {
        if (const Value* value = find(values, row.param.name); value != nullptr && !allows(row.param, *value)) {
            values.erase(row.param.name);
        }
    }
    co_return values;
}

void Settings::set_own_settings(const Values& values) {
    if (const Value* port = find(values, "iur.listen-port")) {
        auto_read_.listen_on(port->integer<std::uint16_t>());
    }
    for (const auto& [key, initial] : own_defaults()) {
        own_settings_[key] = value_or(values, key, value_or(own_settings_, key, initial));
    }
    device_.exchange.set_pause(std::chrono::milliseconds(own_settings_.at("iur.pause-ms").integer()));
    pins_.set_poll_interval(std::chrono::milliseconds(own_settings_.at("iur.input-poll-ms").integer()));
    auto_read_.set_scan_text(own_settings_.at("iur.scan-text").text());
    std::set<Mode> own_modes;
    if (own_settings_.at("iur.listen-port").integer() != 0) {
        own_modes.insert(Mode::Notification);
    }
    if (own_settings_.at("iur.scan-text").text() != "ignore") {
        own_modes.insert(Mode::Scan);
    }
    device_.radio.set_own_modes(std::move(own_modes));
}

Task<> Settings::set_settings(const Values& values, bool store) {
    if (const Value* password = find(values, "iur.password")) {
        co_await device_.config.log_in(parse_password(password->text(), "iur.password"));
        co_await device_.radio.take_over();
    }
    co_await device_.config.give_back();

    // EEPROM gets only the values that are given, not whatever else differs in RAM.
    Blocks ram;
    Blocks eeprom;
    for (const Row& row : setting_rows()) {
        const Value* value = find(values, row.key());
        if (value != nullptr) {
            co_await edit(ram, Memory::Ram, row, *value);
        }
        if (value != nullptr && (store || row.setting.in_flash)) {
            co_await edit(eeprom, Memory::Eeprom, row, *value);
        }
    }
    co_await check_power(ram);
    const bool changes_mode =
        ram.contains(Cfg::Interface) && field::mode.get(ram) != field::mode.get(device_.config.cached());

    if (const Value* baud = find(values, "iur.baud")) {
        device_.link.check_speed(baud->integer<std::uint32_t>());
    }
    set_own_settings(values);
    if (values.contains("iur.input-poll-ms")) {
        pins_.watch_inputs();
    }
    co_await write_blocks(ram, eeprom);
    if (std::ranges::any_of(values, [](const auto& entry) { return entry.first.ends_with("-persistence-ms"); })) {
        inventory_.set_persistence_chosen(true);
    }
    if (values.contains("iur.baud") || values.contains("iur.parity") || values.contains("iur.address")) {
        const Contact contact = contact_for(device_.exchange, eeprom.at(Cfg::Interface));
        if (contact != device_.exchange.contact()) {
            co_await keep_ram_through(restart(device_, monitor_, contact));
        }
    }
    if (ram.contains(Cfg::Interface) && device_.radio.mode() != mode_of(ram.at(Cfg::Interface))) {
        if (changes_mode || store) {
            co_await reset_into(mode_of(ram.at(Cfg::Interface)));
        }
    } else if (changes_mode) {
        device_.seen.note(guess::mode_change, "at once");
    }
    co_await device_.radio.rest();
}

/// Adds the row's blocks as the reader has them now, and changes them unless they give `value` already.
Task<> Settings::edit(Blocks& blocks, Memory memory, const Row& row, const Value& value) {
    for (const Cfg block : row.blocks) {
        if (!blocks.contains(block)) {
            if (memory == Memory::Ram) {
                device_.config.forget(block);
                co_await device_.config.peek(block);
            }
            const Block bytes = co_await device_.config.read(block, memory);
            blocks[block] = bytes;
        }
    }
    if (row.get(blocks) != value || !row.setting.covers.empty()) {
        row.set(blocks, value);
    }
}

Task<> Settings::check_power(const Blocks& ram) {
    const auto is_changed = [&](Cfg block) {
        return ram.contains(block) && ram.at(block) != device_.config.cached().at(block);
    };
    if (!is_changed(Cfg::Radio) && !is_changed(Cfg::Antennas)) {
        co_return;
    }
    Blocks radio = ram;
    for (const Cfg block : {Cfg::Radio, Cfg::Antennas}) {
        const auto bytes = co_await device_.config.peek(block);
        radio.try_emplace(block, bytes.value_or(Block{}));
    }
    check_power_for_region(radio);
}

/// Writes what differs. If the reader refuses a block, RAM is put back as it was; EEPROM is not touched before the
/// reader has taken all of them.
Task<> Settings::write_blocks(const Blocks& ram, const Blocks& eeprom) {
    Blocks replaced;
    for (const auto& [block, bytes] : ram) {
        const Block old = co_await device_.config.read(block);
        if (old == bytes) {
            continue;
        }
        if (const auto error = co_await attempt(device_.config.write(block, Memory::Ram, bytes))) {
            for (const auto& [earlier, its_bytes] : error->disturbs_line() ? Blocks() : replaced) {
                co_await device_.config.write(earlier, Memory::Ram, its_bytes);
            }
            throw Error(*error);
        }
        replaced[block] = old;
    }
    for (const auto& [block, bytes] : eeprom) {
        if (bytes != co_await device_.config.read(block, Memory::Eeprom)) {
            co_await device_.config.write(block, Memory::Eeprom, bytes);
            if (bytes != ram.at(block)) {
                co_await device_.config.write(block, Memory::Ram, ram.at(block));
            }
        }
    }
    for (const auto& [block, bytes] : ram) {
        co_await device_.config.watch(block);
    }
    if (ram.contains(Cfg::Interface)) {
        co_await device_.radio.check_mode();
    }
}

/// A reader may change its mode only at a reset, and that may or may not load RAM from the EEPROM first.
Task<> Settings::reset_into(Mode wanted) {
    const auto error = co_await attempt(keep_ram_through(reset_controller(device_, monitor_)));
    if (error && error->code() != Errc::NotSupported) {
        throw Error(*error);
    }
    if (device_.radio.mode() == wanted) {
        device_.seen.note(guess::mode_change, "at a reset of the RF controller");
        co_return;
    }
    device_.seen.note(guess::mode_change, "not at once, and not from RAM at a reset of the RF controller");
    device_.listener().advice(
        "the reader goes on in its old mode, which it changes only when it restarts; set iur.mode with 'store'");
}

/// Runs something that restarts the reader, and gives it back what it had in RAM.
Task<> Settings::keep_ram_through(Task<> restarting) {
    device_.config.forget();
    while (co_await fetch_some()) {
    }
    const Blocks ram = device_.config.cached();
    co_await std::move(restarting);
    co_await device_.config.log_in_again();
    const Blocks nothing;
    co_await write_blocks(ram, nothing);
}

Task<> Settings::factory_reset() {
    co_await device_.config.give_back();
    // Without a login the reader would skip its protected blocks, and say nothing (5.1).
    const Reply guard = co_await device_.exchange.ask(request::read_config(Cfg::Passwords, Memory::Ram));
    if (guard.status == Status::LoginRequest) {
        throw guard.error();
    }
    // At its factory address a reader on the network would be out of reach.
    Blocks kept;
    if (!device_.link.line()) {
        for (const Cfg block : {Cfg::Hostname, Cfg::Hostname + 1, Cfg::LanAddress, Cfg::LanOptions}) {
            co_await device_.config.peek(block);
            if (block >= Cfg::LanAddress || !device_.config.lacks(block)) {
                const Block bytes = co_await device_.config.read(block, Memory::Eeprom);
                kept[block] = bytes;
            }
        }
    }
    co_await device_.config.change_interface(request::reset_all_config(), 0);
    device_.config.forget();
    for (const auto& [block, bytes] : kept) {
        if (bytes != co_await device_.config.read(block, Memory::Eeprom)) {
            co_await device_.config.write(block, Memory::Eeprom, bytes);
        }
    }
    inventory_.set_persistence_chosen(false);
    set_own_settings(own_defaults());
    co_await reboot(device_, monitor_);
}

}  // namespace rfidd::iur
