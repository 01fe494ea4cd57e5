// Against frames that Nordic ID has published, that a real reader sent, or that Nordic ID's libraries send and take.

#include <gmock/gmock.h>

#include "drivers/nur/wire/access.h"
#include "drivers/nur/wire/event.h"
#include "drivers/nur/wire/image.h"
#include "drivers/nur/wire/pins.h"
#include "drivers/nur/wire/radio.h"
#include "drivers/nur/wire/search.h"
#include "drivers/nur/wire/setup.h"
#include "drivers/nur/wire/status.h"
#include "tests/support/capture.h"

namespace rfidd::nur {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pair;

struct EventLog : Listener {
    void pin_changed(std::string_view pin, bool level) override { events.emplace_back(pin, Values{{"level", level}}); }
    void event(std::string_view name, const Values& values) override { events.emplace_back(name, values); }

    std::vector<std::pair<std::string, Values>> events;
};

Singulation by_epc(std::string_view epc, Password password = 0) {
    return {Mask::epc_prefix(Epc(parse_hex(epc))), password};
}

std::vector<TagRead> tags_in(ByteView records, bool with_data) {
    std::vector<TagRead> tags;
    TagRecords walk(records, with_data);
    for (TagRead read; walk.next(read);) {
        tags.push_back(read);
    }
    EXPECT_EQ(walk.malformed(), 0U);
    return tags;
}

class NurRecording : public ::testing::Test {
protected:
    static constexpr std::string_view usual_epc = "300000000789004000000002";

    void SetUp() override {
        capture_ = test::Capture::load(RFIDD_CAPTURES "/nur.txt");
        if (!capture_) {
            GTEST_SKIP() << "no recordings at " RFIDD_CAPTURES;
        }
    }

    void expect_request(std::string_view id, const Request& request, std::size_t index = 0) const {
        EXPECT_EQ(to_hex(encode(request), " "), to_hex(capture_->at(id).requests().at(index), " ")) << id;
    }

    /// Lasts until the next call.
    Frame reply(std::string_view id, std::size_t index = 0) {
        decoder_.feed(capture_->at(id).replies().at(index));
        return decoder_.next().value();
    }

    Error error_in(std::string_view id, std::size_t index = 0) {
        const Frame frame = reply(id, index);
        return status_error(Op{frame.code}, frame.status, frame.data);
    }

    const Singulation tag = by_epc(usual_epc, 0xACDCABBA);
    const std::vector<test::CaptureCase>& cases() const { return capture_->cases(); }

private:
    std::optional<test::Capture> capture_;
    Decoder decoder_;
};

TEST_F(NurRecording, EveryFrameOfTheReaderIsDecoded) {
    for (const test::CaptureCase& recorded : cases()) {
        for (std::size_t index = 0; index < recorded.replies().size(); ++index) {
            EXPECT_EQ(reply(recorded.id, index).data.size() + 10, recorded.replies()[index].size()) << recorded.id;
        }
    }
}

TEST_F(NurRecording, CommandsWithoutDataHaveTheirCodes) {
    expect_request("A1", {Op::Ping});
    expect_request("A2", {Op::GetMode});
    expect_request("A3", {Op::GetReaderInfo});
    expect_request("A4", {Op::GetFeatures});
    expect_request("A21", {Op::ClearIdBuffer});
    expect_request("B2", {Op::GetRegion});
    expect_request("C1", {Op::StopAll}, 1);
    expect_request("C1", {Op::GetVersions}, 2);
    expect_request("C13", {Op::Acknowledge});
    expect_request("C28", {Op::NxpEasAlarm}, 2);
    expect_request("C36", {Op::ToggleLoader});
}

TEST_F(NurRecording, TheReaderDescribesItself) {
    EXPECT_EQ(parse_mode(reply("A2").data), Mode::Application);
    const ReaderInfo info = parse_reader_info(reply("A3").data);
    EXPECT_EQ(std::tie(info.serial, info.alternative_serial, info.name, info.hardware),
              std::tuple("S00000XYZ", "112233445566", "STIX", "NOTSET"));
    EXPECT_EQ(info.version.text(), "4.7-H");
    EXPECT_EQ(std::tie(info.gpios, info.sensors, info.regions, info.antennas), std::tuple(5, 0, 16, 1));

    const Features features = parse_features(reply("A4").data);
    EXPECT_EQ(std::tuple(features.max_dbm, features.min_dbm(), features.tag_buffer, features.antennas, features.gpios,
                         features.module),
              std::tuple(27, 8, 696, 1, 0, 3));
    EXPECT_TRUE(features.has(Feature::InventoryRead));
    EXPECT_FALSE(features.has(Feature::Gen2v2));

    const Versions versions = parse_versions(reply("D1").data);
    EXPECT_EQ(versions.running.text() + " " + versions.other.text(), "7.12-B 2.1-A");

    expect_request("C3", {Op::GetRegion, {0}});
    const Region region = parse_region(reply("B2").data);
    EXPECT_THAT(region.channels_khz, ElementsAre(865700, 866300, 866900, 867500));
    EXPECT_EQ(std::tie(region.channel_ms, region.name), std::tuple(1500U, "Europe"));
}

TEST_F(NurRecording, TheSetupIsReadByItsFlags) {
    expect_request("A5", get_setup(fields_of({4, 7}, {})));
    expect_request("C1", get_setup(fields_of({7, 12}, {.flags = 1U << 24U})), 5);
    const nur::Setup setup = parse_setup(reply("A5").data);
    EXPECT_EQ(setup.fields.size(), 25U);
    EXPECT_EQ(setup.number(Field::LinkFrequency), 256000U);
    EXPECT_EQ(setup.number(Field::TxLevel), 14U);
    EXPECT_EQ(setup.number(Field::TriggeredTimeout), 1000U);
    EXPECT_EQ(setup.number(Field::KillTimeout), 500U);
    EXPECT_EQ(setup.number(Field::PowerOffset), 0xFFFFFFFF);

    const nur::Setup round = parse_setup(reply("A7").data);
    expect_request("A7", get_setup(flags_of(round)));
    EXPECT_EQ(round.number(Field::Q), 5U);
}

TEST_F(NurRecording, TheSetupIsWrittenInTheOrderOfItsFlags) {
    using enum Field;
    nur::Setup radio;
    radio.set(SelectedAntenna, every_antenna_in_turn).set(NarrowAntennaMask, 3).set(LinkFrequency, 256000);
    expect_request("A6", set_setup(radio.set(Decoding, 2).set(TxLevel, 3).set(Modulation, 1)));
    EXPECT_EQ(parse_setup(reply("A6").data).fields, radio.fields);
    expect_request("A8", set_setup(nur::Setup().set(Q, 6).set(Session, 1).set(Rounds, 2)));
    nur::Setup example;
    example.set(LinkFrequency, 320000).set(TxLevel, 5).set(ScanTimeout, 300).set(OpFlags, op_flag::empty_rounds);
    expect_request("C4", set_setup(example.set(InventoryRssi, 0xC9BF)));
    nur::Setup newer;
    newer.set(ReadTimeout, 400).set(PowerSaving, 2).set(AntennaMask, 5).set(Autotune, 0xF603);
    expect_request("C5", set_setup(newer.set(Sensitivity, 2).set(RfProfile, 2)));
    expect_request("A9", store_setup(store_group::radio | store_group::pins_and_sensors | store_group::baud_rate |
                                     store_group::op_flags));
    expect_request("A10", restore_factory_setup());
}

TEST_F(NurRecording, SearchesAreEncoded) {
    Search search{.q = 4, .session = 1, .rounds = 2};
    search.require(Mask::parse("epc:32:AABBC0/20"));
    expect_request("C8", search_once(search));
    expect_request("C9", search_continuously(search));
    expect_request("C10", read_with_inventory(Bank::Tid, 0, 4));
    expect_request("C11", start_stream(), 2);
    expect_request("C14", reset_to_target(2, true));
    expect_request("A11", scan_single(500));
    expect_request("A15", take_id_buffer());
    expect_request("C27", trace(tag.mask, false));
    expect_request("C27", trace(tag.mask, true), 1);
    expect_request("C28", {Op::NxpEasStream, {1}}, 3);
}

TEST_F(NurRecording, TagRecordsAreDecodedWithAndWithoutData) {
    const std::vector<TagRead> plain = tags_in(reply("A15").data, false);
    ASSERT_EQ(plain.size(), 2U);
    EXPECT_EQ(plain[0].epc.hex(), usual_epc);
    EXPECT_EQ(std::tuple(*plain[0].rssi, *plain[0].frequency_khz, plain[0].pc->bits, *plain[0].antenna),
              std::tuple(-60.0, 866900U, 0x3000, 1));
    EXPECT_EQ(plain[1].rssi, -52);

    const Frame frame = reply("A16");
    const std::vector<TagRead> with_tid = tags_in(frame.data, frame.has_tag_data());
    ASSERT_EQ(with_tid.size(), 2U);
    EXPECT_EQ(with_tid[0].epc.hex(), usual_epc.substr(0, 16));
    EXPECT_EQ(to_hex(with_tid[0].data), "E28011302000293D");
    EXPECT_EQ(tags_in(reply("A18").data, false).at(0).epc, tags_in(reply("A19").data, true).at(0).epc);

    const TagRead single = parse_single_tag(reply("A11").data);
    EXPECT_EQ(std::tuple(*single.antenna, *single.rssi, single.epc.size()), std::tuple(1, -52.0, 12U));
    EXPECT_EQ(parse_search_counts(reply("A13").data).in_buffer, 3);
    const SearchCounts counts = parse_search_counts(reply("D2").data);
    EXPECT_EQ(std::tie(counts.found, counts.rounds, counts.collisions, counts.q), std::tuple(2, 2, 0, 5));
}

TEST_F(NurRecording, StreamReportsCarryTagsAndTheStreamsEnd) {
    for (const auto& [id, count] :
         {std::pair{"D3", 2U}, std::pair{"D4", 1U}, std::pair{"D5", 0U}, std::pair{"D6", 1U}}) {
        const Frame frame = reply(id);
        const StreamReport report = parse_stream_report(frame.data);
        EXPECT_TRUE(frame.is_notification());
        EXPECT_EQ(tags_in(report.records, frame.has_tag_data()).size(), count) << id;
        EXPECT_EQ(report.stopped, count == 0) << id;
        EXPECT_EQ(frame.wants_acknowledgement(), count == 0) << id;
    }
    EXPECT_EQ(Notice{reply("D7").code}, Notice::Boot);
}

TEST_F(NurRecording, NotificationsBecomeEvents) {
    EventLog log;
    report_event(reply("D8", 0), log);
    report_event(reply("D8", 1), log);
    report_event(reply("D9"), log);
    report_event(reply("D10", 0), log);
    report_event(reply("D10", 1), log);
    report_event(reply("D11"), log);
    report_event(reply("D12"), log);
    const Values triggered{{"source", "gpio2"}, {"seen", true}, {"antenna", 1}, {"rssi", -52.0}, {"epc", usual_epc}};
    EXPECT_THAT(log.events,
                ElementsAre(Pair("gpio3", Values{{"level", true}}), Pair("sensor", Values{{"source", "tap"}}),
                            Pair("triggered-read", triggered), Pair("trace", Values{{"antenna", 1}, {"rssi", -52.0}}),
                            Pair("hop", Values{{"region", 0}, {"channel", 2}, {"frequency", 866900}}),
                            Pair("eas-alarm", Values())));
}

TEST_F(NurRecording, ReadsAndWritesAreEncoded) {
    const std::string_view written = "2000020101000000000006DB";
    const Bytes data = parse_hex("11223344");
    expect_request("A22", read_words(by_epc("CCDD44303132333400000000"), {Bank::Tid, 0}, 4));
    expect_request("A23", read_words({Mask::parse("tid:0:E280681020000001")}, {Bank::Reserved, 0}, 4));
    expect_request("A24", read_words(tag, {Bank::Reserved, 0}, 4));
    expect_request("A26", write_words(by_epc(written), {Bank::User, 0}, parse_hex("0101020203030404"), false));
    expect_request("A27", write_words(by_epc(written, 0xAABB), {Bank::Reserved, 0}, parse_hex("0F0F0F0F"), false));
    expect_request("B1",
                   write_words(by_epc("E2000016000401082850027A"), {Bank::Reserved, 2}, parse_hex("12345678"), false));
    expect_request("C15", write_words(tag, {Bank::User, 1}, data, false));
    expect_request("C16", write_words(tag, {Bank::Epc, 1}, parse_hex("2000 3038E511C735D2C0"), false));
    expect_request("C17", write_words(tag, {Bank::Reserved, 2}, parse_hex("12345678"), false));
    expect_request("C18", write_blocks(tag, {Bank::User, 0}, data, 2));
    expect_request("C19", erase_words(tag, {Bank::User, 0}, 2));
    expect_request("C26", custom_read(tag, {0xC2, 8, 3, 2, 1}, 2));
    expect_request("C26", custom_write(tag, {0xC3, 8, 3, 2, 1}, data), 1);
    expect_request("A30", custom_exchange(by_epc(written), exchange_flag::append_handle | exchange_flag::strip_handle,
                                          {parse_hex("C2000100"), 26}, 80, 20));
}

TEST_F(NurRecording, LocksAndKillAreEncoded) {
    const auto lock = [this](std::initializer_list<std::string_view> areas, std::string_view what) {
        LockBits bits;
        std::ranges::for_each(areas, [&](std::string_view area) { bits.add(area, what); });
        return lock_tag(tag, bits);
    };
    expect_request("C20", lock({"epc"}, "lock"));
    expect_request("C21", lock({"kill", "access"}, "lock"));
    expect_request("C22", lock({"user"}, "permalock"));
    expect_request("C23", lock({"epc"}, "unlock"));
    expect_request("C24", kill_tag({tag.mask, 0xDEADBEEF}));
    expect_request("C25", read_permalocks(tag, Bank::User, 2, 1));
    expect_request("C25", set_permalocks(tag, Bank::User, 0, {0xC001}), 1);
}

TEST_F(NurRecording, ChipMakersAndGen2v2CommandsAreEncoded) {
    expect_request("C28", nxp_read_protect(tag, true));
    expect_request("C28", nxp_eas(tag, true), 1);
    expect_request("C29", read_monza_qt(tag));
    expect_request("C29", write_monza_qt(tag, {.short_range = true}), 1);
    const MonzaQt first = parse_monza_qt(reply("D14", 0).data);
    const MonzaQt second = parse_monza_qt(reply("D14", 1).data);
    EXPECT_EQ(std::tie(first.short_range, first.public_profile, second.short_range, second.public_profile),
              std::tuple(true, false, false, true));
    expect_request("C30", untraceable(tag, {true, true, 6, 1, true, 2}));
    expect_request("C31", authenticate(tag, 0, {parse_hex("1234"), 16}, 16, 25));
    expect_request("C31", read_buffer(tag, 0, 16, 25), 1);
}

TEST_F(NurRecording, FailuresAreNamed) {
    EXPECT_EQ(error_in("A12").code(), Errc::NoTag);
    EXPECT_EQ(error_in("A20").code(), Errc::InvalidArgument);
    EXPECT_EQ(error_in("A29", 0).code(), Errc::PartialWrite);
    EXPECT_THAT(error_in("A29", 1).what(), HasSubstr("detail 0x06"));
    EXPECT_EQ(error_in("B1").code(), Errc::Uncertain);
    EXPECT_THAT(error_in("B1").what(), ::testing::AllOf(HasSubstr("0x40"), HasSubstr("move it closer")));
}

TEST_F(NurRecording, PinsBeeperAndAntennaServiceMatch) {
    expect_request("C34", configure_pins({{0, {true, PinType::Input, Edge::Both, Action::Notify}}, {1, {true}}}));
    expect_request("C34", set_pin_level(1, true), 1);
    expect_request("C34", get_pin_states(0x02), 2);
    const PinState state = parse_pin_states(reply("D13").data).at(1);
    EXPECT_EQ(std::tie(state.enabled, state.type, state.level), std::tuple(true, PinType::Output, true));
    expect_request("C35", beep(1000, 200, 50));
    expect_request("C32", measure_reflection(866900));
    expect_request("C32", measure_reflection(std::nullopt), 1);
    EXPECT_DOUBLE_EQ(parse_reflection(reply("D15").data), -20);
    expect_request("C33", tune_antenna(1, true, false));
}

TEST_F(NurRecording, FirmwarePagesArePaddedAndScrambled) {
    Bytes image(33000);
    std::ranges::generate(image, [next = 0]() mutable { return static_cast<std::uint8_t>(next++); });
    ASSERT_EQ(page_count(image), 129U);
    expect_request("C37", write_page(image, 0, false));
    expect_request("C37", write_page(image, 128, false), 1);
    expect_request("C37", validate_image(image, false), 2);
}

}  // namespace
}  // namespace rfidd::nur
