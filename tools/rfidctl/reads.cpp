#include "tools/rfidctl/reads.h"

#include <array>
#include <ctime>

#include "base/text.h"
#include "drivers/common/gen2/gs1.h"
#include "tools/rfidctl/ascii.h"

namespace rfidd::ctl {
namespace {

/// The order of a line and of CSV. Scripts count on it, so new keys go last.
constexpr auto read_keys = std::to_array<std::string_view>(
    {"time", "epc", "uri", "antenna", "rssi", "count", "pc", "tid", "frequency", "phase", "data"});

constexpr Dbm empty_bar = -85;
constexpr Dbm full_bar = -30;
constexpr Dbm strong_signal = -60;
constexpr Dbm weak_signal = -72;
constexpr std::size_t signal_bar_width = 10;
constexpr auto stale_after = 3s;

std::string read_field(const Values& read, std::string_view key) {
    const Value* value = find(read, key);
    if (value == nullptr) {
        return "";
    }
    if (key == "time") {
        return iso_time(value->integer());
    }
    if (key == "pc") {
        return fmt::format("{:04X}", value->integer());
    }
    return value->code() == 'd' ? fmt::format("{:.1f}", value->real()) : show(*value);
}

/// A spreadsheet would take some texts for formulas, and those get an apostrophe in front.
std::string csv_text(std::string_view text) {
    const std::size_t first = text.find_first_not_of(' ');
    const bool is_formula = first != std::string_view::npos && std::string_view("=+-@").contains(text[first]);
    std::string quoted = is_formula ? "\"'" : "\"";
    for (const char character : text) {
        quoted.append(character == '"' ? 2 : 1, character);
    }
    return quoted + '"';
}

std::string show_age(Duration age) {
    if (age < 1s) {
        return "now";
    }
    if (age < 1min) {
        return fmt::format("{}s", age / 1s);
    }
    return age < 1h ? fmt::format("{}m", age / 1min) : fmt::format("{}h", age / 1h);
}

Style signal_style(Dbm rssi) {
    if (rssi >= strong_signal) {
        return Style::Good;
    }
    return rssi >= weak_signal ? Style::Warning : Style::Bad;
}

}  // namespace

std::int64_t wall_time() {
    return std::chrono::system_clock::now().time_since_epoch() / 1us;
}

std::string iso_time(std::int64_t microseconds) {
    const std::time_t seconds = microseconds / 1'000'000;
    std::tm parts{};
    std::array<char, 32> text{};
    std::strftime(text.data(), text.size(), "%FT%T", ::gmtime_r(&seconds, &parts));
    return fmt::format("{}.{:03}Z", text.data(), microseconds / 1000 % 1000);
}

Option csv_option() {
    return {"--csv", "", "Print CSV"};
}

bool wants_csv(const Context& context) {
    const bool csv = context.arguments().has("--csv");
    if (csv && context.wants_json()) {
        throw misuse("give --csv or --json, not both");
    }
    return csv;
}

Option antennas_option() {
    return {"--antennas", "LIST", "Only these antennas, such as 1,2", Option::Times::Optional, "--antenna"};
}

std::vector<Option> with_filter_options(std::vector<Option> own) {
    own.insert(own.end(), {antennas_option(),
                           {"--epc-prefix", "HEX", "Only tags whose EPC starts like this"},
                           {"--min-rssi", "DBM", "Only reads at least this strong"}});
    return own;
}

Values filters_from(const Arguments& arguments) {
    Values options;
    arguments.pass_on("--antennas", "aq", options);
    arguments.pass_on("--epc-prefix", "s", options);
    arguments.pass_on("--min-rssi", "d", options);
    return options;
}

Option epc_text_option() {
    return {"--text", "", "Also show each EPC that is ASCII as text"};
}

void add_text(Values& read) {
    const Bytes epc = read.at("epc").bytes();
    read["text"] = is_ascii(epc) ? show_ascii(epc) : "";
}

void add_uri(Values& read) {
    const Value* pc = find(read, "pc");
    const Gs1Identity identity =
        gs1_identity(Epc(read.at("epc").bytes()), Pc{pc != nullptr ? pc->integer<std::uint16_t>() : Pc().bits});
    if (!identity.uri.empty()) {
        read["uri"] = identity.uri;
    }
    if (!identity.element_string.empty()) {
        read["gs1"] = identity.element_string;
    }
}

std::string tag_words(const Values& read) {
    const std::string epc = read_field(read, "epc");
    std::string words = epc.empty() ? "-" : epc;
    if (read.contains("reader")) {
        words += " reader=" + read_field(read, "reader");
    }
    for (const std::string_view key : std::span(read_keys).subspan(2)) {
        if (read.contains(key)) {
            words += fmt::format(" {}={}", key, read_field(read, key));
        }
    }
    if (const std::string text = show(read, "text"); !text.empty()) {
        words += fmt::format(" text={:?}", text);
    }
    return words;
}

std::string read_line(const Values& read) {
    return read_field(read, "time") + " " + tag_words(read);
}

std::string csv_heading(const Arguments& arguments) {
    return join(std::vector<std::string>(read_keys.begin(), read_keys.end()), ",") +
           (arguments.has("--text") ? ",text" : "");
}

std::string csv_line(const Values& read) {
    std::vector<std::string> fields;
    for (const std::string_view key : read_keys) {
        const Value* value = find(read, key);
        const bool is_text = value != nullptr && (value->is_text() || key == "pc");
        fields.push_back(is_text ? csv_text(read_field(read, key)) : read_field(read, key));
    }
    for (const char* key : {"text", "reader"}) {
        if (read.contains(key)) {
            fields.push_back(csv_text(read_field(read, key)));
        }
    }
    return join(fields, ",");
}

Table::Cell signal_bar(const Screen& screen, double dbm, std::size_t width) {
    return {screen.bar((dbm - empty_bar) / (full_bar - empty_bar), width), signal_style(dbm)};
}

TagTable::TagTable(const Screen& screen)
    : Table({{"READER"},
             {"EPC", Fit::Wrap},
             {"TEXT", Fit::Wrap},
             {"GS1 IDENTITY", Fit::Wrap, 2},
             {"TID", Fit::Wrap},
             {"ANT", Fit::Right, 1},
             {"RSSI", Fit::Right},
             {"", Fit::Left, 1},
             {"COUNT", Fit::Right, 1},
             {"SEEN", Fit::Right}}),
      screen_(screen) {}

void TagTable::add_tag(const Values& tag, std::optional<Duration> age) {
    constexpr std::string_view urn = "urn:epc:id:";
    const bool stale = age >= stale_after;
    const Style style = stale ? Style::Dim : Style::Plain;
    const std::string epc = show(tag, "epc");
    const std::string uri = show(tag, tag.contains("uri") ? "uri" : "gs1");
    Cell rssi;
    Cell bar;
    if (const Value* dbm = find(tag, "rssi")) {
        rssi = {fmt::format("{:.0f}", dbm->real()), style};
        const std::size_t width = screen_.columns < 100 ? signal_bar_width / 2 : signal_bar_width;
        bar = screen_.is_terminal ? signal_bar(screen_, dbm->real(), width) : Cell();
        bar.style = stale ? style : bar.style;
    }
    add({{show(tag, "reader"), style},
         {epc.empty() ? "-" : epc, style},
         {show(tag, "text"), style},
         {uri.starts_with(urn) && screen_.is_terminal ? uri.substr(urn.size()) : uri, style},
         {show(tag, "tid"), style},
         {show(tag, "antenna"), style},
         rssi,
         bar,
         {show(tag, "count"), style},
         {age ? show_age(*age) : "", style}});
}

}  // namespace rfidd::ctl
