#include "drivers/m100/settings.h"

#include <cmath>

namespace rfidd::m100 {

Task<> Settings::load(std::string_view hardware, bool has_restarted) {
    power_range_ = PowerRange::of(hardware);
    query_ = {};
    chooses_q_ = true;
    if (has_restarted) {
        channels_.clear();
    }
    co_await read_radio();
}

Task<> Settings::read_radio() {
    if (const auto data = co_await exchange_.try_nice({Code::GetPower}, part::power)) {
        power_ = parse_power(*data);
    }
    if (const auto data = co_await exchange_.try_nice({Code::GetRegion}, part::region)) {
        region_ = Cursor(*data).u8();
    }
    if (const auto data = co_await exchange_.try_nice({Code::GetDemodulator}, part::demodulator)) {
        demodulator_ = parse_demodulator(*data);
    }
}

const Region* Settings::region() const {
    const auto* found = std::ranges::find(regions, region_, &Region::code);
    return found != regions.end() ? found : nullptr;
}

Task<Values> Settings::get_settings() {
    co_await read_radio();
    Values values{{"antennas", std::vector{only_antenna}},
                  {"session", query_.session},
                  {"target", query_.target_b ? "B" : "A"},
                  {"q", chooses_q_ ? Value("auto") : Value(query_.q)},
                  {"power-dbm", power_},
                  {"m100.channels", std::vector<int>(channels_.begin(), channels_.end())},
                  {"m100.threshold", demodulator_.threshold},
                  {"m100.baud", exchange_.link().line().value_or(LineSettings()).baud}};
    if (const Region* known = region()) {
        values["region"] = known->name;
    }
    if (demodulator_.mixer_gain < mixer_gains.size() && demodulator_.if_gain < if_gains.size()) {
        values["m100.mixer-gain-db"] = mixer_gains.at(demodulator_.mixer_gain);
        values["m100.if-gain-db"] = if_gains.at(demodulator_.if_gain);
    }
    for (const std::string& pin : Pins::names) {
        values[Pins::mode_key(pin)] = pins_.mode_of(pin);
    }
    co_return values;
}

Task<> Settings::set_settings(const Values& values, bool store) {
    const Value* baud = find(values, "m100.baud");
    if (baud != nullptr) {
        exchange_.link().check_speed(baud->integer<std::uint32_t>());
    }
    const Value* name = find(values, "region");
    const Region* wanted = name != nullptr ? std::ranges::find(regions, name->text(), &Region::name) : region();
    co_await set_region_and_channels(wanted, find(values, "m100.channels"));
    if (const Value* power = find(values, "power-dbm")) {
        co_await set_power(std::max(std::floor(power->real()), power_range_.min));
    }
    co_await set_demodulator(values);
    co_await set_query(values);
    for (const std::string& pin : Pins::names) {
        if (const Value* mode = find(values, Pins::mode_key(pin))) {
            co_await pins_.set_mode(pin, mode->text());
        }
    }
    if (baud != nullptr) {
        co_await set_baud(baud->integer<std::uint32_t>());
    }
    if (store && !is_stored_) {
        constexpr std::uint8_t keep = 1;  // 0 erases what is stored.
        co_await change(request::with_byte(Code::Store, keep), part::store);
        is_stored_ = true;
    }
}

Task<> Settings::change(Request request, std::string_view part) {
    is_stored_ = false;
    co_await exchange_.ask_nice(std::move(request), part);
}

/// Nobody knows what a new region does to the channels, so those that were chosen are set again, or else all.
Task<> Settings::set_region_and_channels(const Region* wanted, const Value* channels) {
    const Bytes list = channels != nullptr ? channels->integers<std::uint8_t>() : channels_;
    if (wanted != nullptr && !list.empty() &&
        (std::ranges::max(list) >= wanted->channels || list.size() > wanted->channels)) {
        throw Error(Errc::InvalidArgument, "m100.channels: the region {} has only the channels 0 to {}", wanted->name,
                    wanted->channels - 1);
    }
    if (wanted != nullptr && wanted->code != region_) {
        co_await change(request::with_byte(Code::SetRegion, wanted->code), part::region);
        region_ = wanted->code;
        channels_.clear();
        if (list.empty()) {
            co_await exchange_.try_nice(request::set_hop_list({}), part::channels);
            co_await exchange_.try_nice(request::set_hopping(true), part::channels);
        }
    }
    if (list != channels_) {
        co_await set_channels(list);
    }
}

Task<> Settings::set_channels(Bytes channels) {
    const bool hops = channels.size() != 1;
    if (hops) {
        co_await change(request::set_hop_list(channels), part::channels);
    } else {
        co_await change(request::with_byte(Code::SetChannel, channels.front()), part::channels);
    }
    co_await change(request::set_hopping(hops), part::channels);
    channels_ = std::move(channels);
}

/// A module may agree to a power that it does not have.
Task<> Settings::set_power(Dbm wanted) {
    if (wanted == power_) {
        co_return;
    }
    co_await change(request::set_power(wanted), part::power);
    power_ = parse_power(co_await exchange_.ask_nice({Code::GetPower}, part::power));
    if (power_ > wanted) {
        throw Error(Errc::InvalidArgument, "power-dbm: told {} dBm, the reader has taken {}; try a higher value",
                    wanted, power_);
    }
}

Task<> Settings::set_demodulator(const Values& values) {
    const auto code_of = [&](std::string_view key, std::span<const std::int64_t> gains, std::uint8_t present) {
        const Value* gain = find(values, key);
        return gain != nullptr ? static_cast<std::uint8_t>(std::ranges::find(gains, gain->integer()) - gains.begin())
                               : present;
    };
    const Demodulator wanted{code_of("m100.mixer-gain-db", mixer_gains, demodulator_.mixer_gain),
                             code_of("m100.if-gain-db", if_gains, demodulator_.if_gain),
                             value_or(values, "m100.threshold", demodulator_.threshold).integer<std::uint16_t>()};
    if (wanted != demodulator_) {
        co_await change(request::set_demodulator(wanted), part::demodulator);
        demodulator_ = wanted;
    }
}

Task<> Settings::set_query(const Values& values) {
    const Request before = request::set_query(query_);
    query_.session = value_or(values, "session", query_.session).integer<std::uint8_t>();
    if (const Value* target = find(values, "target")) {
        query_.target_b = target->text() == "B";
    }
    if (const Value* q = find(values, "q")) {
        chooses_q_ = q->is_text();
        query_.q = chooses_q_ ? Query().q : q->integer<std::uint8_t>();
    }
    if (const Request after = request::set_query(query_); after.parameters != before.parameters) {
        is_stored_ = false;
        co_await exchange_.order(after);
    }
}

/// There is no reply, so only a question at the new speed shows whether it was taken.
Task<> Settings::set_baud(std::uint32_t baud) {
    constexpr auto time_to_switch = 100ms;
    Link& link = exchange_.link();
    const LineSettings old = link.line().value_or(LineSettings{baud});
    if (old.baud == baud) {
        co_return;
    }
    LineSettings line = old;
    line.baud = baud;
    is_stored_ = false;
    exchange_.send(request::set_baud(baud));
    co_await link.pause(time_to_switch);
    link.set_line(line);
    std::string hardware;
    if (co_await attempt(keep_result(exchange_.synchronise(), hardware))) {
        link.set_line(old);
        co_await exchange_.synchronise();
        throw Error(Errc::NotSupported, "m100.baud: the reader has stayed at {} Bd (request 11)", old.baud);
    }
}

}  // namespace rfidd::m100
