#include "daemon/config/config.h"

#include <filesystem>

#include "base/text.h"
#include "base/text_file.h"
#include "daemon/config/reader_id.h"
#include "daemon/config/settings_table.h"
#include "daemon/config/station_section.h"
#include "toml/table.h"

namespace rfidd {
namespace {

Param inventory_param() {
    return Param::flag("inventory", "Read tags from the moment the reader is there");
}

std::optional<PowerLimit> power_limit_in(const Values& values, std::optional<PowerLimit> otherwise = {}) {
    const Value* most = find(values, PowerLimit::param().name);
    return most != nullptr ? PowerLimit(most->real()) : otherwise;
}

void check_distinct(const TomlTable& table, const ReaderConfig& reader, std::span<const ReaderConfig> earlier) {
    for (const ReaderConfig& other : earlier) {
        table.at_key("name", [&] {
            if (!reader.request.name.empty() && path_element(reader.request.name) == path_element(other.request.name)) {
                throw Error(Errc::InvalidArgument, "an earlier [[reader]] has the name {}", quote(other.request.name));
            }
        });
        table.at_key(reader.serial.empty() ? "port" : "serial", [&] {
            if (reader.request.port == other.request.port && reader.serial == other.serial) {
                throw Error(Errc::InvalidArgument, "an earlier [[reader]] is for {} too",
                            quote(reader.serial.empty() ? reader.request.port : reader.serial));
            }
        });
    }
}

/// Adds the keys one by one, so that an error has the line of the one that causes it.
PortRequest read_request(const TomlTable& table, const Values& values) {
    const std::string port = value_or(values, "port", "").text();
    if (values.contains("port")) {
        table.at_key("port", [&] { check_port_name(port); });
    }
    PortRequest request = PortRequest::from(port, {});
    for (Values taken; const Param& param : PortRequest::params()) {
        if (const Value* value = find(values, param.name)) {
            taken.emplace(param.name, *value);
            table.at_key(param.name, [&] { request = PortRequest::from(port, taken); });
        }
    }
    return request;
}

ReaderConfig read_section(const TomlTable& table, std::span<const ReaderConfig> earlier,
                          std::vector<std::string>& warnings) {
    std::vector<Param> params = PortRequest::params();
    params.insert(params.end(),
                  {Param::text("port", 1024, "A tty, or tcp://host:port"),
                   Param::text("serial", 128, "The reader's serial number"), inventory_param(), PowerLimit::param()});
    refuse_stray_settings(table, "in this section's settings = { ... }");
    const Values values = table.values(params, std::vector<std::string>{"settings"});
    ReaderConfig reader{.request = read_request(table, values),
                        .serial = value_or(values, "serial", "").text(),
                        .power_limit = power_limit_in(values)};
    table.at_this_table([&] {
        if (!values.contains("port") && reader.serial.empty()) {
            throw Error(Errc::InvalidArgument, "a [[reader]] needs a port or a serial");
        }
        if (!values.contains("port") && reader.request.hints != Hints{.family = reader.request.hints.family}) {
            throw Error(Errc::InvalidArgument, "line settings and an address need a port, and so does a framing");
        }
    });
    check_distinct(table, reader, earlier);
    if (const Value* inventory = find(values, "inventory")) {
        reader.inventory = inventory->flag();
    }
    const TomlTable settings = table.table("settings");
    reader.settings = read_settings(settings, reader.request.hints.family);
    if (reader.request.hints.family == nullptr) {
        warn_of_refusals(settings, reader.settings, "if this reader is none of those, name its driver", warnings);
    }
    return reader;
}

void check_need(const StationPlan::Need& need, std::span<const ReaderConfig> readers) {
    std::vector<std::string> names;
    for (const ReaderConfig& reader : readers) {
        if (reader.request.name.empty()) {
            continue;
        }
        if (reader.request.name == need.reader) {
            return need.part ? check_part_offline(reader.request.hints.family, *need.part) : void();
        }
        names.push_back(reader.request.name);
    }
    throw Error(Errc::InvalidArgument, "no [[reader]] has the name {}{}", quote(need.reader),
                names.empty() ? "; a station's readers need a section with a 'name'" : suggest(need.reader, names));
}

HistorySettings read_history(const TomlTable& table, HistorySettings settings) {
    const Values values =
        table.values(std::array{Param::flag("store", "Keep the history on disk"),
                                Param::integer("max-events", 1, 1'000'000'000, "", "The most events to keep"),
                                Param::real("max-hours", 0.0001, 1'000'000, "hours", "How long to keep an event")});
    settings.store = value_or(values, "store", settings.store).flag();
    settings.max_events = value_or(values, "max-events", settings.max_events).integer();
    if (const Value* hours = find(values, "max-hours")) {
        settings.max_age = std::chrono::round<std::chrono::milliseconds>(hours->real() * 1h);
    }
    return settings;
}

std::vector<std::string> drop_in_files(const std::filesystem::path& directory) {
    std::vector<std::string> files;
    std::error_code problem;
    for (const auto& entry : std::filesystem::directory_iterator(directory, problem)) {
        if (entry.path().extension() == ".toml" && !entry.path().filename().string().starts_with('.')) {
            files.push_back(entry.path());
        }
    }
    if (problem && problem != std::errc::no_such_file_or_directory) {
        throw Error(Errc::InvalidArgument, "{}: {}", directory.string(), problem.message());
    }
    std::ranges::sort(files);
    return files;
}

}  // namespace

Param probe_param() {
    return Param::choice("probe", {"known", "usb", "none"}, "Which ports to open without being asked");
}

ProbeMode to_probe_mode(const std::string& checked) {
    const std::vector<std::string> words = probe_param().choices;
    return static_cast<ProbeMode>(std::ranges::find(words, checked) - words.begin());
}

Config Config::load(const std::string& file, bool must_exist) {
    Config config;
    const std::optional<std::string> text = read_text_file(file);
    if (!text && must_exist) {
        throw Error(Errc::InvalidArgument, "{}: there is no such file", file);
    }
    config.merge(text.value_or(""), file);
    for (const std::string& drop_in : drop_in_files(std::filesystem::path(file).parent_path() / "conf.d")) {
        config.merge(read_text_file(drop_in).value_or(""), drop_in);
    }
    config.check_stations();
    return config;
}

void Config::merge(std::string_view text, const std::string& file) {
    const TomlTable top = TomlTable::parse(text, file);
    refuse_stray_settings(top, "under [defaults.settings]");
    const Values values = top.values(std::array{probe_param(), Param::flag("broadcast-reads", "Send TagsRead signals")},
                                     std::vector<std::string>{"defaults", "history", "reader", "station"});
    broadcast_reads = value_or(values, "broadcast-reads", broadcast_reads).flag();
    history = read_history(top.table("history"), history);
    if (const Value* mode = find(values, "probe")) {
        probe = to_probe_mode(mode->text());
    }
    const TomlTable table = top.table("defaults");
    refuse_stray_settings(table, "under [defaults.settings]");
    const Values own =
        table.values(std::array{inventory_param(), PowerLimit::param()}, std::vector<std::string>{"settings"});
    const Values settings = read_settings(table.table("settings"), nullptr);
    warn_of_refusals(table.table("settings"), settings,
                     "if you have one, move the setting to the other readers' sections", warnings);
    defaults = {overlay(defaults.settings, settings), value_or(own, "inventory", defaults.inventory).flag(),
                power_limit_in(own, defaults.power_limit)};
    for (const TomlTable& section : top.array_of_tables("reader")) {
        readers.push_back(read_section(section, readers, warnings));
    }
    for (const TomlTable& section : top.array_of_tables("station")) {
        stations.push_back(read_station(section, stations));
        if (const StationPlan::Stop& stop = stations.back().stop; stop == StationPlan::Stop{.count = stop.count}) {
            warnings.push_back(section.place_of("stop") + ": a cycle with fewer tags would never end; add after-ms");
        }
    }
}

void Config::check_stations() const {
    for (const StationPlan& station : stations) {
        for (const StationPlan::Need& need : station.needs) {
            try {
                check_need(need, readers);
            } catch (const Error& error) {
                throw Error(Errc::InvalidArgument, "{}: {}", need.place, error.what());
            }
        }
    }
}

Profile Config::profile_for(const Family& family, const ReaderConfig* section) const {
    Profile profile = defaults;
    std::erase_if(profile.settings, [&](const auto& entry) {
        const std::size_t dot = entry.first.find('.');
        return dot != std::string::npos && entry.first.substr(0, dot) != family.name;
    });
    if (section != nullptr) {
        profile = {overlay(profile.settings, section->settings), section->inventory.value_or(profile.inventory),
                   section->power_limit ? section->power_limit : profile.power_limit};
    }
    return profile;
}

bool Config::has_name(std::string_view name) const {
    return std::ranges::any_of(readers, [name](const ReaderConfig& reader) {
        return path_element(reader.request.name) == path_element(name);
    });
}

}  // namespace rfidd
