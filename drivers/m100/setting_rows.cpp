#include "drivers/m100/setting_rows.h"

#include "base/text.h"
#include "drivers/m100/pins.h"

namespace rfidd::m100 {

PowerRange PowerRange::of(std::string_view hardware) {
    const auto is = [hardware](std::string_view start) {
        return equal_ignoring_case(hardware.substr(0, start.size()), start);
    };
    if (is("QM100")) {
        return {is("QM100 30dBm") ? 19 : 19.5, 30};
    }
    return is("M100 20dBm") ? PowerRange{12.5, 20} : PowerRange{15, 26};
}

std::vector<Setting> setting_rows(PowerRange power, const Observations& observations) {
    std::vector<Setting> rows{Setting::antennas(std::array{only_antenna}), Setting::session(),
                              Setting::target({"A", "B"}), Setting::q(0, 15)};
    const auto add_in_flash = [&](std::string_view part, Setting row) {
        row.in_flash = true;
        if (!observations.is_lacking(part)) {
            rows.push_back(std::move(row));
        }
    };
    std::vector<std::string> names;
    std::ranges::transform(regions, std::back_inserter(names), [](const Region& r) { return std::string(r.name); });
    add_in_flash(part::power, Setting::power(power.min, power.max));
    add_in_flash(part::region, Setting::region(names));
    add_in_flash(
        part::channels,
        {Param::integers("m100.channels", 0, 51, "",
                         "The region's channels to use, counted from 0; none for all. It cannot be read back")});
    add_in_flash(part::demodulator, {Param::one_of("m100.mixer-gain-db", {mixer_gains.begin(), mixer_gains.end()}, "dB",
                                                   "Gain of the receiver's mixer")});
    add_in_flash(part::demodulator, {Param::one_of("m100.if-gain-db", {if_gains.begin(), if_gains.end()}, "dB",
                                                   "Gain of the receiver's IF amplifier")});
    add_in_flash(part::demodulator,
                 {Param::integer("m100.threshold", 0, UINT16_MAX, "",
                                 "Of the demodulator; a lower one hears weaker tags, with more errors")});
    add_in_flash("", {Param::one_of("m100.baud", {baud_rates.begin(), baud_rates.end()}, "Bd", "Serial line speed")});
    for (const std::string& pin : Pins::names) {
        if (!observations.is_lacking(Pins::feature)) {
            rows.push_back(
                {Param::choice(Pins::mode_key(pin), {"unused", "input", "output"}, "What rfidd uses " + pin + " for")});
        }
    }
    return rows;
}

}  // namespace rfidd::m100
