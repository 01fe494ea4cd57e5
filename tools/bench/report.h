#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/clock.h"

namespace rfidd::bench {

using Samples = std::vector<double>;

/// Throws if there are no samples.
double percentile(Samples samples, double percent);
inline double median(Samples samples) {
    return percentile(std::move(samples), 50);
}

inline double in_us(Duration time) {
    return std::chrono::duration<double, std::micro>(time).count();
}
inline double in_ms(Duration time) {
    return in_us(time) / 1000;
}

struct Target {
    double limit = 0;
    bool is_least = false;
};

inline Target at_most(double limit) {
    return {limit, false};
}
inline Target at_least(double limit) {
    return {limit, true};
}

/// The figures of one measure. Each run adds a sample to each row.
class Report {
public:
    /// A row without a target explains the ones after it.
    void add(const std::string& label, double value, const std::string& unit, std::optional<Target> target = {});
    /// For what must never happen: the row shows the sum of all runs, not their median.
    void add_losses(const std::string& label, double count);
    /// A table of its own, for after all rows.
    void attach(std::string table) { attachment_ = std::move(table); }
    const std::string& attachment() const { return attachment_; }

    static void print_heading();
    /// Prints Markdown table rows, and gives the number of targets missed.
    int print() const;

private:
    struct Row {
        std::string label;
        std::string unit;
        std::optional<Target> target;
        bool summed = false;
        Samples samples;
    };

    Row& row_for(const Row& blank);

    std::vector<Row> rows_;
    std::string attachment_;
};

}  // namespace rfidd::bench
