// max-power-dbm, on every family.

#include <fmt/core.h>

#include "tests/system/families.h"

namespace rfidd::test {
namespace {

class PowerLimit : public EveryReader {
protected:
    void SetUp() override {}

    void limit_to(double dbm, const std::string& more = {}) {
        rig.configure(fmt::format("[defaults]\nmax-power-dbm = {}\n{}", dbm, more));
    }
    double radiated() { return std::stod(simulator.status("power-dbm")); }
    Message try_set(const Values& values) { return try_call("Config.SetSettings", {values, no_options}); }
};

TEST_P(PowerLimit, NeitherTheReaderNorAClientNorTheConfigurationExceedsIt) {
    if (radiated() <= 23) {
        add(simulator.port(), {{"driver", GetParam().family}});
        set({{"power-dbm", GetParam().most_dbm}});
        EXPECT_EQ(rig.stop(), 0);
    }
    ASSERT_GT(radiated(), 23);
    limit_to(23);
    add(simulator.port(), {{"driver", GetParam().family}});
    EXPECT_LE(radiated(), 23);
    EXPECT_THAT(try_set({{"power-dbm", 24}}), FailsWith("InvalidArgument", "max-power-dbm"));

    // Each of the family's own powers is held too, whatever its unit.
    for (const Values& row : call("Config.ListSettings").rows()) {
        const std::string& key = row.at("key").text();
        if (key.ends_with("power-dbm") || key.ends_with("tx-power")) {
            const int most = row.at("unit") == "dBm" ? 23 : 2300;
            EXPECT_EQ(row.at("max").real(), most) << key;
            const Value more = row.at("type").text().starts_with('a') ? Value(std::vector{most + 1}) : most + 1;
            EXPECT_THAT(try_set({{key, more}}), FailsWith("InvalidArgument", "max-power-dbm")) << key;
        }
    }
    call("Reader.Reboot");
    EXPECT_LE(radiated(), 23);

    // A reader's own limit wins over the default, and over what a client had set.
    set({{"power-dbm", 23}});
    const std::string section = fmt::format("[[reader]]\nport = '{}'\nmax-power-dbm = ", simulator.port());
    limit_to(23, section + "20");
    rig.reload();
    simulator("wait power-dbm=20");
    const int most = GetParam().most_dbm;
    limit_to(23, fmt::format("{}{}\nsettings.power-dbm = {}", section, most - 1, most));
    rig.reload();
    simulator(fmt::format("wait power-dbm={}", most - 1));
    EXPECT_THAT(rig.log(), ::testing::HasSubstr("power-dbm is lowered to max-power-dbm"));
    EXPECT_EQ(property("Reader.State"), "ready");
}

INSTANTIATE_TEST_SUITE_P(, PowerLimit, ::testing::ValuesIn(serial_subjects()), subject_name);

class PowerLimitOfOneFamily : public SystemTest {};

TEST_F(PowerLimitOfOneFamily, AnAntennaWithLessKeepsIt) {
    const Simulator simulator("iur");
    add(simulator.port(), {{"driver", "iur"}});
    set({{"iur.antenna2-power-dbm", 23}});
    rig.configure("defaults.max-power-dbm = 26");
    rig.reload();
    const Values now = settings();
    EXPECT_EQ(now.at("iur.antenna1-power-dbm"), 26.0);
    EXPECT_EQ(now.at("iur.antenna2-power-dbm"), 23.0);
    EXPECT_THAT(run({program("rfidctl"), "--session", "config", "export"}, {rig.environment()}).output,
                ::testing::HasSubstr("\nmax-power-dbm = 26"));
}

TEST_F(PowerLimitOfOneFamily, AReaderThatCannotGoLowEnoughDoesNotTransmit) {
    Simulator simulator("nur");
    rig.configure("defaults.max-power-dbm = 5");
    add(simulator.port(), {{"driver", "nur"}});
    EXPECT_EQ(property("Reader.State"), "failed");
    EXPECT_THAT(try_call("Inventory.Scan", {no_options}), FailsWith("ReaderFault", "sends at least 8 dBm"));
    EXPECT_THAT(try_call("Vendor.RunCommand", {"scan-single", no_options}), FailsWith("ReaderFault", "max-power-dbm"));
    EXPECT_EQ(simulator.status("power-dbm"), "8");
    call("Config.SetSettings", {Values{{"session", 1}}, no_options});
    EXPECT_EQ(property("Reader.State"), "failed");
}

}  // namespace
}  // namespace rfidd::test
