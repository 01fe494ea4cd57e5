#include <algorithm>
#include <array>
#include <charconv>
#include <iostream>
#include <span>

#include <fmt/core.h>

#include "tools/bench/measures.h"

namespace rfidd::bench {
namespace {

struct Measure {
    std::string_view name;
    std::string_view help;
    void (*take)(const Options&, Report&);
};

constexpr auto measures = std::to_array<Measure>({
    {"cost", "CPU time for each read, against bare sd-bus", measure_cost},
    {"line-rate", "reads delivered from a reader that fills its line", measure_line_rate},
    {"load", "64 readers at 1,500 reads a second each", measure_load},
    {"latency", "last byte to callback on a quiet reader", measure_latency},
    {"scaling", "the cost of a read with ten times the readers or tags", measure_scaling},
    {"socket-cost", "CPU time for each read to a subscriber's socket, against bare sd-bus", measure_socket_cost},
    {"socket-load", "64 readers at 3,000 reads a second each, to a subscriber's socket", measure_socket_load},
    {"history", "storing and replaying events, also with ten times the history", measure_history},
    {"mqtt", "from a tag's arrival to an MQTT subscriber, with the history stored", measure_mqtt},
    {"outage", "20 daemons of 4 readers on a broker that is away for 30 s; one run only", measure_outage},
    {"tag-access", "reads and verified writes against the reader's bare commands; also named tag-read",
     measure_tag_access},
    {"encode", "labels a second from rfidctl encode, with its log synced", measure_encode},
    {"wire-bytes", "bytes sent for a repeated Indy read", measure_wire_bytes},
    {"gap", "how long a tag read interrupts an inventory", measure_gap},
    {"sharing", "tag reads and pulses beside another client's scan", measure_sharing},
    {"station", "from a pin to the inventory, and from the end of a cycle to its report", measure_station},
    {"inputs", "the shortest pulses that a station's input catches", measure_inputs},
    {"polling", "from a reply to the next request", measure_polling},
    {"detection", "at factory settings, at the worst setting and on a known port", measure_detection},
    {"idle", "memory and wake-ups", measure_idle},
});

struct Request {
    Options options;
    std::vector<Measure> chosen;
    bool help = false;
};

Request parse_arguments(std::span<char*> arguments) {
    Request request;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        const std::string_view word = arguments[i] == std::string_view("tag-read") ? "tag-access" : arguments[i];
        const auto value = [&] { return std::string_view(++i < arguments.size() ? arguments[i] : ""); };
        if (word == "--help" || word == "-h") {
            request.help = true;
        } else if (word == "--bus") {
            request.options.bus = value();
            if (request.options.bus != "dbus-daemon" && request.options.bus != "dbus-broker") {
                throw std::runtime_error("--bus takes dbus-daemon or dbus-broker");
            }
        } else if (word == "--daemon") {
            request.options.daemon = value();
            if (!std::filesystem::is_regular_file(request.options.daemon)) {
                throw std::runtime_error("--daemon takes the path of an rfidd");
            }
        } else if (word == "--runs") {
            const std::string_view text = value();
            int& runs = request.options.runs;
            const auto [end, error] = std::from_chars(text.begin(), text.end(), runs);
            if (error != std::errc() || end != text.end() || runs < 1 || runs > 25) {
                throw std::runtime_error("--runs takes a number from 1 to 25");
            }
        } else if (const auto* known = std::ranges::find(measures, word, &Measure::name); known != measures.end()) {
            request.chosen.push_back(*known);
        } else {
            throw std::runtime_error(fmt::format("'{}' is no option or measure; see --help", word));
        }
    }
    if (request.chosen.empty()) {
        request.chosen.assign(measures.begin(), measures.end());
    }
    return request;
}

void print_help() {
    fmt::print("Usage: tools/bench/run [--bus dbus-daemon|dbus-broker] [--runs N] [--daemon PATH] [MEASURE...]\n\n");
    for (const Measure& measure : measures) {
        fmt::print("  {:<13}{}\n", measure.name, measure.help);
    }
    fmt::print("\ntools/bench/measures.h gives the method of each.\n");
    fmt::print("The exit status is 1 if a target is missed, and 2 if something could not be measured.\n");
}

int take_measures(const Request& request) {
    const std::string load = test::read_file("/proc/loadavg");
    fmt::print("{}, runs: {}, load average: {}\n\n", request.options.bus, request.options.runs,
               load.substr(0, load.find(' ')));
    Report::print_heading();
    const TimePoint start = Clock::now();
    int missed = 0;
    bool failed = false;
    std::string attachments;
    for (const Measure& measure : request.chosen) {
        try {
            Report report;
            measure.take(request.options, report);
            missed += report.print();
            attachments += report.attachment();
        } catch (const std::exception& error) {
            fmt::print(stderr, "rfidbench: {}: {}\n", measure.name, error.what());
            failed = true;
        }
    }
    fmt::print("{}\nTargets missed: {}. It took {} s.\n", attachments, missed, (Clock::now() - start) / 1s);
    return failed ? 2 : std::min(missed, 1);
}

}  // namespace
}  // namespace rfidd::bench

int main(int argc, char** argv) {
    using namespace rfidd::bench;
    try {
        const Request request = parse_arguments(std::span(argv, argc).subspan(1));
        if (request.help) {
            print_help();
            return 0;
        }
        return take_measures(request);
    } catch (const std::exception& error) {
        std::cerr << "rfidbench: " << error.what() << '\n';
        return 2;
    }
}
