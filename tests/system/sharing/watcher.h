#pragma once

#include <set>

#include "tests/system/campaign/dice.h"
#include "tests/system/sharing/scene.h"

namespace rfidd::test::sharing {

/// The client that runs the inventory. It sends tags past the antennas, and checks what it hears.
class Watcher {
public:
    /// Returns once the tags at rest have arrived.
    Watcher(Scene& scene, Simulator& simulator);

    /// Puts a new tag before that antenna, until it arrives or a second has passed.
    void send_visitor(unsigned antenna);

private:
    void hear(const Message& signal);
    /// Lets that much time pass, or less if `done` comes to hold. The time for which the daemon and the simulator keep
    /// it waiting does not count, so that the limit stretches on a loaded machine as their work does.
    void let_pass(Duration time, const std::function<bool()>& done);

    Scene& scene_;
    Simulator& simulator_;
    Dice dice_;
    Client client_;
    std::set<std::string> present_;
    unsigned visitors_ = 0;
};

}  // namespace rfidd::test::sharing
