// The steps that need no tag.

#include <algorithm>

#include "base/text.h"
#include "tools/rfidctl/params.h"
#include "tools/rfidctl/selftest/checks.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

/// Throws if a key of both has changed.
void require_unchanged(const Values& before, const Values& after) {
    std::vector<std::string> changes;
    for (const auto& [key, value] : before) {
        if (const Value* now = find(after, key); now != nullptr && *now != value) {
            changes.push_back(fmt::format("{} was {} and is {}", key, show(value), show(*now)));
        }
    }
    if (!changes.empty()) {
        throw Error(Errc::VerifyFailed, "{}", join(changes, "; "));
    }
}

}  // namespace

std::string begin_recording(Trial& trial, const Values& settings) {
    for (const auto& [key, value] : settings) {
        if (value == "reserved") {
            throw NotTried(fmt::format("{} has the reader report the bank that holds the tags' passwords", key));
        }
    }
    trial.start_trace();
    return "";
}

std::string check_identity(Trial& trial) {
    trial.start_afresh();
    const Values now = trial.require_ready();
    Values before = trial.context().reader().properties;
    std::erase_if(before, [](const auto& entry) {
        return entry.first != "Model" && entry.first != "FirmwareVersion" && entry.first != "SerialNumber";
    });
    require_unchanged(before, now);
    const std::string baud = show(now, "BaudRate");
    return fmt::format("{}, {}", counted(now.at("Antennas").integers().size(), "antenna port"),
                       baud == "0" ? "TCP" : baud + " baud");
}

std::string check_reading_settings(Trial& trial) {
    const Values values = trial.call("Config.GetSettings").values();
    Values shown;
    for (const char* key : {"antennas", "power-dbm", "region"}) {
        if (values.contains(key)) {
            shown[key] = values.at(key);
        }
    }
    return fmt::format("{}, with {}", counted(values.size(), "value"), show_pairs(shown));
}

std::string check_writing_settings(Trial& trial) {
    const Message rows = trial.call("Config.ListSettings");
    Values values = trial.call("Config.GetSettings").values();
    // Others do more than set a value: a power goes to every antenna, and rfidd treats a chosen session differently.
    std::erase_if(values, [&](const auto& entry) {
        const Values* row = find_row(rows.rows(), "key", entry.first);
        return (entry.first != "antennas" && entry.first != "q") || row == nullptr || !row->at("writable").flag() ||
               row->at("flash").flag();
    });
    if (values.empty()) {
        throw NotTried("the reader keeps its settings in flash");
    }
    require_unchanged(values, trial.call("Config.SetSettings", {values, Values()}).values());
    return show_pairs(values);
}

std::string check_pins(Trial& trial) {
    trial.require("gpio", "pins");
    return show_pairs(trial.call("Gpio.GetPins").values());
}

std::string check_health(Trial& trial) {
    trial.require("health", "health report");
    Values health = trial.call("Diagnostics.GetHealth").values();
    const Value::Texts warnings = value_or(health, "warnings", Value::Texts()).texts();
    if (!warnings.empty()) {
        throw Error(Errc::ReaderFault, "{}", join(warnings, "; "));
    }
    std::erase_if(health, [](const auto& entry) { return !entry.first.ends_with("-celsius"); });
    return health.empty() ? "no warnings" : "no warnings, " + show_pairs(health);
}

std::string check_resynchronising(Trial& trial) {
    trial.call("Reader.Reattach", {Values()});
    trial.require_ready();
    return "";
}

std::string check_settings_kept(Trial& trial, const Values& before) {
    if (before.empty()) {
        throw NotTried("they could not be read before the test");
    }
    require_unchanged(before, trial.call("Config.GetSettings").values());
    return "";
}

/// rfidd repeats what is harmless to repeat, so a step can work although the line did not.
std::string check_line(Trial& trial, const Values& before) {
    const Values now = trial.call("Reader.GetStatistics").values();
    Values trouble;
    for (const char* key : {"bad-frames", "timeouts", "resyncs", "reconnects"}) {
        if (const std::int64_t more = now.at(key).integer() - before.at(key).integer(); more > 0) {
            trouble[key] = more;
        }
    }
    if (!trouble.empty()) {
        throw Error(Errc::Protocol, "the test met with {}", show_pairs(trouble));
    }
    return "no bad frame and no time-out";
}

}  // namespace rfidd::ctl
