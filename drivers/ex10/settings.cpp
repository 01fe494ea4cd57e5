#include "drivers/ex10/settings.h"

#include "drivers/ex10/setting_rows.h"
#include "drivers/ex10/wire/status.h"

namespace rfidd::ex10 {
namespace {

constexpr auto flash_think = 2s;

std::string section_name(Section section) {
    return fmt::format("configuration section {}", std::to_underlying(section));
}

std::string reset_name(Section section) {
    return "the reset of " + section_name(section);
}

}  // namespace

Task<> Settings::load() {
    blocks_.clear();
    const auto bytes = co_await block(Section::Antennas);
    antennas_ = bytes ? AntennaMap(*bytes) : AntennaMap();
}

bool Settings::has(Section section) const {
    return !exchange_.observations().is_lacking(section_name(section));
}

bool Settings::can_reset(Section section) const {
    return !exchange_.observations().is_lacking(reset_name(section));
}

std::vector<Setting> Settings::rows() const {
    std::vector<Setting> rows = all_settings(antennas_.all(), [this](Section section) { return has(section); });
    for (Setting& row : rows) {
        if (row.param.name == "ex10.data-bits" && exchange_.framing() == Framing::Bare) {
            row.param.min = row.param.max;  // Bare messages are binary.
        }
    }
    return rows;
}

Task<std::optional<Bytes>> Settings::fetch(Section section) {
    const std::string name = section_name(section);
    const auto reply = co_await exchange_.try_nice(request::read_config(section), name);
    co_return reply ? std::optional(reply->data) : std::nullopt;
}

/// Takes a section that has been read twice.
void Settings::keep(Section section, Bytes bytes) {
    Observations& observations = exchange_.observations();
    try {
        check_block(section, bytes);
    } catch (const Error& error) {
        observations.lacks(section_name(section), error);
        return;
    }
    if (section == Section::Antennas) {
        observations.note(guess::first_antenna, std::to_string(antennas::port(0).get(bytes)));
    } else if (section == Section::Gen2) {
        observations.note(guess::rf_mode_coding,
                          rf_mode_coding_of(static_cast<std::uint8_t>(gen2::rf_mode.get(bytes))));
    } else if (section == Section::Channels) {
        channels_reversed_ = are_reversed(bytes);
        observations.note(guess::frequency_order, channels_reversed_ ? "little-endian" : "big-endian");
        bytes = channels_reversed_ ? reverse_channels(bytes) : bytes;
    }
    blocks_[section] = std::move(bytes);
}

Task<std::optional<Bytes>> Settings::block(Section section) {
    if (!blocks_.contains(section)) {
        const auto first = co_await fetch(section);
        const auto second = co_await fetch(section);
        if (second && second != first) {
            throw mismatch_error(Opcode::ReadConfig);
        }
        if (second) {
            keep(section, *second);
        }
    }
    co_return blocks_.contains(section) ? std::optional(blocks_.at(section)) : std::nullopt;
}

Task<Bytes> Settings::required_block(Section section) {
    auto bytes = co_await block(section);
    if (!bytes) {
        throw exchange_.lack_of(section_name(section));
    }
    co_return *std::move(bytes);
}

bool Settings::reads_by_itself() const {
    const auto known = blocks_.find(Section::General);
    return known == blocks_.end() || general::continuous_mode.get(known->second) != 0 ||
           general::spontaneous_mode.get(known->second) != 0;
}

/// The two readings of a section are a part each, since one of the channels takes a third of a second.
Task<bool> Settings::fetch_some() {
    for (const SettingRow& row : setting_rows(antennas_.all())) {
        if (blocks_.contains(row.section) || !has(row.section)) {
            continue;
        }
        const auto bytes = co_await fetch(row.section);
        const auto first = first_readings_.extract(row.section);
        if (bytes && !first) {
            first_readings_[row.section] = *bytes;
        } else if (bytes && first.mapped() == *bytes) {
            keep(row.section, *bytes);
        } else {
            co_await block(row.section);
        }
        co_return true;
    }
    co_return false;
}

Task<Values> Settings::get_settings() {
    Values values{{"region", only_region}, {framing_key, name_of(exchange_.framing())}};
    for (const SettingRow& row : setting_rows(antennas_.all())) {
        const auto bytes = co_await block(row.section);
        const Param& param = row.setting.param;
        if (const auto value = bytes ? row.allowed_value(*bytes) : std::nullopt) {
            values[param.name] = *value;
        } else if (bytes) {
            exchange_.observations().lacks(
                "the present value of " + param.name,
                Error(Errc::NotSupported, "it is none that the setting takes (request {}, answer {})",
                      request::read_config(row.section).quoted(), to_hex(*bytes)));
        }
    }
    co_return values;
}

Task<> Settings::set_settings(const Values& values) {
    if (const Value* baud = find(values, "ex10.baud")) {
        exchange_.link().check_speed(baud->integer<std::uint32_t>());
    }
    // In falling order, which leaves the section that may move the reader for last.
    std::map<Section, Bytes, std::greater<>> wanted;
    for (const SettingRow& row : setting_rows(antennas_.all())) {
        if (const Value* value = find(values, row.setting.param.name)) {
            if (!wanted.contains(row.section)) {
                Bytes present = co_await required_block(row.section);
                wanted[row.section] = std::move(present);
            }
            row.change(wanted[row.section], *value);
        }
    }
    for (const auto& [section, bytes] : wanted) {
        if (bytes != blocks_.at(section)) {
            co_await (section == Section::General ? write_general(bytes) : write(section, bytes));
        }
    }
}

Task<> Settings::write(Section section, Bytes wanted) {
    const Bytes before = std::move(blocks_.extract(section).mapped());
    if (section == Section::Channels && channels_reversed_) {
        wanted = reverse_channels(wanted);
    }
    Reply reply = co_await exchange_.ask(request::write_config(section, wanted), flash_think);
    if (reply.status == Status::Nak && section == Section::Gen2) {
        // The manual's RF mode codes may be decimal numbers that were given a 0x by mistake.
        const auto code = static_cast<std::uint8_t>(gen2::rf_mode.get(wanted));
        if (code != gen2::rf_mode.get(before) && code != rf_mode_of(code)) {
            gen2::rf_mode.set(wanted, rf_mode_of(code));
            reply = co_await exchange_.ask(request::write_config(section, wanted), flash_think);
        }
    }
    reply.value();
}

Task<> Settings::write_general(Bytes wanted) {
    const Contact next = contact_after(blocks_.at(Section::General), wanted);
    co_await write(Section::General, std::move(wanted));
    co_await follow(next);
}

Task<> Settings::reset(Section section) {
    return section == Section::General ? reset_general() : send_reset(section);
}

Task<> Settings::send_reset(Section section) {
    blocks_.erase(section);
    const std::string name = reset_name(section);
    co_await exchange_.ask_nice(request::reset_config(section), name, flash_think);
}

Task<> Settings::reset_general() {
    const Bytes before = co_await required_block(Section::General);
    co_await send_reset(Section::General);

    const Contact present = exchange_.contact();
    if (co_await exchange_.answers_at(present)) {
        const Bytes after = co_await required_block(Section::General);
        co_return co_await follow(contact_after(before, after));
    }
    // The manual lists no defaults. These are the settings of the unit in 2.3.
    const Contact factory{present.line ? std::optional(factory_line) : std::nullopt, factory_address};
    if (!co_await exchange_.answers_at(factory)) {
        throw exchange_.no_reply();
    }
}

Contact Settings::contact_after(ByteView before, ByteView after) const {
    Contact contact = exchange_.contact();
    if (contact.line && line_of(before) != line_of(after)) {
        contact.line = line_of(after);
    }
    if (general::address.get(before) != general::address.get(after)) {
        contact.address = static_cast<std::uint8_t>(general::address.get(after));
    }
    return contact;
}

/// The manual does not say whether a new line or address holds at once or from the next start. If it is the latter, the
/// reader is restarted now, so that no later power cut moves it unseen.
Task<> Settings::follow(Contact next) {
    const Contact previous = exchange_.contact();
    if (next == previous) {
        co_return;
    }
    if (co_await exchange_.answers_at(next)) {
        exchange_.observations().note(guess::line_change, "at once");
        co_return;
    }
    if (!co_await exchange_.answers_at(previous)) {
        throw exchange_.no_reply();
    }
    exchange_.observations().note(guess::line_change, "at the next start");
    co_await exchange_.restart(next);
}

}  // namespace rfidd::ex10
