#pragma once

#include "base/value.h"
#include "tools/rfidctl/terminal.h"

namespace rfidd::ctl {

/// Columns that fit the screen. One with nothing in it is left out.
class Table {
public:
    enum class Fit {
        Left,
        Right,
        Wrap,  ///< Takes more lines when the screen is narrow.
    };

    struct Column {
        std::string title;
        Fit fit = Fit::Left;
        int expendable = 0;  ///< A narrow screen loses the highest first, and never a 0.
    };

    struct Cell {
        Cell(std::string content = {}, Style look = Style::Plain) : text(std::move(content)), style(look) {}
        Cell(const char* content) : text(content) {}

        std::string text;
        Style style = Style::Plain;
    };

    explicit Table(std::vector<Column> columns) : columns_(std::move(columns)) {}

    void add(std::vector<Cell> row) { rows_.push_back(std::move(row)); }
    std::vector<std::string> render(const Screen& screen) const;
    void print() const { print_lines(render(Screen::current())); }

private:
    struct Layout {
        std::vector<std::size_t> widths;  ///< 0 for a column that is left out.
        std::size_t gap = 2;

        std::size_t total() const;
    };

    /// Gives up, in turn: the wide gaps, unbroken text, whole columns, and the ends of the widest cells.
    Layout fit(std::size_t room) const;
    void render_row(const std::vector<Cell>& row, const Layout& layout, const Screen& screen,
                    std::vector<std::string>& lines) const;

    std::vector<Column> columns_;
    std::vector<std::vector<Cell>> rows_;
};

/// A value as it is typed after `KEY=`.
std::string show(const Value& value);
/// Empty if there is no such key.
std::string show(const Values& values, std::string_view key);
/// `KEY=VALUE KEY=VALUE`.
std::string show_pairs(const Values& values);
/// "1 tag", "2 tags".
std::string counted(std::size_t count, std::string_view noun);

/// Labels and their texts, without those that are empty.
void print_facts(const std::vector<std::pair<std::string, std::string>>& facts);
/// A line for each key, and a table for each that holds rows.
void print_values(const Values& values);

}  // namespace rfidd::ctl
