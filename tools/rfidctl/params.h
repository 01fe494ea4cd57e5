#pragma once

// Settings and the arguments of vendor commands, which rfidd describes in the same way.

#include "base/value.h"

namespace rfidd::ctl {

const Values* find_row(const Value::Rows& rows, std::string_view column, std::string_view name);
/// Throws a usage error that suggests the nearest name. `what` names a row: "setting".
const Values& require_row(const Value::Rows& rows, std::string_view column, std::string_view name,
                          std::string_view what);

/// `KEY=VALUE`, each converted by its row. A secret may also be `KEY=@FILE`, or a bare `KEY` to be asked for.
Values parse_assignments(const Value::Texts& words, const Value::Rows& params, std::string_view what);

/// Each with the values that it takes, its help and what else there is to know.
void print_params(const Value::Rows& params);

}  // namespace rfidd::ctl
