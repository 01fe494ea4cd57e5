#include <algorithm>

#include "base/text.h"
#include "tools/rfidctl/cursor_file.h"
#include "tools/rfidctl/limit.h"
#include "tools/rfidctl/reads.h"
#include "tools/rfidctl/subscription.h"

namespace rfidd::ctl {
namespace {

/// The time, the reader or station and the kind, and then what the kind has to say.
std::string event_line(const Event& event) {
    Values rest = event.fields;
    const auto take = [&rest](const std::string& key) {
        const auto entry = rest.extract(key);
        return entry ? show(entry.mapped()) : "";
    };
    const std::string source = take(rest.contains("station") ? "station" : "reader");
    std::string line =
        fmt::format("{} {} {}", iso_time(rest.at("time").integer()), source.empty() ? "-" : source, take("event"));
    rest.erase("time");
    rest.erase("cursor");
    if (event.kind() == "report") {
        rest["tags"] = rows_of(rest.at("tags")).size();
        rest["start"] = iso_time(rest.at("start").integer());
        rest.erase("end");  // It is the time.
    }
    const std::string sentence = take("message") + take("reason");
    if (rest.contains("epc")) {
        line += " " + tag_words(rest) + (rest.contains("present") ? " present=true" : "");
    } else if (!rest.empty()) {
        line += " " + show_pairs(rest);
    }
    return sentence.empty() ? line : line + ": " + sentence;
}

/// An ID need not be that of a reader which is there: it may be in the history, or still to come.
Value::Texts chosen_reader_ids(Context& context) {
    const std::vector<ReaderInfo> readers = context.readers();
    Value::Texts ids = convert(context.arguments().text("--reader"), "as", "--reader").texts();
    if (ids.empty()) {
        throw misuse("--reader takes an ID, or several with commas");
    }
    for (std::string& id : ids) {
        const auto found = std::ranges::find_if(readers, [&](const ReaderInfo& each) { return each.is_called(id); });
        if (found != readers.end()) {
            id = found->id();
        } else if (id.contains('/')) {
            throw Error(Errc::NoReader, "there is no reader on {}; for one that has gone, give its ID", quote(id));
        } else if (!context.arguments().has("--no-follow")) {
            tell(fmt::format("rfidctl: there is no reader {} at present", quote(id)));
        }
    }
    return ids;
}

Subscription subscribe_as_asked(Context& context, const std::optional<CursorFile>& file) {
    const Arguments& arguments = context.arguments();
    Values options = filters_from(arguments);
    arguments.pass_on("--after", "s", options);
    arguments.pass_on("--events", "as", options);
    arguments.pass_on("--stations", "as", options);
    arguments.pass_on("--inventory", "b", options);
    if (file) {
        options["after"] = file->cursor();
    }
    if (arguments.has("--no-follow")) {
        options["follow"] = false;
        options.try_emplace("after", "");
    }
    if (arguments.has("--reader")) {
        options["readers"] = chosen_reader_ids(context);
    }
    try {
        return {context, options};
    } catch (const Failure& failure) {
        if (file && failure.is(Errc::InvalidArgument) && std::string_view(failure.what()).contains("cursor")) {
            throw misuse("{}: {}", printable(arguments.text("--cursor-file")), failure.what());
        }
        throw;
    }
}

/// Gives the last cursor among those that it has printed, if any has one.
const Value* print_events(const Context& context, const std::vector<Event>& events, Limit& limit) {
    std::vector<std::string> lines;
    const Value* last_cursor = nullptr;
    for (const Event& event : events) {
        if (!limit.admit()) {
            break;
        }
        lines.push_back(context.wants_json() ? event.json : event_line(event));
        if (const Value* cursor = find(event.fields, "cursor")) {
            last_cursor = cursor;
        }
    }
    print_lines(lines);
    return last_cursor;
}

void show_events(Context& context) {
    const Arguments& arguments = context.arguments();
    Limit limit(arguments);
    std::optional<CursorFile> file;
    if (arguments.has("--cursor-file")) {
        if (arguments.has("--after")) {
            throw misuse("give --after or --cursor-file, not both");
        }
        file.emplace(arguments.text("--cursor-file"));
    }
    Subscription subscription = subscribe_as_asked(context, file);
    for (limit.start(); !limit.is_over();) {
        const auto [events, has_ended] = subscription.take(std::min(limit.end(), file ? file->due() : never));
        if (const Value* cursor = print_events(context, events, limit); cursor != nullptr && file) {
            file->advance(cursor->text());
        }
        if (file && (has_ended || Clock::now() >= file->due())) {
            file->save();
        }
        if (has_ended && arguments.has("--no-follow")) {
            return subscription.require_same_daemon();
        }
        if (has_ended) {
            tell("rfidctl: rfidd has stopped; waiting for it to come back");
        }
    }
    if (file) {
        file->save();
    }
}

}  // namespace

Commands event_commands() {
    return {{"events", "Print the events of all readers and stations, past and new",
             with_filter_options(
                 {{"--after", "CURSOR", "Begin after this event of the history"},
                  {"--cursor-file", "FILE", "Begin where the last run with this file ended"},
                  {"--no-follow", "", "End with the history, instead of waiting for more"},
                  {"--events", "LIST", "Only these kinds, such as arrived,departed; by default all but read"},
                  {"--stations", "LIST", "Only the reports of these stations"},
                  {"--inventory", "", "Keep the readers reading meanwhile"},
                  Limit::count_option("events"),
                  Limit::duration_option()}),
             show_events}};
}

}  // namespace rfidd::ctl
