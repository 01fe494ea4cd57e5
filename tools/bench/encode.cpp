// `rfidctl encode` on a paced line, with an operator who swaps labels in no time.

#include <fmt/core.h>

#include "tools/bench/measures.h"

namespace rfidd::bench {
namespace {

constexpr int timed_labels = 30;
constexpr double least_labels_a_second = 5;

double labels_a_second(const Options& options) {
    Simulator simulator("nur", {});
    Stage stage(options);
    stage.add_port(simulator.port(), {{"driver", "nur"}});
    test::Process encode(
        {test::program("rfidctl"), "--session", "encode", "--gtin", "80614141123458", "--serials",
         fmt::format("0-{}", timed_labels), "--prefix-length", "7", "--filter", "1", "--log", stage.path("labels.csv")},
        {{"DBUS_SESSION_BUS_ADDRESS=" + stage.address()}});
    TimePoint start;
    for (int label = 0; label <= timed_labels; ++label) {
        simulator("add 300833B2DDD9014000000000 name=label");
        const std::string line = encode.read_line();
        if (!line.contains(simulator.tag("label", "epc") + "  ok")) {
            throw std::runtime_error("a label was not encoded: " + line);
        }
        simulator("remove label");
        start = label == 0 ? Clock::now() : start;
    }
    return timed_labels * 1000 / in_ms(Clock::now() - start);
}

}  // namespace

void measure_encode(const Options& options, Report& report) {
    for (int run = 0; run < options.runs; ++run) {
        report.add("Labels that a NUR encodes", labels_a_second(options), "/s", at_least(least_labels_a_second));
    }
}

}  // namespace rfidd::bench
