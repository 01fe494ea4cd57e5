#pragma once

#include <map>
#include <mutex>

#include "tools/rig/process.h"

namespace rfidd::test::sharing {

/// What happened in a run. Any thread may use it.
class Score {
public:
    void count(std::string_view event);
    unsigned times(std::string_view event) const;
    void arrived_after(Duration time);
    void violated(const std::string& what);

    Strings violations() const;
    std::string table() const;

private:
    mutable std::mutex mutex_;
    std::map<std::string, unsigned, std::less<>> counts_;
    Duration worst_arrival_{};
    Strings violations_;
};

}  // namespace rfidd::test::sharing
