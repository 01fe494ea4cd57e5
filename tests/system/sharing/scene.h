#pragma once

#include <array>
#include <atomic>

#include <fmt/core.h>

#include "tests/system/sharing/score.h"
#include "tools/rig/rig.h"

namespace rfidd::test::sharing {

/// What the threads of a run have in common.
struct Scene {
    /// The user memory of each tag at rest has this many words that never change, and then one for each worker.
    static constexpr unsigned fixed_words = 300;
    static constexpr unsigned workers = 4;

    /// Each antenna has one tag at rest.
    static std::string resting_epc(unsigned antenna) { return fmt::format("AAAA{:04X}", antenna); }
    static std::string fixed_data() {
        std::string hex;
        for (unsigned word = 0; word < fixed_words; ++word) {
            hex += fmt::format("{:04X}", 0x8000 + word);
        }
        return hex;
    }

    Score& score;
    std::uint32_t seed = 1;
    std::string bus_address;
    std::string reader = "/org/rfidd1/reader/shared";
    unsigned antennas = 0;
    bool chooses_antennas = false;
    Strings outputs;

    /// The name of each worker's job, to explain a violation.
    std::array<std::atomic<const char*>, workers> jobs{"", "", "", ""};
    /// The run only lasts until each job has been done, which further Acquires could put off for ever.
    std::atomic<bool> overtime = false;
    /// From here on any call may fail.
    std::atomic<bool> stopping = false;
    /// Busy is right only while one of these has begun and not ended.
    std::atomic<unsigned> acquires_begun = 0;
    std::atomic<unsigned> acquires_ended = 0;
};

}  // namespace rfidd::test::sharing
