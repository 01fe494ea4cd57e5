#pragma once

// docs/performance.md describes each.

#include "tools/bench/report.h"
#include "tools/bench/stage.h"

namespace rfidd::bench {

// streaming.cpp
void measure_cost(const Options& options, Report& report);
void measure_line_rate(const Options& options, Report& report);
void measure_load(const Options& options, Report& report);
void measure_latency(const Options& options, Report& report);
void measure_scaling(const Options& options, Report& report);
void measure_socket_cost(const Options& options, Report& report);
void measure_socket_load(const Options& options, Report& report);

// history.cpp
void measure_history(const Options& options, Report& report);

// mqtt.cpp
void measure_mqtt(const Options& options, Report& report);
void measure_outage(const Options& options, Report& report);

// access.cpp
void measure_wire_bytes(const Options& options, Report& report);
void measure_gap(const Options& options, Report& report);
void measure_polling(const Options& options, Report& report);

// tag_access.cpp
void measure_tag_access(const Options& options, Report& report);

// sharing.cpp
void measure_sharing(const Options& options, Report& report);

// stations.cpp
void measure_station(const Options& options, Report& report);
void measure_inputs(const Options& options, Report& report);

// detection.cpp
void measure_detection(const Options& options, Report& report);

// idle.cpp
void measure_idle(const Options& options, Report& report);

}  // namespace rfidd::bench
