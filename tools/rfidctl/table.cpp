#include "tools/rfidctl/table.h"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "base/text.h"

namespace rfidd::ctl {
namespace {

constexpr std::size_t narrowest_wrap = 24;

template <typename T>
std::string show_content(const T& single) {
    return fmt::format("{}", single);
}

std::string show_content(const Values& row) {
    return "{" + show_pairs(row) + "}";
}

template <typename T>
std::string show_content(const std::vector<T>& list) {
    std::vector<std::string> words;
    words.reserve(list.size());
    for (const T& element : list) {
        words.push_back(show_content(element));
    }
    return join(words, std::is_arithmetic_v<T> ? "," : ", ");
}

void print_rows(const std::string& title, const Value::Rows& rows) {
    std::set<std::string> keys;
    for (const Values& row : rows) {
        for (const auto& [key, value] : row) {
            keys.insert(key);
        }
    }
    std::vector<Table::Column> columns;
    columns.reserve(keys.size());
    for (const std::string& key : keys) {
        columns.push_back({key, Table::Fit::Wrap});
    }
    Table table(columns);
    for (const Values& row : rows) {
        std::vector<Table::Cell> cells;
        cells.reserve(keys.size());
        for (const std::string& key : keys) {
            cells.emplace_back(show(row, key));
        }
        table.add(std::move(cells));
    }
    print_line(title + ":");
    table.print();
}

}  // namespace

std::size_t Table::Layout::total() const {
    std::size_t sum = 0;
    for (const std::size_t width : widths) {
        sum += width > 0 && sum > 0 ? width + gap : width;
    }
    return sum;
}

Table::Layout Table::fit(std::size_t room) const {
    std::vector<std::size_t> wanted(columns_.size());
    Layout layout{wanted};
    std::vector<std::size_t>& given = layout.widths;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        for (const auto& row : rows_) {
            wanted[i] = std::max(wanted[i], width_of(row.at(i).text));
        }
        wanted[i] = wanted[i] > 0 ? std::max(wanted[i], width_of(columns_[i].title)) : 0;
        given[i] = columns_[i].fit == Fit::Wrap ? std::min(wanted[i], narrowest_wrap) : wanted[i];
    }
    if (Layout{wanted}.total() > room && (Layout{wanted, 1}.total() <= room || layout.total() > room)) {
        layout.gap = 1;
    }
    for (int rank = std::ranges::max(columns_, {}, &Column::expendable).expendable; rank > 0; --rank) {
        for (std::size_t i = 0; i < columns_.size(); ++i) {
            given[i] = columns_[i].expendable == rank && layout.total() > room ? 0 : given[i];
        }
    }
    while (layout.total() > room && std::ranges::max(given) > 1) {
        --*std::ranges::max_element(given);
    }
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        if (given[i] > 0 && layout.total() < room) {
            given[i] += std::min(wanted[i] - given[i], room - layout.total());
        }
    }
    return layout;
}

void Table::render_row(const std::vector<Cell>& row, const Layout& layout, const Screen& screen,
                       std::vector<std::string>& lines) const {
    const std::vector<std::size_t>& widths = layout.widths;
    const std::size_t first_line = lines.size();
    std::vector<std::size_t> used;
    std::size_t start = 0;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        if (widths[i] == 0) {
            continue;
        }
        const auto parts = columns_[i].fit == Fit::Wrap ? wrap(row[i].text, widths[i])
                                                        : std::vector{screen.shorten(row[i].text, widths[i])};
        used.resize(std::max(used.size(), parts.size()));
        lines.resize(first_line + used.size());
        for (std::size_t line = 0; line < parts.size() && !parts[line].empty(); ++line) {
            const std::size_t width = width_of(parts[line]);
            const std::size_t at = columns_[i].fit == Fit::Right ? start + widths[i] - width : start;
            lines[first_line + line] += std::string(at - used[line], ' ') + screen.paint(parts[line], row[i].style);
            used[line] = at + width;
        }
        start += widths[i] + layout.gap;
    }
}

std::vector<std::string> Table::render(const Screen& screen) const {
    const Layout fitted = fit(screen.columns);
    std::vector<std::string> lines;
    if (!columns_.front().title.empty()) {
        std::vector<Cell> titles;
        titles.reserve(columns_.size());
        for (const Column& column : columns_) {
            titles.emplace_back(column.title, Style::Bold);
        }
        render_row(titles, fitted, screen, lines);
    }
    for (const auto& row : rows_) {
        render_row(row, fitted, screen, lines);
    }
    return lines;
}

std::string show(const Value& value) {
    return std::visit([](const auto& content) { return show_content(content); }, value.content());
}

std::string show(const Values& values, std::string_view key) {
    const Value* value = find(values, key);
    return value != nullptr ? show(*value) : "";
}

std::string show_pairs(const Values& values) {
    std::vector<std::string> pairs;
    for (const auto& [key, value] : values) {
        pairs.push_back(key + "=" + show(value));
    }
    return join(pairs, " ");
}

std::string counted(std::size_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

void print_facts(const std::vector<std::pair<std::string, std::string>>& facts) {
    Table table({{}, {"", Table::Fit::Wrap}});
    for (const auto& [label, text] : facts) {
        if (!text.empty()) {
            table.add({{label, Style::Bold}, text});
        }
    }
    table.print();
}

void print_values(const Values& values) {
    const auto has_rows = [](const Value& value) {
        const auto* rows = std::get_if<Value::Rows>(&value.content());
        return rows != nullptr && !rows->empty() && !rows->front().empty();
    };
    Table table({{}, {"", Table::Fit::Wrap}});
    for (const auto& [key, value] : values) {
        if (!has_rows(value)) {
            table.add({{key, Style::Bold}, show(value)});
        }
    }
    table.print();
    for (const auto& [key, value] : values) {
        if (has_rows(value)) {
            print_rows(key, std::get<Value::Rows>(value.content()));
        }
    }
}

}  // namespace rfidd::ctl
