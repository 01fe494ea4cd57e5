#include "tests/system/passages/scenario.h"

#include <fmt/core.h>

#include "tests/system/campaign/dice.h"
#include "tools/rfidsim/door/model.h"

namespace rfidd::test::passages {

Scenario Scenario::draw(std::uint32_t seed, std::uint32_t index) {
    Dice dice(seed, index);
    return {.index = index,
            .number = dice.between(1, rfidsim::door::highest_number),
            .inward = dice.one_in(2),
            .tags = dice.between(1, 50),
            .shelf_tags = dice.between(0, 10),
            .time = dice.between(500, 3000) * 1ms,
            .turn_cm = dice.one_in(5) ? std::optional(static_cast<int>(dice.between(0, 300)) - 150) : std::nullopt};
}

std::optional<std::string> Scenario::shelf_command() const {
    return shelf_tags == 0 ? std::nullopt : std::optional(fmt::format("shelf tags={} number={}", shelf_tags, number));
}

std::string Scenario::pass_command() const {
    return fmt::format("pass {} tags={} number={} ms={}{}", inward ? "in" : "out", tags, number, time.count(),
                       turn_cm ? fmt::format(" turn-cm={}", *turn_cm) : "");
}

}  // namespace rfidd::test::passages
