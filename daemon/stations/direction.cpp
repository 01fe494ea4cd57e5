// A tag's reads are laid over its visit, from the first to the last, and each counts for its side: the more, the
// stronger it is. Then four movements compete to explain how the balance between the sides shifts. Only shifts count,
// so it does not matter if one side reads faster or louder, or if both slow down in a crowd.

#include "daemon/stations/direction.h"

#include <cmath>
#include <functional>
#include <numeric>

namespace rfidd {
namespace {

constexpr std::size_t fewest_reads = 3;
/// Below this probability the answer is None.
constexpr double certainty = 0.9;

enum Movement { GoesIn, GoesOut, TurnsBack, Rests, Movements };
using Odds = std::array<double, Movements>;

constexpr std::size_t slots = 12;
using Slots = std::array<double, slots>;  ///< Over a visit.

/// One way in which a movement can go: the log odds that a read is the inside's, apart from a constant.
struct Course {
    Movement movement;
    double share;  ///< Among the courses of its movement.
    Slots lean;
};

/// `position` gives, for a time from 0 to 1, how far inside the tag is, in visits.
Slots lean_of(const std::function<double(double)>& position) {
    constexpr double most_lean = 2.8;  // Far from the door, one read in 17 is still from the wrong side.
    constexpr double steepness = 4;
    Slots lean;
    for (std::size_t slot = 0; slot < slots; ++slot) {
        lean.at(slot) = most_lean * std::tanh(steepness * position((static_cast<double>(slot) + 0.5) / slots));
    }
    return lean;
}

std::vector<Course> all_courses() {
    std::vector<Course> courses{{Rests, 1, {}}};
    for (const double inward : {1, -1}) {
        for (const double crossing : {0.35, 0.5, 0.65}) {
            courses.push_back({inward > 0 ? GoesIn : GoesOut, 1.0 / 3,
                               lean_of([=](double time) { return inward * (time - crossing); })});
        }
        for (const double reach : {0.1, 0.2, 0.3}) {
            courses.push_back(
                {TurnsBack, 1.0 / 6, lean_of([=](double time) { return inward * (reach - std::abs(time - 0.5)); })});
        }
    }
    return courses;
}

double sum_of(std::span<const double> numbers) {
    return std::accumulate(numbers.begin(), numbers.end(), 0.0);
}

Odds normalised(Odds odds) {
    const double sum = sum_of(odds);
    std::ranges::for_each(odds, [sum](double& each) { each /= sum; });
    return odds;
}

/// A tag that both sides have heard.
class Evidence {
public:
    Evidence(const Passage& passage, double cycle_seconds) {
        const auto& outside = passage.outside.points();
        const auto& inside = passage.inside.points();
        first_ = std::min(outside.front().seconds, inside.front().seconds);
        last_ = std::max(outside.back().seconds, inside.back().seconds);
        const auto add_rssi = [](double sum, const Trace::Point& point) { return sum + point.rssi; };
        const double mean_rssi = (std::accumulate(outside.begin(), outside.end(), 0.0, add_rssi) +
                                  std::accumulate(inside.begin(), inside.end(), 0.0, add_rssi)) /
                                 static_cast<double>(outside.size() + inside.size());
        odds_ = judge(weigh(outside, mean_rssi), weigh(inside, mean_rssi));
        // One that is still there as the cycle ends has most likely been there all along.
        odds_[Rests] *= last_ > 0.9 * cycle_seconds ? 100 : 1;
        odds_ = normalised(odds_);
    }

    /// By its own reads alone.
    const Odds& odds() const { return odds_; }

    /// 1 for a tag that came and went at the same times, and 0 for one that it never met.
    double overlap(const Evidence& other) const {
        const double together = std::min(last_, other.last_) - std::max(first_, other.first_);
        return together > 0 ? together / (std::max(last_, other.last_) - std::min(first_, other.first_)) : 0;
    }

private:
    Slots weigh(std::span<const Trace::Point> points, double mean_rssi) const {
        constexpr double db_for_each_read = 6;
        Slots weights{};
        for (const Trace::Point& point : points) {
            const double time = last_ > first_ ? (point.seconds - first_) / (last_ - first_) : 0;
            weights.at(std::min(slots - 1, static_cast<std::size_t>(time * slots))) +=
                std::clamp(1 + ((point.rssi - mean_rssi) / db_for_each_read), 0.1, 4.0);
        }
        return weights;
    }

    static Odds judge(const Slots& outside, const Slots& inside) {
        static const std::vector<Course> courses = all_courses();
        std::vector<double> fits;
        fits.reserve(courses.size());
        for (const Course& course : courses) {
            fits.push_back(log_likelihood(course.lean, outside, inside));
        }
        const double best = std::ranges::max(fits);
        Odds odds{};
        for (auto fit = fits.begin(); const Course& course : courses) {
            odds.at(course.movement) += course.share * std::exp(*fit++ - best);
        }
        return odds;
    }

    /// With the constant that fits best, which a few of Newton's steps find.
    static double log_likelihood(const Slots& lean, const Slots& outside, const Slots& inside) {
        double constant = std::log(sum_of(inside) / sum_of(outside));
        const auto inside_share = [&](std::size_t slot) { return 1 / (1 + std::exp(-constant - lean.at(slot))); };
        for (int step = 0; step < 3; ++step) {
            double slope = 0;
            double curvature = 0;
            for (std::size_t slot = 0; slot < slots; ++slot) {
                const double share = inside_share(slot);
                const double both = outside.at(slot) + inside.at(slot);
                slope += inside.at(slot) - (both * share);
                curvature += both * share * (1 - share);
            }
            constant += std::clamp(slope / curvature, -2.0, 2.0);
        }
        double sum = 0;
        for (std::size_t slot = 0; slot < slots; ++slot) {
            const double share = inside_share(slot);
            sum += (inside.at(slot) * std::log(share)) + (outside.at(slot) * std::log(1 - share));
        }
        return sum;
    }

    double first_ = 0;
    double last_ = 0;
    Odds odds_{};
};

/// Tags that come and go together are probably on one pallet. What they agree on settles a doubt, but it cannot
/// outweigh a tag's own reads where those are clear.
Odds odds_in_company(std::span<const Evidence> all, std::size_t own) {
    constexpr std::size_t neighbours = 16;  // On each side, in the order of arrival.
    constexpr double chance_of_a_misleading_tag = 0.02;
    constexpr double chance_of_going_alone = 0.03;
    Odds votes{};
    for (std::size_t other = own - std::min(own, neighbours); other < std::min(all.size(), own + neighbours + 1);
         ++other) {
        const double weight = other == own ? 0 : std::pow(all[own].overlap(all[other]), 2);
        for (std::size_t movement = 0; movement < Movements; ++movement) {
            votes.at(movement) += weight * std::log(all[other].odds().at(movement) + chance_of_a_misleading_tag);
        }
    }
    const double best = std::ranges::max(votes);
    Odds odds = all[own].odds();
    for (std::size_t movement = 0; movement < Movements; ++movement) {
        odds.at(movement) *= std::exp(votes.at(movement) - best) + chance_of_going_alone;
    }
    return normalised(odds);
}

std::size_t reads_on_each_side(const Passage& passage) {
    return std::min(passage.outside.reads(), passage.inside.reads());
}

}  // namespace

std::vector<Direction> directions_of(std::span<const Passage> passages, Duration length) {
    std::vector<Evidence> evidence;
    std::vector<std::size_t> places;
    for (std::size_t place = 0; place < passages.size(); ++place) {
        if (reads_on_each_side(passages[place]) > 0) {
            evidence.emplace_back(passages[place], std::chrono::duration<double>(length).count());
            places.push_back(place);
        }
    }
    std::vector<Direction> directions(passages.size(), Direction::None);
    for (std::size_t index = 0; const std::size_t place : places) {
        const Odds odds = odds_in_company(evidence, index++);
        if (reads_on_each_side(passages[place]) >= fewest_reads && std::max(odds[GoesIn], odds[GoesOut]) > certainty) {
            directions[place] = odds[GoesIn] > odds[GoesOut] ? Direction::In : Direction::Out;
        }
    }
    return directions;
}

}  // namespace rfidd
