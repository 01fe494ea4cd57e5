#include "tests/system/kills/judge.h"

#include <algorithm>
#include <limits>
#include <set>
#include <span>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace rfidd::test::kills {
namespace {

constexpr Time earliest = std::numeric_limits<Time>::min();
constexpr Time latest = std::numeric_limits<Time>::max();

struct Event {
    /// A line that is no event gives one without a cursor.
    explicit Event(const std::string& line) {
        if (const auto json = nlohmann::json::parse(line, nullptr, false); json.is_object()) {
            kind = json.value("event", "");
            reader = json.value("reader", "");
            epc = json.value("epc", "");
            cursor = json.value("cursor", "");
            time = json.value("time", Time{0});
        }
    }

    bool announces_gap() const { return kind == "lost" && reader.empty(); }
    bool is_for_one_subscriber() const { return cursor.contains('.') && kind == "lost"; }

    std::string kind;
    std::string reader;
    std::string epc;
    std::string cursor;
    Time time = 0;
};

class Judge {
public:
    explicit Judge(const Evidence& evidence) : evidence_(evidence) {}

    Verdict decide() && {
        read_history();
        verdict_.subscriber = check_consumer("the subscriber", evidence_.subscriber, Owed::All);
        verdict_.acknowledged = check_consumer("the broker", evidence_.acknowledged, Owed::All);
        // A mosquitto that is killed forgets what it has acknowledged and not yet passed on. No publisher can tell.
        verdict_.listener = check_consumer("the broker's listener", evidence_.listener, Owed::Nothing);
        check_deaths();
        for (const auto& [reader, reports] : evidence_.reports) {
            check_tags(reader, reports);
        }
        return std::move(verdict_);
    }

private:
    enum class Owed { All, Nothing };

    template <typename... Arguments>
    void object(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
        verdict_.violations.push_back(fmt::format(format, std::forward<Arguments>(arguments)...));
    }

    void check_cursor(const Event& event, const std::string& line) {
        if (event.cursor.empty()) {
            object("an event has no cursor: {}", line);
        } else if (const std::string_view first = by_cursor_.emplace(event.cursor, line).first->second; first != line) {
            object("two events have one cursor: {} and {}", first, line);
        }
    }

    void read_history() {
        for (const std::string& line : evidence_.history) {
            if (!places_.emplace(line, history_.size()).second) {
                object("the history repeats {}", line);
            }
            check_cursor(history_.emplace_back(line), line);
        }
        verdict_.events = history_.size();
        verdict_.gaps = std::ranges::count_if(history_, &Event::announces_gap);
    }

    Verdict::Share check_consumer(std::string_view who, const Strings& lines, Owed owed) {
        Verdict::Share share;
        std::vector<bool> has(history_.size());
        std::size_t furthest = 0;
        for (const std::string& line : lines) {
            if (const auto known = places_.find(line); known == places_.end()) {
                const Event event(line);
                check_cursor(event, line);
                if (!event.is_for_one_subscriber()) {
                    object("{} got an event that cannot be replayed: {}", who, line);
                }
            } else if (const std::size_t place = known->second; has[place]) {
                ++share.repeats;
            } else {
                if (owed == Owed::All && place < furthest) {
                    object("{} got an event after a later one: {}", who, line);
                }
                has[place] = true;
                furthest = std::max(furthest, place);
            }
        }
        for (std::size_t place = 0; place < has.size(); ++place) {
            share.missing += has[place] ? 0 : 1;
            if (owed == Owed::All && !has[place]) {
                object("{} never got {}", who, evidence_.history[place]);
            }
        }
        return share;
    }

    void check_deaths() {
        for (const Time death : evidence_.daemon_deaths) {
            const auto next = std::ranges::find_if(history_, [death](const Event& each) { return each.time > death; });
            if (next == history_.end() || !next->announces_gap()) {
                object("no event announces the gap after rfidd's death at {}", death);
            }
        }
    }

    void check_tags(const std::string& reader, std::span<const TagReport> reports) {
        std::set<std::string_view> absent;
        for (const TagReport& report : reports) {
            absent.insert(report.epc);
        }
        verdict_.tags_reported += absent.size();
        for (const Event& event : history_) {
            if (event.kind == "arrived" && event.reader == reader) {
                absent.erase(event.epc);
            }
        }
        verdict_.tags_in_gaps += absent.size();

        for (auto first = history_.begin(); first != history_.end();) {
            const auto gap = std::ranges::find_if(first + 1, history_.end(), &Event::announces_gap);
            const Time end = gap == history_.end() ? latest : gap->time;
            const auto count = std::ranges::lower_bound(reports, end, {}, &TagReport::time) - reports.begin();
            check_stretch(reader, {first, gap}, reports.first(count), gap != history_.end());
            reports = reports.subspan(count);
            first = gap;
        }
    }

    /// The events from one announced gap to the next. For a reader, a gap begins with the report of the last tag whose
    /// arrival was stored, and ends with the event that the reader is back.
    void check_stretch(const std::string& reader, std::span<const Event> events, std::span<const TagReport> reports,
                       bool ends_in_gap) {
        std::map<std::string_view, Time> first_reports;
        for (const TagReport& report : reports) {
            first_reports.emplace(report.epc, report.time);
        }
        Time from = events.front().announces_gap() ? latest : earliest;
        Time until = ends_in_gap ? earliest : latest;
        std::set<std::string_view> accounted_for;
        for (const Event& event : events) {
            if (event.reader != reader) {
                continue;
            }
            from = std::min(from, event.time);
            if (event.kind != "arrived") {
                continue;
            }
            accounted_for.insert(event.epc);
            if (const auto report = first_reports.find(event.epc); report != first_reports.end()) {
                until = std::max(until, report->second);
            } else {
                object("{} arrived at {}, which had not reported it", event.epc, reader);
            }
        }
        for (const TagReport& report : reports) {
            if (report.time > from && report.time < until && accounted_for.insert(report.epc).second) {
                object("{} reported {} at {}, outside any gap, and it did not arrive", reader, report.epc, report.time);
            }
        }
    }

    const Evidence& evidence_;
    std::vector<Event> history_;
    std::map<std::string_view, std::size_t> places_;  ///< Of the history's lines.
    std::map<std::string, std::string_view> by_cursor_;
    Verdict verdict_;
};

}  // namespace

Verdict judge(const Evidence& evidence) {
    return Judge(evidence).decide();
}

std::string Verdict::table() const {
    std::string text;
    const auto row = [&text](std::string_view label, std::size_t count) {
        text += fmt::format("| {:<52} | {:>7} |\n", label, count);
    };
    row("Violations", violations.size());
    row("Events in the history", events);
    row("Gaps that it announces", gaps);
    row("Tags that the readers reported", tags_reported);
    row("Of those, never arrived", tags_in_gaps);
    for (const auto& [who, share] : {std::pair("The subscriber", subscriber), std::pair("The broker", acknowledged),
                                     std::pair("The broker's listener", listener)}) {
        row(fmt::format("{}: events missing", who), share.missing);
        row(fmt::format("{}: repeats", who), share.repeats);
    }
    return text;
}

}  // namespace rfidd::test::kills
