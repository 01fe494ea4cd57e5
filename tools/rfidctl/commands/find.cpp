#include <algorithm>

#include "drivers/common/gen2/gen2.h"
#include "tools/rfidctl/interrupt.h"
#include "tools/rfidctl/limit.h"
#include "tools/rfidctl/reads.h"
#include "tools/rfidctl/tag_choice.h"

namespace rfidd::ctl {
namespace {

constexpr auto one_look = 200ms;
/// A tag at the edge of the field misses a look now and then, which should not make the meter flicker.
constexpr auto meter_holds_for = 1s;

/// One line of a terminal, drawn again and again.
class Meter {
public:
    explicit Meter(const std::string& epc) { print_line(fmt::format("Looking for {}. Ctrl-C ends.", epc)); }
    Meter(const Meter&) = delete;
    Meter& operator=(const Meter&) = delete;
    ~Meter() { write_all(STDOUT_FILENO, "\n"); }

    void show_read(const Values& read) {
        heard_ = Clock::now();
        const std::string antenna = read.contains("antenna") ? ", antenna " + show(read, "antenna") : "";
        if (const Value* rssi = find(read, "rssi")) {
            best_ = std::max(best_.value_or(rssi->real()), rssi->real());
            draw(rssi->real(), fmt::format("{:.0f} dBm, best {:.0f}{}", rssi->real(), *best_, antenna));
        } else {
            draw(std::nullopt, fmt::format("in range{}; no RSSI", antenna));
        }
    }

    void show_silence() const {
        if (!heard_) {
            draw(std::nullopt, "not heard yet");
        } else if (const Duration silence = Clock::now() - *heard_; silence >= meter_holds_for) {
            draw(std::nullopt, fmt::format("not heard for {} s", silence / 1s));
        }
    }

private:
    static void draw(std::optional<double> dbm, std::string_view text) {
        const Screen screen = Screen::current();
        const std::size_t width = screen.columns / 2;
        const Table::Cell bar = dbm ? signal_bar(screen, *dbm, width) : Table::Cell(screen.bar(0, width), Style::Dim);
        // The last column stays empty, or some terminals would begin a new line.
        const std::size_t rest = screen.columns - std::min(screen.columns, width + 2);
        print(fmt::format("\r{} {}\x1B[K", screen.paint(bar.text, bar.style), screen.shorten(text, rest)));
    }

    std::optional<TimePoint> heard_;
    std::optional<double> best_;
};

/// A scan for the prefix has the other tags keep quiet, whereas in an inventory this one would wait for its turn.
std::optional<Values> scan_for_one(Context& context, const std::string& epc) {
    Values options{{"epc-prefix", epc}, {"duration-ms", one_look.count()}};
    context.arguments().pass_on("--antennas", "aq", options);
    const Message found = context.call("Inventory.Scan", {options});
    const auto tag = std::ranges::find(found.rows(), Value(epc), [](const Values& each) { return each.at("epc"); });
    return tag != found.rows().end() ? std::optional(*tag) : std::nullopt;
}

/// A reader that has no Select, and so cannot choose by TID, lists only part of a crowd. It can still call a tag by its
/// EPC, which tells that it is there, but not how strong.
std::optional<Values> call_by_epc(Context& context, const std::string& epc) {
    if (context.can("choose-by-tid") || context.arguments().has("--antennas")) {
        return std::nullopt;
    }
    context.call("Tags.Read", {Value(epc), Value("epc"), Value(pc_word), Value(1U), Values()});
    return Values{{"epc", epc}, {"time", wall_time()}, {"count", 1}};
}

std::optional<Values> look_once(Context& context, const std::string& epc) {
    try {
        return scan_for_one(context, epc).or_else([&] { return call_by_epc(context, epc); });
    } catch (const Failure& failure) {
        if (!failure.is(Errc::NoTag) && interruption() == 0) {
            throw;
        }
        return std::nullopt;
    }
}

void find_tag(Context& context) {
    const std::string epc = TagChoice::from(context.arguments()).epc;
    if (epc.empty()) {
        throw misuse("find needs the tag's EPC; to see the strongest tags, use: {} watch --sort rssi",
                     context.program());
    }
    Limit limit(context.arguments());
    const std::string id = context.reader().id();
    std::optional<Meter> meter;
    if (Screen::current().can_redraw && !context.wants_json()) {
        meter.emplace(epc);
    }
    bool was_heard = false;
    for (limit.start(); !limit.is_over(); context.bus().sleep(Clock::now())) {  // It notices a closed pipe.
        if (std::optional<Values> read = look_once(context, epc)) {
            was_heard = limit.admit();
            if (meter) {
                meter->show_read(*read);
            } else {
                const std::string line = read_line(*read);
                read->insert({{"event", "read"}, {"reader", id}});
                context.report(*read, line);
            }
        } else if (meter) {
            meter->show_silence();
        }
    }
    if (!was_heard && interruption() == 0) {
        throw Error(Errc::NoTag, "the tag {} was not heard", epc);
    }
}

}  // namespace

Commands find_commands() {
    return {{"find",
             "Show one tag's signal strength, to home in on it",
             {Option::required("EPC", "The tag"), antennas_option(), Limit::count_option("sightings"),
              Limit::duration_option()},
             find_tag}};
}

}  // namespace rfidd::ctl
