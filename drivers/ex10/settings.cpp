#include "drivers/ex10/settings.h"

#include "drivers/ex10/setting_rows.h"

namespace rfidd::ex10 {
namespace {

constexpr auto flash_think = 2s;

}  // namespace

Task<> Settings::load() {
    blocks_.clear();
    antennas_ = AntennaMap(co_await block(Section::Antennas));
}

Task<Bytes> Settings::block(Section section) {
    if (!blocks_.contains(section)) {
        Bytes bytes = (co_await exchange_.ask_verified(request::read_config(section))).value();
        check_block(section, bytes);
        blocks_[section] = std::move(bytes);
    }
    co_return blocks_.at(section);
}

bool Settings::reads_by_itself() const {
    const auto known = blocks_.find(Section::General);
    return known == blocks_.end() || general::continuous_mode.get(known->second) != 0 ||
           general::spontaneous_mode.get(known->second) != 0;
}

/// The two readings of a section are a part each, since one of the channels takes a third of a second.
Task<bool> Settings::fetch_some() {
    for (const SettingRow& row : setting_rows(antennas_.all())) {
        if (blocks_.contains(row.section)) {
            continue;
        }
        Bytes bytes = (co_await exchange_.ask(request::read_config(row.section))).value();
        if (auto first = first_readings_.extract(row.section); !first) {
            first_readings_[row.section] = std::move(bytes);
        } else if (first.mapped() == bytes) {
            check_block(row.section, bytes);
            blocks_[row.section] = std::move(bytes);
        } else {
            co_await block(row.section);
        }
        co_return true;
    }
    co_return false;
}

Task<Values> Settings::get_settings() {
    Values values{{"region", only_region}, {framing_key, exchange_.framing() == Framing::Bare ? "bare" : "envelope"}};
    for (const SettingRow& row : setting_rows(antennas_.all())) {
        if (const auto value = row.get(co_await block(row.section))) {
            values[row.setting.param.name] = row.setting.param.typed(*value);
        }
    }
    co_return values;
}

Task<> Settings::set_settings(const Values& values) {
    // In falling order, which leaves the section that may move the reader for last.
    std::map<Section, Bytes, std::greater<>> wanted;
    for (const SettingRow& row : setting_rows(antennas_.all())) {
        if (const Value* value = find(values, row.setting.param.name)) {
            if (!wanted.contains(row.section)) {
                Bytes present = co_await block(row.section);
                wanted[row.section] = std::move(present);
            }
            row.set(wanted[row.section], *value);
        }
    }
    if (exchange_.framing() == Framing::Bare && wanted.contains(Section::General) &&
        line_of(wanted[Section::General]).data_bits < 8) {
        throw Error(Errc::InvalidArgument, "ex10.data-bits must stay 8: this reader's bare framing is binary");
    }
    if (const Value* baud = find(values, "ex10.baud")) {
        exchange_.link().check_speed(baud->integer<std::uint32_t>());
    }
    for (const auto& [section, bytes] : wanted) {
        if (bytes != blocks_.at(section)) {
            co_await (section == Section::General ? write_general(bytes) : write(section, bytes));
        }
    }
}

Task<> Settings::write(Section section, Bytes wanted) {
    const Bytes before = std::move(blocks_.extract(section).mapped());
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
    if (section == Section::General) {
        co_return co_await reset_general();
    }
    blocks_.erase(section);
    (co_await exchange_.ask(request::reset_config(section), flash_think)).value();
}

Task<> Settings::reset_general() {
    const Bytes before = co_await block(Section::General);
    blocks_.erase(Section::General);
    (co_await exchange_.ask(request::reset_config(Section::General), flash_think)).value();

    const Contact present = exchange_.contact();
    if (co_await exchange_.answers_at(present)) {
        const Bytes after = co_await block(Section::General);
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
    if (next == previous || co_await exchange_.answers_at(next)) {
        co_return;
    }
    if (!co_await exchange_.answers_at(previous)) {
        throw exchange_.no_reply();
    }
    co_await exchange_.restart(next);
}

}  // namespace rfidd::ex10
