#pragma once

#include <fmt/core.h>

#include "tests/support/system_test.h"
#include "tests/tools/rfidctl/console.h"

namespace rfidd::test {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ContainsRegex;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::SizeIs;
using ::testing::StartsWith;

inline const std::string sgtin = "3074257BF7194E4000001A85";
inline const std::string sgtin_uri = "urn:epc:id:sgtin:0614141.812345.6789";
inline const std::string plain_epc = "ABCD00000000000000000001";

inline std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
    return stream << "status " << outcome.status << ", output:\n" << outcome.output << "errors:\n" << outcome.errors;
}

/// rfidctl ended with this status, and had `text` on standard error.
MATCHER_P2(Exits, status, text, fmt::format("exits with {}, saying '{}'", status, text)) {  // NOLINT
    return arg.status == status && arg.errors.contains(text);
}

/// The real rfidctl, against a real rfidd.
class Rfidctl : public SystemTest {
protected:
    void SetUp() override { rig.start(); }

    /// Plugs in the reader "dock", with the tag "box" in front of it.
    Simulator& plug(const std::string& family, const std::string& tag_keys = "",
                    const Strings& options = {"--no-pace", "--read-rate", "300"}) {
        Simulator& simulator = simulator_.emplace(family, options);
        simulator("add " + sgtin + " name=box " + tag_keys);
        add(simulator.port(), {{"driver", family}, {"name", "dock"}});
        return simulator;
    }

    /// The same, on a port that the configuration names, so that the reader is found again after a restart.
    Simulator& plug_configured(const std::string& toml) {
        EXPECT_EQ(rig.stop(), 0);
        rig.configure(toml + fmt::format("[[reader]]\nname = 'dock'\ndriver = 'nur'\nport = '{}'\n", rig.path("link")));
        Simulator& simulator = replug(sgtin);
        rig.start();
        reader = client.wait_for_readers(1).at(0);
        return simulator;
    }
    /// Puts a reader on that port, with this tag in front of it.
    Simulator& replug(const std::string& epc) {
        return simulator_.emplace("nur",
                                  Strings{"--no-pace", "--read-rate", "300", "--link", rig.path("link"), "--tag", epc});
    }

    static Strings command_line(const Strings& arguments) {
        return Strings{program("rfidctl"), "--session"} + arguments;
    }
    Outcome ctl(const Strings& arguments, std::string_view input = {}) {
        return run(command_line(arguments), {rig.environment() + Strings{"LC_ALL=C"}}, input);
    }
    /// The output of a command that must succeed.
    std::string output(const Strings& arguments) {
        const Outcome outcome = ctl(arguments);
        EXPECT_EQ(outcome.status, 0) << outcome;
        return outcome.output;
    }
    Process background(const Strings& arguments) { return Process(command_line(arguments), {rig.environment()}); }
    Console console(const Strings& arguments, const Strings& environment = {}, unsigned short columns = 80) {
        return {command_line(arguments), rig.environment() + environment, columns};
    }

private:
    std::optional<Simulator> simulator_;
};

}  // namespace rfidd::test
