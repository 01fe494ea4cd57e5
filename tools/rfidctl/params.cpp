#include "tools/rfidctl/params.h"

#include <algorithm>

#include "base/text.h"
#include "tools/rfidctl/arguments.h"
#include "tools/rfidctl/epc_argument.h"
#include "tools/rfidctl/failure.h"
#include "tools/rfidctl/prompt.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

Value::Texts choices_of(const Values& param) {
    return value_or(param, "choices", Value::Texts()).texts();
}

bool is_numeral(std::string_view word) {
    return word.find_first_not_of("-0123456789") == std::string_view::npos;
}

Value value_for(const Values& param, const std::string& text) {
    const std::string type = show(param, "type");
    // A number may have words beside it, such as "auto". rfidd knows how they are spelt, and lists them if not.
    const bool takes_words = !std::ranges::all_of(choices_of(param), is_numeral);
    const bool is_word = takes_words && !type.starts_with('a') && !is_numeral(text.substr(0, 1));
    return convert(text, is_word ? "s" : type, show(param, "key"));
}

std::string accepted_values(const Values& param) {
    const std::string type = show(param, "type");
    const std::string unit = show(param, "unit");
    Value::Texts words = choices_of(param);
    if (type == "b") {
        return "true, false";
    }
    if (unit == "hex") {
        const double least = param.at("min").real() * 2;
        const double most = param.at("max").real() * 2;
        return least == most ? fmt::format("{} hex digits", most) : fmt::format("{} to {} hex digits", least, most);
    }
    if (type.ends_with('s') && words.empty()) {
        words.emplace_back("text");
    } else if (param.contains("min") && std::ranges::none_of(words, is_numeral)) {
        words.insert(words.begin(), show(param, "min") + " to " + show(param, "max"));
    }
    return fmt::format("{}{}{}", type.starts_with('a') ? "one or more of " : "", join(words),
                       unit.empty() ? "" : " (" + unit + ")");
}

std::string remarks_on(const Values& param) {
    Value::Texts remarks;
    const auto remark = [&](bool applies, std::string text) {
        if (applies) {
            remarks.push_back(std::move(text));
        }
    };
    const bool writable = value_or(param, "writable", true).flag();
    const std::string permission = value_or(param, "permission", "none").text();
    remark(value_or(param, "required", false).flag(), "required");
    remark(!writable, "read-only");
    remark(param.contains("secret"), "secret");
    remark(writable && value_or(param, "flash", false).flag(), "kept in flash");
    remark(writable && permission != "none", "needs " + permission);
    return remarks.empty() ? "" : " [" + join(remarks) + "]";
}

}  // namespace

const Values* find_row(const Value::Rows& rows, std::string_view column, std::string_view name) {
    const auto found = std::ranges::find_if(rows, [&](const Values& row) { return show(row, column) == name; });
    return found != rows.end() ? &*found : nullptr;
}

const Values& require_row(const Value::Rows& rows, std::string_view column, std::string_view name,
                          std::string_view what) {
    if (const Values* row = find_row(rows, column, name)) {
        return *row;
    }
    Value::Texts names;
    std::ranges::transform(rows, std::back_inserter(names), [&](const Values& row) { return show(row, column); });
    throw misuse("there is no {} {}{}", what, quote(name), suggest(name, names));
}

Values parse_assignments(const Value::Texts& words, const Value::Rows& params, std::string_view what) {
    Values values;
    for (const std::string& word : words) {
        const std::size_t equals = word.find('=');
        const std::string key = word.substr(0, equals);
        const Values& param = require_row(params, "key", key, what);
        const bool secret = param.contains("secret");
        if (equals == std::string::npos && !secret) {
            throw misuse("{0} needs a value: {0}=VALUE. It takes {1}", key, accepted_values(param));
        }
        std::string text = equals == std::string::npos ? ask_secret(key, key + "=@FILE") : word.substr(equals + 1);
        if (secret && text.starts_with('@')) {
            text = read_secret(text.substr(1));
        }
        if (key == "epc" && form_of(text) != EpcForm::Hex) {
            text = epc_of_tag(text, key);
        }
        if (!values.emplace(key, value_for(param, text)).second) {
            throw misuse("{} is given twice", key);
        }
    }
    for (const Values& param : params) {
        if (value_or(param, "required", false).flag() && !values.contains(show(param, "key"))) {
            throw misuse("the {} {} is missing. It takes {}", what, show(param, "key"), accepted_values(param));
        }
    }
    return values;
}

void print_params(const Value::Rows& params) {
    constexpr std::size_t indent = 4;
    const Screen screen = Screen::current();
    std::vector<std::string> lines;
    for (const Values& param : params) {
        lines.push_back(screen.paint(show(param, "key"), Style::Bold) + screen.paint(remarks_on(param), Style::Dim));
        for (const std::string& text : {show(param, "help"), "Takes " + accepted_values(param)}) {
            for (const std::string& line : wrap(text, screen.columns - std::min(screen.columns, indent))) {
                lines.push_back(std::string(indent, ' ') + line);
            }
        }
    }
    print_lines(lines);
}

}  // namespace rfidd::ctl
