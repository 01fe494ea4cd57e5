#pragma once

// What a reader's status codes mean.

#include <algorithm>
#include <array>
#include <string_view>

#include "base/error.h"

namespace rfidd {

struct Meaning {
    Errc cause;
    std::string_view text;  ///< What happened, and what to try.
};

/// One row of a family's table of statuses.
template <typename Status>
struct StatusRow {
    Status status;
    Errc cause;
    std::string_view text;
};

/// A status that the table lacks is a ReaderFault with the text `unlisted`.
template <typename Status, std::size_t Size>
Meaning meaning_in(const std::array<StatusRow<Status>, Size>& table, Status status, std::string_view unlisted) {
    const auto row = std::ranges::find(table, status, &StatusRow<Status>::status);
    return row == table.end() ? Meaning{Errc::ReaderFault, unlisted} : Meaning{row->cause, row->text};
}

}  // namespace rfidd
