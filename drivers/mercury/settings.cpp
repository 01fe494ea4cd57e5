#include "drivers/mercury/settings.h"

#include <cmath>
#include <ranges>

#include "base/text.h"

namespace rfidd::mercury {
namespace {

constexpr auto flash_think = 3s;

}  // namespace

Task<> Settings::load() {
    const Request get_region{Op::GetRegion};
    const Request list_regions{Op::ListRegions};
    power_ = parse_read_power(co_await module_.exchange.call(request::get_read_power()));
    const Bytes region = co_await module_.exchange.call(get_region);
    region_ = Cursor(region).u8();
    regions_ = (co_await module_.try_nice(list_regions, "the list of regions")).value_or(Bytes());
    if (region_ != 0 && std::ranges::count(regions_, region_) == 0) {
        regions_.push_back(region_);
    }
    for (const KeyRow& row : key_rows()) {
        if (row.models != (module_.version.is_m7e ? KeyRow::Models::M6e : KeyRow::Models::M7e)) {
            co_await module_.learn(row.key, row.setting.param.name);
        }
    }
}

std::vector<Setting> Settings::rows() const {
    if (module_.version.in_loader) {
        return {};
    }
    Equipment equipment{power_, module_.ports, regions_, {}, [this](Key key) { return module_.own().contains(key); }};
    std::ranges::copy(std::views::keys(pins_.all()), std::back_inserter(equipment.pins));
    return settings_of(equipment);
}

std::optional<std::string> Settings::obstacle() const {
    if (region_ != 0) {
        return std::nullopt;
    }
    std::vector<std::string> names;
    std::ranges::copy(std::views::keys(name_regions(regions_)), std::back_inserter(names));
    return fmt::format(
        "it has no region, and does not transmit without one; run 'rfidctl config set --store region=NAME', or put "
        "region in its settings in the configuration, with the one that applies where it is: {}",
        join(names));
}

/// Newer firmware has a list for each column, and older firmware one with all columns.
Task<Settings::PortPowers> Settings::port_powers(Op setter) {
    const std::uint8_t column = setter == Op::SetReadPower ? 1 : 2;
    Reply reply = co_await module_.exchange.ask(request::get_port_powers(column));
    const bool is_newer = reply.ok() && reply.data.size() == 2 + (3 * module_.ports.size());
    if (!is_newer) {
        reply = co_await module_.exchange.ask(request::get_ports(PortList::Powers));
    }
    PortPowers powers{.clearing = {Op::SetPorts, reply.data}};
    Bytes& data = powers.clearing.data;
    for (std::size_t at = is_newer ? 3 : 2 * column; reply.ok() && at + 2 <= data.size(); at += is_newer ? 3 : 7) {
        Cursor cursor(ByteView(data).subspan(at));
        if (const Dbm power = take_dbm(cursor); power != 0) {
            powers.highest = std::max(powers.highest.value_or(power), power);
        }
        data[at] = data[at + 1] = 0;
    }
    co_return powers;
}

Task<Dbm> Settings::get_power(Op setter) {
    const Request request = setter == Op::SetReadPower ? request::get_read_power() : request::get_write_power();
    const Bytes data = co_await module_.exchange.call(request);
    Cursor cursor(ByteView(data).subspan(request.echoed));
    const Dbm common = take_dbm(cursor);
    const PortPowers own = co_await port_powers(setter);
    co_return std::max(common, own.highest.value_or(common));
}

Task<> Settings::set_power(Op setter, Dbm power) {
    const int step = module_.version.is_m7e ? 50 : 1;  // In 0.01 dB.
    const int steps = static_cast<int>(std::floor((power * 100 / step) + 1e-6));
    co_await module_.exchange.call(request::set_power(setter, steps * step));
    const PortPowers own = co_await port_powers(setter);
    if (own.highest) {
        co_await module_.exchange.call(own.clearing);
    }
}

Task<> Settings::set_region(std::string name) {
    for (const auto& [each, code] : name_regions(regions_)) {
        if (each == name && code != region_) {
            const Request request{Op::SetRegion, {code}};
            co_await module_.exchange.call(request);
            region_ = code;
        }
    }
}

Task<Values> Settings::get_settings() {
    co_await module_.check_mark();
    Values values{{"antennas", module_.antennas}, {baud_key, module_.exchange.baud()}};
    const Dbm read_power = co_await get_power(Op::SetReadPower);
    values["power-dbm"] = read_power;
    if (co_await module_.try_nice(request::get_write_power(), "reading the write power")) {
        const Dbm write_power = co_await get_power(Op::SetWritePower);
        values[write_power_key] = write_power;
    }
    for (const auto& [name, code] : name_regions(regions_)) {
        if (code == region_) {
            values["region"] = name;
        }
    }
    for (const KeyRow& row : key_rows()) {
        const auto own = module_.own().find(row.key);
        for (const auto& [value, code] : row.codes) {
            // A dynamic Q may come with a number behind it.
            if (own != module_.own().end() && std::ranges::mismatch(code, own->second).in1 == code.end()) {
                values[row.setting.param.name] = value;
            }
        }
    }
    for (const StreamRow& row : stream_rows()) {
        values[row.setting.param.name] = stream_.*row.member;
    }
    for (const auto& [number, pin] : pins_.all()) {
        values[Pins::mode_key(number)] = pin.is_output ? "output" : "input";
    }
    co_return values;
}

Task<> Settings::set_settings(const Values& values, bool store) {
    const Value* baud = find(values, baud_key);
    if (baud != nullptr) {
        module_.exchange.link().check_speed(baud->integer<std::uint32_t>());
    }
    // The power goes first, so that a module that now gets its region never has one with too much.
    const Value* power = find(values, "power-dbm");
    if (power != nullptr) {
        co_await set_power(Op::SetReadPower, power->real());
    }
    if (const Value* write_power = values.contains(write_power_key) ? find(values, write_power_key) : power) {
        co_await set_power(Op::SetWritePower, write_power->real());
    }
    if (const Value* region = find(values, "region")) {
        co_await set_region(region->text());
    }
    for (const KeyRow& row : key_rows()) {
        if (const Value* value = find(values, row.setting.param.name)) {
            co_await module_.set_own(row.key,
                                     std::ranges::find(row.codes, *value, &std::pair<Value, Bytes>::first)->second);
        }
    }
    if (const Value* antennas = find(values, "antennas")) {
        co_await module_.use_ports(antennas->integers<Antenna>());
        module_.antennas = antennas->integers<Antenna>();
    }
    for (const StreamRow& row : stream_rows()) {
        stream_.*row.member = value_or(values, row.setting.param.name, stream_.*row.member).integer();
    }
    for (unsigned pin = 1; pin <= Pins::most; ++pin) {
        if (const Value* mode = find(values, Pins::mode_key(pin))) {
            co_await pins_.set_direction(pin, mode->text() == "output");
        }
    }
    if (baud != nullptr) {
        co_await module_.exchange.move_to(baud->integer<std::uint32_t>());
    }
    if (store) {
        co_await save();
    }
}

/// The flash cannot be read, so only what this driver has saved is known to be there. The mark must stay out of it.
Task<> Settings::save() {
    const Values now = co_await get_settings();
    if (now == saved_) {
        co_return;
    }
    co_await module_.release();
    const Reply reply = co_await module_.exchange.ask(request::profile(ProfileAction::Save), flash_think);
    co_await module_.set_mark();
    reply.value();
    saved_ = now;
}

Task<> Settings::factory_reset() {
    co_await module_.exchange.call(request::profile(ProfileAction::Clear), flash_think);
    saved_.clear();
    stream_ = {};
    module_.antennas = {1};
    co_await module_.exchange.find_again();
}

}  // namespace rfidd::mercury
