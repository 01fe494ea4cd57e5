#pragma once

#include <optional>
#include <vector>

#include "base/clock.h"
#include "drivers/common/gen2/gen2.h"

namespace rfidd {

enum class Side { Outside, Inside, Neither };

/// How one side has heard one tag. It takes bounded room: as the reads go on, it keeps every second, every fourth...
class Trace {
public:
    struct Point {
        float seconds = 0;  ///< Since the cycle began.
        float rssi = 0;     ///< 0 from a reader that gives none.
    };

    void add(Duration time, std::optional<Dbm> rssi) {
        if (reads_++ % stride_ != 0) {
            return;
        }
        points_.push_back({std::chrono::duration<float>(time).count(), static_cast<float>(rssi.value_or(0))});
        if (points_.size() > most_points) {
            std::erase_if(points_, [index = 0](const Point& /*point*/) mutable { return index++ % 2 != 0; });
            stride_ *= 2;
        }
    }

    const std::vector<Point>& points() const { return points_; }
    std::size_t reads() const { return reads_; }

private:
    static constexpr std::size_t most_points = 128;

    std::vector<Point> points_;
    std::size_t stride_ = 1;
    std::size_t reads_ = 0;
};

}  // namespace rfidd
