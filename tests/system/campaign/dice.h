#pragma once

#include <random>
#include <string>

namespace rfidd::test {

/// Seeded choices that are the same with every standard library, as its distributions are not.
class Dice {
public:
    Dice(std::uint32_t seed, std::uint32_t stream) : engine_(std::uint64_t{seed} << 32U | stream) {}

    unsigned between(unsigned least, unsigned most) {
        return least + static_cast<unsigned>(engine_() % (most - least + 1));
    }
    bool one_in(unsigned count) { return between(1, count) == 1; }

    std::string words(std::size_t count) {
        std::string hex(4 * count, '0');
        for (char& digit : hex) {
            digit = "0123456789ABCDEF"[between(0, 15)];
        }
        return hex;
    }

private:
    std::mt19937_64 engine_;
};

}  // namespace rfidd::test
