#pragma once

#include <fmt/core.h>

#include "tools/rig/process.h"

namespace rfidd::test {

/// Makes the system under a child process behave as a worse one does. quirks_preload.cpp lists the quirks.
class Quirks {
public:
    /// For the child. The sanitizers' runtime would insist on being loaded first.
    Strings environment(std::string_view more_asan_options = {}) const {
        return {fmt::format("LD_PRELOAD={}/../tests/libquirks_preload.so", RFIDD_BIN),
                "RFIDD_QUIRKS=" + directory_ / "",
                fmt::format("ASAN_OPTIONS=verify_asan_link_order=0:{}", more_asan_options)};
    }

    void set(std::string_view quirk, std::int64_t value = 1) const {
        write_file(directory_ / "next", std::to_string(value));
        std::filesystem::rename(directory_ / "next", directory_ / quirk);
    }

    /// Waits until a call of the child is being held up by that quirk.
    void wait_for_victim(const std::string& quirk) const {
        eventually("a victim of " + quirk, [&] { return std::filesystem::exists(directory_ / (quirk + ".victim")); });
    }

private:
    TemporaryDirectory directory_;
};

}  // namespace rfidd::test
