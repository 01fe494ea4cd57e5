#include "tools/rfidctl/json.h"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "base/text.h"
#include "dbus/marshal.h"

namespace rfidd::ctl {
namespace {

using Json = nlohmann::json;

Json as_json(const Value& value);

Json as_json(const Values& values) {
    Json object = Json::object();
    for (const auto& [key, value] : values) {
        object[key] = as_json(value);
    }
    return object;
}

Json as_json(const Value& value) {
    if (dbus::is_dictionary(value)) {
        return as_json(dbus::values_of(value));
    }
    return std::visit(
        []<typename T>(const T& content) -> Json {
            if constexpr (std::same_as<T, Value::Rows>) {
                Json list = Json::array();
                for (const Values& row : content) {
                    list.push_back(as_json(row));
                }
                return list;
            } else {
                return content;
            }
        },
        value.content());
}

std::string one_line(const Json& json) {
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Values as_values(const Json& object);

Value as_value(const Json& json) {
    if (json.is_array() && std::ranges::all_of(json, &Json::is_object)) {
        Value::Rows rows;
        std::ranges::transform(json, std::back_inserter(rows), as_values);
        return rows;
    }
    if (json.is_boolean()) {
        return json.get<bool>();
    }
    if (json.is_number()) {
        return json.is_number_float() ? Value(json.get<double>()) : Value(json.get<std::int64_t>());
    }
    return printable(json.is_string() ? json.get<std::string>() : one_line(json));
}

Values as_values(const Json& object) {
    Values values;
    for (const auto& [key, value] : object.get_ref<const Json::object_t&>()) {
        values.emplace_hint(values.end(), key, as_value(value));
    }
    return values;
}

}  // namespace

std::string to_json(const Value& value) {
    return one_line(as_json(value));
}

std::string to_json(const Values& values) {
    return one_line(as_json(values));
}

Values from_json(std::string_view text) {
    return as_values(Json::parse(text));
}

}  // namespace rfidd::ctl
