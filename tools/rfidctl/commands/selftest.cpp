#include <fcntl.h>

#include <algorithm>
#include <ctime>

#include <fmt/chrono.h>

#include "base/text.h"
#include "tools/rfidctl/interrupt.h"
#include "tools/rfidctl/selftest/checks.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

constexpr std::string_view file_notice =
    "It holds the reader's serial number and settings, and the identifiers of the tags that it saw, but no password "
    "or key.";

std::optional<TagChoice> tag_to_write(const Arguments& arguments) {
    if (!arguments.has("--write-tag")) {
        for (const Option& option : TagChoice::with_options({})) {
            if (arguments.has(option.name)) {
                throw misuse("{} is for the tag of --write-tag", option.name);
            }
        }
        return std::nullopt;
    }
    if (arguments.text("--write-tag").empty() || (arguments.text("--write-tag") == "any" && !arguments.has("--tid"))) {
        throw misuse("--write-tag takes the EPC of a tag that you can spare");
    }
    return TagChoice::from(arguments, "--write-tag");
}

std::string default_file(const ReaderInfo& reader) {
    const std::time_t now = std::time(nullptr);
    std::tm utc{};
    return fmt::format("selftest-{}-{:%Y%m%d-%H%M%S}.txt", reader.id(), *::gmtime_r(&now, &utc));
}

/// Others may read it, since whoever ran the test through sudo has to send it.
Descriptor create_new(const std::string& path) {
    Descriptor file(::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644));
    if (!file) {
        throw misuse("cannot create {}: {}", quote(path), describe_errno(errno));
    }
    return file;
}

/// Nothing if the call fails, which a step will then show too.
Values settings_if_any(Trial& trial) {
    try {
        return trial.call("Config.GetSettings").values();
    } catch (const Failure&) {
        return {};
    }
}

void run_harmless_steps(Trial& trial, const Values& settings) {
    Value::Rows tags;
    trial.step("trace", [&] { return begin_recording(trial, settings); });
    trial.step("identity", [&] { return check_identity(trial); });
    trial.step("pins", [&] { return check_pins(trial); });
    trial.step("read-settings", [&] { return check_reading_settings(trial); });
    trial.step("write-settings", [&] { return check_writing_settings(trial); });
    trial.step("scan", [&] { return check_scan(trial, tags); });
    trial.step("scan-tids", [&] { return check_scan_for_tids(trial, tags); });
    trial.step("read-tid", [&] { return check_reading_tids(trial, tags); });
    trial.step("stream", [&] { return check_stream(trial, !tags.empty()); });
    trial.step("health", [&] { return check_health(trial); });
    trial.step("resynchronise", [&] { return check_resynchronising(trial); });
}

/// An error may quote a request. So the file has no message that arose once a password was in use.
Report without_messages_since(Report report, const Report& earlier) {
    constexpr const char* withheld = "its message is left out, since it may quote the password";
    for (Step& step : std::span(report.steps).subspan(earlier.steps.size())) {
        step.detail = step.error.empty() || step.name == "line" ? step.detail : withheld;
    }
    for (Values& lack : report.lacks) {
        if (std::ranges::count(earlier.lacks, lack) == 0) {
            lack["answer"] = withheld;
        }
    }
    return report;
}

std::string file_text(const Report& report, const std::string& trace) {
    std::string text;
    for (const std::string& line : report.render(Screen())) {
        text += fmt::format("#{}{}\n", line.empty() ? "" : " ", line);
    }
    return fmt::format("{}#\n# This file is from rfidctl {}. {}\n\n{}", text, RFIDD_VERSION, file_notice, trace);
}

void print_report(const Context& context, const Report& report, const std::string& path) {
    const std::string advice =
        fmt::format("Saved {}. {} Please attach it to an issue of the rfidd project.", printable(path), file_notice);
    Values result = report.as_values();
    result["file"] = path;
    try {
        if (context.printed_json(result)) {
            return tell(advice);
        }
        const Screen screen = Screen::current();
        print_lines(report.render(screen));
        print_line("");
        print_lines(wrap(advice, screen.columns));
    } catch (const OutputClosed&) {
        tell(advice);  // The exit status still has to say how it went.
    }
}

void throw_unless_all_worked(const Report& report) {
    if (interruption() != 0) {
        throw Failure("Cancelled", "the test was interrupted");
    }
    if (const std::size_t failed = report.count(Step::Result::Failed); failed > 0) {
        const bool lacks_right = report.steps.front().error == name_of(Errc::NotAuthorized);
        throw Failure("Failed", fmt::format("{} failed{}", counted(failed, "step"),
                                            lacks_right ? "\nThe file has no trace: run the test with sudo." : ""));
    }
    if (report.count(Step::Result::NoTag) > 0) {
        throw Error(Errc::NoTag, "some steps need a tag; put one in front of the antenna, and run the test again");
    }
}

void selftest(Context& context) {
    const Arguments& arguments = context.arguments();
    const std::optional<TagChoice> tag = tag_to_write(arguments);
    if (arguments.text("FILE") == "-") {
        throw misuse("the report goes to standard output, so the trace needs a file");
    }
    Trial trial(context);
    trial.call("Reader.Acquire");  // It ends with this program, as the inventory would.
    const Values statistics = trial.call("Reader.GetStatistics").values();
    catch_interrupts();
    const std::string path = arguments.has("FILE") ? arguments.text("FILE") : default_file(context.reader());
    const Descriptor file = create_new(path);
    tell(fmt::format("Testing {}. Ctrl-C ends.", context.reader().id()));

    const Values settings = settings_if_any(trial);
    run_harmless_steps(trial, settings);
    const Report harmless = trial.report();

    const bool has_password = tag && tag->options.contains("password");
    if (has_password) {
        trial.end_trace();
    }
    trial.step("write-tag",
               [&] { return tag ? check_writing(trial, *tag) : throw NotTried("--write-tag names no tag"); });
    trial.step("settings-kept", [&] { return check_settings_kept(trial, settings); });
    trial.step("line", [&] { return check_line(trial, statistics); });
    const Report report = trial.report();

    const std::string text = file_text(has_password ? without_messages_since(report, harmless) : report, trial.trace());
    if (!write_all(file.get(), text)) {
        const std::string cause = describe_errno(errno);
        print_lines(report.render(Screen::current()));
        throw Failure("Failed", fmt::format("cannot write {}: {}", quote(path), cause));
    }
    print_report(context, report, path);
    throw_unless_all_worked(report);
}

}  // namespace

Commands selftest_commands() {
    return {{"selftest", "Try all that is harmless, and save a file to send us",
             TagChoice::with_options({{"FILE", "", "A new file; by default selftest-ID-TIME.txt"},
                                      {"--write-tag", "EPC", "Also change a word of this tag, and put it back"},
                                      {"--yes", "", "Test the stream even if it deletes buffered records"}}),
             selftest}};
}

}  // namespace rfidd::ctl
