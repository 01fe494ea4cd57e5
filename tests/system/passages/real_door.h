#pragma once

#include <list>

#include "tests/system/passages/passage.h"
#include "tools/rig/rig.h"
#include "tools/rig/subscription.h"

namespace rfidd::test::passages {

/// One reader of that family with an antenna on each side, or two with one each: the outside's first.
inline const Strings door_kinds{"indy", "nur", "iur", "ex10", "mercury", "nur+indy", "m100+m100"};

/// A station of the real rfidd, on simulators of its own.
class RealDoor {
public:
    RealDoor(std::string kind, std::string name, std::uint32_t seed);

    /// The sections of its readers and its station.
    std::string configuration() const;
    /// Call it once rfidd runs with them.
    void connect(const std::string& bus_address);
    /// Throws if the cycle is incomplete.
    Passage play(const Scenario& scenario);

private:
    struct Reader {
        Reader(std::string reader_family, std::string reader_name, std::uint32_t seed);

        std::string family;
        std::string name;
        Simulator simulator;
    };

    void tell_simulators(const std::string& command);
    rfidsim::door::Side side_of(const Subscription::Event& read) const;
    std::string path() const { return "/org/rfidd1/station/" + name_; }

    std::string kind_;
    std::string name_;
    std::list<Reader> readers_;
    std::optional<Client> client_;
    std::optional<Subscription> events_;
};

}  // namespace rfidd::test::passages
