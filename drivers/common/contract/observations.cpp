#include "drivers/common/contract/observations.h"

namespace rfidd {

void Observations::note(const Guess& guess, std::string_view way) {
    const auto known = ways_.find(guess.name);
    if (known == ways_.end()) {
        ways_.emplace(guess.name, way);
    } else {
        known->second = way;
    }
}

void Observations::lacks(std::string_view what, const Error& cause) {
    lacking_.try_emplace(std::string(what), cause.what());
}

}  // namespace rfidd
