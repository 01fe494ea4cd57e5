#pragma once

#include <expected>
#include <optional>
#include <string>
#include <vector>

#include "tools/rfidsim/family.h"

namespace rfidsim {

struct Options {
    /// The reader to simulate; in a replay, the fallback if there is one.
    std::optional<Family> family;
    std::optional<std::string> capture;

    std::string link;
    std::optional<std::uint16_t> tcp;
    bool paced = true;
    std::uint32_t seed = 1;
    std::vector<std::string> tags;
    std::size_t generated_tags = 0;

    /// Those given of --baud, --parity, --address, --serial, --latency-ms and --read-rate, as keys of `set`.
    KeyValues board_settings;
    KeyValues settings;
};

/// The exit status instead, if there is nothing to run. Throws BadInput.
std::expected<Options, int> parse_options(int argc, const char* const* argv);

}  // namespace rfidsim
