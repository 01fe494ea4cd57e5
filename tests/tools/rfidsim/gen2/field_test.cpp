#include "tools/rfidsim/gen2/field.h"

#include <algorithm>
#include <set>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tools/rfidsim/gen2/describe.h"

namespace rfidsim::gen2 {
namespace {

auto is_between(std::size_t least, std::size_t most) {
    return testing::AllOf(testing::Ge(least), testing::Le(most));
}

class Gen2Field : public testing::Test {
protected:
    TagPtr add(std::string_view description) { return add_described(field, words_of(description)); }
    void pass(Duration time) { clock.advance_to(clock.now() + time); }
    std::size_t answering(const Query& query) { return field.query(1, query).tags.size(); }

    bool takes_part(const TagPtr& tag, const Query& query) {
        return std::ranges::count(field.query(1, query).tags, tag) != 0;
    }

    void set(std::string_view key, std::string_view value) { ASSERT_TRUE(set_condition(field.conditions, key, value)); }

    Clock clock;
    Field field{clock, 1};
};

TEST_F(Gen2Field, BeingReadInvertsTheFlagOfThatSessionOnly) {
    add("1111");
    EXPECT_EQ(field.inventory(1, {.session = Session::S2}).tags.size(), 1);
    EXPECT_EQ(answering({.session = Session::S2}), 0);
    EXPECT_EQ(answering({.session = Session::S2, .target = Flag::B}), 1);
    EXPECT_EQ(answering({.session = Session::S3}), 1);
}

TEST_F(Gen2Field, Session0LastsExactlyAsLongAsThePower) {
    add("1111");
    field.inventory(1, {});
    pass(1h);
    EXPECT_EQ(answering({}), 0);
    field.query(2, {});
    EXPECT_EQ(answering({}), 1);
}

TEST_F(Gen2Field, Session1FadesEvenWithPower) {
    add("1111");
    field.inventory(1, {.session = Session::S1});
    pass(500ms);
    EXPECT_EQ(answering({.session = Session::S1}), 0);
    pass(4500ms);
    EXPECT_EQ(answering({.session = Session::S1}), 1);
}

TEST_F(Gen2Field, Session2AndSlOutlastAShortLossOfPower) {
    add("1111");
    field.select(1, {});
    field.inventory(1, {.session = Session::S2});
    const Query remembered{.sel = Sel::Selected, .session = Session::S2, .target = Flag::B};
    pass(1h);
    field.power_off();
    pass(2s);
    EXPECT_EQ(answering(remembered), 1);
    field.power_off();
    pass(10s);
    EXPECT_EQ(answering({.sel = Sel::NotSelected, .session = Session::S2}), 1);
}

TEST_F(Gen2Field, EachSelectActionDoesWhatGen2Says) {
    const TagPtr matching = add("1111");
    const TagPtr other = add("2222");
    // What becomes of the matching and the other tag: first if both were clear, then if both were set.
    const std::array<std::string_view, 8> expected{"1010", "1011", "0010", "1001", "0101", "0001", "0111", "0110"};
    for (const SelectTarget target : {SelectTarget::Sl, SelectTarget::S3}) {
        const Query is_set = target == SelectTarget::Sl ? Query{.sel = Sel::Selected} : Query{.session = Session::S3};
        for (std::size_t action = 0; action < expected.size(); ++action) {
            std::string found;
            for (const SelectAction before : {SelectAction::ClearKeep, SelectAction::SetKeep}) {
                field.select(1, {.target = target, .action = before});
                field.select(1, {target, static_cast<SelectAction>(action), Bank::Epc, 32, 16, from_hex("1111")});
                found += takes_part(matching, is_set) ? '1' : '0';
                found += takes_part(other, is_set) ? '1' : '0';
            }
            EXPECT_EQ(found, expected.at(action)) << "action " << action;
        }
    }
}

TEST_F(Gen2Field, AMaskIsComparedBitByBitAndMustFitTheBank) {
    const TagPtr tag = add("1111 user=1234");
    EXPECT_TRUE((Select{.bank = Bank::User, .offset = 4, .length = 9, .mask = {0x23, 0x7F}}.matches(*tag)));
    EXPECT_FALSE((Select{.bank = Bank::User, .offset = 4, .length = 9, .mask = {0x23, 0x80}}.matches(*tag)));
    EXPECT_FALSE((Select{.bank = Bank::User, .offset = 8, .length = 9, .mask = {0x34, 0x00}}.matches(*tag)));
}

TEST_F(Gen2Field, ASelectReachesOnlyTheTagsAtItsAntenna) {
    add("1111");
    field.select(2, {});
    EXPECT_EQ(answering({.sel = Sel::Selected}), 0);
}

TEST_F(Gen2Field, TagsInTheSameSlotCollideAndKeepTheirFlag) {
    field.generate(2);
    const Round round = field.inventory(1, {.q = 0});
    EXPECT_TRUE(round.tags.empty());
    EXPECT_EQ(round.collisions, 1);
    EXPECT_EQ(answering({}), 2);
}

TEST_F(Gen2Field, ATagRemovedDuringARoundIsNotAcknowledged) {
    add("1111");
    const TagPtr tag = field.query(1, {}).tags.at(0);
    field.remove(tag);
    EXPECT_FALSE(field.acknowledge(*tag, Session::S0));
    EXPECT_TRUE(field.tags().empty());
}

TEST_F(Gen2Field, ChurnGivesGeneratedTagsEpcsThatNeverRepeat) {
    add("1111");
    field.generate(10);
    field.churn(2);
    std::set<Bytes> seen;
    for (int round = 0; round < 6; ++round) {
        for (const TagPtr& tag : field.inventory(1, {}).tags) {
            seen.insert(tag->epc());
        }
        field.power_off();
    }
    EXPECT_EQ(seen.size(), 1 + 10 * 3);
}

TEST_F(Gen2Field, ATagIsFoundByNameOrByAnEpcThatOnlyItHas) {
    const TagPtr tag = add("ABCD name=box");
    EXPECT_EQ(field.find("box"), tag);
    EXPECT_EQ(field.find("abcd"), tag);
    EXPECT_THROW(add("1111 name=box"), BadInput);
    EXPECT_NE(add("ABCD")->memory(Bank::Tid), tag->memory(Bank::Tid));
    EXPECT_THROW(field.find("ABCD"), BadInput);
    EXPECT_THROW(field.find("crate"), BadInput);
}

TEST_F(Gen2Field, ATagThatMissesARoundTakesNoSlotKeepsItsFlagAndHearsSelects) {
    const TagPtr faint = add("1111 miss=100");
    const TagPtr other = add("2222");
    field.select(1, {});
    EXPECT_THAT(field.inventory(1, {.q = 0}).tags, testing::ElementsAre(other));
    move_described(field, *faint, Arguments(words_of("miss=0")));
    EXPECT_THAT(field.query(1, {.sel = Sel::Selected}).tags, testing::ElementsAre(faint));
}

TEST_F(Gen2Field, EachRoundMissesOtherTags) {
    field.generate(500);
    set("miss", "20");
    field.generate(500);
    EXPECT_THAT(field.inventory(1, {}).tags.size(), is_between(750, 850));
    EXPECT_THAT(field.inventory(1, {}).tags.size(), is_between(110, 210));
}

TEST_F(Gen2Field, ATagsOwnMissOverridesTheReadersAndOutlastsAMove) {
    const TagPtr clear = add("1111 miss=0");
    add("2222");
    set("miss", "100");
    move_described(field, *clear, Arguments(words_of("rssi=-60")));
    EXPECT_THAT(field.query(1, {}).tags, testing::ElementsAre(clear));
}

TEST_F(Gen2Field, ATagThatMissesASelectKeepsItsOldFlag) {
    field.generate(1000);
    field.select(1, {});
    set("miss-select", "30");
    field.select(1, {.action = SelectAction::ClearSet});
    EXPECT_THAT(answering({.sel = Sel::Selected}), is_between(250, 350));
}

TEST_F(Gen2Field, Session0CanOutlastTheCarrier) {
    set("s0-persistence-ms", "200");
    add("1111");
    field.inventory(1, {});
    pass(1h);
    field.power_off();
    pass(199ms);
    EXPECT_EQ(answering({}), 0);
    field.power_off();
    pass(200ms);
    EXPECT_EQ(answering({}), 1);
}

TEST_F(Gen2Field, ATagFarStrongerThanAllOthersIsHeardThroughACollision) {
    add("1111 rssi=-70");
    const TagPtr strong = add("2222 rssi=-40");
    add("3333 rssi=-46");
    EXPECT_EQ(answering({.q = 0}), 0);
    set("capture-db", "7");
    EXPECT_EQ(answering({.q = 0}), 0);
    set("capture-db", "6");
    const Round round = field.query(1, {.q = 0});
    EXPECT_THAT(round.tags, testing::ElementsAre(strong));
    EXPECT_EQ(round.collisions, 0);
}

TEST_F(Gen2Field, AnIdealReaderHearsAllInAnOrderThatTheSeedDecides) {
    const auto order = [&](std::uint32_t seed) {
        Field crowd(clock, seed);
        crowd.generate(20);
        std::vector<Bytes> epcs;
        for (const TagPtr& tag : crowd.query(1, {}).tags) {
            epcs.push_back(tag->epc());
        }
        return epcs;
    };
    EXPECT_EQ(order(1).size(), 20);
    EXPECT_EQ(order(1), order(1));
    EXPECT_NE(order(1), order(2));
    EXPECT_THAT(order(1), testing::UnorderedElementsAreArray(order(2)));
}

TEST_F(Gen2Field, QAdaptedBetweenRoundsWorksThroughACrowd) {
    field.generate(300);
    Round round = field.inventory(1, {.q = 4});
    EXPECT_EQ(round.collisions, 16);
    std::size_t heard = round.tags.size();
    for (int rounds = 0; rounds < 20 && round.collisions != 0; ++rounds) {
        round = field.inventory(1, {.q = next_q(round)});
        EXPECT_LT(round.tags.size(), 250);
        heard += round.tags.size();
    }
    EXPECT_EQ(heard, 300);
}

TEST_F(Gen2Field, QAdaptedWithinARoundTakesAboutThreeSlotsATag) {
    field.generate(1000);
    AdaptiveQ q;
    const Round round = field.query(1, {}, q);
    EXPECT_GT(round.tags.size(), 950);
    EXPECT_EQ(std::set(round.tags.begin(), round.tags.end()).size(), round.tags.size());
    EXPECT_TRUE(std::ranges::is_sorted(round.slot_of));
    EXPECT_THAT(round.slots, is_between(2600, 3400));
    EXPECT_THAT(round.collisions, is_between(750, 1250));
}

TEST_F(Gen2Field, AnAdaptiveQStaysWithinItsLimits) {
    AdaptiveQ q(3, 2, 4);
    field.query(1, {}, q);
    EXPECT_EQ(q.q(), 2);
    field.generate(500);
    EXPECT_THAT(field.query(1, {}, q).tags, testing::IsEmpty());
    EXPECT_EQ(q.q(), 4);
}

TEST_F(Gen2Field, PickDecidesAmongTheTagsThatFirmwareAddresses) {
    const TagPtr first = add("1111");
    const TagPtr last = add("1111");
    const TagPtr faint = add("1111 miss=100");
    std::set<TagPtr> picked;
    for (int attempt = 0; attempt < 20; ++attempt) {
        picked.insert(field.singulate(field.tags()));
    }
    EXPECT_EQ(picked, (std::set{first, last}));
    set("pick", "first");
    EXPECT_EQ(field.singulate({faint, last, first}), first);
    set("pick", "last");
    EXPECT_EQ(field.singulate({faint, last, first}), last);
    EXPECT_EQ(field.singulate({faint}), nullptr);
}

TEST_F(Gen2Field, ChangesNamesEachTagThatCarriedSomethingOutOnce) {
    const Bytes word{0x80, 0x00};
    const TagPtr gone = add("1111 name=gone");
    gone->write(Bank::User, 0, word, {});
    field.remove(gone);
    add("1111 name=erased")->block_erase(Bank::User, 0, 2, {});
    add("1111 name=locked")->lock(2, 2, {});
    add("1111 name=permalocked")->block_permalock(Bank::User, 0, word, {});
    add("1111 name=killed kill=00000001")->kill(1);
    add("1111 name=refused weak=1")->write(Bank::User, 0, word, {});
    add("1111 name=read")->read(Bank::User, 0, 1, {});
    EXPECT_THAT(field.take_changes(), testing::ElementsAre("gone", "erased", "locked", "permalocked", "killed"));
    EXPECT_THAT(field.take_changes(), testing::IsEmpty());
    EXPECT_THAT(describe(*field.find("killed")), testing::Contains(testing::Pair("killed", "1")));
}

}  // namespace
}  // namespace rfidsim::gen2
