#include "tools/rfidctl/encode/log.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <charconv>
#include <filesystem>
#include <map>

#include "base/files.h"
#include "base/text.h"
#include "base/text_file.h"
#include "tools/rfidctl/encode/sheet.h"
#include "tools/rfidctl/failure.h"
#include "tools/rfidctl/terminal.h"

namespace rfidd::ctl {
namespace {

/// The result is last, and none begins another, so a line that was cut short cannot pass for a whole one.
constexpr std::string_view log_heading = "entry,time,row,tid,old_epc,new_epc,chosen_by,error,result";
constexpr auto result_names = std::to_array<std::string_view>({"writing", "ok", "failed", "uncertain"});

/// Without the 0x, a spreadsheet would round hex that happens to look like a number.
template <typename Meaning>
std::string hex_cell(const Identifier<Meaning>& id) {
    return id.empty() ? "" : "0x" + id.hex();
}

/// What can neither end a cell nor begin a formula, whatever someone has typed into the log.
std::string plain_cell(std::string text) {
    std::erase_if(text, [](unsigned char c) { return std::isalnum(c) == 0 && !std::string_view(" .:/-").contains(c); });
    return text.erase(0, text.find_first_not_of(" -"));
}

std::string log_line(std::size_t number, const LogEntry& entry) {
    return fmt::format("{},{},{},{},{},{},{},{},{}\n", number, plain_cell(entry.time), plain_cell(entry.row),
                       hex_cell(entry.tid), hex_cell(entry.old_epc), hex_cell(entry.new_epc),
                       entry.by_tid ? "tid" : "epc", plain_cell(entry.error), name_of(entry.result));
}

std::optional<LogEntry> parse_log_entry(const std::vector<std::string>& cells) {
    const auto* const result = std::ranges::find(result_names, cells.back());
    if (cells.size() != 9 || result == result_names.end() || (cells[6] != "tid" && cells[6] != "epc")) {
        return std::nullopt;
    }
    try {
        return LogEntry{.time = cells[1],
                        .row = cells[2],
                        .tid = Tid(parse_hex(cells[3])),
                        .old_epc = Epc(parse_hex(cells[4])),
                        .new_epc = Epc(parse_hex(cells[5])),
                        .by_tid = cells[6] == "tid",
                        .error = cells[7],
                        .result = static_cast<LogEntry::Result>(result - result_names.begin())};
    } catch (const Error&) {
        return std::nullopt;
    }
}

/// A spreadsheet may have saved the text in its own way, and sorted it.
std::vector<LogEntry> parse_log(const std::string& text) {
    const auto sheet = Sheet::parse(text, [](const Sheet::Row& row) { return join(row.cells, ",") == log_heading; });
    if (!sheet) {
        throw misuse("it is not a log of rfidctl encode, or its columns were changed; name another file");
    }
    std::map<std::string, LogEntry> by_number;
    for (const Sheet::Row& row : sheet->rows) {
        const std::optional<LogEntry> entry = parse_log_entry(row.cells);
        // A power cut leaves a line short, or with zeros in it. Nothing was done on the strength of such a line.
        const bool may_be_torn =
            &row == &sheet->rows.back() && (!text.ends_with('\n') || join(row.cells).contains('\0'));
        if (entry && !row.cells[0].contains('\0') ? !by_number.emplace(row.cells[0], *entry).second : !may_be_torn) {
            throw misuse("line {} is damaged or repeated, so it is not known which serials are used", row.line);
        }
    }
    std::vector<LogEntry> entries;
    for (std::size_t number = 1; number <= by_number.size(); ++number) {
        const auto found = by_number.find(std::to_string(number));
        if (found == by_number.end()) {
            throw misuse("entry {} is missing, so it is not known which serials are used", number);
        }
        entries.push_back(found->second);
    }
    return entries;
}

/// Unlike read_text_file it has no limit, and reads the very file that is locked.
std::string content_of(const Descriptor& file) {
    std::string bytes;
    std::array<char, 1 << 16> part{};
    for (ssize_t size = 0; (size = ::read(file.get(), part.data(), part.size())) != 0;) {
        if (size < 0) {
            throw misuse("{}", describe_errno(errno));
        }
        bytes.append(part.data(), size);
    }
    return bytes;
}

/// 0 if there is no such file, or a power cut has left it blank.
std::size_t read_entry_count(const std::string& path) {
    std::string text = read_text_file(path).value_or("");
    std::erase_if(text, [](unsigned char c) { return c == '\0' || std::isspace(c) != 0; });
    std::size_t count = 0;
    const auto [end, error] = std::from_chars(text.data(), std::to_address(text.end()), count);
    if (!text.empty() && (error != std::errc() || end != std::to_address(text.end()))) {
        throw misuse("{} should hold the count of the log's entries; move it away", printable(path));
    }
    return count;
}

Error entries_are_lost(const std::string& loss, const std::string& count_path) {
    return misuse(
        "{}, so it is not known which serials are used\n"
        "Put the whole log back. If you cannot, begin a new log under another name, and leave out of the job every "
        "serial that may be on a label.\n"
        "Only if no label of this log is in use, delete the log and {} to start again.",
        loss, printable(count_path));
}

Failure log_is_unwritable(const std::string& path, int problem) {
    return {"Failed", fmt::format("cannot write the log {}: {}\nMend that, and run the same command again.",
                                  printable(path), describe_errno(problem))};
}

}  // namespace

std::string_view name_of(LogEntry::Result result) {
    return result_names.at(std::to_underlying(result));
}

EncodeLog::EncodeLog(const std::string& path) : path_(path), count_path_(path + ".count") {
    const std::size_t counted = read_entry_count(count_path_);
    if (counted > 0 && !std::filesystem::exists(path)) {
        throw entries_are_lost(fmt::format("the log {} is gone, but had reached entry {}", printable(path), counted),
                               count_path_);
    }
    // A file that is not yet just as it would be written is replaced, and the new one has to be locked in its turn.
    for (;;) {
        open_and_lock();
        std::string bytes;
        try {
            bytes = content_of(file_);
            earlier_ = bytes.empty() ? std::vector<LogEntry>() : parse_log(decode_text(bytes));
        } catch (const Error& error) {
            throw misuse("{}: {}", printable(path), error.what());
        }
        if (earlier_.size() < counted) {
            throw entries_are_lost(
                fmt::format("the log {} has only {} of its {} entries", printable(path), earlier_.size(), counted),
                count_path_);
        }
        std::string clean = fmt::format("{}\n", log_heading);
        count_ = 0;
        for (const LogEntry& entry : earlier_) {
            clean += log_line(++count_, entry);
        }
        size_ = bytes.size();
        if (!is_still_at_path()) {
            continue;
        }
        if (bytes == clean) {
            begin_counting();
            return;
        }
        if (const int problem = replace_file(std::filesystem::canonical(path), clean); problem != 0) {
            throw log_is_unwritable(path, problem);
        }
    }
}

void EncodeLog::open_and_lock() {
    file_ = Descriptor();
    file_ = Descriptor(::open(path_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC | O_NOCTTY | O_NONBLOCK, 0644));
    struct stat status{};
    if (!file_ || ::fstat(file_.get(), &status) != 0) {
        throw misuse("cannot open the log {}: {}", quote(path_), describe_errno(errno));
    }
    if (!S_ISREG(status.st_mode)) {
        throw misuse("--log takes a regular file, not {}", quote(path_));
    }
    if (::flock(file_.get(), LOCK_EX | LOCK_NB) != 0) {
        throw Error(Errc::Busy, "cannot lock the log {}: {}", printable(path_),
                    errno == EWOULDBLOCK ? "another rfidctl encode is using it" : describe_errno(errno));
    }
}

bool EncodeLog::is_still_at_path() const {
    struct stat ours{};
    struct stat named{};
    return ::fstat(file_.get(), &ours) == 0 && ::stat(path_.c_str(), &named) == 0 && ours.st_dev == named.st_dev &&
           ours.st_ino == named.st_ino && std::cmp_equal(ours.st_size, size_);
}

void EncodeLog::begin_counting() {
    // A run that was killed, or a copy, can leave entries that are not yet on disk.
    if (::fdatasync(file_.get()) != 0) {
        throw log_is_unwritable(path_, errno);
    }
    count_file_ =
        Descriptor(::open(count_path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOCTTY | O_NONBLOCK, 0644));
    save_count();
}

// The count only grows, so each covers the last.
void EncodeLog::save_count() {
    if (!count_file_ || ::lseek(count_file_.get(), 0, SEEK_SET) != 0 ||
        !write_all(count_file_.get(), fmt::format("{}\n", count_))) {
        throw log_is_unwritable(count_path_, errno);
    }
}

void EncodeLog::append(const LogEntry& entry) {
    const std::string line = log_line(++count_, entry);
    if (!write_all(file_.get(), line) || ::fdatasync(file_.get()) != 0) {
        throw log_is_unwritable(path_, errno);
    }
    size_ += line.size();
    if (!is_still_at_path()) {
        throw Failure("Failed", fmt::format("another program has changed or moved the log {}\n"
                                            "Make sure that it has all {} entries before you go on.",
                                            printable(path_), count_ - 1));
    }
    save_count();
}

}  // namespace rfidd::ctl
