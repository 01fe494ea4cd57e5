#include "tests/system/campaign/tally.h"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/core.h>

namespace rfidd::test {

void Tally::struck(const std::string& fault) {
    const std::scoped_lock lock(mutex_);
    ++faults_[fault];
    ++total_;
}

void Tally::answered(const std::string& member, const std::string& error) {
    const std::scoped_lock lock(mutex_);
    ++answers_[member][error.empty() ? "done" : error.substr(error.rfind('.') + 1)];
}

void Tally::measured(const std::string& what, Duration time) {
    const std::scoped_lock lock(mutex_);
    times_[what].push_back(time);
}

void Tally::violated(Invariant invariant, const std::string& evidence) {
    static constexpr std::array names{"one answer", "tag truth", "no phantom", "recovery", "bystanders"};
    const std::scoped_lock lock(mutex_);
    violations_.push_back(fmt::format("VIOLATED {}: {}", names.at(std::to_underlying(invariant)), evidence));
    fmt::print(stderr, "{}\n", violations_.back());
}

std::size_t Tally::faults() const {
    const std::scoped_lock lock(mutex_);
    return total_;
}

std::size_t Tally::faults(const std::string& kind) const {
    const std::scoped_lock lock(mutex_);
    return faults_.contains(kind) ? faults_.at(kind) : 0;
}

Strings Tally::violations() const {
    const std::scoped_lock lock(mutex_);
    return violations_;
}

std::string Tally::report() const {
    const auto listed = [](const std::map<std::string, std::size_t>& counts) {
        std::string text;
        for (const auto& [name, count] : counts) {
            text += fmt::format("{}{} {}", text.empty() ? "" : ", ", name, count);
        }
        return text;
    };
    const std::scoped_lock lock(mutex_);
    std::string text = fmt::format("{} faults, {} violations\n  {}\n", total_, violations_.size(), listed(faults_));
    for (const auto& [member, outcomes] : answers_) {
        text += fmt::format("  {}: {}\n", member, listed(outcomes));
    }
    for (auto [what, times] : times_) {
        std::ranges::sort(times);
        text += fmt::format("  {}: median {} ms, 99% {} ms, worst {} ms, of {}\n", what, times[times.size() / 2] / 1ms,
                            times[times.size() * 99 / 100] / 1ms, times.back() / 1ms, times.size());
    }
    return text;
}

}  // namespace rfidd::test
