#include "tests/system/passages/passage.h"

#include <array>
#include <utility>

#include <fmt/ranges.h>

namespace rfidd::test::passages {

Passage::Passage(const Scenario& played, std::string door_kind) : scenario(played), door(std::move(door_kind)) {
    const Truth way = scenario.inward ? Truth::In : Truth::Out;
    for (unsigned tag = 1; tag <= scenario.tags; ++tag) {
        tags.push_back({rfidsim::door::pallet_epc(scenario.number, tag), scenario.turn_cm ? Truth::TurnedBack : way});
    }
    for (unsigned tag = 1; tag <= scenario.shelf_tags; ++tag) {
        tags.push_back({rfidsim::door::shelf_epc(scenario.number, tag), Truth::Shelf});
    }
}

std::string Passage::trace() const {
    constexpr std::array truths{"in", "out", "turned-back", "shelf"};
    constexpr std::array sides{"outside", "inside"};

    std::vector<std::vector<std::string>> reads_of(tags.size());
    for (const Read& read : reads) {
        reads_of[read.tag].push_back(
            fmt::format(R"([{},"{}",{}])", read.time.count(), sides.at(std::to_underlying(read.side)), read.rssi));
    }
    std::vector<std::string> objects;
    objects.reserve(tags.size());
    for (const Tag& tag : tags) {
        objects.push_back(fmt::format(R"({{"epc":"{}","truth":"{}","direction":"{}","reads":[{}]}})",
                                      rfidsim::to_hex(tag.epc), truths.at(std::to_underlying(tag.truth)), tag.direction,
                                      fmt::join(reads_of[objects.size()], ",")));
    }
    return fmt::format(R"({{"passage":{},"door":"{}","command":"{}","start":0,"end":{},"tags":[{}]}})", scenario.index,
                       door, scenario.pass_command(), length.count(), fmt::join(objects, ","));
}

}  // namespace rfidd::test::passages
