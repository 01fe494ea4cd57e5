#include "tools/rfidctl/encode/ledger.h"

#include "tools/rfidctl/failure.h"

namespace rfidd::ctl {

Ledger::Ledger(const Job& job) : job_(job) {
    for (std::size_t row = 0; row < job.rows().size(); ++row) {
        free_.insert(free_.end(), row);
    }
}

void Ledger::enter(const LogEntry& entry) {
    const std::optional<std::size_t> row = job_.row_with(entry.new_epc);
    if (!row) {
        throw misuse(
            "the log belongs to another job: it has the EPC {}, which no row gives\n"
            "Give the same rows and options as before, or another log for another job.",
            entry.new_epc.hex());
    }
    free_.erase(*row);
    in_doubt_.erase(*row);
    latest_[*row] = entry;
    if (entry.result == LogEntry::Result::Failed) {
        latest_.erase(*row);
        free_.insert(*row);
    } else if (entry.result == LogEntry::Result::Ok) {
        finished_tids_.insert(entry.tid);
    } else {
        in_doubt_.insert(*row);
    }
}

bool Ledger::is_finished(const Label& label) const {
    const std::optional<std::size_t> row = job_.row_with(label.epc);
    return row && !free_.contains(*row) && !in_doubt_.contains(*row) && !copied_row(label);
}

std::optional<std::size_t> Ledger::copied_row(const Label& label) const {
    const std::optional<std::size_t> row = job_.row_with(label.epc);
    if (!row || free_.contains(*row)) {
        return std::nullopt;
    }
    // A write by EPC that was never confirmed may have reached a twin of the label that the log names.
    const LogEntry& entry = latest(*row);
    const bool chip_is_known = entry.by_tid || entry.result == LogEntry::Result::Ok;
    return chip_is_known && !entry.tid.starts_with(label.tid) && !label.tid.starts_with(entry.tid) ? row : std::nullopt;
}

std::optional<std::size_t> Ledger::row_for(const Label& label) const {
    if (const std::optional<std::size_t> held = job_.row_with(label.epc); held && !copied_row(label)) {
        return held;
    }
    // A TID that a good label has too is a clone's, and does not say which chip this is.
    for (const std::size_t row : in_doubt_) {
        if (latest(row).by_tid && latest(row).tid == label.tid && !finished_tids_.contains(label.tid)) {
            return row;
        }
    }
    return free_.empty() ? std::nullopt : std::optional(*free_.begin());
}

}  // namespace rfidd::ctl
