// The history through restarts, and on a disk and a clock that misbehave.

#include "tests/system/events_test.h"

namespace rfidd::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class History : public EventsTest {
protected:
    static inline const std::string stored = "history.store = true";

    /// Leaves a file with one visit in it, and gives the cursor of the departure.
    std::string store_a_visit() {
        start(stored);
        Subscription events(client, reading);
        const Event departure = pass_by(events, "AAAA");
        EXPECT_EQ(rig.stop(), 0);
        return departure.at("cursor");
    }

    std::string file = rig.path("state/history.db");
    Quirks quirks;
};

TEST_F(History, InMemoryLeavesNoFileAndARestartIsAnnounced) {
    start();
    Subscription events(client, reading);
    const std::string cursor = pass_by(events, "AAAA").at("cursor");
    EXPECT_EQ(rig.stop(), 0);
    EXPECT_THAT(outline(events.rest()), ElementsAre("reader gone"));
    EXPECT_FALSE(std::filesystem::exists(file));
    start();
    const std::vector<Event> since = replay(cursor);
    ASSERT_THAT(outline(since), ElementsAre("lost", "reader ready"));
    EXPECT_EQ(since.front().at("count"), 0);
    EXPECT_THAT(outline(replay(since.front().at("cursor"))), ElementsAre("reader ready"));
}

TEST_F(History, StoredItOutlastsAStopAndACrashOfWhichItTells) {
    const std::string cursor = store_a_visit();
    EXPECT_EQ(std::filesystem::status(file).permissions(), std::filesystem::perms(0600));
    start(stored);
    Subscription events(client, reading);
    pass_by(events, "BBBB");
    rig.crash();
    start(stored);
    EXPECT_THAT(outline(replay(cursor, {{"events", "departed"}})), ElementsAre("departed BBBB", "lost"));
    EXPECT_EQ(status().at("stored"), true);
}

TEST_F(History, NoCursorIsGivenOutBeforeItsCommitAndTheSignalsDoNotWait) {
    start(stored, quirks.environment());
    Subscription events(client, {{"inventory", true}, {"events", Strings{"read", "arrived"}}});
    replay();
    quirks.set("held-sync");
    simulator("add AAAA");
    wait_for_tag("TagsArrived", "AAAA");
    quirks.wait_for_victim("held-sync");
    Subscription late(client);
    for (int reads = 0; reads < 10; ++reads) {
        EXPECT_EQ(events.next().at("event"), "read");
    }
    rig.crash();
    EXPECT_THAT(outline(events.rest()), ::testing::Each("read AAAA"));
    EXPECT_THAT(late.rest(), ElementsAre());
}

TEST_F(History, IsBoundedByCountAndByAge) {
    start("[history]\nstore = true\nmax-events = 3");
    const std::string first = replay().at(0).at("cursor");
    Subscription events(client, reading);
    pass_by(events, "AAAA");
    pass_by(events, "BADE");
    const std::vector<Event> kept = replay(first);
    ASSERT_THAT(outline(kept), ElementsAre("lost", "departed AAAA", "arrived BADE", "departed BADE"));
    EXPECT_EQ(kept.front().at("count"), 1);

    configure("[history]\nstore = true\nmax-hours = 0.0003");
    rig.reload();
    client.wait_until("the events to expire", [&] { return replay().empty(); });
    EXPECT_EQ(replay(first).at(0).at("count"), 4);
    EXPECT_FALSE((read_file(file) + read_file(file + "-wal")).contains("BADE"));
}

TEST_F(History, AReloadMovesItToTheDisk) {
    start();
    Subscription events(client, reading);
    const Event departure = pass_by(events, "AAAA");
    configure(stored);
    rig.reload();
    client.wait_until("the move", [&] { return status().at("stored") == true; });
    rig.crash();
    start(stored);
    EXPECT_THAT(replay(), ::testing::Contains(departure));
}

TEST_F(History, AFullDiskIsReportedAndWhatCameMeanwhileIsStoredLater) {
    start(stored, quirks.environment());
    Subscription events(client, reading);
    pass_by(events, "AAAA");
    quirks.set("full-disk");
    simulator("add BBBB");
    EXPECT_THAT(events.wait_for("fault", {{"code", "history"}}).at("message"), HasSubstr("disk is full"));
    pass_by(events, "CCCC");
    EXPECT_THAT(status().at("problem").text(), HasSubstr(file));
    const std::vector<Event> all = replay();
    EXPECT_THAT(outline(all), ElementsAre("reader ready", "arrived AAAA", "departed AAAA", "arrived BBBB",
                                          "fault history", "arrived CCCC", "departed CCCC"));

    quirks.set("full-disk", 0);
    client.wait_until("the disk to be tried again", [&] { return status().at("stored") == true; });
    EXPECT_EQ(status().at("problem"), "");
    rig.crash();
    start(stored);
    std::vector<Event> afterwards = replay();
    afterwards.resize(all.size());
    EXPECT_EQ(afterwards, all);
}

TEST_F(History, ADamagedFileIsSetAsideWhetherItShowsAtTheStartOrInAReplay) {
    const std::string cursor = store_a_visit();
    std::string content = read_file(file);
    content.replace(content.find("AAAA"), 4, "AAAB");
    write_file(file, content);
    start(stored);
    Subscription events(client, {{"after", ""}, {"inventory", true}});
    EXPECT_EQ(events.next().at("event"), "lost");
    EXPECT_THAT(events.wait_for("fault", {{"code", "history"}}).at("message"), HasSubstr(file + ".damaged"));
    pass_by(events, "BBBB");
    EXPECT_EQ(rig.stop(), 0);

    write_file(file, "This is no database, though it is long enough to be taken for the start of one.");
    start(stored);
    EXPECT_THAT(outline(replay(cursor)), ElementsAre("lost", "fault history", "reader ready"));
    EXPECT_THAT(read_file(file + ".damaged.2"), HasSubstr("This is no database"));
    EXPECT_EQ(status().at("stored"), true);
}

TEST_F(History, AFileThatIsDeletedIsMissedAndMadeAgain) {
    start(stored);
    Subscription events(client, reading);
    pass_by(events, "AAAA");
    std::filesystem::remove_all(rig.path("state"));
    pass_by(events, "BBBB");
    EXPECT_EQ(rig.stop(), 0);
    start(stored);
    EXPECT_THAT(outline(replay("", {{"events", Strings{"arrived", "fault"}}})),
                ElementsAre("arrived BBBB", "fault history"));
}

TEST_F(History, AFileThatCannotBeOpenedIsReportedWithTheCause) {
    std::filesystem::create_directories(file);
    start(stored);
    EXPECT_THAT(status().at("problem").text(), HasSubstr(": Is a directory."));
}

TEST_F(History, AFileOfALaterFormatIsLeftAlone) {
    store_a_visit();
    std::string content = read_file(file);
    constexpr std::size_t last_byte_of_user_version = 63;
    ASSERT_EQ(std::exchange(content.at(last_byte_of_user_version), 2), 1);
    write_file(file, content);
    start(stored);
    EXPECT_THAT(outline(replay()), ElementsAre("lost", "fault history", "reader ready"));
    EXPECT_THAT(status().at("problem").text(), HasSubstr("format 2"));
    EXPECT_EQ(rig.stop(), 0);
    EXPECT_EQ(read_file(file), content);
}

TEST_F(History, ASteppedClockIsReportedAndCostsNoEvent) {
    start(stored, quirks.environment());
    Subscription events(client, reading);
    pass_by(events, "AAAA");
    quirks.set("wall-step", 40'000'000);
    pass_by(events, "BBBB");
    const std::vector<Event> all = replay();
    ASSERT_THAT(outline(all), ElementsAre("reader ready", "arrived AAAA", "departed AAAA", "fault clock",
                                          "arrived BBBB", "departed BBBB"));
    EXPECT_THAT(all.at(3).at("message"), HasSubstr("forward by 40000000 s"));
}

}  // namespace
}  // namespace rfidd::test
