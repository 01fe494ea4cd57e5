#include "tests/system/passages/real_door.h"

#include <map>

#include <fmt/core.h>

namespace rfidd::test::passages {
namespace {

/// What has a reader tell of a tag often, and on each antenna. The factory settings suit tags at rest.
const std::map<std::string, std::string> door_settings{
    {"indy", "'indy.dwell-ms' = 50"},
    {"nur", ""},
    {"mercury", ""},
    {"m100", ""},
    {"iur", "'iur.antenna1-persistence-ms' = 5\n'iur.antenna2-persistence-ms' = 5"},
    {"ex10", "'ex10.inventory-ms' = 100\n'ex10.unique-by-antenna' = true"},
};

}  // namespace

RealDoor::Reader::Reader(std::string reader_family, std::string reader_name, std::uint32_t seed)
    : family(std::move(reader_family)),
      name(std::move(reader_name)),
      simulator(family, {"--seed", std::to_string(seed), "--baud", "115200"}) {}

RealDoor::RealDoor(std::string kind, std::string name, std::uint32_t seed)
    : kind_(std::move(kind)), name_(std::move(name)) {
    if (const std::size_t plus = kind_.find('+'); plus != std::string::npos) {
        readers_.emplace_back(kind_.substr(0, plus), name_ + "_outside", seed).simulator("door outside=1 inside=none");
        readers_.emplace_back(kind_.substr(plus + 1), name_ + "_inside", ~seed).simulator("door outside=none inside=1");
    } else {
        readers_.emplace_back(kind_, name_ + "_reader", seed);
    }
    tell_simulators(fmt::format("door noise-db={} miss={}", noise_db, miss_percent));
}

std::string RealDoor::configuration() const {
    const bool alone = readers_.size() == 1;
    std::string text;
    for (const Reader& reader : readers_) {
        text += fmt::format(
            "[[reader]]\nname = '{}'\nport = '{}'\ndriver = '{}'\nbaud = 115200\n"
            "[reader.settings]\nantennas = [{}]\n{}\n",
            reader.name, reader.simulator.port(), reader.family, alone ? "1, 2" : "1", door_settings.at(reader.family));
    }
    return text + fmt::format(
                      "[[station]]\nname = '{}'\noutside = ['{}:1']\ninside = ['{}:{}']\n"
                      "stop = {{ quiet-ms = {}, after-ms = {} }}\n",
                      name_, readers_.front().name, readers_.back().name, alone ? 2 : 1, quiet_time.count(),
                      longest_cycle.count());
}

void RealDoor::connect(const std::string& bus_address) {
    client_.emplace(bus_address, false);
    client_->wait_for(path(), "Station.State", "armed");
    events_.emplace(*client_, Values{{"events", Strings{"read", "report"}},
                                     {"readers", Strings{readers_.front().name, readers_.back().name}},
                                     {"stations", Strings{name_}}});
}

Passage RealDoor::play(const Scenario& scenario) {
    tell_simulators("clear");
    if (const auto shelf = scenario.shelf_command()) {
        tell_simulators(*shelf);
    }
    const Client::Pending trigger = client_->begin(path(), "Station.Trigger", {Values()});
    tell_simulators(scenario.pass_command());

    std::vector<Subscription::Event> reads;
    Subscription::Event report = events_->next();
    for (; report.at("event") == "read"; report = events_->next()) {
        reads.push_back(std::move(report));
    }
    client_->finish(trigger);
    if (report.at("event") != "report" || report.at("complete") != true) {
        throw std::runtime_error(fmt::format("passage {} at {} gave {}", scenario.index, name_, report.dump()));
    }

    Passage passage(scenario, kind_);
    std::map<std::string, std::size_t> index_of;
    for (const Passage::Tag& tag : passage.tags) {
        index_of.emplace(rfidsim::to_hex(tag.epc), index_of.size());
    }
    const auto since_start = [&](std::int64_t time) { return (time - report.at("start").get<std::int64_t>()) * 1us; };
    passage.length = since_start(report.at("end"));
    for (const Subscription::Event& read : reads) {
        // The last round of the cycle before may have ended after its report.
        const auto tag = index_of.find(read.at("epc"));
        if (const auto time = since_start(read.at("time")); tag != index_of.end() && time <= passage.length) {
            passage.reads.push_back({time, tag->second, side_of(read), read.at("rssi")});
        }
    }
    for (const Subscription::Event& reported : report.at("tags")) {
        if (const auto tag = index_of.find(reported.at("epc")); tag != index_of.end()) {
            passage.tags[tag->second].direction = reported.at("direction");
        }
    }
    return passage;
}

void RealDoor::tell_simulators(const std::string& command) {
    for (Reader& reader : readers_) {
        reader.simulator(command);
    }
}

rfidsim::door::Side RealDoor::side_of(const Subscription::Event& read) const {
    const bool outside = read.at("reader") == readers_.front().name && read.at("antenna") == 1;
    return outside ? rfidsim::door::Side::Outside : rfidsim::door::Side::Inside;
}

}  // namespace rfidd::test::passages
