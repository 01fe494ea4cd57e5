#include "tools/rfidsim/families.h"

#include "tools/rfidsim/ex10/family.h"
#include "tools/rfidsim/indy/family.h"
#include "tools/rfidsim/iur/family.h"
#include "tools/rfidsim/m100/family.h"
#include "tools/rfidsim/mercury/family.h"
#include "tools/rfidsim/nur/family.h"

namespace rfidsim {

std::vector<Family> all_families() {
    return {
        // One line for each family: NAME::family(), declared in tools/rfidsim/NAME/family.h.
        indy::family(),     //
        ex10::family(),     //
        iur::family(),      //
        mercury::family(),  //
        nur::family(),      //
        m100::family(),     //
    };
}

}  // namespace rfidsim
