#include "tools/rfidsim/door/door.h"

#include <utility>

#include <fmt/ranges.h>

#include "tools/rfidsim/gen2/describe.h"

namespace rfidsim::door {
namespace {

std::optional<double> take_metres(Arguments& arguments, std::string_view key) {
    constexpr auto farthest = static_cast<int>(100 * lane_end);
    return arguments.take(key).transform(
        [&](std::string_view text) { return parse_number(key, text, -farthest, farthest) / 100.0; });
}

KeyValues list_epcs(const std::vector<gen2::TagPtr>& tags) {
    std::vector<std::string> epcs;
    std::ranges::transform(tags, std::back_inserter(epcs), [](const gen2::TagPtr& tag) { return to_hex(tag->epc()); });
    return {{"epcs", fmt::format("{}", fmt::join(epcs, ","))}};
}

}  // namespace

/// One tag on a pallet, or without a route on a shelf.
class Door::Ride : public gen2::Motion {
public:
    Ride(Door& door, const Label& label, const std::optional<Route>& route)
        : door_(door), label_(label), route_(route), start_(door.clock_.now()) {}

    void fade() override {
        // A Select and the Queries that follow it at once go through the same air.
        if (std::exchange(faded_at_, door_.clock_.now()) != door_.clock_.now()) {
            fades_ = {door_.fading_.draw(), door_.fading_.draw()};
        }
    }

    Reception reception(unsigned antenna) const override {
        const double position = route_ ? route_->position(door_.clock_.now() - start_) : 0;
        Reception result;
        for (const Side side : {Side::Outside, Side::Inside}) {
            const std::uint32_t antennas = door_.antennas_.at(std::to_underlying(side));
            if (const auto rssi = received(label_.level(side, position) + fades_.at(std::to_underlying(side)))) {
                if (result.antennas == 0 || gen2::includes(antennas, antenna)) {
                    result.rssi = *rssi;
                }
                result.antennas |= antennas;
            }
        }
        return result;
    }

private:
    Door& door_;
    Label label_;
    std::optional<Route> route_;
    Time start_;
    std::optional<Time> faded_at_;
    std::array<double, 2> fades_{};
};

KeyValues Door::configure(Arguments arguments) {
    const std::uint32_t outside = arguments.take("outside").transform(gen2::parse_antennas).value_or(antennas_[0]);
    const std::uint32_t inside = arguments.take("inside").transform(gen2::parse_antennas).value_or(antennas_[1]);
    const auto take = [&](std::string_view key, unsigned present, unsigned most) {
        const auto text = arguments.take(key);
        return text ? parse_number(key, *text, 0U, most) : present;
    };
    const unsigned noise_db = take("noise-db", fading_.noise_db, 30);
    const unsigned miss = take("miss", fading_.miss, 100);
    arguments.finish();
    if ((outside & inside) != 0) {
        throw BadInput("an antenna cannot be both outside and inside: give both sides");
    }
    antennas_ = {outside, inside};
    fading_.noise_db = noise_db;
    fading_.miss = miss;
    return {};
}

KeyValues Door::pass(std::string_view direction, Arguments arguments) {
    if (direction != "in" && direction != "out") {
        throw BadInput("the direction must be in or out, not " + quote(direction));
    }
    const Route route{.from = direction == "in" ? Side::Outside : Side::Inside,
                      .time = 1ms * parse_number("ms", arguments.take("ms").value_or("2000"), 1, 3'600'000),
                      .turn = take_metres(arguments, "turn-cm")};
    const Load load = take_load(arguments, last_pallet_);
    arguments.finish();
    last_pallet_ = load.number;

    const std::vector<gen2::TagPtr> tags = tags_of(load, pallet_epc);
    const auto pallet = pallets_.emplace(pallets_.end(), clock_);
    for (const gen2::TagPtr& tag : tags) {
        const auto ride = std::make_shared<Ride>(*this, Label::on_pallet(tag->epc()), route);
        pallet->rides.emplace_back(tag, ride);
        field_.set_motion(*tag, ride);
    }
    pallet->arrival.start(route.time, [this, pallet, generated = load.named.empty()] {
        unload(*pallet, generated);
        pallets_.erase(pallet);
    });
    return list_epcs(tags);
}

KeyValues Door::shelve(Arguments arguments) {
    const std::optional<double> along = take_metres(arguments, "at-cm");
    const Load load = take_load(arguments, last_shelf_);
    arguments.finish();
    last_shelf_ = load.number;

    const std::vector<gen2::TagPtr> tags = tags_of(load, shelf_epc);
    for (const gen2::TagPtr& tag : tags) {
        Label label = Label::on_shelf(tag->epc());
        label.along = along.value_or(label.along);
        field_.set_motion(*tag, std::make_shared<Ride>(*this, label, std::nullopt));
    }
    return list_epcs(tags);
}

Door::Load Door::take_load(Arguments& arguments, std::uint32_t last_number) const {
    const auto names = arguments.take("names");
    const auto count = arguments.take("tags");
    const auto number = arguments.take("number");
    if (!names) {
        return {
            .count = parse_number("tags", count.value_or("1"), 1U, most_tags),
            .number = number ? parse_number("number", *number, 1U, highest_number) : last_number % highest_number + 1};
    }
    if (count || number) {
        throw BadInput("names goes with neither tags nor number");
    }
    Load load{.number = last_number};
    for (const std::string_view name : split(*names, ',')) {
        load.named.push_back(field_.find(name));
    }
    return load;
}

std::vector<gen2::TagPtr> Door::tags_of(const Load& load, Bytes (*epc)(std::uint32_t, std::uint32_t)) {
    std::vector<gen2::TagPtr> tags = load.named;
    for (std::uint32_t tag = 1; tag <= load.count; ++tag) {
        tags.push_back(field_.add({.epc = epc(load.number, tag)}));
    }
    return tags;
}

void Door::unload(const Pallet& pallet, bool generated) {
    for (const auto& [tag, ride] : pallet.rides) {
        if (!ride.expired()) {
            generated ? field_.remove(tag) : field_.move(*tag, 0, tag->rssi());
        }
    }
}

}  // namespace rfidsim::door
