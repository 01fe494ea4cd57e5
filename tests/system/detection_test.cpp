// Detection with no hint, against simulators that are paced, and deaf at the wrong speed or parity.

#include <list>
#include <ranges>

#include <fmt/core.h>

#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

/// From the manuals, not from the drivers' tables.
struct Documented {
    std::string family;
    std::vector<int> bauds;
    Strings parities{"none"};
    Strings options;
};

const Strings any_parity{"none", "even", "odd"};
const std::vector<int> ex10_bauds{1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200};
const std::vector<int> m100_bauds{9600, 19200, 38400, 57600, 115200};

class Detection : public SystemTest, public ::testing::WithParamInterface<Documented> {};

TEST_P(Detection, FindsTheFamilyAtEachOfItsLineSettingsAndWritesNoFlash) {
    struct Bench {
        Bench(const Documented& documented, int rate, const std::string& parity)
            : simulator(documented.family,
                        Strings{"--baud", std::to_string(rate), "--parity", parity} + documented.options),
              baud(rate) {}

        Simulator simulator;
        int baud;
        Client::Pending added;
    };
    rig.start();
    std::list<Bench> benches;
    for (const int baud : GetParam().bauds) {
        for (const std::string& parity : GetParam().parities) {
            benches.emplace_back(GetParam(), baud, parity);
        }
    }
    for (Bench& bench : benches) {
        bench.added = client.begin(manager, "Manager.AddPort", {bench.simulator.port(), no_options});
    }
    for (Bench& bench : benches) {
        SCOPED_TRACE(fmt::format("{} {}", bench.baud, bench.simulator.status("parity")));
        // On a busy machine a simulator can miss its one brief probe. A named port then gets another sweep.
        client.finish(bench.added);
        wait_for_port(bench.simulator.port(), "reader");
        reader = listing(bench.simulator.port()).at("reader").text();
        EXPECT_EQ(property("Reader.Driver"), GetParam().family);
        EXPECT_EQ(property("Reader.BaudRate"), bench.baud);
    }
    EXPECT_EQ(rig.stop(), 0);
    for (Bench& bench : benches) {
        EXPECT_EQ(bench.simulator.count("flash-writes"), 0);
        EXPECT_EQ(bench.simulator.count("reboots"), 0);
    }
}

INSTANTIATE_TEST_SUITE_P(
    , Detection,
    ::testing::Values(Documented{"indy", {115200}},
                      Documented{"nur", {9600, 38400, 115200, 230400, 500000, 1000000, 1500000}},
                      Documented{"iur", {4800, 9600, 19200, 38400, 57600, 115200}, any_parity, {"--address", "7"}},
                      Documented{"ex10", ex10_bauds, any_parity},
                      Documented{"ex10", ex10_bauds, any_parity, {"--set", "framing=bare"}},
                      Documented{"mercury", {9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600}},
                      Documented{"m100", m100_bauds},
                      Documented{"m100", m100_bauds, {"none"}, {"--set", "envelope=aa"}}),
    [](const auto& each) { return fmt::format("{}_{}", each.param.family, each.index); });

class ForeignProbes : public SystemTest {
protected:
    /// A reader that hears a whole sweep, at the one speed that all families have, since its answers are lost.
    struct Listener {
        Listener(const std::string& family, const Strings& switches)
            : name(family + ::testing::PrintToString(switches)),
              simulator(family,
                        Strings{"--no-pace", "--baud", "115200", "--parity", "none", "--tag", "1234"} + switches) {
            simulator("fault drop out count=1000000");
        }

        /// All that a probe could alter.
        Simulator::Fields state() {
            Simulator::Fields fields = simulator("show 1234");
            for (const auto& [key, value] : simulator("status")) {
                if (std::ranges::count(Strings{"config", "flash-writes", "reboots", "database-clears", "boot-loader",
                                               "rf-switch", "program", "factory-codes"},
                                       key) > 0) {
                    fields[key] = value;
                }
            }
            return fields;
        }

        std::string name;
        Simulator simulator;
        Simulator::Fields before;
        Client::Pending added;
    };

    /// Every switch at its nth value, or else at its last.
    static Strings turned(const std::string& family, std::size_t nth) {
        Strings options;
        for (const auto& [key, listed] : Simulator(family)("switches")) {
            Strings values;
            for (const auto& value : std::views::split(listed, '|')) {
                values.emplace_back(value.begin(), value.end());
            }
            options = options + Strings{"--set", fmt::format("{}={}", key, values[std::min(nth, values.size() - 1)])};
        }
        return options;
    }
};

TEST_F(ForeignProbes, AlterNoReaderInAWholeSweepWhateverItsSwitches) {
    std::list<Listener> readers;
    for (const std::string family : {"indy", "nur", "iur", "ex10", "mercury", "m100"}) {
        for (std::size_t nth = 0; nth < 4; ++nth) {
            readers.emplace_back(family, turned(family, nth));
        }
    }
    readers.emplace_back("ex10", Strings{"--set", "framing=bare", "--set", "surplus=ignored"});
    // An Indy that wakes in mid-sweep may take any byte of a probe for the start of a frame.
    for (std::size_t offset = 1; offset < 8; ++offset) {
        readers.emplace_back("indy", Strings()).simulator("fault stale " + std::string(2 * offset, '0'));
    }
    rig.start();
    for (Listener& each : readers) {
        each.before = each.state();
        each.added = client.begin(manager, "Manager.AddPort",
                                  {each.simulator.port(), Values{{"baud", 115200}, {"parity", "none"}}});
    }
    for (Listener& each : readers) {
        EXPECT_THAT(client.finish(each.added),
                    FailsWith("NoReader",
                              "indy at 115200 8N1, nur at 115200 8N1, iur at 115200 8N1, ex10 at 115200 8N1, "
                              "m100 at 115200 8N1, mercury at 115200 8N1"));
        EXPECT_GT(each.simulator.count("bytes-in"), 1000) << each.name;
        if (each.name.contains("bad-frame=reset")) {
            // Its own family has to try both envelopes, and the wrong one restarts it. The next test has the others.
            each.before.at("reboots") = each.simulator.status("reboots");
        }
        EXPECT_EQ(each.state(), each.before) << each.name;
    }
    const auto is_written = [](Listener& each) {
        return each.name == "indy{}" && each.simulator.count("register-writes") > 0;
    };
    for (Listener& each : readers | std::views::filter(is_written)) {
        // The general block is read-only, and there is no block 0E or DD (manual 4.4).
        EXPECT_THAT(each.simulator.status("last-written"), ::testing::AnyOf("0034", "0E34", "DD04"));
    }
}

TEST_F(ForeignProbes, DoNotRestartAnM100ThatABadFrameWouldRestart) {
    rig.start();
    std::list<Listener> readers;
    for (const char* driver : {"indy", "nur", "iur", "ex10", "mercury"}) {
        for (const std::string envelope : {"bb", "aa"}) {
            Listener& each =
                readers.emplace_back("m100", Strings{"--set", "bad-frame=reset", "--set", "envelope=" + envelope});
            const Values hints{{"driver", driver}, {"baud", 115200}, {"parity", "none"}};
            each.added = client.begin(manager, "Manager.AddPort", {each.simulator.port(), hints});
        }
    }
    for (Listener& each : readers) {
        const Message reply = client.finish(each.added);
        EXPECT_EQ(reply.error, "NoReader");
        EXPECT_GT(each.simulator.count("bytes-in"), 0) << reply;
        EXPECT_EQ(each.simulator.count("reboots"), 0) << reply;
    }
}

class NamedFraming : public SystemTest {};

TEST_F(NamedFraming, RulesOutTheOtherFramingAndFamiliesAndIsRemembered) {
    Simulator bare("ex10", {"--no-pace", "--set", "framing=bare"});
    Simulator enveloped("ex10", {"--no-pace", "--set", "resync=cr"});
    write_file(rig.path("rfidd.toml"), fmt::format("[[reader]]\nport = '{}'\nframing = 'bare'\n", bare.port()));
    add(enveloped.port(), {{"framing", "envelope"}, {"remember", true}});
    EXPECT_EQ(rig.stop(), 0);
    rig.start();
    client.wait_for_readers(2);
    for (Simulator* each : {&bare, &enveloped}) {
        EXPECT_EQ(each->count("bad-frames") + each->count("bytes-unheard") + each->count("naks"), 0);
    }
    EXPECT_THAT(
        client.try_call(manager, "Manager.AddPort", {"/dev/none", Values{{"driver", "nur"}, {"framing", "bare"}}}),
        FailsWith("NotSupported", "nur readers have no framing 'bare'"));
}

}  // namespace
}  // namespace rfidd::test
