#include "daemon/stations/direction.h"

#include <cmath>

namespace rfidd {
namespace {

constexpr std::size_t fewest_reads = 3;

/// When a side heard the tag best: the mean of its times, weighted by amplitude.
double best_time(const Trace& trace) {
    double sum = 0;
    double weights = 0;
    for (const Trace::Point& point : trace.points()) {
        const double weight = std::pow(10, point.rssi / 20.0);
        sum += weight * point.seconds;
        weights += weight;
    }
    return sum / weights;
}

Direction direction_of(const Passage& passage, Duration length) {
    if (std::min(passage.outside.reads(), passage.inside.reads()) < fewest_reads) {
        return Direction::None;
    }
    const double first = std::min(passage.outside.points().front().seconds, passage.inside.points().front().seconds);
    const double last = std::max(passage.outside.points().back().seconds, passage.inside.points().back().seconds);
    const double lag = best_time(passage.inside) - best_time(passage.outside);
    if (last - first > 0.9 * std::chrono::duration<double>(length).count() || std::abs(lag) < 0.1 * (last - first)) {
        return Direction::None;
    }
    return lag > 0 ? Direction::In : Direction::Out;
}

}  // namespace

std::vector<Direction> directions_of(std::span<const Passage> passages, Duration length) {
    std::vector<Direction> directions;
    for (const Passage& passage : passages) {
        directions.push_back(direction_of(passage, length));
    }
    return directions;
}

}  // namespace rfidd
