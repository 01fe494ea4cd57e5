// Reading and applying the rows of setting_table.cpp.

#include <algorithm>

#include "drivers/iur/driver.h"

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

}  // namespace

std::vector<Setting> IurDriver::settings() const {
    const bool serial = link().line().has_value();
    std::vector<Setting> rows = every_setting();
    const auto named = [&](std::string_view key) {
        return std::ranges::find(rows, key, [](const Setting& row) -> std::string_view { return row.param.name; });
    };
    rows.erase(named(serial ? "iur.listen-port" : "iur.pause-ms"));
    named(serial ? "iur.rs232-enabled" : "iur.lan-enabled")->writable = false;

    // A locked region stays writable, so that a configuration may name the one that the reader has.
    std::vector<std::string>& choices = named("region")->param.choices;
    const Blocks& blocks = config_.cached();
    for (const Region& region : regions()) {
        const bool in_band = region.european_band ? hardware_.european_band : hardware_.american_band;
        const bool locked_in = hardware_.region_locked && blocks.contains(Cfg::Radio);
        if (locked_in ? region.code != field::region.get(blocks) : !in_band) {
            std::erase(choices, region.name);
        }
    }
    if (hardware_.region_locked) {
        named("region")->param.help += "; locked for good in this reader";
    }
    return rows;
}

Task<Values> IurDriver::get_settings() {
    co_await config_.give_back();
    Values values = own_settings_;
    values.erase(link().line() ? "iur.listen-port" : "iur.pause-ms");
    for (const Row& row : setting_rows()) {
        bool readable = true;
        for (const Cfg block : row.blocks) {
            const auto bytes = co_await config_.peek(block);
            readable = readable && bytes;
        }
        if (const auto value = readable ? row.get(config_.cached()) : std::nullopt) {
            values[row.key()] = row.setting.param.typed(*value);
        }
    }
    co_return values;
}

void IurDriver::set_own_settings(const Values& values) {
    if (const Value* port = rfidd::find(values, "iur.listen-port")) {
        listen_on(port->integer<std::uint16_t>());
    }
    for (const auto& [key, initial] : own_defaults()) {
        own_settings_[key] = value_or(values, key, value_or(own_settings_, key, initial));
    }
    exchange_.set_pause(std::chrono::milliseconds(own_settings_.at("iur.pause-ms").integer()));
}

Task<> IurDriver::set_settings(const Values& values, bool store) {
    if (const Value* password = rfidd::find(values, "iur.password")) {
        co_await config_.log_in(parse_password(password->text(), "iur.password"));
        co_await radio_.take_over();
    }
    co_await config_.give_back();

    // EEPROM gets only the values that are given, not whatever else differs in RAM.
    Blocks ram;
    Blocks eeprom;
    for (const Row& row : setting_rows()) {
        const Value* value = rfidd::find(values, row.key());
        if (value == nullptr) {
            continue;
        }
        for (const Memory memory : {Memory::Ram, Memory::Eeprom}) {
            if (memory == Memory::Eeprom && !store && !row.setting.in_flash) {
                continue;
            }
            Blocks& blocks = memory == Memory::Ram ? ram : eeprom;
            for (const Cfg block : row.blocks) {
                if (!blocks.contains(block)) {
                    const Block bytes = co_await config_.read(block, memory);
                    blocks[block] = bytes;
                }
            }
            row.set(blocks, *value);
        }
    }
    if (ram.contains(Cfg::Radio) || ram.contains(Cfg::Antennas)) {
        Blocks radio = ram;
        for (const Cfg block : {Cfg::Radio, Cfg::Antennas}) {
            const auto bytes = co_await config_.peek(block);
            radio.try_emplace(block, bytes.value_or(Block{}));
        }
        check_power_for_region(radio);
    }

    set_own_settings(values);
    inputs_watched_ = inputs_watched_ || values.contains("iur.input-poll-ms");
    co_await write_blocks(ram, eeprom);
    user_chose_persistence_ = user_chose_persistence_ || std::ranges::any_of(values, [](const auto& entry) {
                                  return entry.first.ends_with("-persistence-ms");
                              });
    if (values.contains("iur.baud") || values.contains("iur.parity") || values.contains("iur.address")) {
        co_await adopt_line(contact_for(eeprom.at(Cfg::Interface)));
    }
}

/// Writes what differs. If the reader refuses a block, RAM is put back as it was; EEPROM is not touched before the
/// reader has taken all of them.
Task<> IurDriver::write_blocks(const Blocks& ram, const Blocks& eeprom) {
    Blocks replaced;
    for (const auto& [block, bytes] : ram) {
        const Block old = co_await config_.read(block);
        if (old == bytes) {
            continue;
        }
        if (const auto error = co_await attempt(config_.write(block, Memory::Ram, bytes))) {
            for (const auto& [earlier, its_bytes] : error->disturbs_line() ? Blocks() : replaced) {
                co_await config_.write(earlier, Memory::Ram, its_bytes);
            }
            throw Error(*error);
        }
        replaced[block] = old;
    }
    for (const auto& [block, bytes] : eeprom) {
        if (bytes != co_await config_.read(block, Memory::Eeprom)) {
            co_await config_.write(block, Memory::Eeprom, bytes);
            if (bytes != ram.at(block)) {
                co_await config_.write(block, Memory::Ram, ram.at(block));
            }
        }
    }
    for (const auto& [block, bytes] : ram) {
        co_await config_.watch(block);
    }
    // A reader starts to read when it enters one of its own modes.
    if (ram.contains(Cfg::Interface)) {
        co_await radio_.take_over();
    }
}

/// Restarts the reader if only that makes it use its new line settings, and gives it back what it had in RAM.
Task<> IurDriver::adopt_line(Contact contact) {
    if (contact == exchange_.contact()) {
        co_return;
    }
    Blocks ram;
    for (const Row& row : setting_rows()) {
        for (const Cfg block : row.blocks) {
            if (const auto bytes = co_await config_.peek(block)) {
                ram[block] = *bytes;
            }
        }
    }
    co_await restart(contact);
    co_await config_.log_in_again();
    co_await write_blocks(ram, Blocks());
}

}  // namespace rfidd::iur
