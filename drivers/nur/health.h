#pragma once

#include <optional>
#include <string>

#include "drivers/common/contract/listener.h"
#include "drivers/nur/module.h"
#include "drivers/nur/wire/report.h"

namespace rfidd::nur {

/// The reader's own condition. Older modules tell it in the status of their work on the air. A NUR2 or NUR3 streams
/// empty rounds as if nothing were wrong, and tells only in its diagnostics report.
class Health {
public:
    struct Trouble {
        FaultKind kind;
        std::string message;
    };

    explicit Health(Module& module) : module_(module) {}

    bool has_report() const;
    /// Only what happens from now on counts.
    Task<> start_afresh();
    /// Asks for the report, so no round may be under way. Gives what has kept the reader from working since the last.
    Task<std::optional<Trouble>> check(Listener& listener);
    void take_status(Op op, Status status, bool was_inventory, Listener& listener);

    Task<Values> describe(Listener& listener);

private:
    Task<std::optional<Report>> ask();

    Module& module_;
    std::optional<Report> report_;
    /// Each stands until an inventory has gone well.
    std::string status_warning_;
    std::string report_warning_;
    bool had_inventory_ = false;  ///< Since the last report.
};

}  // namespace rfidd::nur
