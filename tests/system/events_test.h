#pragma once

#include "tests/support/quirks.h"
#include "tests/support/system_test.h"
#include "tools/rig/subscription.h"

namespace rfidd::test {

/// One reader, "dock", from the configuration.
class EventsTest : public SystemTest {
protected:
    using Event = Subscription::Event;

    void configure(const std::string& top) {
        rig.configure(
            fmt::format("{}\n[[reader]]\nname = 'dock'\ndriver = 'nur'\nport = '{}'\n"
                        "settings = {{ depart-after-ms = 100, antennas = [1, 2] }}\n",
                        top, simulator.port()));
    }
    void start(const std::string& top = {}, const Strings& environment = {}) {
        configure(top);
        rig.start({"--session", "--probe", "none"}, environment);
        reader = client.wait_for_readers(1).front();
    }

    /// Has a tag come and go, and gives its departure.
    Event pass_by(Subscription& witness, const std::string& epc) {
        simulator("add " + epc);
        witness.wait_for("arrived", {{"epc", epc}});
        simulator("remove " + epc);
        return witness.wait_for("departed", {{"epc", epc}});
    }
    std::vector<Event> replay(const std::string& after = {}, Values options = {}) {
        options.insert({{"after", after}, {"follow", false}});
        return Subscription(client, options).rest();
    }
    Values status() { return client.call(manager, "Events.GetStatus").values(); }

    /// Such as "arrived AAAA", "reader gone" or "fault clock".
    static Strings outline(const std::vector<Event>& events) {
        Strings lines;
        for (const Event& event : events) {
            const std::string detail = event.value("epc", event.value("state", event.value("code", "")));
            lines.push_back(event.at("event").get<std::string>() + (detail.empty() ? "" : " ") + detail);
        }
        return lines;
    }

    static inline const Values reading{{"inventory", true}};
    Simulator simulator{"nur", {"--no-pace", "--read-rate", "200"}};
};

}  // namespace rfidd::test
