#include "tests/system/sharing/worker.h"

#include <algorithm>
#include <thread>

namespace rfidd::test::sharing {
namespace {

/// Spans the time in which a client may have acquired the reader.
class Acquisition {
public:
    explicit Acquisition(Scene& scene) : scene_(scene) { ++scene_.acquires_begun; }
    Acquisition(const Acquisition&) = delete;
    Acquisition& operator=(const Acquisition&) = delete;
    ~Acquisition() { ++scene_.acquires_ended; }

private:
    Scene& scene_;
};

std::string word_for(unsigned number) {
    return fmt::format("{:04X}", number & 0xFFFF);
}

}  // namespace

struct Worker::Job {
    const char* name;
    bool (Worker::*work)();
};

std::vector<Worker::Job> Worker::jobs(const Scene& scene) {
    std::vector<Job> all{
        {"scans", &Worker::scan_plainly},
        {"scans with a mask", &Worker::scan_with_mask},
        {"scans of one antenna", &Worker::scan_one_antenna},
        {"scans for TIDs", &Worker::scan_for_tids},
        {"long reads", &Worker::read_long},
        {"writes and reads at once", &Worker::write_and_read},
        {"changes of settings", &Worker::change_settings},
        {"acquires", &Worker::acquire},
        {"deaths in a call", &Worker::die_in_a_call},
        {"deaths after an Acquire", &Worker::die_holding_the_reader},
    };
    if (!scene.outputs.empty()) {
        all.push_back({"pulses", &Worker::pulse});
    }
    return all;
}

std::vector<std::string_view> Worker::job_names(const Scene& scene) {
    std::vector<std::string_view> names;
    std::ranges::transform(jobs(scene), std::back_inserter(names), &Job::name);
    return names;
}

Worker::Worker(Scene& scene, unsigned number)
    : scene_(scene),
      number_(number),
      dice_(scene.seed, number + 1),
      client_(scene.bus_address, false),
      own_epc_(Scene::resting_epc((number % scene.antennas) + 1)) {}

/// This worker's share of the jobs that nobody has done yet.
std::vector<Worker::Job> Worker::jobs_left() const {
    const std::vector<Job> all = jobs(scene_);
    std::vector<Job> left;
    for (std::size_t i = number_; i < all.size(); i += Scene::workers) {
        if (scene_.score.times(all[i].name) == 0) {
            left.push_back(all[i]);
        }
    }
    return left;
}

void Worker::run() {
    // Dealt like cards, so that a short run has every job too.
    std::vector<Job> deck;
    while (!scene_.stopping) {
        deck = scene_.overtime ? jobs_left() : deck.empty() ? jobs(scene_) : deck;
        if (deck.empty()) {
            std::this_thread::sleep_for(100ms);
            continue;
        }
        const auto job = deck.begin() + dice_.between(0, static_cast<unsigned>(deck.size() - 1));
        scene_.jobs.at(number_) = job->name;
        acquires_ended_before_ = scene_.acquires_ended;
        if ((this->*job->work)()) {
            scene_.score.count(job->name);
            deck.erase(job);
        }
        std::this_thread::sleep_for(dice_.between(0, 100) * 1ms);
    }
}

bool Worker::scan_plainly() {
    return scan({});
}

bool Worker::scan_with_mask() {
    const std::string epc = Scene::resting_epc(any_antenna());
    return scan({{"masks", Strings{"epc:32:" + epc}}}, epc);
}

bool Worker::scan_one_antenna() {
    const unsigned antenna = any_antenna();
    return scan({{"antennas", std::vector{antenna}}}, Scene::resting_epc(antenna));
}

bool Worker::scan_for_tids() {
    return scan({{"tid", true}});
}

bool Worker::scan(Values options, const std::string& only) {
    options.emplace("duration-ms", dice_.between(100, 2000));
    const Message reply = client_.try_call(scene_.reader, "Inventory.Scan", {options});
    if (!succeeded("Scan", reply)) {
        return false;
    }
    for (const Values& tag : reply.rows()) {
        const std::string& epc = tag.at("epc").text();
        if (!only.empty() && epc != only && epc.starts_with(only.substr(0, 4))) {
            scene_.score.violated(fmt::format("a scan that left out all but {} gave {}", only, epc));
        }
    }
    return true;
}

bool Worker::read_long() {
    const Message reply = client_.try_call(
        scene_.reader, "Tags.Read", {Scene::resting_epc(any_antenna()), "user", 0U, Scene::fixed_words, Values()});
    if (!succeeded("a long Read", reply)) {
        return false;
    }
    if (reply.text() != Scene::fixed_data()) {
        scene_.score.violated("a long Read gave " + reply.text());
    }
    return true;
}

bool Worker::write_and_read() {
    return check_writes_and_reads(send_writes_and_reads(2));
}

bool Worker::change_settings() {
    const Values values{{"power-dbm", dice_.between(20, 26)}};
    const Client::Pending setting = client_.begin(scene_.reader, "Config.SetSettings", {values, Values()});
    const Client::Pending getting = client_.begin(scene_.reader, "Config.GetSettings");
    const bool was_set = succeeded("SetSettings", client_.finish(setting));
    return succeeded("GetSettings", client_.finish(getting)) && was_set;
}

bool Worker::pulse() {
    const Values options{{"duration-ms", dice_.between(1, 10) * 100}};
    return succeeded("SetPin", client_.try_call(scene_.reader, "Gpio.SetPin", {scene_.outputs.front(), true, options}));
}

bool Worker::acquire() {
    const Acquisition acquisition(scene_);
    const unsigned times_out = times_out_;
    const Client::Pending acquiring = client_.begin(scene_.reader, "Reader.Acquire");
    const std::vector<Client::Pending> calls = send_writes_and_reads(1);
    const Client::Pending releasing = client_.begin(scene_.reader, "Reader.Release");
    const bool acquired = succeeded("Acquire", client_.finish(acquiring));
    const bool served = check_writes_and_reads(calls);
    const bool released = succeeded("Release", client_.finish(releasing));
    if (acquired && !(served && released) && times_out_ == times_out && !scene_.stopping) {
        scene_.score.violated("a call of the client that had acquired the reader was refused");
    }
    return acquired;
}

bool Worker::die_in_a_call() {
    Client doomed(scene_.bus_address, false);
    doomed.begin(scene_.reader, "Inventory.Start", {Values()});
    if (dice_.one_in(3)) {
        doomed.begin(scene_.reader, "Tags.Read", {own_epc_, "user", 0U, Scene::fixed_words, Values()});
    }
    doomed.begin(scene_.reader, "Inventory.Scan", {Values{{"duration-ms", 10'000}}});
    std::this_thread::sleep_for(dice_.between(0, 1000) * 1ms);
    return true;
}

bool Worker::die_holding_the_reader() {
    const Acquisition acquisition(scene_);
    if (!succeeded("Acquire", Client(scene_.bus_address, false).try_call(scene_.reader, "Reader.Acquire"))) {
        return false;
    }
    eventually("a dead client's Acquire to end",
               [&] { return client_.try_call(scene_.reader, "Config.GetSettings").error != "Busy"; });
    return true;
}

std::vector<Client::Pending> Worker::send_writes_and_reads(unsigned pairs) {
    const unsigned word = Scene::fixed_words + number_;
    // Naming the antenna spares the search on the others, so that several calls fit between two Acquires.
    const Values options = scene_.chooses_antennas ? Values{{"antenna", (number_ % scene_.antennas) + 1}} : Values();
    std::vector<Client::Pending> calls;
    for (unsigned pair = 0; pair < pairs; ++pair) {
        calls.push_back(
            client_.begin(scene_.reader, "Tags.Write", {own_epc_, "user", word, word_for(++writes_sent_), options}));
        calls.push_back(client_.begin(scene_.reader, "Tags.Read", {own_epc_, "user", word, 1U, options}));
    }
    return calls;
}

bool Worker::check_writes_and_reads(std::span<const Client::Pending> calls) {
    bool all_served = true;
    for (; !calls.empty(); calls = calls.subspan(2)) {
        const bool written = succeeded("Write", client_.finish(calls[0]));
        last_written_ = written ? writes_sent_ + 1 - static_cast<unsigned>(calls.size() / 2) : last_written_;
        const Message reply = client_.finish(calls[1]);
        const bool read = succeeded("Read", reply);
        if (read && reply.text() != word_for(last_written_)) {
            scene_.score.violated(
                fmt::format("a Read gave {} after a Write of {}", reply.text(), word_for(last_written_)));
        }
        all_served = all_served && written && read;
    }
    return all_served;
}

bool Worker::succeeded(std::string_view member, const Message& reply) {
    if (reply.error == "Busy" && scene_.acquires_begun > acquires_ended_before_) {
        scene_.score.count("calls that met an Acquire");
    } else if (reply.error == "Timeout" &&
               (reply.error_message.contains("busy for too long") || reply.error_message.contains("time was up"))) {
        // Together the clients can ask for more than a slow reader does in 24 s. Each job must still succeed once.
        scene_.score.count("calls that ran out of time");
        ++times_out_;
    } else if (!reply.ok() && !scene_.stopping) {
        scene_.score.violated(fmt::format("{} failed with {}: {}", member, reply.error, reply.error_message));
    }
    return reply.ok();
}

}  // namespace rfidd::test::sharing
