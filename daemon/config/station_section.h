#pragma once

#include "daemon/stations/plan.h"
#include "drivers/common/contract/family.h"
#include "toml/table.h"

namespace rfidd {

/// Reads one [[station]] section. Every error starts with the file and line.
StationPlan read_station(const TomlTable& table, std::span<const StationPlan> earlier);

/// Throws InvalidArgument unless some reader of `family`, or of any if that is null, has such a pin or antenna.
void check_part_offline(const Family* family, const Wiring::Part& part);

}  // namespace rfidd
