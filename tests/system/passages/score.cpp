#include "tests/system/passages/score.h"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/core.h>

namespace rfidd::test::passages {
namespace {

std::string row(std::string_view what, std::size_t part, std::size_t whole, std::string_view limit = "") {
    const double share = whole == 0 ? 0 : 100 * static_cast<double>(part) / static_cast<double>(whole);
    return fmt::format("  {:<46}{:>7.2f}%{:>7} of {:<7}{}\n", what, share, part, whole, limit);
}

}  // namespace

void Score::add(const Passage& passage) {
    std::vector<std::array<std::size_t, 2>> counts(passage.tags.size());
    for (const Passage::Read& read : passage.reads) {
        ++counts[read.tag].at(std::to_underlying(read.side));
    }
    for (std::size_t index = 0; index < counts.size(); ++index) {
        const Passage::Tag& tag = passage.tags[index];
        const auto [fewest, most] = std::ranges::minmax(counts[index]);
        const bool passes = tag.truth == Truth::In || tag.truth == Truth::Out;
        if (most == 0 && tag.direction.empty()) {
            passed_unheard += passes ? 1 : 0;
            continue;
        }
        Group* group = tag.truth == Truth::Shelf ? &shelf : &turned_back;
        if (passes) {
            group = fewest >= 3 ? &passing : &seldom_read;
        }
        ++group->tags;
        group->directed += tag.direction == "in" || tag.direction == "out" ? 1 : 0;
        opposite += group == &passing && tag.direction == (tag.truth == Truth::In ? "out" : "in") ? 1 : 0;
    }
}

bool Score::is_within_limits() const {
    const std::size_t right = passing.directed - opposite;
    return 100 * right >= 98 * passing.tags && 500 * opposite < passing.tags &&
           (others().directed == 0 || 100 * others().directed < others().tags);
}

std::string Score::table() const {
    const std::size_t passed = passing.tags + seldom_read.tags + passed_unheard;
    return row("Passing tags read three times on each side", passing.tags, passed) +
           row("  with the right direction", passing.directed - opposite, passing.tags, "at least 98%") +
           row("  with the opposite", opposite, passing.tags, "under 0.2%") +
           row("  with none", passing.tags - passing.directed, passing.tags) +
           row("Other tags that were heard and got a direction", others().directed, others().tags, "under 1%") +
           row("  on the shelf", shelf.directed, shelf.tags) +
           row("  turned back", turned_back.directed, turned_back.tags) +
           row("  passing, with fewer reads", seldom_read.directed, seldom_read.tags) +
           row("Passing tags that were never heard", passed_unheard, passed);
}

Score::Group Score::others() const {
    return {shelf.tags + turned_back.tags + seldom_read.tags,
            shelf.directed + turned_back.directed + seldom_read.directed};
}

}  // namespace rfidd::test::passages
