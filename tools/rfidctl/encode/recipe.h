#pragma once

#include "base/value.h"
#include "tools/rfidctl/encode/ledger.h"
#include "tools/rfidctl/failure.h"

namespace rfidd::ctl {

/// A first byte that no EPC of the job has: GS1's header for "unprogrammed", unless that is in use.
std::uint8_t spare_header(const Job& job);

/// The steps of the Tags.Apply that puts a row on a label.
///
/// Half an EPC, or one with a bit that a worn chip has dropped, can be another row's. So the EPC is first written and
/// verified behind a spare header, which makes it nobody's. Then a write of one word gives it its own. All else
/// that a label may refuse comes before that, except the locks, so that a bad label does not use up a serial.
class Recipe {
public:
    enum class Part { Epc, UserData, Password, Locks };

    Recipe(const JobRow& row, const Label& label, std::uint8_t spare_header);

    const Value::Rows& steps() const { return steps_; }
    /// Whether a call that ended so has certainly left the label without the row's EPC.
    bool stopped_short(const Failure& failure) const;
    /// What such a call was writing.
    Part failed_part(const Failure& failure) const;

private:
    void add(Part part, Values step);
    std::optional<std::size_t> steps_done(const Failure& failure) const;

    Value::Rows steps_;
    std::vector<Part> parts_;                   ///< Of each step.
    std::optional<std::size_t> deciding_step_;  ///< None if the label has the EPC already.
};

}  // namespace rfidd::ctl
