#include "tools/rfidctl/encode/sheet.h"

#include <algorithm>

#include "tools/rfidctl/failure.h"

namespace rfidd::ctl {
namespace {

std::string trimmed_cell(std::string_view cell) {
    for (std::size_t before = 0; std::exchange(before, cell.size()) != cell.size();) {
        for (const std::string_view blank : {" ", "\t", "\xC2\xA0"}) {
            cell.remove_prefix(cell.starts_with(blank) ? blank.size() : 0);
            cell.remove_suffix(cell.ends_with(blank) ? blank.size() : 0);
        }
    }
    // This is how programs keep a spreadsheet from taking text for a number.
    if (cell.size() >= 3 && cell.starts_with("=\"") && cell.ends_with('"')) {
        cell = cell.substr(2, cell.size() - 3);
    }
    return std::string(cell);
}

/// RFC 4180, with any kind of line end.
class RowReader {
public:
    RowReader(std::string_view text, char separator) : rest_(text), separator_(separator) {}

    /// The next row that is not blank, without its empty cells at the end.
    std::optional<Sheet::Row> next() {
        while (!rest_.empty()) {
            Sheet::Row row{line_};
            do {
                row.cells.push_back(trimmed_cell(take_cell()));
            } while (take(separator_));
            take_line_end();
            while (!row.cells.empty() && row.cells.back().empty()) {
                row.cells.pop_back();
            }
            if (!row.cells.empty()) {
                return row;
            }
        }
        return std::nullopt;
    }

    bool ended_in_quotes() const { return ended_in_quotes_; }

private:
    bool take(char wanted) {
        const bool is_there = rest_.starts_with(wanted);
        rest_.remove_prefix(is_there ? 1 : 0);
        return is_there;
    }

    bool take_line_end() {
        const bool has_return = take('\r');
        const bool is_there = take('\n') || has_return;
        line_ += is_there ? 1 : 0;
        return is_there;
    }

    std::string take_quoted() {
        std::string cell;
        while (!rest_.empty()) {
            if (take('"') && !rest_.starts_with('"')) {
                return cell;
            }
            cell += take_line_end() ? '\n' : std::exchange(rest_, rest_.substr(1)).front();
        }
        ended_in_quotes_ = true;
        return cell;
    }

    std::string take_cell() {
        rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size()));
        std::string cell = take('"') ? take_quoted() : "";
        const std::size_t size = std::min(rest_.find_first_of(std::string{separator_, '\r', '\n'}), rest_.size());
        return cell.append(std::exchange(rest_, rest_.substr(size)).substr(0, size));
    }

    std::string_view rest_;
    char separator_;
    std::size_t line_ = 1;
    bool ended_in_quotes_ = false;
};

std::optional<Sheet::Row> find_header(RowReader& reader, const std::function<bool(const Sheet::Row&)>& is_header) {
    while (auto row = reader.next()) {
        for (std::string& cell : row->cells) {
            std::ranges::transform(cell, cell.begin(), [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; });
        }
        if (is_header(*row)) {
            return row;
        }
    }
    return std::nullopt;
}

}  // namespace

std::string Sheet::Row::cell(std::optional<std::size_t> column) const {
    return column && *column < cells.size() ? cells[*column] : "";
}

std::optional<Sheet> Sheet::parse(std::string_view text, const std::function<bool(const Row&)>& is_header) {
    // The separator is the one that gives the widest header. One column is taken to have tabs, which no value holds.
    Sheet sheet;
    std::optional<RowReader> body;
    for (const char separator : {'\t', ';', ','}) {
        RowReader reader(text, separator);
        if (const auto header = find_header(reader, is_header);
            header && header->cells.size() > sheet.header.cells.size()) {
            sheet.header = *header;
            body = reader;
        }
    }
    if (!body) {
        return std::nullopt;
    }
    while (auto row = body->next()) {
        if (body->ended_in_quotes()) {
            throw misuse("line {}: a quotation mark is never closed", row->line);
        }
        sheet.rows.push_back(*std::move(row));
    }
    return sheet;
}

}  // namespace rfidd::ctl
