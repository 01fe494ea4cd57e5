#include "tests/system/labels/judge.h"

#include <sstream>

#include <fmt/core.h>

namespace rfidd::test::labels {

std::vector<LogLine> log_lines(const std::string& text) {
    const auto hex = [](const std::string& cell) { return cell.substr(std::min<std::size_t>(2, cell.size())); };
    std::vector<LogLine> lines;
    std::istringstream whole(text.substr(0, text.rfind('\n') + 1));
    for (std::string line; std::getline(whole, line);) {
        Strings cells;
        std::istringstream rest(line);
        for (std::string cell; std::getline(rest, cell, ',');) {
            cells.push_back(cell);
        }
        if (cells.at(0) != "entry") {
            lines.push_back({hex(cells.at(3)), hex(cells.at(5)), cells.at(8)});
        }
    }
    return lines;
}

Verdict judge(const Evidence& evidence) {
    std::map<std::string, LogLine> last;
    for (const LogLine& line : evidence.log) {
        last[line.epc] = line;
    }
    std::map<std::string, std::vector<Content>> holders;
    for (const Content& label : evidence.labels) {
        holders[label.epc].push_back(label);
    }
    Verdict verdict;
    for (const Content& row : evidence.rows) {
        const std::vector<Content>& labels = holders[row.epc];
        const LogLine& line = last[row.epc];
        const bool is_good = line.result == "ok";
        const bool is_in_doubt = line.result == "writing" || line.result == "uncertain";
        verdict.good += is_good ? 1 : 0;
        verdict.in_doubt += is_in_doubt ? 1 : 0;
        if (labels.size() > 1) {
            verdict.violations.push_back(fmt::format("{} is on {} labels", row.epc, labels.size()));
        } else if (!labels.empty() && !is_good && !is_in_doubt) {
            verdict.violations.push_back(fmt::format("{} is on a label, but free in the log", row.epc));
        } else if (is_good && (labels.empty() || labels[0].tid != line.tid || !labels[0].user.starts_with(row.user) ||
                               labels[0].password != row.password)) {
            verdict.violations.push_back(fmt::format("{} is logged as good, but {} lacks it", row.epc, line.tid));
        }
    }
    for (const std::string& epc : evidence.left_in_peace) {
        if (last[epc].result != "ok") {
            verdict.violations.push_back(fmt::format("a sound label was left with {}", epc));
        }
    }
    return verdict;
}

}  // namespace rfidd::test::labels
