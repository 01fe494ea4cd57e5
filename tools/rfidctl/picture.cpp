#include "tools/rfidctl/picture.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_map>

#include "base/text.h"
#include "tools/rfidctl/reads.h"

namespace rfidd::ctl {
namespace {

struct Glyphs {
    std::array<std::string_view, 8> levels;
    std::string_view heard;  ///< With no RSSI.
    std::string_view edge;
    std::string_view cut;
    std::string_view down;
    std::string_view up;
};

constexpr Glyphs unicode_glyphs{{"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"}, "•", "│", "…", "↓", "↑"};
constexpr Glyphs ascii_glyphs{{".", ":", "-", "=", "+", "*", "#", "@"}, "o", "|", "~", "v", "^"};

constexpr std::size_t widest_picture = 132;
constexpr std::size_t picture_in_pipe = 80;
constexpr std::size_t side_width = std::string_view(" outside").size();
constexpr std::string_view figure_titles = "READS PEAK";
constexpr std::size_t narrowest_part = 8;
/// A long EPC is cut rather than take the plot below this.
constexpr std::size_t roomy_plot = 36;
constexpr std::size_t tick_spacing = 6;
/// On a finer scale, the noise of a tag that lies still would look like a passage.
constexpr float least_span_db = 16;
/// With less of the report's reads than this, the picture says so. A few at the cycle's ends may always be missing.
constexpr double whole_enough = 0.9;

/// The reads of some stretch of time.
struct Heard {
    std::uint64_t count = 0;
    std::optional<float> peak;

    void add(const Recording::Sample& sample) {
        ++count;
        peak = std::max(peak, sample.rssi);
    }
};

/// One tag on one side.
struct Track {
    std::vector<Heard> columns;
    Heard total;
};

/// What all rows of a picture are drawn to, in whole dBm.
struct Scale {
    float weakest = 0;
    float strongest = 0;

    float bottom() const { return std::min(weakest, strongest - least_span_db); }
};

using TagList = std::vector<const Values*>;

/// ": 2 in, 1 none", or nothing for a station with no sides.
std::string tally_directions(const TagList& tags) {
    std::vector<std::string> parts;
    for (const char* direction : {"in", "out", "none"}) {
        const auto goes = [direction](const Values* tag) { return show(*tag, "direction") == direction; };
        if (const auto count = std::ranges::count_if(tags, goes); count > 0) {
            parts.push_back(fmt::format("{} {}", count, direction));
        }
    }
    return parts.empty() ? "" : ": " + join(parts);
}

/// Those to draw, in the report's order, and the rest. The directions take turns, so that one stray among 500 tags
/// is among the first.
std::pair<TagList, TagList> choose_tags(TagList tags, std::size_t most) {
    std::map<std::string, std::size_t> seen;
    std::map<const Values*, std::size_t> turn;
    for (const Values* tag : tags) {
        turn[tag] = seen[show(*tag, "direction")]++;
    }
    std::ranges::sort(tags, {}, [&turn](const Values* tag) { return std::pair(turn.at(tag), tag); });
    TagList rest(tags.begin() + static_cast<std::ptrdiff_t>(std::min(most, tags.size())), tags.end());
    tags.resize(tags.size() - rest.size());
    std::ranges::sort(tags);
    return {tags, rest};
}

/// The least of 1, 2, 5, 10, 20… that reaches `least`.
std::int64_t round_step(std::int64_t least) {
    for (std::int64_t decade = 1;; decade *= 10) {
        for (const std::int64_t step : {decade, 2 * decade, 5 * decade}) {
            if (step >= least) {
                return step;
            }
        }
    }
}

double in_seconds(std::int64_t microseconds) {
    return static_cast<double>(microseconds) / 1e6;
}

class Picture {
public:
    Picture(const Values& report, const Screen& screen)
        : report_(report),
          screen_(screen),
          glyphs_(screen.has_unicode ? unicode_glyphs : ascii_glyphs),
          width_(screen.is_terminal ? std::min(screen.columns, widest_picture) : picture_in_pipe),
          start_(report.at("start").integer()),
          length_(std::max<std::int64_t>(report.at("end").integer() - start_, 1)) {
        for (const Values& tag : rows_of(report.at("tags"))) {
            tags_.push_back(&tag);
            has_sides_ = tag.contains("direction");
        }
    }

    std::vector<std::string> draw(const Recording& recording, std::size_t most_tags) && {
        write_heading();
        const auto [drawn, rest] = choose_tags(tags_, most_tags);
        if (!drawn.empty()) {
            lay_out(drawn);
            plot(drawn, recording);
            lines_.push_back(screen_.paint(titles(), Style::Dim));
            for (const Values* tag : drawn) {
                draw_tag(*tag);
            }
            write_notes(rest);
        }
        return std::move(lines_);
    }

private:
    void write(const std::string& text, Style style) {
        for (const std::string& line : wrap(text, width_)) {
            lines_.push_back(screen_.paint(line, style));
        }
    }

    void write_heading() {
        write(fmt::format("{}, cycle {}: {}{}", show(report_, "station"), show(report_, "number"),
                          tags_.empty() ? "no tag" : counted(tags_.size(), "tag"), tally_directions(tags_)),
              Style::Bold);
        write(fmt::format("Started by {} at {}, stopped by {} after {:.2f} s.", show(report_, "started-by"),
                          iso_time(start_).substr(std::string_view("2000-01-01T").size()), show(report_, "stopped-by"),
                          in_seconds(length_)),
              Style::Plain);
        if (!report_.at("complete").flag()) {
            const std::string reason = show(report_, "reason");
            write(reason.empty() ? "Incomplete." : "Incomplete: " + reason, Style::Bad);
        }
    }

    void lay_out(const TagList& drawn) {
        const std::size_t fixed = (has_sides_ ? side_width : 1) + 2 + figure_titles.size();
        const std::size_t room = std::max(width_, fixed + 2 * narrowest_part) - fixed;
        for (const Values* tag : drawn) {
            label_width_ = std::max(label_width_, tag->at("epc").text().size());
        }
        label_width_ = std::min(label_width_, std::max(room, roomy_plot + narrowest_part) - roomy_plot);
        plot_width_ = room - label_width_;
    }

    std::size_t column_at(std::int64_t elapsed) const {
        return std::min(static_cast<std::size_t>(elapsed * static_cast<std::int64_t>(plot_width_) / length_),
                        plot_width_ - 1);
    }

    /// Fills the tracks, and finds the scale that they share.
    void plot(const TagList& drawn, const Recording& recording) {
        for (const Values* tag : drawn) {
            tracks_[Recording::key_of(*tag)].fill({.columns = std::vector<Heard>(plot_width_)});
        }
        for (const Recording::Sample& sample : recording.samples()) {
            const auto sides = tracks_.find(sample.tag);
            if (sides != tracks_.end() && sample.time >= start_ && sample.time <= start_ + length_) {
                Track& track = sides->second.at(has_sides_ && sample.is_inside ? 1 : 0);
                track.columns[column_at(sample.time - start_)].add(sample);
                track.total.add(sample);
                ++recorded_reads_;
                take_into_scale(sample.rssi);
            }
        }
        for (const Values* tag : drawn) {
            reported_reads_ += tag->at("count").integer<std::uint64_t>();
        }
    }

    void take_into_scale(std::optional<float> rssi) {
        if (rssi) {
            const auto [low, high] = scale_.value_or(Scale{*rssi, *rssi});
            scale_ = {std::min(low, std::floor(*rssi)), std::max(high, std::ceil(*rssi))};
        }
    }

    std::string time_axis() const {
        const std::int64_t step = round_step(std::max<std::int64_t>(
            length_ * static_cast<std::int64_t>(tick_spacing) / static_cast<std::int64_t>(plot_width_), 1000));
        std::string axis = "0 s";
        for (std::int64_t time = step; time < length_; time += step) {
            const std::string label = fmt::format("{:g}", in_seconds(time));
            if (const std::size_t at = column_at(time); at > axis.size() && at + label.size() <= plot_width_) {
                axis.resize(at, ' ');
                axis += label;
            }
        }
        return axis;
    }

    std::string titles() const {
        return fmt::format("{:<{}} {:<{}} {}", "EPC", label_width_ + (has_sides_ ? side_width : 1), time_axis(),
                           plot_width_, figure_titles);
    }

    std::string_view glyph_for(const Heard& heard) const {
        if (!heard.peak || !scale_) {
            return heard.count > 0 ? glyphs_.heard : " ";
        }
        const float height = (*heard.peak - scale_->bottom()) / (scale_->strongest - scale_->bottom());
        return glyphs_.levels.at(std::lround(height * static_cast<float>(glyphs_.levels.size() - 1)));
    }

    void draw_track(const std::string& label, Style label_style, std::string_view side, const Track& track,
                    Style style) {
        std::string plot;
        for (const Heard& column : track.columns) {
            plot += glyph_for(column);
        }
        const std::string edge = screen_.paint(glyphs_.edge, Style::Dim);
        lines_.push_back(fmt::format("{}{:{}}{:>{}}{}{}{}{:>5}{}", screen_.paint(label, label_style), "",
                                     label_width_ - std::min(label_width_, width_of(label)), side,
                                     has_sides_ ? side_width : 1, edge, screen_.paint(plot, style), edge,
                                     std::min<std::uint64_t>(track.total.count, 99'999),
                                     track.total.peak ? fmt::format("{:>5.0f}", *track.total.peak) : ""));
    }

    void draw_tag(const Values& tag) {
        std::string epc = tag.at("epc").text().empty() ? "-" : tag.at("epc").text();
        if (epc.size() > label_width_) {
            epc.replace(0, epc.size() - label_width_ + 1, glyphs_.cut);  // The serial number is at the end.
        }
        const auto& [outside, inside] = tracks_.at(Recording::key_of(tag));
        if (!has_sides_) {
            return draw_track(epc, Style::Plain, "", outside, Style::Plain);
        }
        // The arrow points from the row that heard the tag first.
        const std::string direction = show(tag, "direction");
        const auto [arrow, style] = direction == "in"    ? std::pair(glyphs_.down, Style::Good)
                                    : direction == "out" ? std::pair(glyphs_.up, Style::Warning)
                                                         : std::pair(std::string_view(" "), Style::Plain);
        draw_track(epc, Style::Plain, "outside", outside, style);
        draw_track(fmt::format("  {} {}", arrow, direction), style, "inside", inside, style);
    }

    void write_notes(const TagList& rest) {
        if (scale_) {
            const std::string ramp = join(std::vector<std::string>(glyphs_.levels.begin(), glyphs_.levels.end()), "");
            write(fmt::format("{:.0f} {} {:.0f} dBm", scale_->bottom(), ramp, scale_->strongest), Style::Dim);
        }
        if (static_cast<double>(recorded_reads_) < whole_enough * static_cast<double>(reported_reads_)) {
            write(fmt::format("The picture has only {} of these tags' {}.", recorded_reads_,
                              counted(reported_reads_, "read")),
                  Style::Warning);
        }
        if (!rest.empty()) {
            write(fmt::format("And {} more{}. --tags {} draws them all.", rest.size(), tally_directions(rest),
                              tags_.size()),
                  Style::Plain);
        }
    }

    const Values& report_;
    const Screen& screen_;
    const Glyphs& glyphs_;
    std::size_t width_;
    std::int64_t start_;
    std::int64_t length_;
    TagList tags_;
    bool has_sides_ = false;

    std::size_t label_width_ = narrowest_part;
    std::size_t plot_width_ = 0;
    std::unordered_map<Recording::TagKey, std::array<Track, 2>> tracks_;  ///< Outside and inside.
    std::optional<Scale> scale_;
    std::uint64_t recorded_reads_ = 0;
    std::uint64_t reported_reads_ = 0;
    std::vector<std::string> lines_;
};

}  // namespace

std::vector<std::string> draw_cycle(const Values& report, const Recording& recording, const Screen& screen,
                                    std::size_t most_tags) {
    return Picture(report, screen).draw(recording, most_tags);
}

}  // namespace rfidd::ctl
