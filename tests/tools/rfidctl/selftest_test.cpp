#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <sstream>

#include "tests/system/families.h"
#include "tests/tools/rfidctl/fixture.h"

namespace rfidd::test {
namespace {

const std::string box_tid = "E2801105200012345678ABCD";
const std::string crate_tid = "E28011052000FEDCBA987654";

/// Whether the bytes of one direction, joined, hold `hex`: in either order, by words, with a status byte
/// between its words, or spelt out in ASCII.
bool trace_holds(const std::string& trace, const std::string& hex) {
    const Bytes plain = parse_hex(hex);
    Bytes by_words = plain;
    std::ranges::rotate(by_words, by_words.begin() + 2);
    std::vector<Bytes> forms{parse_hex(hex.substr(0, 4) + "00" + hex.substr(4))};
    for (const Bytes& order : {plain, by_words}) {
        for (const Bytes& form : {order, Bytes(order.rbegin(), order.rend())}) {
            const std::string digits = to_hex(form);
            forms.insert(forms.end(), {form, Bytes(digits.begin(), digits.end())});
        }
    }
    std::map<char, Bytes> streams;
    for (const std::string& line : lines_of(trace)) {
        if (line.starts_with('<') || line.starts_with('>')) {
            std::ranges::copy(parse_hex(line.substr(2)), std::back_inserter(streams[line.front()]));
        }
    }
    return std::ranges::any_of(forms, [&](const Bytes& form) {
        return !std::ranges::search(streams['<'], form).empty() || !std::ranges::search(streams['>'], form).empty();
    });
}

auto shows_step(const std::string& step, const std::string& result) {
    return ContainsRegex(fmt::format("\n(# )?{} +{}", step, result));
}

class Selftest : public Rfidctl {
protected:
    std::string file() const { return rig.path("selftest.txt"); }
    Outcome selftest(const Strings& options = {}) { return ctl(Strings{"selftest", file()} + options); }

    /// Puts a replay of the file in the place of `real`.
    void replace_by_replay(const Simulator& real) {
        output({"port", "remove", real.port()});
        add(replay_.emplace("replay", Strings{file(), "--no-pace"}).port());
    }
    std::string read_tid(const std::string& epc, std::uint32_t words) {
        return call("Tags.Read", {epc, "tid", 0U, words, no_options}).text();
    }

    Descriptor open_trace(const std::string& method) {
        Descriptor pipe(static_cast<int>(call(method).integer()));
        ::fcntl(pipe.get(), F_SETFL, O_NONBLOCK);
        return pipe;
    }
    static std::string traced(const Descriptor& pipe) {
        std::string text(1 << 16, '\0');
        text.resize(std::max<ssize_t>(::read(pipe.get(), text.data(), text.size()), 0));
        return text;
    }

private:
    std::optional<Simulator> replay_;
};

class SelftestOfEveryReader : public Selftest, public ::testing::WithParamInterface<Subject> {};

INSTANTIATE_TEST_SUITE_P(Families, SelftestOfEveryReader, ::testing::ValuesIn(serial_subjects()), subject_name);

TEST_P(SelftestOfEveryReader, ChangesNothingHidesThePasswordAndPlaysBackInAnyOrder) {
    Simulator& real = plug(GetParam().family, "user=11112222 access=5EC2E7A1 locks=user:lock tid=" + box_tid);
    real("add " + plain_epc + " name=crate tid=" + crate_tid);
    const Values before = settings();
    const Value serial = property("Reader.SerialNumber");
    const Value::Rows guesses = call("Reader.GetObservations").rows();
    const std::string flash_writes = real.status("flash-writes");

    const Outcome outcome = selftest({"--write-tag", sgtin, "--password", "5EC2E7A1"});
    ASSERT_EQ(outcome.status, 0) << outcome;
    const std::string saved = read_file(file());
    for (const char* step : {"trace", "identity", "read-settings", "scan", "scan-tids", "read-tid", "stream",
                             "resynchronise", "write-tag", "settings-kept", "line"}) {
        EXPECT_THAT(outcome.output, shows_step(step, "worked"));
        EXPECT_THAT(saved, shows_step(step, "worked"));
    }
    for (const std::string& name : column(guesses, "name")) {
        EXPECT_THAT(outcome.output, HasSubstr("\n" + name + " "));
    }
    EXPECT_THAT(outcome.output, AllOf(HasSubstr(file()), HasSubstr("holds the reader's serial number")));
    EXPECT_FALSE(trace_holds(saved, "5EC2E7A1"));
    EXPECT_TRUE(trace_holds(saved, box_tid.substr(16)));

    EXPECT_EQ(real("changes").at("tags"), "box");
    EXPECT_EQ(real.tag("box", "words-written"), "2");
    EXPECT_EQ(real.tag("box", "user"), "11112222");
    EXPECT_EQ(real.status("flash-writes"), flash_writes);
    EXPECT_EQ(real.status("reboots"), "0");
    EXPECT_EQ(settings(), before);
    EXPECT_FALSE(property("Inventory.Running").flag());

    replace_by_replay(real);
    EXPECT_EQ(property("Reader.Driver"), GetParam().family);
    EXPECT_EQ(property("Reader.SerialNumber"), serial);
    EXPECT_EQ(read_tid(plain_epc, 6), crate_tid);
    EXPECT_THAT(column(scan({{"duration-ms", 100}}), "epc"), ElementsAre(sgtin, plain_epc));
    EXPECT_EQ(read_tid(sgtin, 0), box_tid);
    EXPECT_THAT(column(scan({{"tid", true}}), "tid"), ElementsAre(box_tid, crate_tid));
    EXPECT_EQ(statistic("resyncs"), 0);
}

TEST_P(SelftestOfEveryReader, ItsKindOfTraceLeavesOutTheCallsOfOthers) {
    plug(GetParam().family, "user=FEEDC0DE access=5EC2E7A1 kill=DEADFA11");
    const Descriptor whole = open_trace("Reader.Trace");
    const Descriptor own = open_trace("Reader.TraceOwn");
    EXPECT_EQ(output({"read", sgtin, "reserved", "0", "2", "--password", "5EC2E7A1"}), "DEADFA11\n");
    call("Tags.Read", {sgtin, "user", 0U, 2U, no_options});
    const std::string all = traced(whole);
    const std::string trace = traced(own);
    for (const char* secret : {"5EC2E7A1", "DEADFA11"}) {
        EXPECT_TRUE(trace_holds(all, secret));
        EXPECT_FALSE(trace_holds(trace, secret));
    }
    EXPECT_TRUE(trace_holds(trace, "FEEDC0DE"));
}

TEST_F(Selftest, HidesALoginAndLeavesAnOutputAsItIs) {
    Simulator& real = plug("iur", "tid=" + box_tid, {"--no-pace", "--read-rate", "300", "--set", "password=0BADF00D"});
    set({{"iur.password", "0BADF00D"}});
    call("Gpio.SetPin", {"relay1", true, no_options});
    const Values pins = call("Gpio.GetPins").values();
    const Descriptor whole = open_trace("Reader.Trace");
    const Outcome outcome = selftest();
    ASSERT_EQ(outcome.status, 0) << outcome;
    EXPECT_TRUE(trace_holds(traced(whole), "0BADF00D"));
    EXPECT_FALSE(trace_holds(read_file(file()), "0BADF00D"));
    EXPECT_EQ(real.status("relay1"), "on");
    EXPECT_EQ(call("Gpio.GetPins").values(), pins);
    EXPECT_EQ(real("changes").at("tags"), "none");

    replace_by_replay(real);
    EXPECT_EQ(read_tid(sgtin, 6), box_tid);
}

TEST_F(Selftest, SparesBufferedRecordsAndDoesNotTraceTheReservedBank) {
    Simulator real("iur", {"--no-pace", "--read-rate", "300", "--set", "mode=buffered", "--tag", sgtin});
    real("wait buffered>=1");
    real("clear");
    add(real.port(), {{"driver", "iur"}});
    set({{"iur.record-bank", "reserved"}});
    const std::string records = real.status("buffered");
    const Outcome outcome = selftest();
    EXPECT_THAT(outcome.output,
                AllOf(shows_step("stream", "skipped +it would delete the"), shows_step("trace", "skipped")));
    EXPECT_THAT(read_file(file()), Not(HasSubstr("\n<")));
    EXPECT_EQ(real.status("buffered"), records);

    EXPECT_THAT(ctl({"selftest", file() + "2", "--yes"}).errors, HasSubstr("Testing the stream deletes the"));
    EXPECT_EQ(real.status("buffered"), "0");
}

TEST_F(Selftest, HearsTheStreamWhereReadsAreNotBroadcast) {
    plug_configured("broadcast-reads = false\n");
    EXPECT_THAT(selftest().output, shows_step("stream", "worked"));
}

TEST_F(Selftest, SaysWhichStepsNeedATagAndOverwritesNoFile) {
    plug("nur")("clear");
    const Outcome outcome = selftest({"--json"});
    EXPECT_THAT(outcome, Exits(3, R"("error":"NoTag")"));
    EXPECT_THAT(outcome.output, AllOf(HasSubstr(R"("name":"scan","result":"worked")"),
                                      HasSubstr(R"("name":"read-tid","result":"no-tag")"),
                                      HasSubstr(R"("name":"stream","result":"no-tag")"),
                                      HasSubstr(R"("name":"resynchronise","result":"worked")")));
    const std::string saved = read_file(file());
    EXPECT_THAT(selftest(), Exits(2, "File exists"));
    EXPECT_EQ(read_file(file()), saved);
    EXPECT_THAT(selftest({"--write-tag", "any"}), Exits(2, "a tag that you can spare"));
    EXPECT_THAT(selftest({"--password", "5EC2E7A1"}), Exits(2, "--write-tag"));
}

TEST_F(Selftest, GoesOnAfterAFailureAndLeavesOffARadioThatWasSwitchedOff) {
    Simulator& real = plug("ex10");
    command("rf-off");
    const Outcome outcome = selftest({"--write-tag", sgtin, "--password", "5EC2E7A1"});
    EXPECT_THAT(outcome, Exits(1, "steps failed"));
    EXPECT_THAT(outcome.output, AllOf(shows_step("scan", "failed +ReaderFault: the RF is switched off"),
                                      shows_step("resynchronise", "worked"),
                                      shows_step("write-tag", "failed +ReaderFault: the RF is switched off")));
    EXPECT_THAT(read_file(file()), shows_step("write-tag", "failed +ReaderFault: its message is left out"));
    EXPECT_EQ(real.status("rf"), "off");
}

TEST_F(Selftest, RestoresAnEpcHoweverOftenItIsInterrupted) {
    Simulator& real = plug("nur", "user= tid=E2003412");
    real("fault late 500 on=write");
    Process test = background({"selftest", file(), "--write-tag", sgtin});
    eventually("the write", [&] { return real.tag("box", "epc") != sgtin; });
    test.signal(SIGINT);
    eventually("the next exchange", [&, frames = real.count("frames")] { return real.count("frames") > frames; });
    test.signal(SIGINT);
    EXPECT_NE(test.wait(), 0);
    EXPECT_EQ(real.tag("box", "epc"), sgtin);
}

TEST_F(Selftest, AnInterruptEndsTheInventoryAndStillSavesTheFile) {
    Simulator& real = plug("nur");
    set({{"epc-prefix", "FF"}});  // So the stream waits for a read.
    Process test = background({"selftest", file(), "--write-tag", sgtin});
    client.wait_for(reader, "Inventory.Running", true);
    test.signal(SIGINT);
    EXPECT_EQ(test.wait(), 1);
    EXPECT_FALSE(property("Inventory.Running").flag());
    EXPECT_EQ(real("changes").at("tags"), "none");
    EXPECT_THAT(read_file(file()), AllOf(shows_step("write-tag", "skipped"), HasSubstr("\n> ")));
}

TEST_F(Selftest, GivesTheCommandThatRestoresATagThatLeft) {
    Simulator& real = plug("nur", "user=11112222");
    real("fault leave box words=1");
    const Outcome outcome = selftest({"--write-tag", sgtin});
    EXPECT_THAT(outcome, Exits(1, "word 0 of the user bank was 1111"));
    EXPECT_NE(real.tag("box", "user"), "11112222");

    real("move box antennas=1");
    const std::string advice = "\nrfidctl --session ";
    const std::string rest = outcome.errors.substr(outcome.errors.find(advice) + advice.size());
    std::istringstream words(lines_of(rest).at(0));
    output(Strings(std::istream_iterator<std::string>(words), {}));
    EXPECT_EQ(real.tag("box", "user"), "11112222");
}

}  // namespace
}  // namespace rfidd::test
