// One client program must work unchanged on every family: settings, and the listing of vendor commands.

#include "tests/system/families.h"

namespace rfidd::test {
namespace {

Value as_type(const std::string& type, double number) {
    if (type == "d") {
        return number;
    }
    const auto whole = static_cast<std::int64_t>(number);
    return type.starts_with('a') ? Value(std::vector{whole}) : Value(whole);
}

/// Values that the row of ListSettings allows.
std::vector<Value> allowed_by(const Values& row, const Value& current) {
    const std::string& type = row.at("type").text();
    if (type == "b") {
        return {true, false};
    }
    std::vector<Value> values;
    const Value choices = value_or(row, "choices", Strings());
    for (const std::string& choice : choices.texts()) {
        const bool numeric = type != "s" && choice.find_first_not_of("-0123456789") == std::string::npos;
        values.push_back(numeric ? as_type(type, std::stod(choice)) : Value(choice));
    }
    if (type != "s" && row.contains("min") && std::ranges::all_of(values, &Value::is_text)) {
        values.push_back(as_type(type, row.at("max").real()));
        values.push_back(as_type(type, row.at("min").real()));
    } else if (type == "s" && row.contains("min") && value_or(row, "unit", "") == "hex") {
        const auto bytes =
            static_cast<std::size_t>(std::max(row.at("min").real(), std::min(2.0, row.at("max").real())));
        values.emplace_back(std::string(bytes * 2, '1'));
    } else if (values.empty()) {
        // Free text has a form of its own. Its help may end with an example, and one changed digit keeps it.
        const std::string& help = row.at("help").text();
        values.emplace_back(help.substr(help.rfind(' ') + 1));
        std::string text = current.is_text() ? current.text() : "";
        const std::size_t digit = text.find_last_of("0123456789");
        values.emplace_back(digit == std::string::npos ? text + "x"
                                                       : text.replace(digit, 1, text[digit] == '1' ? "2" : "1"));
    }
    return values;
}

std::vector<Value> forbidden_by(const Values& row) {
    const std::string& type = row.at("type").text();
    if (type == "s" && row.contains("max")) {
        return {std::string((2 * static_cast<std::size_t>(row.at("max").real())) + 2, '1'), true};
    }
    if (row.contains("max")) {
        return {as_type(type, row.at("max").real() + 1), as_type(type, row.at("min").real() - 1), "no-such-word"};
    }
    return {type == "as" ? Value(7) : Value("no-such-word")};
}

class SettingsConformance : public EveryReader {
protected:
    /// A power that the reader has, and that it does not start with.
    double modest_dbm() {
        const Value::Rows rows = call("Config.ListSettings").rows();
        const auto power = std::ranges::find_if(rows, [](const Values& row) { return row.at("key") == "power-dbm"; });
        return std::min(21.0, power->at("max").real() - 1);
    }

    /// Tries the values that the row allows until one that differs from the present one is taken, and puts that back.
    void round_trip(const Values& row) {
        const std::string& key = row.at("key").text();
        const Value before = settings().at(key);
        std::vector<Value> others = allowed_by(row, before);
        std::erase(others, before);
        if (key == "power-dbm" && is_switched("least-power=18")) {
            others.emplace_back(18.0);  // This M100 does not go as low as others of its name.
        }
        std::ostringstream refusals;
        const auto taken = std::ranges::find_if(others, [&](const Value& value) {
            // A value in range may still not fit the other settings.
            const Message reply = try_call("Config.SetSettings", {Values{{key, value}}, no_options});
            refusals << value << ": " << reply << "\n";
            EXPECT_THAT(reply.error, ::testing::AnyOf("", "InvalidArgument")) << reply;
            return reply.ok() && reply.values().at(key) == value;
        });
        if (is_switched("cfg4-write=refused") && refusals.str().contains("request 81 04")) {
            EXPECT_EQ(settings().at(key), before);
        } else if (!others.empty()) {
            ASSERT_NE(taken, others.end()) << refusals.str();
            EXPECT_EQ(settings().at(key), *taken);
        }
        if (before == "hopping" && is_switched("soft-reset=ignored")) {
            EXPECT_THAT(try_call("Config.SetSettings", {Values{{key, before}}, no_options}),
                        FailsWith("NotSupported", "did not restart"));
            return;
        }
        EXPECT_EQ(set({{key, before}}).at(key), before);
    }
};

TEST_P(SettingsConformance, EverySettingRoundTripsAndRefusesAValueOutOfRange) {
    const Value::Rows rows = call("Config.ListSettings").rows();
    const Values initial = settings();
    EXPECT_THAT(column(rows, "key"), ::testing::IsSupersetOf({"power-dbm", "antennas", "session", "region",
                                                              "epc-prefix", "min-rssi", "depart-after-ms"}));
    for (const Values& row : rows) {
        const std::string& key = row.at("key").text();
        SCOPED_TRACE(key);
        EXPECT_NE(row.at("help"), "");
        EXPECT_TRUE(!key.contains('.') || key.starts_with(GetParam().family + "."));
        ASSERT_NE(initial.contains(key), row.contains("secret"));
        if (!row.at("writable").flag()) {
            EXPECT_THAT(try_call("Config.SetSettings", {Values{{key, initial.at(key)}}, no_options}),
                        FailsWith("NotSupported", key));
            continue;
        }
        for (const Value& value : forbidden_by(row)) {
            EXPECT_THAT(try_call("Config.SetSettings", {Values{{key, value}}, no_options}),
                        FailsWith("InvalidArgument", key))
                << value;
        }
        if (!row.contains("secret")) {
            const std::uint64_t flash_writes = simulator.count("flash-writes");
            round_trip(row);
            EXPECT_TRUE(row.at("flash").flag() || simulator.count("flash-writes") == flash_writes);
        }
    }
    EXPECT_EQ(property("Reader.State"), "ready");
}

TEST_P(SettingsConformance, CommonSettingsHaveTheirTypes) {
    const Values values = settings();
    std::string types;
    for (const char* key :
         {"power-dbm", "antennas", "session", "region", "epc-prefix", "min-rssi", "depart-after-ms"}) {
        types += values.at(key).code();
    }
    EXPECT_EQ(types, "dqyssdu");
}

TEST_P(SettingsConformance, PowerRoundsDownAndReachesTheRadio) {
    const double whole = modest_dbm() - 1;
    const double taken = set({{"power-dbm", whole + 0.079}}).at("power-dbm").real();
    EXPECT_LE(taken, whole + 0.079);
    EXPECT_GT(taken, whole - 1);
    EXPECT_NEAR(std::stod(simulator.status("power-dbm")), taken, 0.11);
}

TEST_P(SettingsConformance, NothingIsAppliedUnlessAllIsRight) {
    const std::string before = simulator.status("config");
    EXPECT_THAT(try_call("Config.SetSettings", {Values{{"power-dbm", modest_dbm()}, {"session", 4}}, no_options}),
                FailsWith("InvalidArgument", "session"));
    EXPECT_THAT(try_call("Config.SetSettings", {Values{{"power-dbn", 21}}, no_options}),
                FailsWith("InvalidArgument", "did you mean 'power-dbm'"));
    EXPECT_EQ(simulator.status("config"), before);
}

TEST_P(SettingsConformance, FlashIsWrittenOnlyForAChange) {
    const Client::Arguments arguments{Values{{"power-dbm", modest_dbm()}}, Values{{"store", true}}};
    if (!can("store")) {
        EXPECT_THAT(try_call("Config.SetSettings", arguments), FailsWith("NotSupported", "flash"));
        return;
    }
    call("Config.SetSettings", arguments);
    const std::uint64_t writes = simulator.count("flash-writes");
    EXPECT_GT(writes, 0);
    call("Config.SetSettings", arguments);
    EXPECT_EQ(simulator.count("flash-writes"), writes);
}

TEST_P(SettingsConformance, SettingsAndInventoryAreRestoredAfterAReboot) {
    simulator("add " + tag_a);
    set({{"power-dbm", modest_dbm()}});
    const std::string power = simulator.status("power-dbm");
    call("Inventory.Start", {no_options});
    const bool obeys = !is_switched("soft-reset=ignored");
    // A probe in the wrong envelope restarts this M100.
    const std::uint64_t earlier = is_switched("bad-frame=reset") ? simulator.count("reboots") : 0;
    EXPECT_EQ(try_call("Reader.Reboot").error, obeys ? "" : "NotSupported");
    EXPECT_EQ(simulator.count("reboots") - earlier, obeys ? 1 : 0);
    EXPECT_EQ(simulator.status("power-dbm"), power);
    client.take_signals("TagsRead");
    wait_for_tag("TagsRead", tag_a);

    simulator("fault reboot");
    simulator("wait reboots=" + std::to_string(earlier + (obeys ? 2 : 1)));
    simulator("wait power-dbm=" + power);
    client.take_signals("TagsRead");
    wait_for_tag("TagsRead", tag_a);
}

TEST_P(SettingsConformance, FactoryResetForgetsWhatClientsHaveSet) {
    const Values initial = settings();
    set({{"power-dbm", modest_dbm()}, {"min-rssi", -30}});
    const Message reset = try_call("Config.FactoryReset", {no_options});
    if (!can("factory-reset")) {
        EXPECT_THAT(reset, FailsWith("NotSupported", "factory reset"));
        return;
    }
    ASSERT_THAT(reset, Succeeds());
    EXPECT_EQ(settings().at("power-dbm"), initial.at("power-dbm"));
    EXPECT_EQ(settings().at("min-rssi"), initial.at("min-rssi"));
}

// What each command does is checked in its family's own tests, which fail if ListCommands has one that they lack.
TEST_P(SettingsConformance, EveryCommandIsDescribedAndRefusesAnArgumentOutOfRange) {
    const Value::Rows commands = call("Vendor.ListCommands").rows();
    ASSERT_FALSE(commands.empty());
    for (const Values& row : commands) {
        const std::string& name = row.at("name").text();
        SCOPED_TRACE(name);
        EXPECT_NE(row.at("help"), "");
        EXPECT_THAT(row.at("permission").text(), ::testing::AnyOf("none", "manage", "destroy", "manage,destroy"));
        EXPECT_THAT(try_call("Vendor.RunCommand", {name, Values{{"no-such", 1}}}),
                    FailsWith("InvalidArgument", "no-such"));
        for (const Values& argument : std::get<Value::Rows>(row.at("arguments").content())) {
            const std::string& key = argument.at("key").text();
            EXPECT_NE(argument.at("help"), "") << key;
            EXPECT_THAT(try_call("Vendor.RunCommand", {name, Values{{key, forbidden_by(argument).front()}}}),
                        FailsWith("InvalidArgument", key));
        }
    }
}

INSTANTIATE_TEST_SUITE_P(, SettingsConformance, ::testing::ValuesIn(subjects), subject_name);

}  // namespace
}  // namespace rfidd::test
