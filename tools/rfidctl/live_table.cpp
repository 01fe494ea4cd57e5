#include "tools/rfidctl/live_table.h"

#include <algorithm>

#include "base/text.h"
#include "tools/rfidctl/reads.h"

namespace rfidd::ctl {
namespace {

constexpr std::size_t most_live_tags = 20'000;
constexpr std::size_t most_notices = 3;
constexpr auto rate_window = 2s;
constexpr auto keeps_place_for = 10s;

constexpr std::string_view cursor_home = "\x1B[H";
constexpr std::string_view erase_line = "\x1B[2K";
constexpr std::string_view erase_below = "\x1B[J";

}  // namespace

Option LiveTable::order_option() {
    return {"--sort", "ORDER", "Of the table: first (the default), new, rssi, count or epc"};
}

LiveTable::Order LiveTable::order_from(const Arguments& arguments) {
    const std::vector<std::string> names{"first", "new", "rssi", "count", "epc"};
    const std::string name = arguments.has("--sort") ? arguments.text("--sort") : names.front();
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) {
        throw misuse("--sort has no order {}{}", quote(name), suggest(name, names));
    }
    return static_cast<Order>(found - names.begin());
}

LiveTable::LiveTable(std::string title, Order order) : title_(std::move(title)), order_(order) {
    print(std::string(Screen::current().rows - 1, '\n'));  // Moves what was on the screen into the scrollback.
}

void LiveTable::add_read(const Values& read) {
    ++reads_;
    Tag& tag = tags_[show(read, "reader") + " " + show(read, "epc") + " " + show(read, "tid")];
    tag = {read, value_or(read, "rssi", 0.0).real(), tag.count + 1, tag.count == 0 ? tags_seen_++ : tag.order,
           Clock::now()};
    if (tags_.size() > most_live_tags) {
        forget_oldest();
    }
}

void LiveTable::forget_oldest() {
    std::vector<TimePoint> times;
    times.reserve(tags_.size());
    for (const auto& [key, tag] : tags_) {
        times.push_back(tag.seen);
    }
    const auto median = times.begin() + std::ssize(times) / 2;
    std::ranges::nth_element(times, median);
    std::erase_if(tags_, [&](const auto& entry) { return entry.second.seen < *median; });
}

void LiveTable::add_lost(std::int64_t count) {
    lost_ += count;
}

void LiveTable::add_notice(std::string text) {
    const std::time_t now = std::time(nullptr);
    std::tm local{};
    ::localtime_r(&now, &local);
    notices_.push_back(fmt::format("{:02}:{:02}:{:02} {}", local.tm_hour, local.tm_min, local.tm_sec, std::move(text)));
    if (notices_.size() > most_notices) {
        notices_.pop_front();
    }
}

bool LiveTable::precedes(const Tag& a, const Tag& b) const {
    switch (order_) {
    case Order::First:
        break;
    case Order::New:
        return a.order > b.order;
    case Order::Rssi:
        return std::tie(b.rssi, a.order) < std::tie(a.rssi, b.order);
    case Order::Count:
        return std::tie(b.count, a.order) < std::tie(a.count, b.order);
    case Order::Epc:
        return std::tie(a.latest.at("epc").text(), a.order) < std::tie(b.latest.at("epc").text(), b.order);
    }
    return a.order < b.order;
}

std::vector<const LiveTable::Tag*> LiveTable::chosen(std::size_t room, TimePoint now) const {
    std::vector<const Tag*> tags;
    tags.reserve(tags_.size());
    for (const auto& [key, tag] : tags_) {
        tags.push_back(&tag);
    }
    const auto age = [now](const Tag* tag) { return std::max<Duration>(now - tag->seen, keeps_place_for); };
    const auto comes_first = [&](const Tag* a, const Tag* b) {
        return age(a) != age(b) ? age(a) < age(b) : precedes(*a, *b);
    };
    room = std::min(room, tags.size());
    std::ranges::partial_sort(tags, tags.begin() + static_cast<std::ptrdiff_t>(room), comes_first);
    tags.resize(room);
    return tags;
}

std::vector<std::string> LiveTable::render(std::vector<const Tag*>& shown, std::size_t room, const Screen& screen,
                                           TimePoint now) const {
    for (bool with_identity = true; !shown.empty();) {
        TagTable table(screen);
        for (const Tag* tag : shown) {
            Values row = tag->latest;
            row["count"] = tag->count;
            if (!with_identity) {
                row.erase("uri");
            }
            table.add_tag(row, now - tag->seen);
        }
        std::vector<std::string> lines = table.render(screen);
        if (lines.size() <= room) {
            return lines;
        }
        // Where rows take two lines, twice as many tags are worth more than their identities.
        if (with_identity && lines.size() > shown.size() + 1) {
            with_identity = false;
        } else {
            shown.pop_back();
        }
    }
    return {};
}

std::string LiveTable::summary(TimePoint now) {
    while (recent_totals_.size() > 1 && now - recent_totals_.front().first > rate_window) {
        recent_totals_.pop_front();
    }
    recent_totals_.emplace_back(now, reads_);
    const auto [since, before] = recent_totals_.front();
    const double seconds = std::chrono::duration<double>(now - since).count();
    const auto is_here = [now](const auto& entry) { return now - entry.second.seen < keeps_place_for; };
    const std::uint64_t gone = tags_seen_ - std::ranges::count_if(tags_, is_here);
    return fmt::format("{}{}, {}, {:.0f}/s{}", counted(tags_seen_, "tag"),
                       gone > 0 ? fmt::format(" ({} gone)", gone) : "", counted(reads_, "read"),
                       seconds > 0 ? static_cast<double>(reads_ - before) / seconds : 0,
                       lost_ > 0 ? fmt::format(", {} lost", lost_) : "");
}

void LiveTable::draw() {
    const Screen screen = Screen::current();
    const TimePoint now = Clock::now();
    std::vector<std::string> lines{screen.paint(screen.shorten(title_, screen.columns), Style::Bold),
                                   screen.shorten(summary(now) + ". Ctrl-C ends.", screen.columns)};
    for (const std::string& notice : notices_) {
        for (const std::string& line : wrap(notice, screen.columns)) {
            lines.push_back(screen.paint(line, Style::Warning));
        }
    }
    lines.emplace_back();

    // The last row is the cursor's, and the one before may have to say how many tags are not shown.
    const std::size_t room = screen.rows - std::min(screen.rows, lines.size() + 2);
    std::vector<const Tag*> shown = chosen(room, now);
    const std::vector<std::string> body = render(shown, room, screen, now);
    lines.insert(lines.end(), body.begin(), body.end());
    if (tags_.empty() || shown.size() < tags_.size()) {
        constexpr std::string_view advice = "; choose with --sort, --epc-prefix or --min-rssi";
        std::string rest = tags_.empty() ? "No tag yet." : fmt::format("and {} more", tags_seen_ - shown.size());
        rest += !tags_.empty() && rest.size() + advice.size() <= screen.columns ? advice : "";
        lines.push_back(screen.paint(screen.shorten(rest, screen.columns), Style::Dim));
    }
    lines.resize(std::min(lines.size(), screen.rows - 1));

    std::string frame(cursor_home);
    for (const std::string& line : lines) {
        frame += fmt::format("{}{}\n", erase_line, line);
    }
    print(frame.append(erase_below));
}

}  // namespace rfidd::ctl
