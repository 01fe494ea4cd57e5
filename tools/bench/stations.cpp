// How soon a station acts, and what its inputs catch, on a line paced at the reader's factory settings.

#include <future>
#include <random>
#include <thread>

#include <fmt/core.h>

#include "drivers/families.h"
#include "tools/bench/measures.h"
#include "tools/bench/relay.h"

namespace rfidd::bench {
namespace {

using Passages = std::vector<Relay::Passage>;

constexpr int cycles_a_run = 20;
constexpr int pulses_a_run = 10;
constexpr std::size_t pallet_tags = 50;

/// An armed station on one reader, "left", whose line goes through a relay.
class Door {
public:
    static constexpr const char* reader = "/org/rfidd1/reader/left";

    /// `keys` continue the reader's section, and then begin the station's.
    Door(const Options& options, const std::string& family, const Strings& simulator_options, std::string_view keys)
        : simulator(family, simulator_options),
          relay(simulator.port(), find_family(family)->factory_line),
          stage(options, fmt::format("[[reader]]\nname = 'left'\nport = '{}'\ndriver = '{}'\n{}", relay.pty().path,
                                     family, keys)) {
        stage.client().wait_until("the station to be armed", [this] {
            return stage.client().property("/org/rfidd1/station/door", "Station.State") == Value("armed");
        });
        stage.client().listen_to("Report");
    }

    /// So that what follows meets the reader at any point of its routine.
    void rest(Duration at_least) { std::this_thread::sleep_for(at_least + random_() % 100'000 * 1us); }

    Simulator simulator;
    Relay relay;
    Stage stage;

private:
    std::minstd_rand random_{std::random_device()()};
};

constexpr std::size_t nur_header_size = 6;

/// When the last byte of a NUR's first pin notification went to the daemon.
TimePoint time_of_pin_notice(const Passages& passages) {
    // The start byte, a length of 6, the flag for unsolicited, their sum, and the code.
    const Bytes start{0xA5, 0x06, 0x00, 0x01, 0x00, 0x5D, 0x81};
    constexpr std::ptrdiff_t size = nur_header_size + 6;
    Bytes heard;
    for (const Relay::Passage& passage : passages) {
        if (!passage.is_request) {
            heard.insert(heard.end(), passage.bytes.begin(), passage.bytes.end());
            if (heard.end() - std::ranges::search(heard, start).begin() >= size) {
                return passage.time;
            }
        }
    }
    throw std::runtime_error("the reader sent no pin notification");
}

std::vector<TimePoint> times_of_requests(const Passages& passages, std::size_t offset, std::uint8_t code) {
    std::vector<TimePoint> times;
    for (const Relay::Passage& passage : passages) {
        if (passage.is_request && passage.bytes.size() > offset && passage.bytes[offset] == code) {
            times.push_back(passage.time);
        }
    }
    if (times.empty()) {
        throw std::runtime_error(fmt::format("the daemon sent no request {:02X}", code));
    }
    return times;
}

void add_delays(Report& report, std::string_view label, const Samples& delays, double target) {
    report.add(fmt::format("{}: median", label), median(delays), "ms");
    report.add(fmt::format("{}: worst", label), std::ranges::max(delays), "ms", at_most(target));
}

void measure_start(const Options& options, Report& report, std::string_view label, std::string_view outputs) {
    constexpr std::uint8_t inventory_stream = 0x39;
    Door door(options, "nur", {"--tags", "5"},
              fmt::format(R"(
        [[station]]
        name = "door"
        antennas = ["left"]
        start = {{ pin = "left:gpio1" }}
        stop = {{ after-ms = 50 }}
        {})",
                          outputs));
    for (int run = 0; run < options.runs; ++run) {
        Samples delays;
        for (int cycle = 0; cycle < cycles_a_run; ++cycle) {
            door.simulator("input 1 0");
            door.rest(100ms);
            door.relay.take_passages();
            door.simulator("input 1 1");
            door.stage.client().wait_signal("Report");
            const Passages passages = door.relay.take_passages();
            delays.push_back(in_ms(times_of_requests(passages, nur_header_size, inventory_stream).front() -
                                   time_of_pin_notice(passages)));
        }
        add_delays(report, label, delays, 5);
    }
}

/// A pin ends the cycle, so that its end is known without asking the daemon.
void measure_end(const Options& options, Report& report) {
    Door door(options, "nur", {"--tags", std::to_string(pallet_tags)}, R"(
        settings = { antennas = [1, 2] }
        [[station]]
        name = "door"
        outside = ["left:1"]
        inside = ["left:2"]
        start = { pin = "left:gpio1" }
        stop = { pin = "left:gpio1", level = false })");
    test::Subscription events(door.stage.client(), {{"events", Strings{"report"}}});
    for (int run = 0; run < options.runs; ++run) {
        Samples to_signal;
        Samples to_event;
        for (int cycle = 0; cycle < cycles_a_run / 2; ++cycle) {
            auto evented = std::async(std::launch::async, [&events] {
                events.next_line();
                return Clock::now();
            });
            door.simulator("input 1 1");
            door.rest(1s);
            door.relay.take_passages();
            door.simulator("input 1 0");
            const test::Message signal = door.stage.client().wait_signal("Report");
            const TimePoint signalled = Clock::now();
            const TimePoint ended = time_of_pin_notice(door.relay.take_passages());
            if (signal.rows(1).size() != pallet_tags) {
                throw std::runtime_error(fmt::format("a report had {} of {} tags", signal.rows(1).size(), pallet_tags));
            }
            to_signal.push_back(in_ms(signalled - ended));
            to_event.push_back(in_ms(evented.get() - ended));
        }
        add_delays(report, "End of a cycle to its signal", to_signal, 20);
        add_delays(report, "End of a cycle to its event", to_event, 20);
    }
}

/// What a reader is doing while its input is pulsed.
struct Occupation {
    std::string family;
    std::string label;
    Strings simulator_options;
    std::string call;  ///< Empty for none.
    Duration pulse{};
    bool must_catch = true;
};

void measure_pulses(const Options& options, Report& report, const Occupation& occupation) {
    const bool is_polled = occupation.family == "iur";
    Door door(options, occupation.family, occupation.simulator_options,
              fmt::format(R"(
        [[station]]
        name = "door"
        antennas = ["left"]
        stop = {{ pin = "left:{}" }})",
                          is_polled ? "in1" : "gpio1"));
    test::Client& client = door.stage.client();
    client.listen_to("PinChanged");
    const std::string label = fmt::format("Input, {}, {}", occupation.family, occupation.label);
    for (int run = 0; run < options.runs; ++run) {
        test::Client other(door.stage.address(), false);
        if (!occupation.call.empty()) {
            const bool is_scan = occupation.call == "Inventory.Scan";
            other.begin(Door::reader, occupation.call, {is_scan ? Values{{"duration-ms", 20'000}} : Values()});
        }
        other.property(test::manager, "Manager.Version");
        door.relay.take_passages();
        for (int pulse = 0; pulse < pulses_a_run; ++pulse) {
            door.rest(occupation.pulse + 200ms);
            door.simulator(fmt::format("input 1 1 ms={}", occupation.pulse / 1ms));
        }
        door.rest(700ms);
        if (is_polled) {
            constexpr std::size_t code_offset = 4;
            constexpr std::uint8_t get_input = 0x74;
            const std::vector<TimePoint> polls = times_of_requests(door.relay.take_passages(), code_offset, get_input);
            Duration longest{};
            for (std::size_t i = 1; i < polls.size(); ++i) {
                longest = std::max(longest, polls[i] - polls[i - 1]);
            }
            report.add(label + ": longest between polls", in_ms(longest), "ms");
        }
        const auto caught = std::ranges::count_if(client.take_signals("PinChanged"), [](const test::Message& change) {
            return change.arguments.at(1).flag();
        });
        if (occupation.must_catch) {
            report.add_losses(fmt::format("{}: {} ms pulses missed", label, occupation.pulse / 1ms),
                              static_cast<double>(pulses_a_run - caught));
        }
    }
}

}  // namespace

void measure_station(const Options& options, Report& report) {
    measure_start(options, report, "Pin to inventory request", "");
    measure_start(options, report, "Pin to output and inventory request", R"(outputs = { reading = "left:gpio3" })");
    measure_end(options, report);
}

void measure_inputs(const Options& options, Report& report) {
    const Strings few{"--tags", "5"};
    const Strings many{"--tags", std::to_string(pallet_tags)};
    const Strings buffered{"--set", "mode=buffered"};
    const std::vector<Occupation> occupations{
        {"nur", "idle", few, "", 1ms},
        {"nur", "reading 50 tags", many, "Inventory.Start", 1ms},
        {"iur", "idle", few, "", 100ms},
        {"iur", "reading 5 tags", few, "Inventory.Start", 100ms},
        {"iur", "a scan of 5 tags", few, "Inventory.Scan", 100ms},
        {"iur", "buffering 50 tags", many + buffered, "Inventory.Start", 100ms},
        {"iur", "reading 50 tags", many, "Inventory.Start", 100ms, false},
    };
    for (const Occupation& occupation : occupations) {
        measure_pulses(options, report, occupation);
    }
}

}  // namespace rfidd::bench
