#pragma once

#include <cstdlib>
#include <sstream>

#include "tests/support/system_test.h"

namespace rfidd::test {

struct Subject {
    std::string family;
    bool tcp = false;
    bool has_one_antenna = false;
    bool has_serial_number = true;
    int most_dbm = 27;            ///< Or more.
    bool has_one_select = false;  ///< It cannot leave a known tag out of a search for others like it.
};

inline std::ostream& operator<<(std::ostream& stream, const Subject& subject) {
    return stream << subject.family << (subject.tcp ? "_tcp" : "");
}

/// What the suites that hold for every reader run on. A new family joins them with a line here.
inline const std::vector<Subject> subjects{
    {"indy"},
    {"nur"},
    {"nur", true},
    {"iur"},
    {"iur", true},
    {"ex10"},
    {"ex10", true},
    {"mercury"},
    {.family = "m100", .has_one_antenna = true, .has_serial_number = false, .most_dbm = 26, .has_one_select = true},
};

inline std::vector<Subject> serial_subjects() {
    std::vector<Subject> serial;
    std::ranges::copy_if(subjects, std::back_inserter(serial), [](const Subject& each) { return !each.tcp; });
    return serial;
}

inline std::string subject_name(const ::testing::TestParamInfo<Subject>& info) {
    return ::testing::PrintToString(info.param);
}

/// The simulator's options for the variant that the environment names: RFIDD_SWITCHES='key=value key=value'.
inline Strings switches_asked_for() {
    const char* const asked = std::getenv("RFIDD_SWITCHES");  // NOLINT(concurrency-mt-unsafe): nothing sets it.
    std::istringstream words(asked != nullptr ? asked : "");
    Strings options;
    for (std::string word; words >> word;) {
        options.insert(options.end(), {"--set", word});
    }
    return options;
}

/// Whether that variant has a switch in this position, such as "bare-errors=1".
inline bool is_switched(const std::string& position) {
    return std::ranges::count(switches_asked_for(), position) > 0;
}

/// Whether every exchange takes so long that fewer than 60 fit into a call.
inline bool is_slow() {
    return is_switched("reply-ms=400");
}

/// Whether it is an IUR that cannot be made to address tags by their TIDs.
inline bool is_bound_to_epcs() {
    return is_switched("cfg4-write=refused") || is_switched("cfg4-write=at-reset");
}

/// A simulated reader, added with no hint of its family. Tests speak to it only through D-Bus.
class EveryReader : public SystemTest, public ::testing::WithParamInterface<Subject> {
protected:
    static inline const std::string tag_a = "300011112222333344445555";
    static inline const std::string tag_b = "3000AAAABBBBCCCCDDDDEEEE";

    void SetUp() override {
        // This EX10 is too slow for the first probe, and then waits for ever for the rest of another family's.
        const bool needs_hint = is_slow() && is_switched("framing=bare") && is_switched("frame-wait-ms=forever");
        add(simulator.port(), needs_hint ? Values{{"driver", "ex10"}} : Values());
    }

    bool can(const std::string& capability) {
        return std::ranges::count(property("Reader.Capabilities").texts(), capability) > 0;
    }

    Simulator simulator{GetParam().family, Strings{"--no-pace", "--read-rate", "500"} + switches_asked_for() +
                                               (GetParam().tcp ? Strings{"--tcp", "0"} : Strings())};
};

}  // namespace rfidd::test
