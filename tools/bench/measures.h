#pragma once

// The method of each measure. The subscriber takes the EPC from every read, and a ratio is taken within each run. Most
// readers that stream are FedReaders.

#include "tools/bench/report.h"
#include "tools/bench/stage.h"

namespace rfidd::bench {

// streaming.cpp
/// A frame of 50 reads every 12 ms, against a thread that emits the same signals at the same pace with plain sd-bus.
/// Both sleep between signals, so both pay for waking up.
void measure_cost(const Options& options, Report& report);
/// A paced simulator that always has a read to send. The line carries one for each 25 bytes on a NUR, 36 on an Indy, or
/// 38 on a ThingMagic M6e.
void measure_line_rate(const Options& options, Report& report);
/// 63 fed readers with 200 tags each send 15 reads every 10 ms. The 64th is an unpaced simulator at the same read rate,
/// and gets five Tags.Read calls a second.
void measure_load(const Options& options, Report& report);
/// From writing a frame with one read to the start of the callback, in turns with a bare pty and a bare signal.
void measure_latency(const Options& options, Report& report);
/// Readers are fed as for the load. Tags are fed as for the cost, in random order.
void measure_scaling(const Options& options, Report& report);
/// As the cost, but to one subscription, with broadcast-reads = false.
void measure_socket_cost(const Options& options, Report& report);
/// The same subscription, and 64 fed readers that each send 30 reads every 10 ms.
void measure_socket_load(const Options& options, Report& report);

// history.cpp
/// Bursts of 50,000 events go into a stored history that is full. The replay follows a restart of the daemon.
void measure_history(const Options& options, Report& report);

// mqtt.cpp
/// From a frame with a new tag to the callback of an MQTT client, through a stored history, the bridge and mosquitto on
/// loopback. The bare sync is of 4 KiB.
void measure_mqtt(const Options& options, Report& report);
/// 20 daemons of four readers, each reader with five arrivals a second. The broker is stopped and started again.
void measure_outage(const Options& options, Report& report);

// access.cpp
/// The simulator counts the bytes.
void measure_wire_bytes(const Options& options, Report& report);
/// The longest silence at the subscriber around a call, less the usual interval between signals and the call's time on
/// an idle reader. It can be negative, since the inventory overhears a call's searches and runs in its pauses.
void measure_gap(const Options& options, Report& report);
/// Timed by a relay between daemon and simulator, less the IUR's pause of 5 ms.
void measure_polling(const Options& options, Report& report);

// tag_access.cpp
/// A read of four words and a verified write of two, against a BareReader. The simulator counts the exchanges.
void measure_tag_access(const Options& options, Report& report);

// encode.cpp
void measure_encode(const Options& options, Report& report);

// sharing.cpp
/// Five tags, and calls at random moments of another client's 20 s scan. A read's time on an idle reader is taken off.
/// The simulator times the pulses, of 200 ms.
void measure_sharing(const Options& options, Report& report);

// stations.cpp
/// A relay stands between the daemon and a paced NUR at 115200 baud. The time runs from the last byte of a pin's
/// notification to the request for the stream, in 20 cycles, or to a client that has the report, in 10. For the latter
/// the pin ends a cycle of 50 tags on two sides. Setting the reading output takes 2.4 ms of the line and the reader.
void measure_station(const Options& options, Report& report);
/// The simulator gives 10 pulses at random moments, on a station's pin and at the factory's line settings. The relay
/// times an IUR's polls.
void measure_inputs(const Options& options, Report& report);

// detection.cpp
/// AddPort with no hint. For the worst setting, all documented ones are detected side by side. A known port is timed
/// after a restart of the daemon. Line time adds up both directions, which overlap on an Indy.
void measure_detection(const Options& options, Report& report);

// idle.cpp
/// Voluntary context switches of all threads in 15 s, with paced simulators. No input is watched, which would have an
/// IUR polled.
void measure_idle(const Options& options, Report& report);

}  // namespace rfidd::bench
