// Choosing a tag on an IUR whose searches are cut short, whose Select does nothing, or that wants a login.

#include "tests/system/iur_test.h"

namespace rfidd::test {
namespace {

class IurChoice : public IurTest {
protected:
    Message write(const std::string& name) {
        return try_call("Tags.Write", {name, "user", 0U, "BEEFCAFE", no_options});
    }
    std::string changed() { return sim("changes").at("tags"); }
};

TEST_F(IurChoice, MasksStandInForASelectThatIsIgnoredAndAreGivenBack) {
    plug({"--tags", "250", "--set", "search-limit=20", "--set", "host-select=ignored"});
    attach();
    const std::string masks = got("cfg:22") + got("cfg:23") + got("cfg:24");
    EXPECT_THAT(write(epc), Succeeds());
    EXPECT_EQ(changed(), "a");
    EXPECT_EQ(got("cfg:22") + got("cfg:23") + got("cfg:24"), masks);
    EXPECT_EQ(column(scan({{"epc-prefix", epc}}), "epc"), Strings{epc});
    EXPECT_EQ(got("cfg:22") + got("cfg:23") + got("cfg:24"), masks);
    sim("add " + epc);
    EXPECT_THAT(write(epc), FailsWith("Ambiguous", "more than one"));
    EXPECT_THAT(write(""), FailsWith("Ambiguous", "more than one"));
    EXPECT_EQ(simulator().count("flash-writes"), 0);
}

TEST_F(IurChoice, NothingIsConcludedFromSearchesThatAreCutShort) {
    plug({"--tags", "3", "--set", "search-limit=2", "--set", "host-select=ignored", "--set", "password=0BADF00D",
          "--set", "persistence-ms=0"});
    attach();
    EXPECT_THAT(write(epc), FailsWith("Ambiguous", "cut short"));
    EXPECT_THAT(write(other_epc), FailsWith("NoTag", "too crowded"));
    EXPECT_EQ(changed(), "none");
}

TEST_F(IurChoice, WithoutItsPasswordItStillRefusesTwins) {
    plug({"--tags", "30", "--set", "password=0BADF00D"});
    attach();
    EXPECT_THAT(write(epc), Succeeds());
    EXPECT_EQ(changed(), "a");
    sim("add " + epc);
    EXPECT_THAT(write(epc), FailsWith("Ambiguous", "iur.password"));
    EXPECT_EQ(changed(), "none");
}

TEST_F(IurChoice, WithoutPasswordOrSelectATagIsNotTakenForItsOwnTwin) {
    plug({"--set", "password=0BADF00D", "--set", "host-select=ignored", "--set", "persistence-ms=0"});
    attach();
    EXPECT_THAT(write(epc), Succeeds());
}

TEST_F(IurChoice, WithoutItsPasswordATagThatMissesCommandsGetsItsNewEpc) {
    plug({"--set", "password=0BADF00D"}, "miss=20");
    attach();
    for (int i = 0; i < 20; ++i) {
        const std::string wanted = i % 2 == 0 ? other_epc : epc;
        ASSERT_THAT(try_call("Tags.WriteEpc", {simulator().tag("a", "epc"), wanted, no_options}), Succeeds()) << i;
        ASSERT_EQ(simulator().tag("a", "epc"), wanted);
    }
    EXPECT_EQ(simulator().tag("a", "words-written"), "140");
}

TEST_F(IurChoice, ATagWithNoSerialNumberIsReachedByWhicheverNameIsItsOwn) {
    plug({"--set", "pick=last"}, "tid=E2001050");
    sim("add " + epc + "AAAA name=longer");
    attach();
    EXPECT_THAT(write(epc), Succeeds());
    EXPECT_EQ(changed(), "a");
    sim("add " + other_epc + " tid=E2001050");
    EXPECT_THAT(write(epc), FailsWith("Ambiguous", "no serial number"));
    sim("move longer rssi=-70");
    set({{"iur.antenna1-min-rssi", -55}});
    EXPECT_THAT(write(epc), FailsWith("Ambiguous", "min-rssi"));
    EXPECT_EQ(changed(), "none");
}

TEST_F(IurChoice, ATwinThatHasAnsweredIsNotForgottenForAnotherWayOfAddressing) {
    plug({}, "tid=E2001050");
    sim("add " + epc + " miss=30");
    attach();
    for (int i = 0; i < 20; ++i) {
        ASSERT_THAT(write(""), FailsWith("Ambiguous", "more than one")) << i;
    }
}

TEST_F(IurChoice, ALockThatTheTagIgnoresNamesThePassword) {
    plug({}, "access=11111111");
    attach();
    EXPECT_THAT(try_call("Tags.Lock", {epc, std::map<std::string, std::string>{{"user", "lock"}}, no_options}),
                FailsWith("NoTag", "access password"));
}

TEST_F(IurChoice, AnotherBusAddressIsAnotherReader) {
    plug({"--address", "1"});
    attach({{"address", 1}});
    const Values second{{"driver", "iur"}, {"address", 2}, {"baud", 38400}};
    EXPECT_THAT(client.try_call(manager, "Manager.AddPort", {simulator().port(), second}), FailsWith("NoReader", ""));
    EXPECT_THAT(client.readers(), ::testing::IsEmpty());
}

TEST_F(IurChoice, AReaderThatWasMovedToAnotherAddressIsFoundThereAfterARestart) {
    plug({"--address", "1"});
    attach({{"address", 1}, {"remember", true}});
    set({{"iur.address", 5}});
    EXPECT_EQ(rig.stop(), 0);
    rig.start();
    EXPECT_EQ(client.wait_for_readers(1), Strings{reader});
    EXPECT_THAT(write(epc), Succeeds());
}

}  // namespace
}  // namespace rfidd::test
