#include "tools/rfidctl/json.h"
#include "tools/rfidctl/live_table.h"
#include "tools/rfidctl/reads.h"
#include "tools/rfidctl/stream.h"

namespace rfidd::ctl {
namespace {

constexpr auto redraw_every = 200ms;

/// Turns a reader's signals into a live table, lines, CSV or JSON.
class Watcher {
public:
    explicit Watcher(Context& context)
        : context_(context),
          csv_(wants_csv(context)),
          presence_(context.arguments().has("--presence")),
          stream_(context, {"Inventory.ReadsLost", "Reader.Fault", "Properties.PropertiesChanged"}) {}

    void run() {
        start();
        for (TimePoint redraw = Clock::now(); !stream_.is_over();) {
            if (table_ && Clock::now() >= redraw) {
                table_->draw();
                redraw = Clock::now() + redraw_every;
            }
            if (const auto signal = stream_.next(table_ ? redraw : never)) {
                handle(*signal);
            }
        }
        if (table_) {
            table_->draw();
        }
    }

private:
    void start() {
        const ReaderInfo& reader = context_.reader();
        if (presence_) {
            context_.bus().subscribe(reader.path, "Inventory.TagsArrived");
            context_.bus().subscribe(reader.path, "Inventory.TagsDeparted");
        } else {
            context_.bus().subscribe(reader.path, "Inventory.TagsRead");
        }
        context_.call("Inventory.Start", {Values()});
        if (csv_) {
            print_line((presence_ ? "event," : "") + csv_heading());
        } else if (!presence_ && !context_.wants_json() && Screen::current().can_redraw) {
            table_.emplace(fmt::format("{}: {} on {}", reader.id(), reader.text("Model"), reader.text("Port")));
        }
        if (presence_) {
            const Message present = context_.call("Inventory.GetPresent");
            sequence_ = present.integer(0);
            show_tags("arrived", present.rows(1));
        }
    }

    void handle(const Message& signal) {
        if (signal.member == "ReadsLost") {
            show_lost(signal.integer(0), signal.text(1));
        } else if (signal.member == "Fault") {
            notice({{"event", "fault"}, {"code", signal.text(0)}, {"message", signal.text(1)}},
                   fmt::format("{} fault: {}", signal.text(0), signal.text(1)));
        } else if (signal.member == "PropertiesChanged") {
            show_state(signal.values(1));
        } else if (is_new(signal.integer(0))) {
            const bool arrived = signal.member == "TagsArrived";
            show_tags(presence_ ? (arrived ? "arrived" : "departed") : "read", signal.rows(1));
        }
    }

    /// GetPresent has told of the signals up to its number. A gap means that the bus has dropped some.
    bool is_new(std::int64_t sequence) {
        if (sequence_ && sequence <= *sequence_) {
            return false;
        }
        if (sequence_ && sequence != *sequence_ + 1) {
            show_lost(0, "they were not taken from the bus in time");
        }
        sequence_ = sequence;
        return true;
    }

    void show_tags(const std::string& event, const Value::Rows& tags) {
        std::vector<std::string> lines;
        for (Values tag : tags) {
            if (!stream_.admit()) {
                break;
            }
            add_uri(tag);
            if (table_) {
                table_->add_read(tag);
            } else if (context_.wants_json()) {
                tag["event"] = event;
                lines.push_back(to_json(tag));
            } else {
                const std::string lead = presence_ ? event + (csv_ ? "," : " ") : "";
                lines.push_back(lead + (csv_ ? csv_line(tag) : read_line(tag)));
            }
        }
        print_lines(lines);
    }

    void show_lost(std::int64_t count, const std::string& reason) {
        if (table_) {
            table_->add_lost(count);
        }
        notice({{"event", "lost"}, {"count", count}, {"reason", reason}},
               fmt::format("{} lost: {}", count > 0 ? counted(count, "read") : "reads", reason));
    }

    void show_state(const Values& changed) {
        if (const Value* state = find(changed, "State")) {
            const std::string reason = show(changed, "StateReason");
            notice({{"event", "state"}, {"State", *state}, {"StateReason", reason}},
                   fmt::format("the reader's state is {}{}{}", state->text(), reason.empty() ? "" : ": ", reason));
        }
    }

    void notice(const Values& event, const std::string& text) {
        if (table_) {
            table_->add_notice(text);
        } else if (!context_.printed_json(event)) {
            tell("rfidctl: " + text);
        }
    }

    Context& context_;
    bool csv_;
    bool presence_;
    Stream stream_;
    std::optional<LiveTable> table_;
    std::optional<std::int64_t> sequence_;
};

}  // namespace

Commands watch_commands() {
    return {{"watch",
             "Show tags as they are read",
             {Stream::count_option("reads"),
              Stream::duration_option(),
              {"--presence", "", "Print arrivals and departures instead of reads"},
              csv_option()},
             [](Context& context) { Watcher(context).run(); }}};
}

}  // namespace rfidd::ctl
