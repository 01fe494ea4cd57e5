// Detection with no hint, against simulators that are paced, and deaf at the wrong speed or parity.

#include <list>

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
                      Documented{"ex10", ex10_bauds, any_parity, {"--set", "framing=bare"}}),
    [](const auto& each) { return fmt::format("{}_{}", each.param.family, each.index); });

class ForeignProbes : public SystemTest, public ::testing::WithParamInterface<std::string> {};

TEST_P(ForeignProbes, AlterNoReader) {
    rig.start();
    // At the one speed that all families have, so that it hears every byte.
    Simulator simulator(GetParam(), {"--no-pace", "--baud", "115200", "--parity", "none", "--tag", "1234"});
    const std::string config = simulator.status("config");
    const Simulator::Fields tag = simulator("show 1234");
    for (const char* prober : {"indy", "nur", "iur", "ex10"}) {
        if (prober != GetParam()) {
            const std::uint64_t heard = simulator.count("bytes-in");
            const Values options{{"driver", prober}, {"baud", 115200}, {"parity", "none"}};
            EXPECT_THAT(client.try_call(manager, "Manager.AddPort", {simulator.port(), options}),
                        FailsWith("NoReader", prober));
            client.call(manager, "Manager.RemovePort", {simulator.port()});
            EXPECT_GT(simulator.count("bytes-in"), heard);
            EXPECT_EQ(simulator.status("config"), config) << prober;
        }
    }
    EXPECT_EQ(simulator("show 1234"), tag);
    EXPECT_EQ(simulator.count("flash-writes") + simulator.count("reboots"), 0);
    add(simulator.port());
    EXPECT_EQ(property("Reader.Driver"), GetParam());
}

INSTANTIATE_TEST_SUITE_P(, ForeignProbes, ::testing::Values("indy", "nur", "iur", "ex10"),
                         [](const auto& each) { return each.param; });

}  // namespace
}  // namespace rfidd::test
