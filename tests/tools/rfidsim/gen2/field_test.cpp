#include "tools/rfidsim/gen2/field.h"

#include <algorithm>
#include <set>

#include <gtest/gtest.h>

#include "tools/rfidsim/gen2/describe.h"

namespace rfidsim::gen2 {
namespace {

class Gen2Field : public testing::Test {
protected:
    TagPtr add(std::string_view description) { return add_described(field, words_of(description)); }
    void pass(Duration time) { clock.advance_to(clock.now() + time); }
    std::size_t answering(const Query& query) { return field.query(1, query).tags.size(); }

    bool takes_part(const TagPtr& tag, const Query& query) {
        return std::ranges::count(field.query(1, query).tags, tag) != 0;
    }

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

}  // namespace
}  // namespace rfidsim::gen2
