#include "daemon/config/config.h"

#include <filesystem>

#include "base/text.h"
#include "base/text_file.h"
#include "daemon/config/station_section.h"
#include "drivers/families.h"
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

/// Before a reader is there, a value is right if some reader of `family`, or of any, would take it.
Value check_offline(const Family* family, const std::string& key, const Value& value) {
    const std::vector<Setting> rows = with_daemon_settings(family != nullptr ? family->settings() : every_setting());
    const Values given{{key, value}};
    std::optional<Error> refusal;
    for (const Setting& row : rows) {
        try {
            if (row.param.name == key) {
                check_settings(std::span(&row, 1), given);
                return value;
            }
        } catch (const Error& error) {
            refusal = refusal && error.code() != Errc::InvalidArgument ? refusal : error;
        }
    }
    if (refusal) {
        throw Error(*refusal);
    }
    return check_settings(rows, given).at(key);  // Throws, with the nearest right key.
}

Values read_settings(const TomlTable& owner, const Family* family) {
    Values settings;
    owner.table("settings").for_each([&](const std::string& key, const Value& value) {
        settings[key] = check_offline(family, key, value);
    });
    return settings;
}

void check_distinct(const ReaderConfig& reader, std::span<const ReaderConfig> earlier) {
    for (const ReaderConfig& other : earlier) {
        if (!reader.request.name.empty() && reader.request.name == other.request.name) {
            throw Error(Errc::InvalidArgument, "an earlier [[reader]] has the name {}", quote(reader.request.name));
        }
        if (reader.request.port == other.request.port && reader.serial == other.serial) {
            throw Error(Errc::InvalidArgument, "an earlier [[reader]] is for {} too",
                        quote(reader.serial.empty() ? reader.request.port : reader.serial));
        }
    }
}

ReaderConfig read_section(const TomlTable& table, std::span<const ReaderConfig> earlier) {
    std::vector<Param> params = PortRequest::params();
    params.insert(params.end(),
                  {Param::text("port", 1024, "A tty, or tcp://host:port"),
                   Param::text("serial", 128, "The reader's serial number"), inventory_param(), PowerLimit::param()});
    const Values values = table.values(params, std::vector<std::string>{"settings"});
    ReaderConfig reader{.serial = value_or(values, "serial", "").text(), .power_limit = power_limit_in(values)};
    table.at_this_table([&] {
        reader.request = PortRequest::from(value_or(values, "port", "").text(), values);
        if (values.contains("port")) {
            check_port_name(reader.request.port);
        } else if (reader.serial.empty()) {
            throw Error(Errc::InvalidArgument, "a [[reader]] needs a port or a serial");
        } else if (reader.request.hints != Hints{.family = reader.request.hints.family}) {
            throw Error(Errc::InvalidArgument, "line settings and an address need a port, and so does a framing");
        }
        check_distinct(reader, earlier);
    });
    if (const Value* inventory = find(values, "inventory")) {
        reader.inventory = inventory->flag();
    }
    reader.settings = read_settings(table, reader.request.hints.family);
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
    const Values values = top.values(std::array{probe_param(), Param::flag("broadcast-reads", "Send TagsRead signals")},
                                     std::vector<std::string>{"defaults", "history", "reader", "station"});
    broadcast_reads = value_or(values, "broadcast-reads", broadcast_reads).flag();
    history = read_history(top.table("history"), history);
    if (const Value* mode = find(values, "probe")) {
        probe = to_probe_mode(mode->text());
    }
    const TomlTable table = top.table("defaults");
    const Values own =
        table.values(std::array{inventory_param(), PowerLimit::param()}, std::vector<std::string>{"settings"});
    defaults = {overlay(defaults.settings, read_settings(table, nullptr)),
                value_or(own, "inventory", defaults.inventory).flag(), power_limit_in(own, defaults.power_limit)};
    for (const TomlTable& section : top.array_of_tables("reader")) {
        readers.push_back(read_section(section, readers));
    }
    for (const TomlTable& section : top.array_of_tables("station")) {
        stations.push_back(read_station(section, stations));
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
    return std::ranges::any_of(readers, [name](const ReaderConfig& reader) { return reader.request.name == name; });
}

}  // namespace rfidd
