// The Manager interface: adding, removing and lending ports, and what is remembered of them.

#include <sys/file.h>
#include <sys/stat.h>

#include <csignal>
#include <list>

#include "tests/support/silent_port.h"
#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class Ports : public SystemTest {
protected:
    void SetUp() override { rig.start(); }

    Message try_add(const std::string& port, const Values& options = {}) {
        return client.try_call(manager, "Manager.AddPort", {port, options});
    }

    /// Opens and locks it as another program would. Empty if that fails.
    static Descriptor take(const std::string& port) {
        Descriptor tty(::open(port.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC));
        return tty && ::flock(tty.get(), LOCK_EX | LOCK_NB) == 0 ? std::move(tty) : Descriptor();
    }

    void restart() {
        EXPECT_EQ(rig.stop(), 0);
        rig.start();
    }
};

TEST_F(Ports, NothingButATtyOrATcpAddressIsOpened) {
    write_file(rig.path("file"), "keep");
    ASSERT_EQ(::mkfifo(rig.path("fifo").c_str(), 0600), 0);
    for (const std::string& port : Strings{rig.path("file"), rig.path("fifo"), rig.path(""), "/dev/null"}) {
        EXPECT_THAT(try_add(port), FailsWith("InvalidArgument", "not a serial port")) << port;
    }
    EXPECT_THAT(try_add(rig.path("missing")), FailsWith("InvalidArgument", "No such file"));
    for (const std::string& port :
         Strings{"", "ttyUSB0", "http://127.0.0.1", "/dev/\x1B[2J", "/" + std::string(1 << 20, 'x')}) {
        EXPECT_THAT(try_add(port), FailsWith("InvalidArgument", "neither a path"));
    }
    for (const char* port :
         {"tcp://", "tcp://127.0.0.1", "tcp://127.0.0.1:0", "tcp://127.0.0.1:65536", "tcp://:80", "tcp://a b:80"}) {
        EXPECT_THAT(try_add(port), FailsWith("InvalidArgument", "tcp://host:port")) << port;
    }
    EXPECT_EQ(read_file(rig.path("file")), "keep");
    EXPECT_TRUE(listing(rig.path("file")).empty());
}

TEST_F(Ports, ABadOptionIsNamedAndThePortStaysShut) {
    SilentPort port;
    EXPECT_THAT(try_add(port.name(), {{"buad", 9600}}), FailsWith("InvalidArgument", "did you mean 'baud'"));
    EXPECT_THAT(try_add(port.name(), {{"baud", 12345}}), FailsWith("InvalidArgument", "standard rate"));
    EXPECT_THAT(try_add(port.name(), {{"driver", "acme"}}), FailsWith("InvalidArgument", "indy"));
    EXPECT_THAT(try_add(port.name(), {{"name", "dock 1"}}), FailsWith("InvalidArgument", "A-Z"));
    EXPECT_THAT(try_add(port.name(), {{"driver", "indy"}, {"address", 1}}), FailsWith("NotSupported", "address"));
    EXPECT_THAT(try_add("tcp://127.0.0.1:1", {{"driver", "indy"}}), FailsWith("NotSupported", "TCP"));
    EXPECT_FALSE(port.was_opened());
}

TEST_F(Ports, AHyphenInANameIsEscapedOnlyInThePath) {
    const Simulator simulator("nur");
    const std::string path = add(simulator.port(), {{"name", "dock-1"}});
    EXPECT_EQ(path, "/org/rfidd1/reader/dock_2d1");
    EXPECT_EQ(client.property(path, "Reader.Id"), "dock-1");
    EXPECT_EQ(listing(simulator.port()).at("id"), "dock-1");
    const SilentPort other;
    EXPECT_THAT(try_add(other.name(), {{"name", "dock_2d1"}}), FailsWith("InvalidArgument", "another reader"));
}

TEST_F(Ports, ASilentPortGivesNoReaderWithWhatWasTried) {
    const SilentPort port;
    EXPECT_THAT(try_add(port.name()), FailsWith("NoReader", "indy at 115200 8N1, nur at 9600 to 1500000 8N1, iur at"));
    EXPECT_EQ(listing(port.name()).at("state"), "no-reader");
}

TEST_F(Ports, AReaderThatIsPoweredLaterIsFound) {
    Simulator simulator("nur");
    simulator("fault silence on");
    EXPECT_THAT(try_add(simulator.port(), {{"driver", "nur"}, {"baud", 115200}}),
                FailsWith("NoReader", "nur at 115200 8N1."));
    simulator("fault silence off");
    client.wait_for_readers(1);
}

TEST_F(Ports, AnAddressThatRefusesGivesNoReader) {
    Simulator simulator("nur", {"--tcp", "0"});
    simulator.unplug();
    EXPECT_THAT(try_add(simulator.port()), FailsWith("NoReader", "refused"));
}

TEST_F(Ports, AHostNameIsResolved) {
    const Simulator simulator("nur", {"--no-pace", "--tcp", "0"});
    add("tcp://localhost" + simulator.port().substr(simulator.port().rfind(':')));
    EXPECT_EQ(property("Reader.Driver"), "nur");
}

TEST_F(Ports, ALockedPortIsLeftAloneUntilItIsFree) {
    Simulator simulator("indy");
    Descriptor other = take(simulator.port());
    simulator("wait connections=1");
    EXPECT_THAT(try_add(simulator.port()), FailsWith("Busy", "locked"));
    EXPECT_EQ(simulator.count("connections"), 1);
    other = Descriptor();
    client.wait_for_readers(1);
    EXPECT_FALSE(take(simulator.port()));
}

TEST_F(Ports, AddingAgainOrByAnotherNameGivesTheSameReader) {
    Simulator simulator("indy", {"--no-pace", "--link", rig.path("link")});
    const std::string path = add(simulator.port(), {{"name", "dock1"}});
    EXPECT_EQ(path, "/org/rfidd1/reader/dock1");
    EXPECT_EQ(add(simulator.port()), path);
    EXPECT_EQ(add(rig.path("link")), path);
    EXPECT_EQ(listing(simulator.port()).at("reader"), path);
    EXPECT_EQ(simulator.count("connections"), 1);
    const Simulator other("indy");
    EXPECT_THAT(try_add(other.port(), {{"name", "dock1"}}), FailsWith("InvalidArgument", "another reader"));
}

TEST_F(Ports, TwoReadersWithOneSerialNumberBothAppear) {
    const Simulator first("nur");
    const Simulator second("nur");
    const std::string path = add(first.port());
    EXPECT_EQ(add(second.port()), path + "_2");
}

TEST_F(Ports, OnlyARememberedPortSurvivesARestartUntilItIsRemoved) {
    const Simulator kept("indy");
    const Simulator passing("nur");
    const std::string path = add(kept.port(), {{"remember", true}, {"name", "kept"}});
    add(passing.port());
    restart();
    EXPECT_THAT(client.wait_for_readers(1), ElementsAre(path));
    EXPECT_TRUE(listing(passing.port()).empty());
    client.call(manager, "Manager.RemovePort", {kept.port()});
    EXPECT_TRUE(take(kept.port()));
    restart();
    EXPECT_TRUE(listing(kept.port()).empty());
    EXPECT_THAT(client.try_call(manager, "Manager.RemovePort", {kept.port()}),
                FailsWith("InvalidArgument", "knows no port"));
}

TEST_F(Ports, CallsThatRaceWithTheRemovalOfTheirReaderAreAllAnswered) {
    for (int round = 0; round < 5; ++round) {
        Simulator simulator("nur");
        add(simulator.port(), {{"driver", "nur"}});
        // The daemon wakes to the hang-up and to the calls at once.
        rig.daemon().signal(SIGSTOP);
        simulator.unplug();
        std::vector<Client::Pending> calls(200);
        std::ranges::generate(calls, [&] { return client.begin(reader, "Reader.GetStatistics"); });
        rig.daemon().signal(SIGCONT);
        for (const Client::Pending& pending : calls) {
            ASSERT_THAT(client.finish(pending).error,
                        ::testing::AnyOf("", "Gone", "org.freedesktop.DBus.Error.UnknownObject"));
        }
        client.call(manager, "Manager.RemovePort", {simulator.port()});
    }
}

TEST_F(Ports, AnotherTerminalThatGetsThePtysNumberIsLeftAlone) {
    Simulator simulator("indy");
    add(simulator.port());
    simulator.unplug();
    // A new pty gets the lowest free number. If another test's gets this one first, that serves as well.
    std::list<SilentPort> terminals;
    client.wait_until("the refusal", [&] {
        if (!std::filesystem::exists(simulator.port())) {
            terminals.emplace_back();
        }
        return value_or(listing(simulator.port()), "reason", "").text().contains("is another terminal now");
    });
    EXPECT_FALSE(std::ranges::any_of(terminals, &SilentPort::was_opened));
}

TEST_F(Ports, WhatWorkedLastIsTriedFirst) {
    Simulator simulator("ex10", {"--no-pace", "--baud", "57600", "--parity", "odd"});
    add(simulator.port(), {{"remember", true}});
    const std::uint64_t sweep = simulator.count("bytes-unheard");
    restart();
    client.wait_for_readers(1);
    // Only Indy's probe has gone before. A simulator that was slow to read it even takes it for the right speed.
    EXPECT_GT(sweep, 300);
    EXPECT_LE(simulator.count("bytes-unheard") - sweep, 88);
}

TEST_F(Ports, ADamagedStateFileIsSetAsideAndReported) {
    const Simulator simulator("indy");
    EXPECT_EQ(rig.stop(), 0);
    write_file(rig.path("state/state.toml"), "version = 1\n[[added]]\nport = \"/dev/tt");
    rig.start();
    EXPECT_THAT(rig.log(), HasSubstr("state.toml:3"));
    EXPECT_THAT(read_file(rig.path("state/state.toml.damaged")), HasSubstr("/dev/tt"));
    add(simulator.port(), {{"remember", true}});
    EXPECT_THAT(read_file(rig.path("state/state.toml")), HasSubstr(simulator.port()));
}

TEST_F(Ports, AChangeThatCannotBeSavedIsAnErrorAndIsSavedAsSoonAsItCanBe) {
    const Simulator passing("indy");
    const Simulator kept("indy");
    const std::string obstacle = rig.path("state/state.toml.new");
    const auto is_saved = [&] { return read_file(rig.path("state/state.toml")).contains("[[added]]"); };
    std::filesystem::create_directories(obstacle);
    EXPECT_THAT(try_add(passing.port()), Succeeds());
    EXPECT_THAT(client.try_call(manager, "Manager.RemovePort", {passing.port()}), Succeeds());
    EXPECT_THAT(try_add(kept.port(), {{"remember", true}}), FailsWith("Uncertain", "state.toml: Is a directory"));
    client.wait_for_readers(1);
    std::filesystem::remove(obstacle);
    eventually("the port to be saved", is_saved);

    std::filesystem::create_directories(obstacle);
    EXPECT_THAT(client.try_call(manager, "Manager.RemovePort", {kept.port()}),
                FailsWith("Uncertain", "Is a directory"));
    EXPECT_TRUE(take(kept.port()));
    EXPECT_TRUE(is_saved());
    std::filesystem::remove(obstacle);
    EXPECT_EQ(rig.stop(), 0);
    EXPECT_FALSE(is_saved());
}

TEST_F(Ports, AnInhibitedPortIsFreeUntilItsBorrowerIsDoneOrDies) {
    const Simulator simulator("indy");
    const std::string path = add(simulator.port());
    for (const bool dies : {false, true}) {
        std::optional<Client> borrower(std::in_place, rig.address());
        borrower->call(manager, "Manager.InhibitPort", {simulator.port()});
        EXPECT_TRUE(take(simulator.port()));
        EXPECT_TRUE(client.readers().empty());
        EXPECT_THAT(try_add(simulator.port()), FailsWith("Busy", "lent"));
        client.call(manager, "Manager.UninhibitPort", {simulator.port()});
        EXPECT_EQ(listing(simulator.port()).at("state"), "inhibited");
        if (dies) {
            borrower.reset();
        } else {
            borrower->call(manager, "Manager.UninhibitPort", {simulator.port()});
        }
        EXPECT_THAT(client.wait_for_readers(1), ElementsAre(path));
    }
}

TEST_F(Ports, ASecondDaemonSaysThatOneIsRunning) {
    const Outcome second = run({program("rfidd"), "--session", "--probe", "none", "--config", rig.path("rfidd.toml"),
                                "--state-dir", rig.path("other")},
                               {rig.environment()});
    EXPECT_EQ(second.status, 1);
    EXPECT_THAT(second.errors, HasSubstr("another rfidd"));
}

TEST_F(Ports, ADaemonThatNoLongerAnswersLosesItsNameAndThenEnds) {
    rig.daemon().signal(SIGSTOP);
    const Process second({program("rfidd"), "--session", "--probe", "none", "--config", rig.path("rfidd.toml"),
                          "--state-dir", rig.path("other")},
                         {rig.environment()});
    second.wait_for_errors("is ready");
    rig.daemon().signal(SIGCONT);
    EXPECT_EQ(rig.daemon().wait(), 1);
    EXPECT_THAT(rig.log(), HasSubstr("another rfidd has taken its name"));
    rig.crash();
    EXPECT_THAT(client.try_call(manager, "Manager.ListPorts"), Succeeds());
}

}  // namespace
}  // namespace rfidd::test
