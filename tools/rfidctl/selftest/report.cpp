#include "tools/rfidctl/selftest/report.h"

#include <algorithm>
#include <array>

#include "base/text.h"
#include "dbus/marshal.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

Table::Cell result_cell(Step::Result result) {
    const std::array<Table::Cell, 4> cells{
        {{"worked", Style::Good}, {"failed", Style::Bad}, {"no-tag", Style::Warning}, {"skipped", Style::Dim}}};
    return cells.at(std::to_underlying(result));
}

Table table_of_steps(const std::vector<Step>& steps) {
    Table table({{"STEP"}, {"RESULT"}, {"DETAIL", Table::Fit::Wrap}});
    for (const Step& step : steps) {
        std::string detail = step.error.empty() ? step.detail : fmt::format("{}: {}", step.error, step.detail);
        std::ranges::replace(detail, '\n', ' ');
        table.add({step.name, result_cell(step.result), printable(detail)});
    }
    return table;
}

Table table_of_guesses(const Value::Rows& guesses) {
    Table table({{"GUESS"}, {"QUESTION", Table::Fit::Wrap}, {"THIS READER", Table::Fit::Wrap}});
    for (const Values& guess : guesses) {
        const std::string way = printable(show(guess, "answer"));
        table.add(
            {show(guess, "name"), show(guess, "question"), way.empty() ? Table::Cell("not seen", Style::Dim) : way});
    }
    return table;
}

Table table_of_lacks(const Value::Rows& lacks) {
    Table table({{"IT LACKS", Table::Fit::Wrap}, {"AS SHOWN BY", Table::Fit::Wrap}});
    for (const Values& lack : lacks) {
        table.add({printable(show(lack, "name")), printable(show(lack, "answer"))});
    }
    return table;
}

}  // namespace

std::size_t Report::count(Step::Result result) const {
    return std::ranges::count(steps, result, &Step::result);
}

std::vector<std::string> Report::render(const Screen& screen) const {
    const std::string serial = show(reader, "SerialNumber");
    std::vector<std::string> lines = wrap(
        printable(fmt::format("Self-test of {}: {}, firmware {}, {}, driver {}", show(reader, "Id"),
                              show(reader, "Model"), show(reader, "FirmwareVersion"),
                              serial.empty() ? "no serial number" : "serial number " + serial, show(reader, "Driver"))),
        screen.columns);
    const auto append = [&](const Table& table) {
        lines.emplace_back();
        std::ranges::move(table.render(screen), std::back_inserter(lines));
    };
    append(table_of_steps(steps));
    if (!guesses.empty()) {
        append(table_of_guesses(guesses));
    }
    if (!lacks.empty()) {
        append(table_of_lacks(lacks));
    }
    return lines;
}

Values Report::as_values() const {
    Value::Rows rows;
    for (const Step& step : steps) {
        rows.push_back({{"name", step.name}, {"result", result_cell(step.result).text}, {"detail", step.detail}});
        if (!step.error.empty()) {
            rows.back()["error"] = step.error;
        }
    }
    return {{"reader", dbus::dictionary(reader)}, {"steps", rows}, {"guesses", guesses}, {"lacks", lacks}};
}

}  // namespace rfidd::ctl
