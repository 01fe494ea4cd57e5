#include "tests/system/kills/traffic.h"

#include "tests/system/kills/wire.h"

namespace rfidd::test::kills {

Traffic::Traffic(const std::string& family, Dice dice, std::uint32_t first_tag)
    : family_(family),
      simulator_(family, {"--tcp", "0"}),
      tap_(static_cast<std::uint16_t>(std::stoi(simulator_.port().substr(simulator_.port().rfind(':') + 1)))),
      next_tag_(first_tag),
      running_(std::async(std::launch::async, &Traffic::run, this, dice)) {}

void Traffic::run(Dice dice) {
    constexpr auto step = 20ms;
    std::multimap<unsigned, std::string> leaving;
    for (unsigned steps = 0; !is_over_; ++steps) {
        while (!leaving.empty() && leaving.begin()->first == steps) {
            simulator_("remove " + leaving.extract(leaving.begin()).mapped());
        }
        if (dice.one_in(2)) {
            leaving.emplace(steps + dice.between(1, dice.one_in(4) ? 25 : 3), add_tag());
        }
        std::this_thread::sleep_for(step);
    }
}

std::string Traffic::add_tag() {
    const std::string epc = numbered_epc(next_tag_++);
    simulator_("add " + epc);
    return epc;
}

std::string Traffic::finish() {
    is_over_ = true;
    running_.get();
    simulator_("clear");
    return add_tag();
}

}  // namespace rfidd::test::kills
