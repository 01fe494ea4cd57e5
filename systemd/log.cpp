#include "systemd/log.h"

#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include <cstdlib>
#include <utility>
#include <vector>

#include <systemd/sd-journal.h>

#include "base/text.h"

namespace rfidd {
namespace {

constexpr auto repeat_window = 10min;
constexpr unsigned most_repeats = 3;
constexpr std::size_t most_distinct_messages = 30;

const char* program_name = "rfidd";
bool verbose_logging = false;

bool stderr_is_journal() {
    const char* stream = std::getenv("JOURNAL_STREAM");
    struct stat status{};
    return stream != nullptr && ::fstat(STDERR_FILENO, &status) == 0 &&
           fmt::format("{}:{}", status.st_dev, status.st_ino) == stream;
}

}  // namespace

void Log::set_program(const char* name) {
    program_name = name;
}

void Log::set_verbose(bool verbose) {
    verbose_logging = verbose;
}

void Log::write(Level level, const std::string& message) {
    // The daemon's own messages answer to something that a person did, and do not repeat by themselves.
    if (verbose_logging || (port_.empty() && level != Level::Debug)) {
        put(level, message);
        return;
    }
    if (level == Level::Debug) {
        return;
    }
    if (seen_in_window_.empty() || Clock::now() - window_start_ >= repeat_window) {
        if (held_back_ > 0) {
            put(Level::Info, fmt::format("{} repeated messages were held back", std::exchange(held_back_, 0)));
        }
        seen_in_window_.clear();
        window_start_ = Clock::now();
    }
    const bool has_room = seen_in_window_.size() < most_distinct_messages || seen_in_window_.contains(message);
    if (has_room && ++seen_in_window_[message] <= most_repeats) {
        put(level, message);
    } else if (held_back_++ == 0) {
        put(Level::Info, "holding back repeated messages");
    }
}

void Log::put(Level level, const std::string& message) const {
    static const bool to_journal = stderr_is_journal();
    const std::string& subject = reader_.empty() ? port_ : reader_;
    const std::string line = printable(subject.empty() ? message : subject + ": " + message);
    if (!to_journal) {
        const std::string text = fmt::format("{}: {}\n", program_name, line);
        std::ignore = ::write(STDERR_FILENO, text.data(), text.size());
        return;
    }
    std::vector<std::string> fields{"MESSAGE=" + line, fmt::format("PRIORITY={}", std::to_underlying(level))};
    if (!port_.empty()) {
        fields.push_back("RFIDD_PORT=" + printable(port_));
    }
    if (!reader_.empty()) {
        fields.push_back("RFIDD_READER=" + reader_);
    }
    std::vector<iovec> pieces;
    pieces.reserve(fields.size());
    for (std::string& field : fields) {
        pieces.push_back({field.data(), field.size()});
    }
    sd_journal_sendv(pieces.data(), static_cast<int>(pieces.size()));
}

}  // namespace rfidd
