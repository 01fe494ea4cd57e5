#include "tools/bench/report.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include <fmt/core.h>

namespace rfidd::bench {
namespace {

std::string rounded(double value) {
    const double size = std::abs(value);
    return fmt::format("{:.{}f}", value, value == std::round(value) || size >= 200 ? 0 : size >= 10 ? 1 : 2);
}

void print_cells(std::string_view label, std::string_view figure, std::string_view range, std::string_view target,
                 std::string_view verdict) {
    fmt::print("| {:<62} | {:>13} | {:>16} | {:>8} | {:<7} |\n", label, figure, range, target, verdict);
    std::fflush(stdout);
}

}  // namespace

double percentile(Samples samples, double percent) {
    if (samples.empty()) {
        throw std::runtime_error("nothing was measured");
    }
    std::ranges::sort(samples);
    const auto rank = static_cast<std::size_t>(percent / 100 * static_cast<double>(samples.size()));
    return samples[std::min(rank, samples.size() - 1)];
}

Report::Row& Report::row_for(const Row& blank) {
    const auto known = std::ranges::find(rows_, blank.label, &Row::label);
    return known != rows_.end() ? *known : rows_.emplace_back(blank);
}

void Report::add(const std::string& label, double value, const std::string& unit, std::optional<Target> target) {
    row_for({label, unit, target}).samples.push_back(value);
}

void Report::add_losses(const std::string& label, double count) {
    row_for({label, "", at_most(0), true}).samples.push_back(std::abs(count));
}

void Report::print_heading() {
    print_cells("Measure", "Median", "Range of runs", "Target", "Verdict");
    print_cells("---", "--:", "--:", "--:", "---");
}

int Report::print() const {
    int missed = 0;
    for (const auto& [label, unit, target, summed, samples] : rows_) {
        const double value = summed ? std::accumulate(samples.begin(), samples.end(), 0.0) : median(samples);
        const bool met = !target || (target->is_least ? value >= target->limit : value <= target->limit);
        const auto [least, most] = std::ranges::minmax(samples);
        missed += met ? 0 : 1;
        print_cells(label, rounded(value) + (unit.empty() ? "" : " " + unit),
                    least == most ? "" : rounded(least) + " to " + rounded(most),
                    target ? fmt::format("{} {}", target->is_least ? "≥" : "≤", target->limit) : "",
                    target ? (met ? "met" : "MISSED") : "");
    }
    return missed;
}

}  // namespace rfidd::bench
