#include "tools/rfidctl/live_table.h"

#include <algorithm>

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

LiveTable::LiveTable(std::string title) : title_(std::move(title)) {
    print(std::string(Screen::current().rows - 1, '\n'));  // Moves what was on the screen into the scrollback.
}

void LiveTable::add_read(const Values& read) {
    ++reads_;
    Tag& tag = tags_[show(read, "reader") + " " + show(read, "epc") + " " + show(read, "tid")];
    tag = {read, tag.count + 1, tag.count == 0 ? tags_seen_++ : tag.order, Clock::now()};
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

std::vector<const LiveTable::Tag*> LiveTable::chosen(std::size_t room, TimePoint now) const {
    std::vector<const Tag*> tags;
    tags.reserve(tags_.size());
    for (const auto& [key, tag] : tags_) {
        tags.push_back(&tag);
    }
    const auto rank = [now](const Tag* tag) {
        return std::pair(std::max<Duration>(now - tag->seen, keeps_place_for), tag->order);
    };
    room = std::min(room, tags.size());
    std::ranges::partial_sort(tags, tags.begin() + static_cast<std::ptrdiff_t>(room), {}, rank);
    tags.resize(room);
    return tags;
}

std::string LiveTable::summary(TimePoint now) {
    while (recent_totals_.size() > 1 && now - recent_totals_.front().first > rate_window) {
        recent_totals_.pop_front();
    }
    recent_totals_.emplace_back(now, reads_);
    const auto [since, before] = recent_totals_.front();
    const double seconds = std::chrono::duration<double>(now - since).count();
    return fmt::format("{}, {}, {:.0f}/s{}", counted(tags_seen_, "tag"), counted(reads_, "read"),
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
    std::vector<std::string> body;
    for (; !shown.empty(); shown.pop_back()) {
        TagTable table(screen);
        for (const Tag* tag : shown) {
            Values row = tag->latest;
            row["count"] = tag->count;
            table.add_tag(row, now - tag->seen);
        }
        if (auto rendered = table.render(screen); rendered.size() <= room) {
            body = std::move(rendered);
            break;
        }
    }
    lines.insert(lines.end(), body.begin(), body.end());
    if (tags_.empty() || shown.size() < tags_.size()) {
        const std::string rest = tags_.empty() ? "No tag yet." : fmt::format("and {} more", tags_seen_ - shown.size());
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
