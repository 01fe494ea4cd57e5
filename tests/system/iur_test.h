#pragma once

#include <fmt/core.h>

#include "tests/support/system_test.h"

namespace rfidd::test {

class IurTest : public SystemTest {
protected:
    static inline const std::string epc = "300011112222333344445555";
    static inline const std::string other_epc = "3000AAAABBBBCCCCDDDDEEEE";

    /// Starts the reader with one tag, "a", whose `fields` are added to its description.
    void plug(const Strings& options = {}, const std::string& fields = "") {
        simulator_.emplace("iur", Strings{"--no-pace", "--tag", epc + " name=a " + fields} + options);
    }
    void attach(Values options = {}) {
        options["driver"] = "iur";
        add(simulator_->port(), options);
    }
    Simulator& simulator() { return *simulator_; }
    Simulator::Fields sim(const std::string& line) { return (*simulator_)(line); }
    std::string got(const std::string& key) { return sim("get " + key).at("value"); }
    void wait_for_status(const std::string& key, const std::string& value) {
        client.wait_until(key + "=" + value, [&] { return simulator().status(key) == value; });
    }
    void start_inventory() { call("Inventory.Start", {no_options}); }

private:
    std::optional<Simulator> simulator_;
};

}  // namespace rfidd::test
