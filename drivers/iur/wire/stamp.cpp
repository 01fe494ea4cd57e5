#include "drivers/iur/wire/stamp.h"

#include "base/clock.h"
#include "base/error.h"

namespace rfidd::iur {
namespace {

/// A record can be newer than the look at the clock, which also goes back by an hour when summer time ends (5.24).
constexpr auto furthest_ahead_of_clock = 1h + 1min;
constexpr int last_century = 21;  ///< A WallTime ends in 2262.

std::optional<std::chrono::milliseconds> time_of_day_in(Cursor cursor) {
    const std::chrono::hours hours(cursor.u8());
    const std::chrono::minutes minutes(cursor.u8());
    const std::chrono::milliseconds rest(cursor.u16be());
    return hours < 24h && minutes < 1h && rest < 1min ? std::optional(hours + minutes + rest) : std::nullopt;
}

std::optional<std::chrono::sys_days> day_in(Cursor cursor) {
    const int century = cursor.u8();
    const int year = cursor.u8();
    const std::chrono::month month(cursor.u8());
    const auto date = std::chrono::year(100 * century + year) / month / std::chrono::day(cursor.u8());
    return century <= last_century && year < 100 && date.ok() ? std::optional<std::chrono::sys_days>(date)
                                                              : std::nullopt;
}

}  // namespace

std::optional<ReaderTime> Stamp::moment(std::optional<ReaderTime> clock) const {
    const auto time_of_day = time.empty() ? std::nullopt : time_of_day_in(Cursor(time));
    if (!time_of_day) {
        return std::nullopt;
    }
    std::optional<std::chrono::sys_days> day;
    if (!date.empty()) {
        day = day_in(Cursor(date));
    } else if (clock) {
        day = std::chrono::floor<std::chrono::days>(*clock + furthest_ahead_of_clock - *time_of_day);
    }
    return day >= std::chrono::sys_days() ? std::optional(*day + *time_of_day) : std::nullopt;
}

ReaderTime parse_clock(ByteView data) {
    Cursor cursor(data);
    const ByteView date = cursor.take(Stamp::date_size);
    if (const auto moment = Stamp{cursor.take(Stamp::time_size), date}.moment()) {
        return *moment;
    }
    throw Error(Errc::Protocol, "the reader's clock shows no possible time");
}

}  // namespace rfidd::iur
