#pragma once

#include "tests/system/labels/judge.h"

namespace rfidd::test::labels {

struct Plan {
    std::string family = "nur";
    std::uint32_t seed = 1;
    std::uint32_t labels = 1000;
    std::uint32_t kills = 10;
    std::uint32_t one_mishap_in = 4;
};

/// Feeds labels to `rfidctl encode` as a careless operator would, and then asks the simulator what is on them.
Evidence run_labels(const Plan& plan);

}  // namespace rfidd::test::labels
