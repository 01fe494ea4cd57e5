#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rfidd::ctl {

/// A table as a spreadsheet saves it, with commas, semicolons or tabs. Cells are trimmed, and blank rows left out.
struct Sheet {
    struct Row {
        std::size_t line = 0;
        std::vector<std::string> cells;

        /// Empty beyond the last cell, and for a column that the sheet lacks.
        std::string cell(std::optional<std::size_t> column) const;
    };

    /// The header is the first row that `is_header` accepts, and what stands above it is a title. Nothing if there is
    /// none. Throws a usage error for a quote that is never closed.
    static std::optional<Sheet> parse(std::string_view text, const std::function<bool(const Row&)>& is_header);

    Row header;  ///< In lower case, as `is_header` gets it.
    std::vector<Row> rows;
};

}  // namespace rfidd::ctl
