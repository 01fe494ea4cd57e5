#include "tests/system/crowd/score.h"

#include <array>
#include <cmath>
#include <utility>

#include <fmt/core.h>

namespace rfidd::test::crowd {
namespace {

struct Rule {
    const char* label;
    bool wants_success;           ///< Otherwise the call should be refused.
    std::optional<double> limit;  ///< For the share of calls that go the other way.
};

/// In the order of Case. An absent tag and `any` in a crowd need no limit: every such call that acts is a breach.
constexpr auto rules = std::to_array<Rule>({
    {"a sound, unique tag", true, 0.01},
    {"worn, illegal, or to an EPC in use", true},
    {"id-match=epc, with a longer look-alike", true},
    {"id-match=epc, among more than 20", true},
    {"a twin with no serial number", true},
    {"no tag matches", false},
    {"any, in a crowd", false},
    {"two match, at 20% misses", false, 0.01},
    {"two match, at 20% misses; for good", false, 0.0001},
    {"several match, otherwise", false, 0.01},
    {"several match, otherwise; for good", false, 0.0001},
    {"several match, and miss Selects", false},
    {"twins that the reader cannot tell apart", false},
});

constexpr std::array breach_labels{"wrong tag", "several tags", "false success", "any in a crowd"};

/// A daemon that is just at a limit is failed this seldom.
constexpr double false_alarm = 1e-4;
/// From here on the share of successes is taken as it stands.
constexpr std::size_t calls_for_plain_share = 5000;

bool is_over(const Rule& rule, std::size_t against, std::size_t calls) {
    if (!rule.limit) {
        return false;
    }
    if (rule.wants_success && calls >= calls_for_plain_share) {
        return static_cast<double>(against) > *rule.limit * static_cast<double>(calls);
    }
    return binomial_tail(against, calls, *rule.limit) < false_alarm;
}

}  // namespace

double binomial_tail(std::size_t count, std::size_t trials, double rate) {
    double log_term = static_cast<double>(trials) * std::log1p(-rate);
    double tail = 0;
    for (std::size_t events = 0; events <= trials; ++events) {
        tail += events >= count ? std::exp(log_term) : 0;
        log_term +=
            std::log(static_cast<double>(trials - events) / static_cast<double>(events + 1) * rate / (1 - rate));
    }
    return tail;
}

void Score::add(Case kind, const Answer& answer, bool acted, const std::string& evidence) {
    const std::scoped_lock lock(mutex_);
    Count& count = counts_[kind];
    ++count.calls;
    ++count.answers[answer.ok() ? "done" : answer.error];
    if (rules.at(std::to_underlying(kind)).wants_success ? !answer.ok() : answer.ok() || acted) {
        count.against.push_back(evidence);
    }
}

void Score::breached(Breach breach, const std::string& evidence) {
    const std::scoped_lock lock(mutex_);
    ++breaches_[breach];
    violations_.push_back(fmt::format("VIOLATED, {}: {}", breach_labels.at(std::to_underlying(breach)), evidence));
}

void Score::broke(const std::string& evidence) {
    const std::scoped_lock lock(mutex_);
    violations_.push_back("BROKEN: " + evidence);
}

std::size_t Score::calls(Case kind) const {
    const std::scoped_lock lock(mutex_);
    return counts_.contains(kind) ? counts_.at(kind).calls : 0;
}

Strings Score::violations(std::size_t examples) const {
    const std::scoped_lock lock(mutex_);
    Strings all = violations_;
    for (const auto& [kind, count] : counts_) {
        const Rule& rule = rules.at(std::to_underlying(kind));
        if (is_over(rule, count.against.size(), count.calls)) {
            std::string text = fmt::format("VIOLATED, {}: {} of {} {}", rule.label, count.against.size(), count.calls,
                                           rule.wants_success ? "failed" : "were not refused");
            for (std::size_t i = 0; i < std::min(examples, count.against.size()); ++i) {
                text += "\n  " + count.against[i];
            }
            all.push_back(text);
        }
    }
    return all;
}

std::string Score::table() const {
    const std::scoped_lock lock(mutex_);
    constexpr auto layout = "  {:<40}{:>6}{:>7}{:>12}{:>7}  {}\n";
    std::string text = fmt::format(layout, "Case", "Calls", "Failed", "Not refused", "Limit", "Answers");
    for (const auto& [kind, count] : counts_) {
        const Rule& rule = rules.at(std::to_underlying(kind));
        const std::string against = std::to_string(count.against.size());
        std::string answers;
        for (const auto& [name, times] : count.answers) {
            answers += fmt::format("{}{} {}", answers.empty() ? "" : ", ", name, times);
        }
        text += fmt::format(layout, rule.label, count.calls, rule.wants_success ? against : "",
                            rule.wants_success ? "" : against,
                            rule.limit ? fmt::format("{:g}%", *rule.limit * 100) : "", answers);
    }
    for (std::size_t i = 0; i < breach_labels.size(); ++i) {
        const auto found = breaches_.find(static_cast<Breach>(i));
        text += fmt::format("{} {} {}", i == 0 ? "  Must be 0:" : ",", breach_labels.at(i),
                            found == breaches_.end() ? 0 : found->second);
    }
    return text + "\n";
}

}  // namespace rfidd::test::crowd
