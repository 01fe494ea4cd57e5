#include "base/error.h"

#include <array>
#include <system_error>

namespace rfidd {

std::string_view name_of(Errc code) {
    static constexpr auto names = std::to_array<std::string_view>({
        "InvalidArgument", "NotSupported",  "NotAuthorized",     "NoReader",  "Busy",         "Gone",
        "Timeout",         "Protocol",      "ReaderFault",       "NoTag",     "Ambiguous",    "WrongPassword",
        "MemoryLocked",    "MemoryOverrun", "InsufficientPower", "TagFailed", "PartialWrite", "VerifyFailed",
        "Uncertain",       "BadImage",
    });
    static_assert(names.size() == std::to_underlying(Errc::BadImage) + 1);
    return names.at(std::to_underlying(code));
}

Error Error::in_step() const {
    Error copy = *this;
    copy.in_step_ = true;
    return copy;
}

Error Error::after(std::string_view progress) const {
    Error longer(code_, "{}, and then: {}", progress, what());
    longer.in_step_ = in_step_;
    return longer;
}

std::string describe_errno(int number) {
    return std::generic_category().message(number);
}

}  // namespace rfidd
