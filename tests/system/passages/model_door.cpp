#include "tests/system/passages/model_door.h"

#include <algorithm>
#include <cmath>

#include "daemon/stations/cycle.h"

namespace rfidd::test::passages {
namespace {

namespace model = rfidsim::door;

constexpr std::chrono::microseconds read_time = 1'000'000us / 300;
constexpr std::chrono::microseconds round_gap = 4ms;

class ModelDoor {
public:
    explicit ModelDoor(const Scenario& scenario)
        : passage_(scenario, "model"),
          route_{.from = scenario.inward ? model::Side::Outside : model::Side::Inside,
                 .time = scenario.time,
                 .turn = scenario.turn_cm.transform([](int cm) { return cm / 100.0; })},
          slots_(scenario.number),
          fading_(slots_()),
          heard_(passage_.tags.size()) {
        fading_.noise_db = noise_db;
        fading_.miss = miss_percent;
        for (const Passage::Tag& tag : passage_.tags) {
            labels_.push_back(tag.truth == Truth::Shelf ? model::Label::on_shelf(tag.epc)
                                                        : model::Label::on_pallet(tag.epc));
        }
        passage_.length = quiet_time;
    }

    Passage play() && {
        for (std::uint64_t turn = slots_() % 2; now_ < passage_.length; ++turn, now_ += round_gap) {
            make_round(turn % 2 == 0 ? model::Side::Outside : model::Side::Inside);
        }
        return std::move(passage_);
    }

private:
    struct Answer {
        std::size_t tag;
        double fade;
    };

    void make_round(model::Side side) {
        std::vector<Answer> answers;
        for (std::size_t tag = now_ < route_.time ? 0 : passage_.scenario.tags; tag < labels_.size(); ++tag) {
            if (const Answer answer{tag, fading_.draw()}; rssi_of(answer, side)) {
                answers.push_back(answer);
                std::swap(answers.back(), answers[slots_() % answers.size()]);
            }
        }
        for (const Answer& answer : answers) {
            now_ += read_time;
            if (const auto rssi = rssi_of(answer, side); rssi && now_ < passage_.length) {
                passage_.reads.push_back({now_, answer.tag, side, std::round(*rssi)});
                if (!heard_[answer.tag]) {
                    heard_[answer.tag] = true;
                    passage_.length = std::min<std::chrono::microseconds>(now_ + quiet_time, longest_cycle);
                }
            }
        }
    }

    std::optional<double> rssi_of(const Answer& answer, model::Side side) const {
        const bool rides = answer.tag < passage_.scenario.tags;
        if (rides && now_ >= route_.time) {
            return std::nullopt;
        }
        return model::received(labels_[answer.tag].level(side, rides ? route_.position(now_) : 0) + answer.fade);
    }

    Passage passage_;
    model::Route route_;
    rfidsim::Random slots_;
    model::Fading fading_;
    std::vector<model::Label> labels_;
    std::vector<bool> heard_;
    std::chrono::microseconds now_{};
};

void ask_for_directions(Passage& passage) {
    std::vector<Sighting> sightings(passage.tags.size());
    for (std::size_t tag = 0; tag < sightings.size(); ++tag) {
        sightings[tag].tag.epc = Epc(ByteView(passage.tags[tag].epc));
    }
    const TimePoint start{1h};
    Cycle cycle(start, true);
    for (const Passage::Read& read : passage.reads) {
        Sighting& sighting = sightings[read.tag];
        sighting.tag.rssi = read.rssi;
        sighting.time = WallTime(read.time);
        cycle.add(passage.door, read.side == model::Side::Outside ? rfidd::Side::Outside : rfidd::Side::Inside,
                  sighting, start + read.time);
    }
    for (const CycleTag& reported : cycle.tags(start + passage.length)) {
        const auto found =
            std::ranges::find(sightings, reported.strongest.tag.epc, [](const Sighting& each) { return each.tag.epc; });
        std::string& direction = passage.tags.at(found - sightings.begin()).direction;
        if (reported.direction == Direction::In || reported.direction == Direction::Out) {
            direction = reported.direction == Direction::In ? "in" : "out";
        } else {
            direction = "none";
        }
    }
}

}  // namespace

Passage play_in_model(const Scenario& scenario) {
    Passage passage = ModelDoor(scenario).play();
    ask_for_directions(passage);
    return passage;
}

}  // namespace rfidd::test::passages
