// What the control commands `status`, `get` and `set` see of a NUR. README.md lists the keys.

#include <utility>

#include <fmt/core.h>

#include "tools/rfidsim/nur/reader.h"

namespace rfidsim::nur {
namespace {

constexpr std::uint32_t all_settings = 0xFFFF'FFFF;
constexpr std::size_t longest_alt_serial = 32;
/// As many 96-bit EPCs as one frame carries.
constexpr std::uint16_t largest_tag_buffer = 2500;

void extend(KeyValues& values, const KeyValues& more) {
    values.insert(values.end(), more.begin(), more.end());
}

Version parse_version(std::string_view key, std::string_view text) {
    const std::optional<Version> version = Version::parse(text);
    if (!version) {
        throw BadInput(fmt::format("{} must be a version such as 5.16-A, not {}", key, quote(text)));
    }
    return *version;
}

/// True for `yes`, false for `no`.
bool parse_either(std::string_view key, std::string_view text, std::string_view yes, std::string_view no) {
    if (text != yes && text != no) {
        throw BadInput(fmt::format("{} must be {} or {}, not {}", key, yes, no, quote(text)));
    }
    return text == yes;
}

}  // namespace

ReaderStatus NurReader::status() const {
    ReaderStatus status{
        .inventory = inventory_.active(),
        .rf = transmitting_ || background_.activity() != Activity::None,
        .power_dbm = static_cast<double>(setup_.power_dbm({model_, regions_})),
        .extra = describe(),
    };
    for (const Bytes& part :
         {setup_.encode(all_settings), gpio_.config().encode_pins(), gpio_.config().encode_sensors(),
          stored_.setup.encode(all_settings), stored_.gpio.encode_pins(), stored_.gpio.encode_sensors(),
          regions_.custom_parameters(), inventory_.read_along.encode(), model_.versions(mode_)}) {
        append(status.config, part);
    }
    append_le(status.config, stored_.baud, 4);
    append_text(status.config, gpio_.outputs());
    for (const auto& [key, value] : flash_.describe()) {
        append_text(status.config, value);
    }
    return status;
}

KeyValues NurReader::describe() const {
    KeyValues values{
        {"mode", mode_ == Mode::Application ? "app" : "loader"},
        {"module", std::string(model_.module.name)},
        {"firmware", model_.firmware.text()},
        {"loader", model_.loader.text()},
        {"stored-baud", std::to_string(stored_.baud)},
        {"custom-channels", std::to_string(regions_.custom_channels())},
        {"beeps", std::to_string(beeps_)},
        {"last-beep", last_beep_},
        {"acks", std::to_string(acknowledgements_)},
        {"interruptions", std::to_string(interruptions_)},
    };
    extend(values, flash_.describe());
    extend(values, inventory_.describe());
    extend(values, gpio_.describe());
    extend(values, setup_.describe());
    return values;
}

std::optional<std::string> NurReader::get(std::string_view key) const {
    KeyValues values = describe();
    extend(values, {
                       {"alt-serial", model_.alt_serial},
                       {"tag-buffer", std::to_string(model_.tag_buffer)},
                       {"page-failures", std::to_string(flash_.page_failures)},
                   });
    extend(values, quirks_.describe());
    for (const auto& [name, value] : stored_.setup.describe()) {
        values.emplace_back("stored-" + name, value);
    }
    const auto found = std::ranges::find(values, key, &KeyValues::value_type::first);
    return found == values.end() ? std::nullopt : std::optional(found->second);
}

bool NurReader::set(std::string_view key, std::string_view value) {
    if (setup_.set(key, value, {model_, regions_})) {
        return stored_.setup.set(key, value, {model_, regions_});
    }
    if (gpio_.set(key, value)) {
        stored_.gpio = gpio_.config();
        return true;
    }
    if (key == "tap" || key == "light") {
        if (model_.module.kind != Kind::TableReader) {
            throw BadInput(fmt::format("a {} has no sensors: set module SAMPO", model_.module.name));
        }
        const bool on = parse_switch(key, value);
        if (key == "light") {
            react(gpio_.light(on));
        } else if (on) {
            react(gpio_.tap());
        }
        return true;
    }
    if (key == "page-failures") {
        flash_.page_failures = parse_number<std::uint32_t>(key, value);
        return true;
    }
    if (quirks_.set(key, value)) {
        if (key == "usb") {
            board_.port.ignore_line(quirks_.usb);
        }
        diagnostics_.check_conditions();
        return true;
    }
    return set_model(key, value);
}

std::vector<Switch> NurReader::switches() const {
    std::vector<Switch> listed = Quirks::switches();
    listed.insert(listed.begin(), {"module", {"NUR-05WL2", "NUR-05W", "NUR2-1W", "NUR2-0W1", "NUR3-1W"}});
    return listed;
}

bool NurReader::set_model(std::string_view key, std::string_view value) {
    if (key == "module") {
        become(Module::named(value));
    } else if (key == "firmware") {
        model_.firmware = parse_version(key, value);
        firmware_named_ = true;
    } else if (key == "loader") {
        model_.loader = parse_version(key, value);
        loader_named_ = true;
    } else if (key == "alt-serial") {
        if (value.size() > longest_alt_serial) {
            throw BadInput(fmt::format("alt-serial must be at most {} bytes long", longest_alt_serial));
        }
        model_.alt_serial = value;
    } else if (key == "tag-buffer") {
        model_.tag_buffer = parse_number<std::uint16_t>(key, value, 1, largest_tag_buffer);
    } else if (key == "mode") {
        const bool application = parse_either(key, value, "app", "loader");
        if (application && !flash_.application_valid) {
            throw BadInput("there is no valid application");
        }
        mode_ = application ? Mode::Application : Mode::Loader;
    } else if (key == "application") {
        flash_.application_valid = parse_either(key, value, "valid", "invalid");
        mode_ = flash_.application_valid ? mode_ : Mode::Loader;
    } else {
        return false;
    }
    if (mode_ == Mode::Loader) {
        background_.stop();
    }
    return true;
}

/// What the user has chosen stays, so that the order of the keys does not matter.
void NurReader::become(const Module& module) {
    for (Setup* setup : {&setup_, &stored_.setup}) {
        if ((*setup)[Setting::ScanTimeout] == model_.module.factory_scan_timeout()) {
            setup->assign(Setting::ScanTimeout, module.factory_scan_timeout());
        }
    }
    model_.module = module;
    model_.firmware = firmware_named_ ? model_.firmware : module.newest(Mode::Application);
    model_.loader = loader_named_ ? model_.loader : module.newest(Mode::Loader);
}

}  // namespace rfidsim::nur
