#pragma once

#include <span>

#include "drivers/common/contract/driver.h"

namespace rfidd {

/// `max-power-dbm`. It knows a family's powers only by the marks on its rows of settings and commands.
class PowerLimit {
public:
    static Param param();

    explicit PowerLimit(Dbm most) : most_(most) {}

    /// The row as clients see it, with no more than the limit as its maximum.
    Values describe(Setting row) const;
    /// These throw InvalidArgument if what a client asks for could exceed the limit. The values have been checked.
    void check(std::span<const Setting> rows, const Values& values) const;
    void check(const Command& command, const Values& arguments) const;
    /// `values`, with each power that exceeds the limit brought down to it.
    Values lowered(std::span<const Setting> rows, Values values) const;
    /// Lowers whatever the reader itself has above the limit. Throws if that cannot be done, or cannot be seen.
    Task<> impose(Driver& driver, std::span<const Setting> rows) const;

    bool operator==(const PowerLimit&) const = default;

private:
    Value lowered(const Setting& row, const Value& value) const;
    /// In the row's units.
    double most_for(const Setting& row) const;

    Dbm most_;
};

}  // namespace rfidd
