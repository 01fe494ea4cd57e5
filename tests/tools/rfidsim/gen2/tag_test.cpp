#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tools/rfidsim/gen2/describe.h"

namespace rfidsim::gen2 {
namespace {

constexpr Password no_password;
constexpr std::uint32_t secret = 0x12345678;

class Gen2Tag : public testing::Test {
protected:
    Tag& add(std::string_view description) { return *add_described(field, words_of(description)); }

    Clock clock;
    Field field{clock, 1};
};

TEST_F(Gen2Tag, RepliesWithPcEpcAndCrc) {
    // Gen2 annex F.
    EXPECT_EQ(to_hex(add("1111").reply()), "08001111CCAE");
    EXPECT_EQ(to_hex(add("111122223333444455556666").reply()), "30001111222233334444555566661835");
}

TEST_F(Gen2Tag, WritingThePcChangesTheLengthOfTheEpcAndItsCrc) {
    Tag& tag = add("111122223333");
    ASSERT_TRUE(tag.write(Bank::Epc, 1, from_hex("0800"), no_password).ok());
    EXPECT_EQ(to_hex(tag.read(Bank::Epc, 0, 0, no_password).data), "CCAE08001111");
}

TEST_F(Gen2Tag, TheUmiFollowsUserMemoryAndNotWhatIsWrittenToThePc) {
    Tag& tag = add("1111");
    tag.write(Bank::Epc, 1, from_hex("0C00"), no_password);
    EXPECT_EQ(tag.pc(), 0x0800);
    tag.write(Bank::User, 0, from_hex("AABB"), no_password);
    EXPECT_EQ(tag.pc(), 0x0C00);
    EXPECT_EQ(add("2222 pc=0C00").pc(), 0x0C00);
}

TEST_F(Gen2Tag, ReadingPastTheEndIsAnOverrun) {
    const Tag& tag = add("1111");
    EXPECT_EQ(tag.read(Bank::User, 0, 32, no_password).data.size(), 64);
    EXPECT_EQ(tag.read(Bank::User, 31, 2, no_password).error, Error::MemoryOverrun);
    EXPECT_EQ(tag.read(Bank::User, 32, 0, no_password).error, Error::MemoryOverrun);
    EXPECT_EQ(add("2222 user=").read(Bank::User, 0, 1, no_password).error, Error::MemoryOverrun);
}

TEST_F(Gen2Tag, AWriteStopsAtTheBadWordAndABlockWriteDoesNotStart) {
    Tag& tag = add("1111 user=00000000");
    EXPECT_EQ(tag.block_write(Bank::User, 1, from_hex("AAAABBBB"), no_password).error, Error::MemoryOverrun);
    EXPECT_EQ(tag.counters().words_written, 0);

    const Outcome outcome = tag.write(Bank::User, 1, from_hex("AAAABBBB"), no_password);
    EXPECT_EQ(outcome.error, Error::MemoryOverrun);
    EXPECT_EQ(outcome.words, 1);
    EXPECT_EQ(to_hex(tag.memory(Bank::User)), "0000AAAA");
}

TEST_F(Gen2Tag, ALockedBankIsReadByAnyoneAndWrittenWithThePassword) {
    Tag& tag = add("1111 access=12345678 locks=user:lock");
    EXPECT_TRUE(tag.read(Bank::User, 0, 1, no_password).ok());
    EXPECT_EQ(tag.block_erase(Bank::User, 0, 1, no_password).error, Error::MemoryLocked);
    EXPECT_EQ(tag.block_erase(Bank::User, 0, 1, 1).error, Error::WrongPassword);
    EXPECT_TRUE(tag.block_erase(Bank::User, 0, 1, secret).ok());
}

TEST_F(Gen2Tag, ALockWithoutAnAccessPasswordProtectsNothing) {
    EXPECT_TRUE(add("1111 locks=user:lock").block_erase(Bank::User, 0, 1, no_password).ok());
}

TEST_F(Gen2Tag, EachPasswordIsHiddenByItsOwnLock) {
    const Tag& tag = add("1111 access=12345678 locks=access:lock");
    EXPECT_TRUE(tag.read(Bank::Reserved, 0, 2, no_password).ok());
    EXPECT_EQ(tag.read(Bank::Reserved, 0, 4, no_password).error, Error::MemoryLocked);
    EXPECT_EQ(to_hex(tag.read(Bank::Reserved, 2, 2, secret).data), "12345678");
}

TEST_F(Gen2Tag, StaysSecuredWhileItsLockedPasswordIsReplaced) {
    Tag& tag = add("1111 access=12345678 locks=access:lock");
    EXPECT_TRUE(tag.write(Bank::Reserved, 2, from_hex("AABBCCDD"), secret).ok());
    EXPECT_EQ(tag.access_password(), 0xAABBCCDD);
}

TEST_F(Gen2Tag, TheTidAndTheCrcCannotBeWritten) {
    Tag& tag = add("1111");
    EXPECT_EQ(tag.block_erase(Bank::Tid, 0, 1, no_password).error, Error::MemoryLocked);
    EXPECT_EQ(tag.block_erase(Bank::Epc, 0, 1, no_password).error, Error::MemoryLocked);
}

TEST_F(Gen2Tag, IgnoresALockUnlessSecuredAndChangesOnlyMaskedBits) {
    Tag& tag = add("1111 access=12345678");
    EXPECT_EQ(tag.lock(0x020, 0x3FF, no_password).error, Error::NoReply);
    EXPECT_TRUE(tag.lock(0x020, 0x3FF, secret).ok());
    EXPECT_THAT(describe(tag), testing::Contains(testing::Pair(
                                   "locks", "kill:unlock,access:unlock,epc:lock,tid:permalock,user:unlock")));
    EXPECT_EQ(tag.counters().lock_commands, 1);
}

TEST_F(Gen2Tag, ALockThatWouldUndoAPermanentOneChangesNothing) {
    Tag& tag = add("1111 locks=user:permaunlock");
    EXPECT_EQ(tag.lock(0x033, 0x022, no_password).error, Error::MemoryLocked);
    EXPECT_EQ(tag.lock_of(Area::Epc), Lock::Unlocked);
    EXPECT_TRUE(tag.lock(0x003, 0x001, no_password).ok());
}

TEST_F(Gen2Tag, APermalockedBlockRefusesWritesAndItsNeighboursDoNot) {
    Tag& tag = add("1111");
    EXPECT_EQ(tag.block_permalock(Bank::User, 0, from_hex("8080"), no_password).error, Error::MemoryOverrun);
    ASSERT_TRUE(tag.block_permalock(Bank::User, 0, from_hex("4000"), no_password).ok());
    EXPECT_EQ(to_hex(tag.read_permalocks(Bank::User, 0, 1, no_password).data), "4000");
    EXPECT_TRUE(tag.block_erase(Bank::User, 3, 1, no_password).ok());
    EXPECT_EQ(tag.block_erase(Bank::User, 4, 1, no_password).error, Error::MemoryLocked);
    EXPECT_TRUE(tag.block_erase(Bank::User, 8, 1, no_password).ok());
}

TEST_F(Gen2Tag, IsKilledOnlyByItsNonZeroPassword) {
    EXPECT_EQ(add("2222 antennas=2").kill(0).error, Error::Other);
    Tag& tag = add("1111 kill=12345678");
    EXPECT_EQ(tag.kill(1).error, Error::WrongPassword);
    EXPECT_TRUE(tag.kill(secret).ok());
    EXPECT_EQ(tag.read(Bank::Epc, 0, 1, no_password).error, Error::NoReply);
    EXPECT_TRUE(field.in_range(1).empty());
}

TEST_F(Gen2Tag, AWeakTagIsReadButNotChanged) {
    Tag& tag = add("1111 weak=1 kill=12345678");
    EXPECT_TRUE(tag.read(Bank::User, 0, 1, no_password).ok());
    EXPECT_EQ(tag_code(*tag.block_erase(Bank::User, 0, 1, no_password).error), 0x0B);
    EXPECT_EQ(tag.lock(0x003, 0x002, no_password).error, Error::InsufficientPower);
    EXPECT_EQ(tag.kill(secret).error, Error::InsufficientPower);
}

TEST_F(Gen2Tag, AWornTagConfirmsAWriteThatItDoesNotStore) {
    Tag& tag = add("1111 worn=1");
    EXPECT_TRUE(tag.write(Bank::User, 1, Bytes{0xFF, 0xFF}, no_password).ok());
    EXPECT_EQ(tag.read(Bank::User, 1, 1, no_password).data, (Bytes{0xFF, 0xFE}));
}

TEST_F(Gen2Tag, WearSpoilsThePcAndTheEpcToo) {
    Tag& tag = add("111122223333444455556666 worn=1");
    EXPECT_TRUE(tag.write(Bank::Epc, 1, from_hex("31A3 ABCD"), no_password).ok());
    EXPECT_EQ(tag.pc(), 0x31A2);
    EXPECT_EQ(to_hex(tag.epc()), "ABCC22223333444455556666");
    EXPECT_EQ(tag.crc(), crc16(from_hex("31A2 ABCC22223333444455556666")));
}

TEST_F(Gen2Tag, AShortTidEndsWhereItWasGiven) {
    for (const std::string tid : {"E2003412", "E200341201234567"}) {
        const Tag& tag = add("1111 tid=" + tid);
        EXPECT_EQ(to_hex(tag.read(Bank::Tid, 0, 0, no_password).data), tid);
        EXPECT_EQ(tag.read(Bank::Tid, 0, tid.size() / 4 + 1, no_password).error, Error::MemoryOverrun);
    }
}

TEST_F(Gen2Tag, LeavesInTheMiddleOfAWrite) {
    Tag& tag = add("111122223333");
    tag.leave_after(2);
    EXPECT_EQ(tag.write(Bank::Epc, 2, from_hex("AAAABBBBCCCC"), no_password).error, Error::NoReply);
    EXPECT_EQ(to_hex(tag.epc()), "AAAABBBB3333");
    EXPECT_FALSE(tag.hears(1));
}

TEST_F(Gen2Tag, AFamilysOwnStateIsGivenAndShown) {
    field.custom_defaults = {{"eas", "0"}};
    EXPECT_THAT(describe(add("1111")), testing::Contains(testing::Pair("eas", "0")));
    EXPECT_THAT(describe(add("2222 eas=1")), testing::Contains(testing::Pair("eas", "1")));
}

TEST_F(Gen2Tag, ABadDescriptionNamesItsMistake) {
    const std::map<std::string, std::string> mistakes{
        {"11XY", "not hex"},
        {"111", "odd number"},
        {"11", "whole words"},
        {std::string(128, '1'), "at most 31"},
        {"1111 access=12", "access must be 8 hex digits"},
        {"1111 antennas=0", "antenna must be"},
        {"1111 rssi=nan", "rssi must be"},
        {"1111 locks=epc:shut", "'shut' is not one of"},
        {"1111 name=a,b", "without a comma"},
        {"1111 weak=1 weak=0", "given twice"},
        {"1111 colour=red", "unknown key 'colour'"},
    };
    for (const auto& mistake : mistakes) {
        EXPECT_THAT([&] { add(mistake.first); }, testing::ThrowsMessage<BadInput>(testing::HasSubstr(mistake.second)));
    }
    EXPECT_TRUE(field.tags().empty());
}

}  // namespace
}  // namespace rfidsim::gen2
