#pragma once

#include <cmath>
#include <cstdint>

namespace rfidsim {

/// SplitMix64: a seed gives the same numbers with every standard library.
class Random {
public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    std::uint64_t operator()() {
        std::uint64_t mixed = state_ += 0x9E3779B97F4A7C15;
        mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB;
        return mixed ^ mixed >> 31;
    }

    /// Above 0, and up to 1.
    double fraction() { return std::ldexp(static_cast<double>(((*this)() >> 11) + 1), -53); }
    double between(double low, double high) { return low + (high - low) * fraction(); }

private:
    std::uint64_t state_;
};

}  // namespace rfidsim
