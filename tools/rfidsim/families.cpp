#include "tools/rfidsim/families.hpp"

#include "tools/rfidsim/ex10/family.hpp"
#include "tools/rfidsim/indy/family.hpp"
#include "tools/rfidsim/iur/family.hpp"
#include "tools/rfidsim/nur/family.hpp"

namespace rfidsim {

std::vector<Family> all_families() {
    return {
        // One line for each family: NAME::family(), declared in tools/rfidsim/NAME/family.hpp.
        indy::family(),
        ex10::family(),
        iur::family(),
        nur::family(),
    };
}

}  // namespace rfidsim
