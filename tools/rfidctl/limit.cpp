#include "tools/rfidctl/limit.h"

#include <limits>

#include "tools/rfidctl/interrupt.h"

namespace rfidd::ctl {

Option Limit::count_option(std::string_view things) {
    return {"--count", "N", fmt::format("End after N {}", things)};
}

Option Limit::duration_option() {
    return {"--duration", "SECONDS", "End after this long"};
}

Limit::Limit(const Arguments& arguments) : duration_(arguments.duration("--duration")) {
    if (arguments.has("--count")) {
        left_ = arguments.integer("--count", 1, std::numeric_limits<std::uint32_t>::max());
    }
}

void Limit::start() {
    end_ = duration_ ? Clock::now() + *duration_ : never;
    catch_interrupts();
}

bool Limit::is_over() const {
    return interruption() != 0 || has_enough() || Clock::now() >= end_;
}

bool Limit::admit() {
    if (has_enough()) {
        return false;
    }
    if (left_) {
        --*left_;
    }
    return true;
}

}  // namespace rfidd::ctl
