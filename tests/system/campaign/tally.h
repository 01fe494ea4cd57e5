#pragma once

#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "tools/rig/process.h"

namespace rfidd::test {

enum class Invariant {
    OneAnswer,   ///< Every call gets exactly one answer, within its deadline.
    TagTruth,    ///< An answer is true of the tag, no other tag changed, and nothing ran twice.
    NoPhantom,   ///< No EPC is published that was not in the field.
    Recovery,    ///< Reading resumes, with the settings that were asked for.
    Bystanders,  ///< Other readers are not disturbed.
};

/// What the lanes of one family have found. Any thread may add to it.
class Tally {
public:
    void struck(const std::string& fault);
    void answered(const std::string& member, const std::string& error);
    void measured(const std::string& what, Duration time);
    void violated(Invariant invariant, const std::string& evidence);

    std::size_t faults() const;
    std::size_t faults(const std::string& kind) const;
    Strings violations() const;
    std::string report() const;

private:
    mutable std::mutex mutex_;
    std::size_t total_ = 0;
    std::map<std::string, std::size_t> faults_;
    std::map<std::string, std::map<std::string, std::size_t>> answers_;
    std::map<std::string, std::vector<Duration>> times_;
    Strings violations_;
};

}  // namespace rfidd::test
