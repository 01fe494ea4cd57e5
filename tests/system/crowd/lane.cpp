#include "tests/system/crowd/lane.h"

#include <algorithm>
#include <sstream>

#include <fmt/ranges.h>

#include "tests/system/crowd/draw_call.h"

namespace rfidd::test::crowd {
namespace {

Strings options_for(const Field& field, Dice& dice) {
    Strings options{"--no-pace", "--serial", dice.words(2), "--seed", std::to_string(dice.between(1, 1'000'000'000))};
    for (const auto& [key, value] : field.keys) {
        options = options + Strings{"--set", fmt::format("{}={}", key, value)};
    }
    return options;
}

void bring_in(Simulator& simulator, const Field& field, Tag& tag) {
    simulator(tag.add_command(field.access_password));
    tag.learn(simulator("show " + tag.name));
}

/// From a place in the middle on, since a reader may favour the first or the last tag.
void bring_in_all(Simulator& simulator, Field& field, Dice& dice) {
    const std::size_t size = field.tags.size();
    const std::size_t start = dice.between(0, static_cast<unsigned>(size - 1));
    const bool backwards = dice.one_in(2);
    for (std::size_t i = 0; i < size; ++i) {
        bring_in(simulator, field, field.tags[(start + (backwards ? size - i : i)) % size]);
    }
}

Tag& tag_named(Field& field, const std::string& name) {
    const auto found = std::ranges::find(field.tags, name, &Tag::name);
    if (found == field.tags.end()) {
        throw std::runtime_error("a dead tag changed: " + name);
    }
    return *found;
}

std::vector<Tag> take_changes(Simulator& simulator, Field& field) {
    std::vector<Tag> changed;
    std::istringstream names(simulator("changes").at("tags"));
    for (std::string name; std::getline(names, name, ',') && name != "none";) {
        changed.emplace_back(tag_named(field, name)).learn(simulator("show " + name));
    }
    return changed;
}

}  // namespace

Lane::Lane(const Crowd& crowd, std::uint32_t number, const std::string& bus_address, Score& score)
    : crowd_(crowd), number_(number), score_(score), client_(bus_address, false) {}

void Lane::play(std::uint32_t field_number) {
    Dice dice(crowd_.seed, field_number);
    Field field = draw_field(crowd_.traits, dice);
    for (const auto& [key, value] : crowd_.keys) {
        field.keys[key] = value;
    }
    Simulator simulator(field.traits.name, options_for(field, dice));
    bring_in_all(simulator, field, dice);
    const std::string reader = attach(simulator, field, field_number);

    for (std::uint32_t turn = 1; turn <= crowd_.operations_per_field; ++turn) {
        const Call call = draw_call(field, dice, crowd_.basic);
        const Answer answer = send(client_, reader, call, field.access_password);
        const std::vector<Tag> changed = take_changes(simulator, field);
        record(fmt::format("seed {}, lane {}, field {}, call {}", crowd_.seed, number_, field_number, turn), call,
               field, answer, changed);
        for (const Tag& now : changed) {
            Tag& tag = tag_named(field, now.name);
            tag = now.killed ? draw_successor(now, dice) : now;
            if (now.killed) {
                bring_in(simulator, field, tag);
            }
        }
    }
    client_.call(manager, "Manager.RemovePort", {simulator.port()});
}

std::string Lane::attach(const Simulator& simulator, const Field& field, std::uint32_t field_number) {
    const Values hints{{"driver", field.traits.name}, {"name", fmt::format("field{}", field_number)}};
    std::string reader = client_.call(manager, "Manager.AddPort", {simulator.port(), hints}).text();
    if (field.has_two_antennas) {
        client_.call(reader, "Config.SetSettings", {Values{{"antennas", std::vector<std::uint16_t>{1, 2}}}, Values()});
    }
    return reader;
}

void Lane::record(const std::string& place, const Call& call, const Field& field, const Answer& answer,
                  const std::vector<Tag>& changed) {
    const std::vector<const Tag*> named = named_by(call, field);
    std::string evidence = fmt::format("{} ({})\n    {}\n    gave {}", place, field.describe(), call.describe(),
                                       answer.ok() ? fmt::format("success {}", fmt::join(answer.data, " "))
                                                   : fmt::format("{}: {}", answer.error, answer.message));
    for (std::size_t i = 0; i < std::min<std::size_t>(named.size(), 2); ++i) {
        evidence += fmt::format("\n    named, {} of {}: {}", i + 1, named.size(), named[i]->describe());
    }
    for (const Tag& tag : changed) {
        evidence += "\n    changed: " + tag.describe();
    }
    score_.add(classify(call, field), answer, !changed.empty(), evidence);
    for (const Breach breach : judge(call, field, answer, changed)) {
        score_.breached(breach, evidence);
    }
}

}  // namespace rfidd::test::crowd
