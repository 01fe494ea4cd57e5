#pragma once

#include <map>
#include <string_view>

#include "drivers/common/contract/observations.h"
#include "drivers/nur/wire/codes.h"

namespace rfidd::nur {

/// Which commands a reader has: all, until it has refused one or answered it oddly.
class Repertoire {
public:
    explicit Repertoire(Observations& observations) : observations_(observations) {}

    bool has(Op op) const { return !dropped_.contains(op); }
    bool has_vendor_command(std::string_view name) const;
    /// Throws NotSupported, with what the reader said, if it lacks the command.
    void require(Op op) const;

    void drop(Op op, const Error& cause);
    /// Gives another chance to those that the firmware knows, but that failed.
    void forgive();
    /// For when other firmware may be running.
    void forget() { dropped_.clear(); }

private:
    Observations& observations_;
    std::map<Op, Error> dropped_;
};

}  // namespace rfidd::nur
