#pragma once

// A table of settings in the configuration, which is read before any reader is there.

#include "drivers/common/contract/family.h"
#include "toml/table.h"

namespace rfidd {

/// A value is right if some reader of `family`, or of any if that is null, would take it.
Values read_settings(const TomlTable& table, const Family* family);

/// Adds a line for each of `settings`, from `table`, that would make the readers of a whole family fail.
void warn_of_refusals(const TomlTable& table, const Values& settings, std::string_view cure,
                      std::vector<std::string>& warnings);

/// Throws if a setting stands in `table` itself, and says that it belongs `where`.
void refuse_stray_settings(const TomlTable& table, std::string_view where);

}  // namespace rfidd
