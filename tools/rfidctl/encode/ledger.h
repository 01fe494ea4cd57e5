#pragma once

#include <set>
#include <unordered_set>

#include "tools/rfidctl/encode/job.h"
#include "tools/rfidctl/encode/log.h"

namespace rfidd::ctl {

/// A label in the field.
struct Label {
    Epc epc;
    Tid tid;  ///< Empty if it gives none.
    std::optional<Pc> pc;
};

/// What the log says of each row, and so which row a label may get. A row is free, good, or in doubt; one in doubt
/// goes to no label but the one that may already have it. It has no I/O.
class Ledger {
public:
    explicit Ledger(const Job& job);

    /// Throws a usage error if the entry is of no row.
    void enter(const LogEntry& entry);

    /// Whether it is the good label of a row.
    bool is_finished(const Label& label) const;
    /// The row whose EPC it has, although another chip has been given that.
    std::optional<std::size_t> copied_row(const Label& label) const;
    /// For a label that is not finished: the row that it has begun or already holds, or else the first free one.
    std::optional<std::size_t> row_for(const Label& label) const;

    std::size_t good() const { return latest_.size() - in_doubt_.size(); }
    const std::set<std::size_t>& free() const { return free_; }
    const std::set<std::size_t>& in_doubt() const { return in_doubt_; }
    /// For a row that is not free.
    const LogEntry& latest(std::size_t row) const { return latest_.at(row); }

private:
    const Job& job_;
    std::set<std::size_t> free_;
    std::set<std::size_t> in_doubt_;
    std::unordered_map<std::size_t, LogEntry> latest_;
    std::unordered_set<Tid> finished_tids_;
};

}  // namespace rfidd::ctl
