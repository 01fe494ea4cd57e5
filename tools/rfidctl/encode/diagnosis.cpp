#include "tools/rfidctl/encode/diagnosis.h"

#include "base/text.h"

namespace rfidd::ctl {

std::string diagnose(const Failure& failure, Recipe::Part part) {
    using enum Errc;
    constexpr auto part_names = std::to_array<std::string_view>({"EPC", "user data", "password", "locks"});
    const std::string_view what = part_names.at(std::to_underlying(part));
    if (failure.is(VerifyFailed)) {
        return fmt::format("The label did not keep the {}; its chip is worn.", what);
    }
    if (failure.is(MemoryOverrun)) {
        return fmt::format("The label's chip has no room for the {}.", what);
    }
    if (failure.is(MemoryLocked) || failure.is(WrongPassword)) {
        return fmt::format("The label refused the {}, because of the locks that it already has.", what);
    }
    if (failure.is(InsufficientPower)) {
        return "The label got too little power to be written. If others do too, raise power-dbm.";
    }
    if (failure.is(NoTag)) {
        return "The label stopped answering. It may have left too soon.";
    }
    if (failure.is(Ambiguous)) {
        return "The reader cannot tell the label from another. Clear the field of the others.";
    }
    if (failure.is(TagFailed) || failure.is(PartialWrite) || failure.is(Uncertain)) {
        return fmt::format(
            "The label did not confirm the {}. It may have left too soon, or be worn, locked or too small.", what);
    }
    return printable(failure.without_steps().cause());
}

}  // namespace rfidd::ctl
