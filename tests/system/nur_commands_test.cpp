#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

using ::testing::ElementsAre;

/// One check for each vendor command. A table reader has them all, bar those of Gen2v2, which only later modules have.
class NurCommands : public SystemTest {
protected:
    using Checks = std::map<std::string, std::function<void()>>;

    void SetUp() override { add(simulator.port(), {{"driver", "nur"}}); }

    Values on_tag(const std::string& name, Values arguments = {}) {
        arguments.insert({{"epc", epc}, {"password", password}});
        return command(name, arguments);
    }
    std::string user_words(std::size_t count) { return simulator.tag("it", "user").substr(0, 4 * count); }
    Values wait_for_event(const std::string& name) {
        return client.wait_signal("Event", [&](const Message& each) { return each.text() == name; }).values(1);
    }

    Checks reader_checks() {
        Checks checks;
        checks["reader-info"] = [this] {
            const Values info = command("reader-info");
            EXPECT_EQ(info.at("firmware"), Value(simulator.status("firmware")));
            EXPECT_EQ(info.at("boot-loader"), Value(simulator.status("loader")));
        };
        checks["region-info"] = [this] {
            EXPECT_THAT(command("region-info").at("frequencies").integers(),
                        ElementsAre(865700, 866300, 866900, 867500));
            EXPECT_EQ(command("region-info", {{"region", "brazil"}}).at("number"), Value(4));
        };
        checks["antenna-map"] = [this] {
            EXPECT_EQ(command("antenna-map").at("antennas"), property("Reader.Antennas"));
        };
        checks["beep"] = [this] {
            command("beep", {{"frequency", 2000}, {"duration-ms", 30}, {"duty", 25}});
            EXPECT_EQ(simulator.status("last-beep"), "2000,30,25");
        };
        checks["sensors"] = [this] {
            set({{"nur.light-sensor", "scan"}});
            EXPECT_EQ(command("sensors"), (Values{{"tap", "none"}, {"light", "scan"}}));
        };
        checks["reflected-power"] = [this] {
            EXPECT_NEAR(command("reflected-power", {{"frequency", 866900}}).at("reflected-dbm").real(), -20, 0.01);
        };
        checks["tune-antenna"] = [this] {
            const std::uint64_t writes = simulator.count("flash-writes");
            const Values tuned = command("tune-antenna");
            EXPECT_THAT(std::get<Value::Reals>(tuned.at("reflected-dbm").content()), ::testing::Each(-20.0));
            EXPECT_EQ(simulator.count("flash-writes"), writes);
        };
        return checks;
    }

    Checks search_checks() {
        Checks checks;
        checks["scan-single"] = [this] { EXPECT_EQ(command("scan-single").at("epc"), Value(epc)); };
        checks["reset-to-target"] = [this] {
            command("reset-to-target", {{"session", 2}, {"target", "B"}});
            EXPECT_THAT(command("extended-inventory", {{"session", 2}}).at("epcs").texts(), ElementsAre());
            command("reset-to-target", {{"session", 2}});
            EXPECT_THAT(command("extended-inventory", {{"session", 2}}).at("epcs").texts(), ElementsAre(epc));
        };
        checks["extended-inventory"] = [this] {
            simulator("add AAAA");
            const auto found = [this](const char* select) {
                const Values arguments{{"filters", Value::Texts{"sl:0:epc:32:3000"}}, {"select", select}};
                return command("extended-inventory", arguments).at("epcs").texts();
            };
            EXPECT_THAT(found("sl"), ElementsAre(epc));
            EXPECT_THAT(found("not-sl"), ElementsAre("AAAA"));
            EXPECT_THAT(try_call("Vendor.RunCommand", {"extended-inventory", Values{{"filters", Value::Texts{"sl"}}}}),
                        FailsWith("InvalidArgument", "FLAG:ACTION:MASK"));
        };
        checks["trace-tag"] = [this] {
            EXPECT_EQ(command("trace-tag", {{"mask", "epc:32:FFFF"}}).at("seen"), Value(false));
            EXPECT_EQ(command("trace-tag", {{"mask", "epc:32:" + epc}, {"duration-ms", 300}}).at("rssi"), Value(-44.0));
            EXPECT_EQ(wait_for_event("trace").at("rssi"), Value(-44.0));
            EXPECT_EQ(simulator.status("running"), "none");
        };
        checks["nxp-eas-alarm"] = [this] {
            EXPECT_EQ(command("nxp-eas-alarm").at("alarm"), Value(false));
            simulator("add AAAA eas=1");
            EXPECT_EQ(command("nxp-eas-alarm", {{"duration-ms", 300}}).at("alarm"), Value(true));
            wait_for_event("eas-alarm");
        };
        return checks;
    }

    Checks memory_checks() {
        Checks checks;
        checks["block-write"] = [this] {
            on_tag("block-write", {{"word", 1}, {"data", "AAAABBBB"}});
            EXPECT_EQ(user_words(3), "1111AAAABBBB");
        };
        checks["block-erase"] = [this] {
            on_tag("block-erase", {{"word", 1}});
            EXPECT_EQ(user_words(3), "111100003333");
        };
        checks["read-permalocks"] = [this] { EXPECT_EQ(on_tag("read-permalocks").at("mask"), Value("0000")); };
        checks["block-permalock"] = [this] {
            EXPECT_THAT(try_call("Vendor.RunCommand", {"block-permalock", Values{{"mask", "8000"}}}),
                        FailsWith("InvalidArgument", "force"));
            on_tag("block-permalock", {{"mask", "8000"}, {"force", true}});
            EXPECT_EQ(on_tag("read-permalocks").at("mask"), Value("8000"));
            EXPECT_THAT(try_call("Tags.Write", {epc, "user", 0U, "0000", no_options}), FailsWith("MemoryLocked", ""));
        };
        checks["custom-read"] = [this] {
            EXPECT_EQ(on_tag("custom-read", {{"code", 0xC2}, {"bank", 3}, {"word", 1}}).at("data"), Value("2222"));
        };
        checks["custom-write"] = [this] {
            on_tag("custom-write", {{"code", 0xC3}, {"bank", 3}, {"word", 1}, {"data", "AAAA"}});
            EXPECT_EQ(user_words(2), "1111AAAA");
        };
        checks["custom-exchange"] = [this] {
            const Values read_one_user_word{
                {"data", "C2C00040"}, {"bits", 26}, {"append-handle", true}, {"strip-handle", true}};
            EXPECT_EQ(on_tag("custom-exchange", read_one_user_word).at("data"), Value("1111"));
        };
        return checks;
    }

    Checks chip_checks() {
        Checks checks;
        checks["nxp-read-protect"] = [this] {
            on_tag("nxp-read-protect");
            EXPECT_EQ(simulator.tag("it", "read-protect"), "1");
        };
        checks["nxp-read-unprotect"] = [this] {
            on_tag("nxp-read-protect");
            on_tag("nxp-read-unprotect");
            on_tag("nxp-read-protect");
            command("nxp-read-unprotect", {{"password", password}});
            EXPECT_EQ(simulator.tag("it", "read-protect"), "0");
        };
        checks["nxp-eas"] = [this] {
            on_tag("nxp-eas", {{"on", true}});
            EXPECT_EQ(simulator.tag("it", "eas"), "1");
        };
        checks["read-monza-qt"] = [this] {
            simulator("add AAAA qt-public=1");
            EXPECT_EQ(command("read-monza-qt", {{"epc", "AAAA"}}), (Values{{"short-range", false}, {"public", true}}));
        };
        checks["write-monza-qt"] = [this] {
            on_tag("write-monza-qt", {{"short-range", true}, {"public", false}});
            EXPECT_EQ(simulator.tag("it", "qt-short-range") + simulator.tag("it", "qt-public"), "10");
        };
        return checks;
    }

    const std::string epc = "300011112222333344445555";
    const std::string password = "ACDCABBA";
    Simulator simulator{"nur", {"--no-pace", "--set", "module=SAMPO"}};
};

TEST_F(NurCommands, EachListedCommandHasItsEffect) {
    Checks checks = reader_checks();
    checks.merge(search_checks());
    checks.merge(memory_checks());
    checks.merge(chip_checks());
    const Strings listed = column(call("Vendor.ListCommands").rows(), "name");
    EXPECT_EQ(listed.size(), checks.size());
    for (const std::string& name : listed) {
        SCOPED_TRACE(name);
        ASSERT_TRUE(checks.contains(name));
        simulator("clear");
        simulator("add " + epc + " name=it rssi=-44 user=1111222233334444 access=" + password);
        EXPECT_NO_THROW(checks.at(name)());
    }
}

}  // namespace
}  // namespace rfidd::test
