#pragma once

#include "tools/rfidctl/context.h"
#include "tools/rfidctl/encode/ledger.h"
#include "tools/rfidctl/encode/progress.h"
#include "tools/rfidctl/encode/recipe.h"

namespace rfidd::ctl {

/// Waits for one new label after another, and writes each. It outlasts a replug, and a restart of rfidd.
class Encoder {
public:
    /// Throws if there is no reader, or it cannot do what the job needs.
    Encoder(Context& context, const Job& job, EncodeLog& log, Ledger& ledger, Progress& progress);

    /// Returns when no row is free and no label in the field can settle one in doubt, or when the user interrupts.
    void run();

private:
    /// How long a label has not been heard. One look can take seconds, or miss it, so both time and looks count.
    struct Absence {
        TimePoint since = Clock::now();
        unsigned looks = 0;

        bool is_long() const { return looks >= 3 && Clock::now() - since >= 1s; }
    };
    /// A label on which a write has failed. It gets a few tries, and more only after it has been away.
    struct Setback {
        unsigned tries = 0;
        Absence absence;
    };

    Message call(std::string_view member, const std::vector<Argument>& arguments);
    std::optional<Label> identify(const Values& read);
    /// None while it cannot be told which are there.
    std::vector<Label> unfinished_labels();
    std::vector<Label> labels_to_write();
    bool can_choose(const Label& label) const;
    /// Gives the TID of the chip that was written.
    Tid apply(const Label& label, const JobRow& row, const Recipe& recipe);
    void write(const Label& label, std::size_t row);
    void record(LogEntry& entry, LogEntry::Result result);
    void wait_for_reader(const Failure& failure);

    const Job& job_;
    EncodeLog& log_;
    Ledger& ledger_;
    Progress& progress_;
    bool session_;
    std::string path_;
    bool chooses_by_tid_;
    std::uint8_t spare_header_;
    std::optional<Bus> bus_;
    std::unordered_set<Epc> finished_in_field_;
    std::unordered_map<Tid, Setback> setbacks_;  ///< Labels with no serial number share an entry.
};

}  // namespace rfidd::ctl
