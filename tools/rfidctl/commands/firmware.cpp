#include <fcntl.h>

#include <algorithm>
#include <filesystem>

#include "base/text.h"
#include "tools/rfidctl/prompt.h"
#include "tools/rfidctl/stream.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

/// A bar on a terminal; else a line for each phase and each tenth.
class Progress {
public:
    explicit Progress(const Context& context) : context_(context) {}
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;
    ~Progress() {
        if (has_bar_) {
            write_all(STDOUT_FILENO, "\n");
        }
    }

    void update(const Values& changed) {
        const std::string phase = value_or(changed, "Phase", phase_).text();
        const auto percent = value_or(changed, "Percent", percent_).integer<int>();
        const bool is_news = phase != phase_ || percent != percent_;
        const bool is_step = phase != phase_ || percent / 10 != percent_ / 10;
        // The first percent may include erasing the flash, and says nothing about the speed.
        if (percent > 0 && percent_ == 0) {
            first_ = {Clock::now(), percent};
        } else if (percent > first_.second && percent != percent_) {
            end_ = Clock::now() + (Clock::now() - first_.first) * (100 - percent) / (percent - first_.second);
        }
        phase_ = phase == "idle" ? phase_ : phase;
        percent_ = percent;
        if (is_news && phase != "idle" && !context_.printed_json(Values{{"Phase", phase}, {"Percent", percent}})) {
            if (Screen::current().can_redraw) {
                has_bar_ = true;
            } else if (is_step) {
                print_line(fmt::format("{} {}%{}", phase, percent, time_left()));
            }
        }
        redraw();
    }

    void redraw() const {
        constexpr std::size_t text_width = 34;
        if (has_bar_) {
            const Screen screen = Screen::current();
            const std::size_t width = std::clamp<std::size_t>(screen.columns, text_width, 80) - text_width;
            const std::string line =
                fmt::format("{:10} {} {:3}%{}", phase_, screen.bar(percent_ / 100.0, width), percent_, time_left());
            print("\r\x1B[2K" + screen.shorten(line, screen.columns - 1));
        }
    }

private:
    std::string time_left() const {
        if (!end_ || phase_ != "writing" || percent_ == 100) {
            return "";
        }
        const auto left = std::chrono::ceil<std::chrono::seconds>(std::max(*end_ - Clock::now(), Duration()));
        return fmt::format("  {}:{:02} left", left / 1min, (left % 1min).count());
    }

    const Context& context_;
    std::string phase_ = "idle";
    int percent_ = 0;
    std::pair<TimePoint, int> first_;
    std::optional<TimePoint> end_;
    bool has_bar_ = false;
};

/// The signal Finished, unless the user stops waiting for it.
std::optional<Message> follow_update(const Context& context, Stream& stream) {
    try {
        Progress progress(context);
        while (!stream.is_over()) {
            std::optional<Message> signal = stream.next(Clock::now() + 1s);
            if (!signal) {
                progress.redraw();
            } else if (signal->member == "Finished") {
                return signal;
            } else {
                progress.update(signal->values(1));
            }
        }
        return std::nullopt;
    } catch (const OutputClosed&) {
        return std::nullopt;
    }
}

void update_firmware(Context& context, const std::string& path) {
    const Descriptor image(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY));
    if (!image || std::filesystem::is_directory(path)) {
        throw misuse("cannot read {}: {}", quote(path), describe_errno(image ? EISDIR : errno));
    }
    context.require("firmware", "firmware update");
    const ReaderInfo& reader = context.reader();
    confirm(context.arguments(), fmt::format("This replaces firmware {} of {} with {}.\nKeep the reader powered and "
                                             "connected until it is done.",
                                             reader.text("FirmwareVersion"), reader.id(), printable(path)));
    Stream stream(context, {"Firmware.Finished", "Properties.PropertiesChanged"});
    const Values options = context.arguments().has("--force") ? Values{{"force", true}} : Values();
    context.call("Firmware.Update", {std::cref(image), options});
    const std::optional<Message> finished = follow_update(context, stream);
    if (!finished) {
        throw Failure("Cancelled", fmt::format("the update goes on, so keep the reader powered\n"
                                               "See how far it is with: {} firmware",
                                               context.program()));
    }
    if (!finished->arguments.at(0).flag()) {
        throw Failure("Failed", "the update has failed: " + finished->text(1));
    }
    context.report({{"ok", true}, {"message", finished->text(1)}}, "Updated: " + finished->text(1) + ".");
}

void firmware(Context& context) {
    if (context.arguments().has("FILE")) {
        return update_firmware(context, context.arguments().text("FILE"));
    }
    Values status = context.reader().properties;
    std::erase_if(status, [](const auto& entry) {
        return entry.first != "FirmwareVersion" && entry.first != "Phase" && entry.first != "Percent" &&
               entry.first != "LastResult";
    });
    if (!context.printed_json(status)) {
        const std::string phase = value_or(status, "Phase", "idle").text();
        print_facts({{"Firmware", show(status, "FirmwareVersion")},
                     {"Update", phase == "idle" ? "" : fmt::format("{}, {}%", phase, show(status, "Percent"))},
                     {"Last update", show(status, "LastResult")}});
    }
}

}  // namespace

Commands firmware_commands() {
    return {{"firmware",
             "Show or update the reader's firmware",
             {{"FILE", "", "The image to install"},
              {"--force", "", "Update a reader whose update is unproven"},
              Option::yes()},
             firmware}};
}

}  // namespace rfidd::ctl
