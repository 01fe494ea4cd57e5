#include "tools/rfidsim/families.hpp"

namespace rfidsim {

std::vector<Family> all_families() {
    return {
        // One line for each family: NAME::family(), declared in tools/rfidsim/NAME/family.hpp.
    };
}

}  // namespace rfidsim
