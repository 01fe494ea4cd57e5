#include <algorithm>
#include <set>

#include "base/text.h"
#include "tools/rfidctl/json.h"
#include "tools/rfidctl/limit.h"
#include "tools/rfidctl/live_table.h"
#include "tools/rfidctl/reads.h"
#include "tools/rfidctl/subscription.h"

namespace rfidd::ctl {
namespace {

constexpr auto redraw_every = 200ms;

/// Turns the events of some readers, or of all, into a live table, lines, CSV or JSON.
class Watcher {
public:
    explicit Watcher(Context& context)
        : context_(context),
          csv_(wants_csv(context)),
          presence_(context.arguments().has("--presence")),
          limit_(context.arguments()),
          order_(LiveTable::order_from(context.arguments())) {
        if (context.arguments().has("--sort") && !is_live()) {
            throw misuse("--sort is for the live table, which needs a terminal, and no --json, --csv or --presence");
        }
    }

    void run() {
        Subscription subscription = start();
        for (TimePoint redraw = Clock::now(); !limit_.is_over();) {
            if (table_ && Clock::now() >= redraw) {
                table_->draw();
                redraw = Clock::now() + redraw_every;
            }
            auto [events, has_ended] = subscription.take(std::min(limit_.end(), table_ ? redraw : never));
            for (Event& event : events) {
                handle(event);
            }
            flush();
            if (has_ended) {
                show_daemon_gone();
            }
        }
        if (table_) {
            table_->draw();
        }
    }

private:
    bool is_live() const { return !csv_ && !presence_ && !context_.wants_json() && screen_.can_redraw; }

    /// None stands for all of several, and those still to come.
    std::vector<ReaderInfo> choose_readers() {
        if (context_.arguments().has("--reader")) {
            return context_.named_readers();
        }
        return context_.readers().size() > 1 ? std::vector<ReaderInfo>() : std::vector{context_.reader()};
    }

    Subscription start() {
        Value::Texts kinds = presence_ ? Value::Texts{"arrived", "departed"} : Value::Texts{"read"};
        kinds.insert(kinds.end(), {"fault", "reader"});
        Values options = filters_from(context_.arguments());
        const std::vector<ReaderInfo> chosen = choose_readers();
        several_ = chosen.size() != 1;
        Value::Texts ids;
        std::ranges::transform(chosen, std::back_inserter(ids), &ReaderInfo::id);
        options.insert({{"events", kinds}, {"inventory", true}, {"readers", ids}});
        Subscription subscription(context_, options);
        limit_.start();
        for (const ReaderInfo& reader : chosen) {
            // For its error: a subscription would wait in silence.
            context_.bus().call(reader.path, "Inventory.Start", {Values()});
        }
        if (csv_) {
            print_line((presence_ ? "event," : "") + csv_heading(context_.arguments()) + (several_ ? ",reader" : ""));
        } else if (is_live() && several_) {
            table_.emplace(ids.empty() ? "All readers" : join(ids), order_);
        } else if (is_live()) {
            const ReaderInfo& reader = chosen.front();
            table_.emplace(fmt::format("{}: {} on {}", reader.id(), reader.text("Model"), reader.text("Port")), order_);
        }
        return subscription;
    }

    void handle(Event& event) {
        if (limit_.has_enough()) {
            return;
        }
        if (event.kind() == "lost") {
            show_lost(event.fields);
        } else if (event.kind() == "fault") {
            notice(event.fields,
                   fmt::format("{} fault: {}", show(event.fields, "code"), show(event.fields, "message")));
        } else if (event.kind() == "reader") {
            show_state(event);
        } else {
            show_tag(event.fields);
        }
    }

    void show_tag(Values& tag) {
        limit_.admit();
        add_uri(tag);
        if (context_.arguments().has("--text")) {
            add_text(tag);
        }
        if (context_.wants_json()) {
            lines_.push_back(to_json(tag));
            return;
        }
        if (!several_) {
            tag.erase("reader");
        }
        if (table_) {
            table_->add_read(tag);
        } else {
            const std::string lead = presence_ ? show(tag, "event") + (csv_ ? "," : " ") : "";
            lines_.push_back(lead + (csv_ ? csv_line(tag) : read_line(tag)));
        }
    }

    void show_lost(const Values& event) {
        const std::int64_t count = event.at("count").integer();
        const std::string noun = show(event, "reader").empty() ? "event" : "read";
        if (table_ && noun == "read") {
            table_->add_lost(count);
        }
        notice(event, fmt::format("{} lost: {}", count > 0 ? counted(count, noun) : noun + "s", show(event, "reason")));
    }

    void show_state(const Event& event) {
        const std::string id = show(event.fields, "reader");
        const std::string state = show(event.fields, "state");
        const std::string reason = show(event.fields, "reason");
        if (!event.is_reader_gone()) {
            readers_.insert(id);
        } else if (readers_.erase(id); readers_.empty() && !screen_.is_terminal) {
            flush();
            throw Error(Errc::Gone, "the reader {} has gone away", id);
        }
        if (state != "ready" || !event.fields.contains("present")) {
            notice({{"event", "state"},
                    {"time", event.fields.at("time")},
                    {"reader", id},
                    {"State", state},
                    {"StateReason", reason}},
                   fmt::format("the reader's state is {}{}{}", state, reason.empty() ? "" : ": ", reason));
        }
    }

    /// A person sees what has happened, and waits. A script is told by the exit status.
    void show_daemon_gone() {
        if (!screen_.is_terminal) {
            throw Failure("NoDaemon", "rfidd has stopped");
        }
        say("rfidd has stopped; waiting for it to come back");
    }

    void notice(const Values& event, const std::string& text) {
        if (context_.wants_json()) {
            lines_.push_back(to_json(event));
        } else {
            const std::string reader = several_ ? show(event, "reader") : "";
            say(reader.empty() ? text : reader + ": " + text);
        }
    }

    void say(const std::string& text) {
        if (table_) {
            table_->add_notice(text);
        } else {
            flush();
            tell("rfidctl: " + text);
        }
    }

    void flush() { print_lines(std::exchange(lines_, {})); }

    Context& context_;
    Screen screen_ = Screen::current();
    bool csv_;
    bool presence_;
    Limit limit_;
    LiveTable::Order order_;
    bool several_ = false;
    std::set<std::string> readers_;  ///< Those that are there.
    std::optional<LiveTable> table_;
    std::vector<std::string> lines_;
};

}  // namespace

Commands watch_commands() {
    return {{"watch", "Show tags as they are read",
             with_filter_options({Limit::count_option("reads"),
                                  Limit::duration_option(),
                                  {"--presence", "", "Print arrivals and departures instead of reads"},
                                  LiveTable::order_option(),
                                  epc_text_option(),
                                  csv_option()}),
             [](Context& context) { Watcher(context).run(); }}};
}

}  // namespace rfidd::ctl
