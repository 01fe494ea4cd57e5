#include "tests/system/sharing/score.h"

#include <fmt/core.h>

namespace rfidd::test::sharing {

void Score::count(std::string_view event) {
    const std::scoped_lock lock(mutex_);
    ++counts_[std::string(event)];
}

unsigned Score::times(std::string_view event) const {
    const std::scoped_lock lock(mutex_);
    const auto found = counts_.find(event);
    return found != counts_.end() ? found->second : 0;
}

void Score::arrived_after(Duration time) {
    const std::scoped_lock lock(mutex_);
    worst_arrival_ = std::max(worst_arrival_, time);
}

void Score::violated(const std::string& what) {
    const std::scoped_lock lock(mutex_);
    violations_.push_back(what);
}

Strings Score::violations() const {
    const std::scoped_lock lock(mutex_);
    return violations_;
}

std::string Score::table() const {
    const std::scoped_lock lock(mutex_);
    std::string table;
    for (const auto& [event, count] : counts_) {
        table += fmt::format("  {:<28}{:>6}\n", event, count);
    }
    return table + fmt::format("  {:<28}{:>6} ms\n", "worst time to arrival", worst_arrival_ / 1ms);
}

}  // namespace rfidd::test::sharing
