#pragma once

#include <mutex>

#include "tests/system/crowd/judge.h"

namespace rfidd::test::crowd {

/// The chance of at least `count` events in `trials`, each of which has one with the chance `rate`.
double binomial_tail(std::size_t count, std::size_t trials, double rate);

/// The outcomes of a run, and whether they keep to the limits. Any thread may add to it.
class Score {
public:
    /// `acted` says whether a tag changed. `evidence` is kept if the outcome counts against a limit.
    void add(Case kind, const Answer& answer, bool acted, const std::string& evidence);
    void breached(Breach breach, const std::string& evidence);
    /// The run itself could not go on.
    void broke(const std::string& evidence);

    std::size_t calls(Case kind) const;
    /// Each breach, and each limit that was passed, with the first `examples` of the calls that did it.
    Strings violations(std::size_t examples = 5) const;
    std::string table() const;

private:
    struct Count {
        std::size_t calls = 0;
        Strings against;
        std::map<std::string, std::size_t> answers;
    };

    mutable std::mutex mutex_;
    std::map<Case, Count> counts_;
    std::map<Breach, std::size_t> breaches_;
    Strings violations_;
};

}  // namespace rfidd::test::crowd
