#pragma once

#include <gmock/gmock.h>

#include "tools/rig/rig.h"

namespace rfidd::test {

/// A call failed with this error, and its message has `text` in it.
MATCHER_P2(FailsWith, error, text, std::string("fails with ") + error + ", saying '" + text + "'") {  // NOLINT
    return arg.error == error && arg.error_message.contains(text);
}

MATCHER(Succeeds, "succeeds") {  // NOLINT
    return arg.ok();
}

inline const Values no_options;

/// The value of `key` in each row.
inline Strings column(const Value::Rows& rows, const std::string& key) {
    Strings texts;
    for (const Values& row : rows) {
        texts.push_back(row.at(key).text());
    }
    return texts;
}

/// A real rfidd on a private bus. It starts at the first `add`, unless the test has started it, and must exit cleanly,
/// which is where the sanitizers report.
class SystemTest : public ::testing::Test {
protected:
    void TearDown() override {
        if (rig.is_started()) {
            EXPECT_EQ(rig.stop(), 0);
        }
        if (HasFailure()) {
            std::cerr << "rfidd said:\n" << rig.log();
        }
    }

    /// Adds a port, and makes the reader on it the one that the helpers below talk to.
    std::string add(const std::string& port, const Values& options = {}) {
        if (!rig.is_started()) {
            rig.start();
        }
        return reader = client.call(manager, "Manager.AddPort", {port, options}).text();
    }

    Message call(const std::string& member, const Client::Arguments& arguments = {}) {
        return client.call(reader, member, arguments);
    }
    Message try_call(const std::string& member, const Client::Arguments& arguments = {}) {
        return client.try_call(reader, member, arguments);
    }
    Value property(const std::string& member) { return client.property(reader, member); }
    Value::Rows scan(const Values& options = {}) { return call("Inventory.Scan", {options}).rows(); }
    Values set(const Values& values) { return call("Config.SetSettings", {values, no_options}).values(); }
    Values settings() { return call("Config.GetSettings").values(); }
    Values command(const std::string& name, const Values& arguments = {}) {
        return call("Vendor.RunCommand", {name, arguments}).values();
    }
    std::int64_t statistic(const std::string& key) { return call("Reader.GetStatistics").values().at(key).integer(); }

    /// The row of ListPorts for `port`. Empty if there is none.
    Values listing(const std::string& port) {
        const Value::Rows rows = client.call(manager, "Manager.ListPorts").rows();
        const auto row = std::ranges::find_if(rows, [&](const Values& each) { return each.at("port") == port; });
        return row != rows.end() ? *row : Values();
    }

    /// Waits until `port` is listed in that state, and gives the reason.
    std::string wait_for_port(const std::string& port, const std::string& state) {
        Values row;
        client.wait_until(port + " to be " + state,
                          [&] { return value_or(row = listing(port), "state", "") == state; });
        return row.at("reason").text();
    }

    /// Waits for a signal of that name with this tag in it.
    Message wait_for_tag(const std::string& signal, const std::string& epc) {
        return client.wait_signal(
            signal, [&](const Message& each) { return std::ranges::count(column(each.rows(1), "epc"), epc) > 0; });
    }

    Rig rig;
    Client client{rig.address()};
    std::string reader;
};

}  // namespace rfidd::test
