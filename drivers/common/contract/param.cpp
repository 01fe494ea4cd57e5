#include "drivers/common/contract/param.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "base/text.h"

namespace rfidd {
namespace {

constexpr std::size_t longest_list = 1024;

std::vector<std::string> allowed_words(const Param& param) {
    std::vector<std::string> words;
    words.reserve(param.steps.size() + param.choices.size());
    for (const std::int64_t step : param.steps) {
        words.push_back(std::to_string(step));
    }
    words.insert(words.end(), param.choices.begin(), param.choices.end());
    return words;
}

/// What the parameter takes, in words.
std::string expectation(const Param& param) {
    const std::string unit = param.unit.empty() ? "" : " " + param.unit;
    const std::string range = param.steps.empty() ? fmt::format("from {} to {}{}", param.min, param.max, unit)
                                                  : fmt::format("out of {}{}", join(allowed_words(param)), unit);
    switch (param.kind) {
    case Param::Kind::Flag:
        return "true or false";
    case Param::Kind::Integer:
        return "a whole number " + range + (param.choices.empty() ? "" : ", or " + join(param.choices));
    case Param::Kind::Real:
        return "a number " + range;
    case Param::Kind::Choice:
        return "one of " + join(param.choices);
    case Param::Kind::Text:
        return fmt::format("a string of at most {} bytes", param.max);
    case Param::Kind::Hex:
        return param.min == param.max ? fmt::format("a string of {} hex digits", param.max * 2)
                                      : fmt::format("a string of {} to {} hex digits", param.min * 2, param.max * 2);
    case Param::Kind::Integers:
        return fmt::format("a list of {}whole numbers {}", param.steps.empty() ? "" : "one or more ", range);
    case Param::Kind::Texts:
        return "a list of strings";
    }
    return {};
}

std::optional<double> as_number(const Value& value) {
    if (const auto* integer = std::get_if<std::int64_t>(&value.content())) {
        return static_cast<double>(*integer);
    }
    const auto* real = std::get_if<double>(&value.content());
    return real != nullptr ? std::optional(*real) : std::nullopt;
}

/// A single number counts as a list of one.
std::optional<Value::Reals> as_numbers(const Value& value) {
    if (const auto* integers = std::get_if<Value::Integers>(&value.content())) {
        return Value::Reals(integers->begin(), integers->end());
    }
    if (const auto* reals = std::get_if<Value::Reals>(&value.content())) {
        return *reals;
    }
    const auto number = as_number(value);
    return number ? std::optional(Value::Reals{*number}) : std::nullopt;
}

std::string shown(const Value& value) {
    if (value.is_text()) {
        return quote(value.text());
    }
    if (const auto* flag = std::get_if<bool>(&value.content())) {
        return *flag ? "true" : "false";
    }
    const auto numbers = as_numbers(value);
    if (!numbers || numbers->size() > 8) {
        return "that list";
    }
    std::vector<std::string> words;
    for (const double number : *numbers) {
        words.push_back(fmt::format("{}", number));
    }
    return as_number(value) ? words.front() : "[" + join(words) + "]";
}

bool in_range(const Param& param, double number) {
    return number >= param.min && number <= param.max;
}

std::optional<std::int64_t> allowed_integer(const Param& param, std::optional<double> number) {
    if (!number || !in_range(param, *number) || std::trunc(*number) != *number) {
        return std::nullopt;
    }
    const auto whole = static_cast<std::int64_t>(*number);
    return param.steps.empty() || std::ranges::count(param.steps, whole) > 0 ? std::optional(whole) : std::nullopt;
}

std::optional<Value> allowed_choice(const Param& param, const Value& value) {
    for (const std::string& choice : param.choices) {
        if (value.is_text() && equal_ignoring_case(choice, value.text())) {
            return choice;
        }
    }
    return std::nullopt;
}

std::optional<Value> allowed_integer_or_word(const Param& param, const Value& value) {
    std::optional<double> number = as_number(value);
    if (value.is_text() && !param.choices.empty()) {
        // Where a word is allowed, a client that sends strings must be able to give a number too.
        const std::string& text = value.text();
        int parsed = 0;
        const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), parsed);
        if (problem != std::errc() || end != text.data() + text.size()) {
            return allowed_choice(param, value);
        }
        number = parsed;
    }
    const auto whole = allowed_integer(param, number);
    return whole ? std::optional(Value(*whole, param.code)) : std::nullopt;
}

std::optional<Value> allowed_integers(const Param& param, const Value& value) {
    const auto numbers = as_numbers(value);
    if (!numbers || numbers->size() > longest_list) {
        return std::nullopt;
    }
    Value::Integers list;
    for (const double number : *numbers) {
        const auto whole = allowed_integer(param, number);
        if (!whole) {
            return std::nullopt;
        }
        list.push_back(*whole);
    }
    if (!param.steps.empty()) {
        if (list.empty()) {
            return std::nullopt;
        }
        std::ranges::sort(list);
        list.erase(std::ranges::unique(list).begin(), list.end());
    }
    return Value(std::move(list), param.code);
}

std::optional<Value> allowed(const Param& param, const Value& value) {
    const auto accept_if = [](bool fits, Value result) {
        return fits ? std::optional(std::move(result)) : std::nullopt;
    };
    switch (param.kind) {
    case Param::Kind::Flag:
        return accept_if(std::holds_alternative<bool>(value.content()), value);
    case Param::Kind::Integer:
        return allowed_integer_or_word(param, value);
    case Param::Kind::Real: {
        const auto number = as_number(value);
        return accept_if(number && in_range(param, *number), number.value_or(0));
    }
    case Param::Kind::Choice:
        return allowed_choice(param, value);
    case Param::Kind::Text:
        return accept_if(value.is_text() && in_range(param, static_cast<double>(value.text().size())), value);
    case Param::Kind::Hex: {
        const Bytes bytes = value.is_text() ? parse_hex(value.text(), param.name) : Bytes();
        return accept_if(value.is_text() && in_range(param, static_cast<double>(bytes.size())), to_hex(bytes));
    }
    case Param::Kind::Integers:
        return allowed_integers(param, value);
    case Param::Kind::Texts: {
        if (value == Value(Value::Reals())) {  // An empty list in a file has no type.
            return Value(Value::Texts());
        }
        const auto* texts = std::get_if<Value::Texts>(&value.content());
        return value.is_text() ? Value(Value::Texts{value.text()})
                               : accept_if(texts != nullptr && texts->size() <= longest_list, value);
    }
    }
    return std::nullopt;
}

/// For a text that was refused: what its writer may have meant, or nothing.
std::string hint_for(const Param& param, const std::string& text) {
    for (const auto& [wrong, right] : param.misnomers) {
        if (equal_ignoring_case(text, wrong) && std::ranges::count(param.choices, right) > 0) {
            return fmt::format("; did you mean '{}'?", right);
        }
    }
    const bool is_numeric = !text.empty() && text.find_first_not_of("0123456789+-., ") == std::string::npos;
    if (param.kind == Param::Kind::Integers && is_numeric) {
        return fmt::format("; write it as [{}]", text);
    }
    const bool takes_number =
        param.kind == Param::Kind::Real || (param.kind == Param::Kind::Integer && param.choices.empty());
    const bool is_quoted = takes_number ? is_numeric && !text.contains(',')
                                        : param.kind == Param::Kind::Flag && (text == "true" || text == "false");
    return is_quoted ? "; write it without quotes" : "";
}

Param make_param(std::string name, Param::Kind kind, char code, std::string help, double min = 0, double max = 0) {
    return {.name = std::move(name), .kind = kind, .code = code, .help = std::move(help), .min = min, .max = max};
}

}  // namespace

Param Param::flag(std::string name, std::string help) {
    return make_param(std::move(name), Kind::Flag, 'b', std::move(help));
}

Param Param::integer(std::string name, std::int64_t min, std::int64_t max, std::string unit, std::string help) {
    Param param =
        real(std::move(name), static_cast<double>(min), static_cast<double>(max), std::move(unit), std::move(help));
    param.kind = Kind::Integer;
    param.code = min < 0 ? 'i' : 'u';
    return param;
}

Param Param::one_of(std::string name, std::vector<std::int64_t> steps, std::string unit, std::string help) {
    std::ranges::sort(steps);
    Param param = integer(std::move(name), steps.empty() ? 1 : steps.front(), steps.empty() ? 0 : steps.back(),
                          std::move(unit), std::move(help));
    param.steps = std::move(steps);
    return param;
}

Param Param::real(std::string name, double min, double max, std::string unit, std::string help) {
    Param param = make_param(std::move(name), Kind::Real, 'd', std::move(help), min, max);
    param.unit = std::move(unit);
    return param;
}

Param Param::choice(std::string name, std::vector<std::string> choices, std::string help) {
    Param param = make_param(std::move(name), Kind::Choice, 's', std::move(help));
    param.choices = std::move(choices);
    return param;
}

Param Param::text(std::string name, std::size_t max_size, std::string help) {
    return make_param(std::move(name), Kind::Text, 's', std::move(help), 0, static_cast<double>(max_size));
}

Param Param::hex(std::string name, std::size_t min_bytes, std::size_t max_bytes, std::string help) {
    return make_param(std::move(name), Kind::Hex, 's', std::move(help), static_cast<double>(min_bytes),
                      static_cast<double>(max_bytes));
}

Param Param::password(std::string name, std::string help) {
    return hex(std::move(name), sizeof(Password), sizeof(Password), std::move(help)).secret();
}

Param Param::integers(std::string name, std::int64_t min, std::int64_t max, std::string unit, std::string help) {
    Param param = integer(std::move(name), min, max, std::move(unit), std::move(help));
    param.kind = Kind::Integers;
    return param;
}

Param Param::texts(std::string name, std::string help) {
    return make_param(std::move(name), Kind::Texts, 's', std::move(help));
}

Param Param::antenna(std::span<const Antenna> present, std::string help) {
    Param param = one_of("antenna", {present.begin(), present.end()}, "", std::move(help));
    param.code = type_code<Antenna>();
    return param;
}

Param Param::antennas(std::span<const Antenna> present, std::string help) {
    Param param = antenna(present, std::move(help));
    param.name = "antennas";
    param.kind = Kind::Integers;
    return param;
}

Param Param::required() && {
    is_required = true;
    return std::move(*this);
}

Param Param::secret() && {
    is_secret = true;
    return std::move(*this);
}

Value Param::check(const Value& value) const {
    if (auto result = allowed(*this, value)) {
        return *std::move(result);
    }
    throw Error(Errc::InvalidArgument, "{} takes {}{}", name, expectation(*this),
                is_secret ? "" : ", not " + shown(value) + (value.is_text() ? hint_for(*this, value.text()) : ""));
}

Value Param::typed(const Value& value) const {
    if (kind == Kind::Real) {
        return as_number(value).value_or(0);
    }
    const bool numeric = std::holds_alternative<std::int64_t>(value.content()) ||
                         std::holds_alternative<Value::Integers>(value.content());
    return numeric ? Value(value.content(), code) : value;
}

Values Param::describe() const {
    const bool list = kind == Kind::Integers || kind == Kind::Texts;
    Values row{{"key", name}, {"type", (list ? "a" : "") + std::string(1, code)}, {"help", help}};
    if (kind == Kind::Hex || !unit.empty()) {
        row["unit"] = kind == Kind::Hex ? "hex" : unit;
    }
    if (kind != Kind::Flag && kind != Kind::Choice && kind != Kind::Texts) {
        row["min"] = min;
        row["max"] = max;
    }
    if (auto words = allowed_words(*this); !words.empty()) {
        row["choices"] = std::move(words);
    }
    if (is_secret) {
        row["secret"] = true;
    }
    return row;
}

Values check_all(std::span<const Param> params, const Values& given, std::string_view what) {
    Values checked;
    for (const auto& [key, value] : given) {
        const auto param = std::ranges::find(params, key, &Param::name);
        if (param == params.end()) {
            std::vector<std::string> known;
            std::ranges::transform(params, std::back_inserter(known), &Param::name);
            throw Error(Errc::InvalidArgument, "unknown {} {}{}", what, quote(key), suggest(key, known));
        }
        checked[key] = param->check(value);
    }
    for (const Param& param : params) {
        if (param.is_required && !checked.contains(param.name)) {
            throw Error(Errc::InvalidArgument, "the {} '{}' is missing; it takes {}", what, param.name,
                        expectation(param));
        }
    }
    return checked;
}

}  // namespace rfidd
