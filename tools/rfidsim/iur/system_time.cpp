#include "tools/rfidsim/iur/system_time.h"

namespace rfidsim::iur {
namespace {

namespace chrono = std::chrono;

chrono::milliseconds take_time_of_day(Cursor& request) {
    const chrono::hours hours(request.u8());
    const chrono::minutes minutes(request.u8());
    const chrono::milliseconds milliseconds(request.be16());
    require_end(request);
    require(hours < 24h && minutes < 1h && milliseconds < 1min, Status::RangeError);
    return hours + minutes + milliseconds;
}

chrono::local_seconds changeover_in(chrono::year year, const Settings::Changeover& rule) {
    chrono::local_days day(year / chrono::month(rule.month) / chrono::day(rule.day));
    if (rule.weekday != 0) {
        day += chrono::weekday((rule.weekday - 1) % 7) - chrono::weekday(day);
    }
    return day + chrono::hours(rule.hour);
}

}  // namespace

void SystemTime::clear() {
    zone_ = 0;
    show(chrono::local_days(2000y / 1 / 1));
}

Timestamp SystemTime::now() const {
    const Moment moment = shown();
    const auto midnight = chrono::floor<chrono::days>(moment);
    const chrono::year_month_day date(midnight);
    const int year = static_cast<int>(date.year());
    const auto time = moment - midnight;
    const auto milliseconds = time % 1min / 1ms;
    const auto byte = [](auto value) { return static_cast<std::uint8_t>(value); };
    return {
        .date = {byte(year / 100), byte(year % 100), byte(unsigned{date.month()}), byte(unsigned{date.day()}), zone_},
        .time = {byte(time / 1h), byte(time % 1h / 1min), byte(milliseconds >> 8), byte(milliseconds)}};
}

Reply SystemTime::set_timer(Cursor& request) {
    show(chrono::floor<chrono::days>(shown()) + take_time_of_day(request));
    return {};
}

Reply SystemTime::get_timer(Cursor& request) const {
    require_end(request);
    Reply reply;
    append(reply.data, now().time);
    return reply;
}

Reply SystemTime::set_date(Cursor& request) {
    const int century = request.u8();
    const int year = request.u8();
    const chrono::month month(request.u8());
    const chrono::day day(request.u8());
    const std::uint8_t zone = request.u8();
    const auto time = take_time_of_day(request);
    const auto date = chrono::year(100 * century + year) / month / day;
    require(century < 100 && year < 100 && date.ok() && zone < 24, Status::RangeError);
    zone_ = zone;
    show(chrono::local_days(date) + time);
    return {};
}

Reply SystemTime::get_date(Cursor& request) const {
    require_end(request);
    const Timestamp stamp = now();
    Reply reply;
    append(reply.data, stamp.date);
    append(reply.data, stamp.time);
    return reply;
}

SystemTime::Moment SystemTime::shown() const {
    const Moment standard = standard_at_start_ + uptime();
    return in_summer(standard) ? standard + settings_.summer_time.step : standard;
}

void SystemTime::show(Moment moment) {
    const Moment if_summer = moment - settings_.summer_time.step;
    standard_at_start_ = (in_summer(if_summer) ? if_summer : moment) - uptime();
}

bool SystemTime::in_summer(Moment standard) const {
    const Settings::SummerTime& rules = settings_.summer_time;
    if (!chrono::month(rules.begin.month).ok() || !chrono::month(rules.end.month).ok()) {
        return false;
    }
    const chrono::year year = chrono::year_month_day(chrono::floor<chrono::days>(standard)).year();
    const auto begin = changeover_in(year, rules.begin);
    const auto end = changeover_in(year, rules.end);
    return begin < end ? standard >= begin && standard < end : standard >= begin || standard < end;
}

}  // namespace rfidsim::iur
