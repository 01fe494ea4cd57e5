#include "daemon/history/position.h"

#include <charconv>

#include "base/error.h"
#include "base/text.h"

namespace rfidd {

std::string Position::cursor() const {
    return fmt::format("{:016x}-{}", run, number);
}

std::string Position::cursor(Position unique, std::uint64_t more) const {
    return fmt::format("{}.{}.{}", cursor(), unique.cursor(), more);
}

Resumption Resumption::parse(std::string_view cursor) {
    std::string_view rest = cursor;
    const auto take = [&](int base) {
        std::uint64_t number = 0;
        const char* const end = std::from_chars(rest.begin(), rest.end(), number, base).ptr;
        rest = {end + (end != rest.end() ? 1 : 0), rest.end()};
        return number;
    };
    const Position position{take(16), take(10)};
    const Position unique{take(16), take(10)};
    const std::uint64_t more = take(10);
    // Writing it again checks all that the reading let pass.
    if (cursor != position.cursor() && cursor != position.cursor(unique, more)) {
        throw Error(Errc::InvalidArgument, "{} is no cursor; give the `cursor` of an event just as it came",
                    quote(cursor));
    }
    return {position, more};
}

}  // namespace rfidd
