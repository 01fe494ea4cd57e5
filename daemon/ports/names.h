#pragma once

#include "daemon/config/state_file.h"
#include "daemon/ports/plan.h"

namespace rfidd {

/// The ID of a reader that has neither a name nor a twin.
std::string own_id(const PortPlan& plan, const Family& family, const Identity& identity);

/// Gives readers their IDs.
class ReaderNames {
public:
    ReaderNames(const Config& config, StateFile& state) : config_(config), state_(state) {}

    /// The ID is in use until it is released.
    std::string assign(const PortPlan& plan, const Family& family, const Identity& identity);
    void release(const std::string& id) { in_use_.erase(id); }
    /// Whether a reader may keep `id` under this plan and the present configuration.
    bool fits(const std::string& id, const PortPlan& plan, const Family& family, const Identity& identity) const;
    bool is_taken(const std::string& id) const { return is_in_use(id) || config_.has_name(id); }

private:
    bool is_in_use(const std::string& id) const;
    std::string name_for(const PortPlan& plan, const Identity& identity) const;

    const Config& config_;
    StateFile& state_;
    std::map<std::string, std::string> in_use_;  ///< Each ID, with the name that was asked for then, if any.
};

}  // namespace rfidd
