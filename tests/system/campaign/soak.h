#pragma once

#include <string>
#include <vector>

namespace rfidd::test {

/// One daemon. A reader of each family streams tags whose EPCs keep changing, while others are replugged.
/// Resident memory keeps the high-water mark of the queues and of the tags present, and the history is full by the end
/// of the warm-up. So the run fails only if memory grows by 8 MiB after that.
struct Soak {
    struct Sample {
        std::size_t reads = 0;
        std::size_t epcs = 0;
        std::size_t replugs = 0;
        std::size_t resident_kib = 0;
        std::size_t descriptors = 0;
    };

    struct Result {
        std::vector<Sample> samples;  ///< One for each tenth of the way, with every reader plugged in.
        std::vector<std::string> violations;

        std::string report() const;
    };

    // It goes on until it has reached all three.
    std::size_t reads = 0;
    std::size_t epcs = 0;
    std::size_t replugs = 0;

    Result run() const;
    /// What has grown after the warm-up.
    static std::vector<std::string> judge(const std::vector<Sample>& samples);
};

}  // namespace rfidd::test
