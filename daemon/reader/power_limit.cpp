#include "daemon/reader/power_limit.h"

#include <cmath>

namespace rfidd {

Param PowerLimit::param() {
    return Param::real("max-power-dbm", 0, 40, "dBm", "No client, setting or vendor command goes above this power");
}

double PowerLimit::most_for(const Setting& row) const {
    constexpr double rounding = 1e-9;  // 20.1 times 100 is just under 2010.
    const double most = most_ * row.units_per_dbm;
    return row.param.kind == Param::Kind::Real ? most : std::floor(most + rounding);
}

Values PowerLimit::describe(Setting row) const {
    if (!row.is_power) {
        return row.describe();
    }
    row.param.max = std::clamp(most_for(row), row.param.min, row.param.max);
    Values described = row.describe();
    described[param().name] = most_;
    return described;
}

Value PowerLimit::lowered(const Setting& row, const Value& value) const {
    if (!row.is_power) {
        return value;
    }
    const auto whole = static_cast<std::int64_t>(most_for(row));
    // Where a word is allowed, a number may come as text too.
    Value::Content content = (value.is_text() ? row.param.check(value) : value).content();
    const Value::Content before = content;
    if (auto* real = std::get_if<double>(&content)) {
        *real = std::min(*real, most_for(row));
    } else if (auto* integer = std::get_if<std::int64_t>(&content)) {
        *integer = std::min(*integer, whole);
    } else if (auto* list = std::get_if<Value::Integers>(&content)) {
        std::ranges::replace_if(*list, [whole](std::int64_t each) { return each > whole; }, whole);
    }
    return content == before ? value : Value(content, row.param.code);
}

Values PowerLimit::lowered(std::span<const Setting> rows, Values values) const {
    for (const Setting& row : rows) {
        if (const auto entry = values.find(row.param.name); entry != values.end()) {
            if (row.is_power && most_for(row) < row.param.min) {
                throw Error(Errc::InvalidArgument, "max-power-dbm is {}, but this reader sends at least {} dBm", most_,
                            row.param.min / row.units_per_dbm);
            }
            if (row.may_raise_power && row.may_raise_power(entry->second)) {
                throw Error(Errc::InvalidArgument,
                            "this value of {} could raise the power above max-power-dbm, which is {}", row.param.name,
                            most_);
            }
            entry->second = lowered(row, entry->second);
        }
    }
    return values;
}

void PowerLimit::check(std::span<const Setting> rows, const Values& values) const {
    for (const auto& [key, value] : lowered(rows, values)) {
        if (value != values.at(key)) {
            throw Error(Errc::InvalidArgument, "{} may not exceed {} dBm, the max-power-dbm of rfidd's configuration",
                        key, most_);
        }
    }
}

void PowerLimit::check(const Command& command, const Values& arguments) const {
    if (command.may_raise_power && command.may_raise_power(arguments)) {
        throw Error(Errc::InvalidArgument,
                    "{} could raise the power above {} dBm, the max-power-dbm of rfidd's configuration", command.name,
                    most_);
    }
}

Task<> PowerLimit::impose(Driver& driver, std::span<const Setting> rows) const {
    const Values present = co_await driver.get_settings();
    if (!present.contains("power-dbm")) {
        throw Error(Errc::NotSupported, "max-power-dbm is {}, but this reader does not tell its power", most_);
    }
    // One that cannot go low enough may be reading by itself, so it first goes as low as it can.
    const auto power = std::ranges::find_if(rows, [](const Setting& row) { return row.param.name == "power-dbm"; });
    if (power != rows.end() && most_ < power->param.min) {
        const PowerLimit lowest(power->param.min);
        co_await lowest.impose(driver, rows);
    }
    const Values allowed = lowered(rows, present);
    if (allowed == present) {
        co_return;
    }
    // All powers are set together, or power-dbm would raise an antenna that has less of its own.
    Values powers;
    for (const Setting& row : rows) {
        if (const Value* value = find(allowed, row.param.name); value != nullptr && row.is_power) {
            powers[row.param.name] = row.param.check(*value);
        }
    }
    co_await driver.set_settings(powers, false);
    const Values taken = co_await driver.get_settings();
    if (lowered(rows, taken) != taken) {
        throw Error(Errc::ReaderFault, "max-power-dbm is {}, but the reader has kept a higher power", most_);
    }
}

}  // namespace rfidd
