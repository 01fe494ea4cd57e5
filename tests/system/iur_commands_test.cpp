#include <fcntl.h>

#include "tests/system/iur_test.h"

namespace rfidd::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

const std::string aes_key = "000102030405060708090A0B0C0D0E0F";
const std::string tam_challenge = "0123456789ABCDEF0123";
const std::string customer_block = "0102030405060708090A0B0C0D0E";

class IurCommand : public IurTest, public testing::WithParamInterface<std::string> {
public:
    using Checks = std::map<std::string, std::function<void(IurCommand&)>>;

    static Checks checks() {
        Checks all = control_checks();
        all.merge(configuration_checks());
        all.merge(tag_checks());
        return all;
    }

    static Strings names() {
        Strings keys;
        std::ranges::transform(checks(), std::back_inserter(keys), &Checks::value_type::first);
        return keys;
    }

protected:
    void SetUp() override {
        plug({"--set", "region-locked=0", "--serial", "00C0FFEE"},
             "access=11111111 kill=22222222 user=0123456789ABCDEF key0=" + aes_key);
        attach();
    }

private:
    Values run(const Values& arguments = {}) { return command(GetParam(), arguments); }

    void fill_buffer() {
        sim("set mode buffered");
        sim("wait buffered>=1");
        sim("remove a");
    }

    static Checks control_checks() {
        return {
            {"reader-info", [](IurCommand& t) { EXPECT_EQ(t.run().at("mac").text(), "00:1C:9B:C0:FF:EE"); }},
            {"diagnostics",
             [](IurCommand& t) {
                 t.sim("fault heat on");
                 EXPECT_THAT(t.run().at("warnings").texts(), testing::Contains(HasSubstr("°C")));
             }},
            {"get-clock", [](IurCommand& t) { EXPECT_THAT(t.run().at("time").text(), StartsWith("2000-01-01T00:")); }},
            {"set-clock",
             [](IurCommand& t) {
                 t.run({{"seconds", 1'700'000'000}});
                 EXPECT_THAT(t.got("clock"), StartsWith("2023-11-14T22:1"));
             }},
            {"get-timer",
             [](IurCommand& t) {
                 t.command("set-clock", {{"seconds", 1'700'000'000}});
                 EXPECT_EQ(t.run().at("milliseconds").integer() / 3'600'000, 22);
             }},
            {"set-timer",
             [](IurCommand& t) {
                 t.run({{"milliseconds", 5 * 3'600'000}});
                 EXPECT_THAT(t.got("clock"), HasSubstr("T05:0"));
             }},
            {"rf-on",
             [](IurCommand& t) {
                 t.run({{"antenna", 3}});
                 EXPECT_EQ(t.simulator().status("rf"), "on");
                 EXPECT_EQ(t.got("antenna"), "3");
             }},
            {"rf-off",
             [](IurCommand& t) {
                 t.command("rf-on", {{"antenna", 1}});
                 t.run();
                 EXPECT_EQ(t.simulator().status("rf"), "off");
             }},
            {"rf-reset",
             [](IurCommand& t) {
                 // The gap in the field leaves no mark on a tag, so the reader's confirmation is the evidence.
                 const Descriptor trace(static_cast<int>(t.call("Reader.Trace").integer()));
                 ::fcntl(trace.get(), F_SETFL, O_NONBLOCK);
                 t.run();
                 std::string traffic;
                 eventually("the reader confirms command 69", [&] {
                     std::array<char, 4096> text{};
                     traffic.append(text.data(), std::max<ssize_t>(::read(trace.get(), text.data(), text.size()), 0));
                     return traffic.contains("< 02 00 08 00 69 00");
                 });
             }},
            {"reset-controller",
             [](IurCommand& t) {
                 t.command("write-config", {{"block", 63}, {"data", customer_block}});
                 t.run();
                 EXPECT_EQ(t.settings().at("iur.customer-data").text(), std::string(28, '0'));
             }},
            {"flash-output",
             [](IurCommand& t) {
                 t.run({{"pin", "out2"}, {"hz", 2}});
                 EXPECT_EQ(t.got("out2"), "flash-2hz");
             }},
            {"buffer-info",
             [](IurCommand& t) {
                 t.fill_buffer();
                 EXPECT_EQ(t.run().at("records").integer(), t.simulator().count("buffered"));
             }},
            {"initialize-buffer",
             [](IurCommand& t) {
                 t.fill_buffer();
                 t.run();
                 EXPECT_EQ(t.got("buffered"), "0");
             }},
        };
    }

    static Checks configuration_checks() {
        return {
            {"read-config",
             [](IurCommand& t) { EXPECT_EQ(t.run({{"block", 11}}).at("data").text(), t.got("cfg:11")); }},
            {"write-config",
             [](IurCommand& t) {
                 t.run({{"block", 63}, {"data", customer_block}, {"eeprom", true}});
                 EXPECT_EQ(t.got("eeprom:63"), customer_block);
             }},
            {"reset-config",
             [](IurCommand& t) {
                 t.sim("set cfg:63 " + customer_block);
                 t.run({{"block", 63}});
                 EXPECT_EQ(t.got("cfg:63"), std::string(28, '0'));
                 EXPECT_EQ(t.got("eeprom:63"), customer_block);
             }},
            {"set-password",
             [](IurCommand& t) {
                 t.run({{"new-password", "0BADF00D"}, {"blocks", std::vector{5}}});
                 t.call("Reader.Reboot");
                 EXPECT_EQ(t.got("password"), "0BADF00D");
                 EXPECT_FALSE(t.settings().contains("session"));
                 EXPECT_TRUE(t.settings().contains("power-dbm"));
             }},
            {"lock-region",
             [](IurCommand& t) {
                 t.set({{"region", "india"}});
                 t.run({{"force", true}});
                 EXPECT_EQ(t.got("region-locked"), "1");
                 t.call("Reader.Reboot");
                 EXPECT_EQ(t.property("Reader.State").text(), "ready");
             }},
            {"store-aes-key",
             [](IurCommand& t) {
                 t.run({{"index", 1}, {"key", aes_key}});
                 EXPECT_EQ(t.got("aes-key:1"), aes_key);
             }},
            {"store-access-password",
             [](IurCommand& t) {
                 t.run({{"key", "11111111"}});
                 EXPECT_EQ(t.got("access-key"), "11111111");
             }},
        };
    }

    static Checks tag_checks() {
        static const Values permalock{{"mask", "8000"}, {"password", "11111111"}, {"force", true}};
        return {
            {"read-bank",
             [](IurCommand& t) {
                 EXPECT_EQ(t.run({{"bank", "tid"}}).at("data").text(), t.simulator().tag("a", "tid"));
             }},
            {"select",
             [](IurCommand& t) {
                 t.sim("add " + other_epc);
                 t.run({{"target", "sl"}, {"action", 0}, {"mask", "epc:32:3000AAAA"}});
                 EXPECT_EQ(t.got("selects"), "1");
             }},
            {"block-permalock",
             [](IurCommand& t) {
                 t.run(permalock);
                 EXPECT_THAT(t.try_call("Tags.Write", {epc, "user", 0U, "BEEF", no_options}),
                             FailsWith("MemoryLocked", ""));
             }},
            {"permalock-status",
             [](IurCommand& t) {
                 t.command("block-permalock", permalock);
                 EXPECT_EQ(t.run({{"password", "11111111"}}).at("mask").text(), "8000");
             }},
            {"recommission",
             [](IurCommand& t) {
                 t.run({{"kill-password", "22222222"}, {"bits", 4}});
                 EXPECT_EQ(t.simulator().tag("a", "kill-commands"), "1");
             }},
            {"untraceable",
             [](IurCommand& t) {
                 t.run({{"password", "11111111"}, {"hide-tid", "all"}, {"hide-user", true}, {"range", "reduced"}});
                 EXPECT_EQ(t.simulator().tag("a", "hide-tid"), "all");
                 EXPECT_EQ(t.simulator().tag("a", "range"), "reduced");
                 t.run({{"password", "11111111"}});
                 EXPECT_EQ(t.simulator().tag("a", "hide-user"), "0");
             }},
            {"authenticate",
             [](IurCommand& t) {
                 EXPECT_EQ(t.run({{"challenge", tam_challenge}}).at("data").bytes().size(), 16);
                 t.command("store-aes-key", {{"index", 0}, {"key", aes_key}});
                 EXPECT_EQ(t.run({{"bank", "user"}, {"protection", "cbc"}}).at("data").text(), "0123456789ABCDEF");
             }},
            {"challenge",
             [](IurCommand& t) {
                 t.run({{"challenge", tam_challenge}});
                 EXPECT_EQ(t.simulator().tag("a", "response").size(), 32);
             }},
            {"read-tag-buffer",
             [](IurCommand& t) {
                 t.command("challenge", {{"challenge", tam_challenge}});
                 const std::string response = t.simulator().tag("a", "response");
                 EXPECT_EQ(t.run().at("data").text(), response);
             }},
        };
    }
};

TEST_P(IurCommand, HasItsEffect) {
    checks().at(GetParam())(*this);
}

INSTANTIATE_TEST_SUITE_P(Iur, IurCommand, testing::ValuesIn(IurCommand::names()), [](const auto& each) {
    std::string name = each.param;
    std::ranges::replace(name, '-', '_');
    return name;
});

TEST_F(IurTest, ListsNoCommandThatLacksACheck) {
    plug();
    attach();
    EXPECT_THAT(column(call("Vendor.ListCommands").rows(), "name"),
                testing::UnorderedElementsAreArray(IurCommand::names()));
}

}  // namespace
}  // namespace rfidd::test
