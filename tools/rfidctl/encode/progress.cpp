#include "tools/rfidctl/encode/progress.h"

#include "base/text.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

constexpr std::size_t labels_in_rate = 20;

/// "line 2", or "line 4 to line 9", for each run of rows.
std::vector<std::string> runs_of(const std::set<std::size_t>& rows, const Job& job) {
    std::vector<std::string> runs;
    for (const std::size_t row : rows) {
        if (!rows.contains(row - 1)) {
            runs.push_back(job.rows()[row].name);
        } else if (!rows.contains(row + 1)) {
            runs.back() += " to " + job.rows()[row].name;
        }
    }
    return runs;
}

Value::Texts epcs_of(const std::set<std::size_t>& rows, const Job& job) {
    Value::Texts epcs;
    for (const std::size_t row : rows) {
        epcs.push_back(job.rows()[row].epc.hex());
    }
    return epcs;
}

}  // namespace

void Progress::begin() {
    notice(count_done() + " Present one label at a time; Ctrl-C stops.");
}

std::string Progress::count_done() const {
    const std::size_t total = job_.rows().size();
    return fmt::format("{} of {} {} done.", ledger_.good(), counted(total, "label"), total == 1 ? "is" : "are");
}

Values Progress::describe(const LogEntry& entry) const {
    return {{"event", "label"},
            {"row", entry.row},
            {"tid", entry.tid.hex()},
            {"old_epc", entry.old_epc.hex()},
            {"new_epc", entry.new_epc.hex()},
            {"result", name_of(entry.result)},
            {"done", ledger_.good()},
            {"total", job_.rows().size()}};
}

std::string Progress::line(const LogEntry& entry, const std::string& rest) const {
    const std::string total = std::to_string(job_.rows().size());
    const Style style = entry.result == LogEntry::Result::Ok ? Style::Good : Style::Bad;
    return fmt::format("{:>{}}/{}  {}  {}  {}{}", ledger_.good(), total.size(), total, entry.row, entry.new_epc.hex(),
                       Screen::current().paint(name_of(entry.result), style), rest);
}

PassingLine Progress::writing(const LogEntry& entry) const {
    return PassingLine(context_.wants_json() ? "" : fmt::format("Writing {}; keep the label there.", entry.row));
}

void Progress::succeeded(const LogEntry& entry) {
    said_.clear();
    recent_.push_back(Clock::now());
    if (recent_.size() > labels_in_rate) {
        recent_.pop_front();
    }
    std::string rate;
    if (recent_.size() > 1) {
        rate = fmt::format("  {} a minute", (std::ssize(recent_) - 1) * 1min / (recent_.back() - recent_.front()));
    }
    context_.report(describe(entry), line(entry, rate));
}

void Progress::failed(const LogEntry& entry, const Failure& failure, const std::string& diagnosis, Outlook outlook) {
    said_.clear();
    Values result = describe(entry);
    result.insert({{"error", failure.name()}, {"message", failure.cause()}});
    context_.report(result, line(entry, ""));
    notice(diagnosis);
    if (entry.result == LogEntry::Result::Uncertain) {
        notice(fmt::format("This label may hold {}, so no other gets that. {}", entry.row,
                           outlook == Outlook::IsBroken
                               ? "Destroy it, and later write that row as a job with a new log."
                               : "Present it again."));
    } else if (outlook == Outlook::IsTriedAgain) {
        notice(fmt::format("Take this label away, or it is tried again. The next one gets {}.", entry.row));
    } else {
        notice(fmt::format("Take this label away. The next one gets {}.", entry.row));
    }
}

void Progress::notice(const std::string& text) {
    if (said_.insert(text).second && !context_.printed_json(Values{{"event", "notice"}, {"message", text}})) {
        tell_wrapped(text);
    }
}

void Progress::too_many(std::size_t labels) {
    notice(fmt::format("There are {} new labels in the field. Leave only one.", labels));
}

void Progress::reader_is_away(const Failure& failure) {
    reader_is_away_ = true;
    notice("Waiting for the reader: " + printable(failure.without_steps().cause()));
}

void Progress::reader_is_there() {
    if (std::exchange(reader_is_away_, false)) {
        said_.clear();
        notice("The reader is back.");
    }
}

void Progress::sum_up() const {
    if (context_.printed_json(Values{{"event", "summary"},
                                     {"done", ledger_.good()},
                                     {"total", job_.rows().size()},
                                     {"uncertain", epcs_of(ledger_.in_doubt(), job_)},
                                     {"unwritten", epcs_of(ledger_.free(), job_)}})) {
        return;
    }
    const auto say = [](const std::string& text) { print_lines(wrap(text, Screen::current().columns)); };
    say(count_done());
    if (!ledger_.free().empty()) {
        say(fmt::format("Not written: {}. The same command goes on.", join(runs_of(ledger_.free(), job_))));
    }
    if (!ledger_.in_doubt().empty()) {
        say("These rows may be on a label, but are not known to be good. To finish one, put its label in the field "
            "and run the same command. If you have destroyed its label, write the row as a job with a new log.");
    }
    for (const std::size_t row : ledger_.in_doubt()) {
        const LogEntry& entry = ledger_.latest(row);
        print_line(fmt::format("  {}  {}{}", job_.rows()[row].name, entry.new_epc.hex(),
                               entry.tid.empty() ? "" : "  TID " + entry.tid.hex()));
    }
}

}  // namespace rfidd::ctl
