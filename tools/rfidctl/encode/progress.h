#pragma once

#include <deque>

#include "tools/rfidctl/context.h"
#include "tools/rfidctl/encode/ledger.h"
#include "tools/rfidctl/terminal.h"

namespace rfidd::ctl {

/// What `encode` shows: a line for each label on standard output, and what the person has to do on standard error.
class Progress {
public:
    /// What is to be hoped of a label that has failed.
    enum class Outlook { IsTriedAgain, IsGivenUp, IsBroken };

    Progress(const Context& context, const Job& job, const Ledger& ledger)
        : context_(context), job_(job), ledger_(ledger) {}

    void begin();
    PassingLine writing(const LogEntry& entry) const;
    void succeeded(const LogEntry& entry);
    void failed(const LogEntry& entry, const Failure& failure, const std::string& diagnosis, Outlook outlook);
    /// Said once, until the next label.
    void notice(const std::string& text);
    void too_many(std::size_t labels);
    void reader_is_away(const Failure& failure);
    void reader_is_there();
    /// Names the rows that have no good label.
    void sum_up() const;

private:
    std::string count_done() const;
    Values describe(const LogEntry& entry) const;
    std::string line(const LogEntry& entry, const std::string& rest) const;

    const Context& context_;
    const Job& job_;
    const Ledger& ledger_;
    std::deque<TimePoint> recent_;  ///< When the last few labels were done.
    std::set<std::string> said_;
    bool reader_is_away_ = false;
};

}  // namespace rfidd::ctl
