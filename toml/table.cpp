#include "toml/table.h"

#include <sstream>

#include <toml++/toml.h>

#include "base/text.h"

namespace rfidd {
namespace {

constexpr std::size_t most_dots = 256;

std::string file_and_line(const toml::source_region& where) {
    return fmt::format("{}:{}", where.path ? *where.path : "", where.begin.line);
}

[[noreturn]] void fail_at(const toml::source_region& where, std::string_view message) {
    throw Error(Errc::InvalidArgument, "{}: {}", file_and_line(where), printable(message));
}

const toml::source_region& source_of(const toml::table& table, std::string_view key) {
    const auto found = table.find(key);
    return found != table.end() ? found->first.source() : table.source();
}

void located(const toml::source_region& where, const std::function<void()>& check) {
    try {
        check();
    } catch (const Error& error) {
        fail_at(where, error.what());
    }
}

Value value_of(const toml::node& node, std::string_view key) {
    if (node.is_boolean()) {
        return node.as_boolean()->get();
    }
    if (node.is_integer()) {
        return node.as_integer()->get();
    }
    if (node.is_floating_point()) {
        return node.as_floating_point()->get();
    }
    if (node.is_string()) {
        return node.as_string()->get();
    }
    if (const toml::array* array = node.as_array()) {
        Value::Reals numbers;
        Value::Texts texts;
        for (const toml::node& element : *array) {
            if (element.is_string()) {
                texts.push_back(element.as_string()->get());
            } else if (const auto number = element.value<double>()) {
                numbers.push_back(*number);
            }
        }
        if (numbers.size() == array->size() || texts.size() == array->size()) {
            return texts.empty() ? Value(std::move(numbers)) : Value(std::move(texts));
        }
    }
    throw Error(Errc::InvalidArgument, "{} must be a boolean, a number, a string or a list of one of these",
                quote(key));
}

void walk(const toml::table& table, const std::string& prefix,
          const std::function<void(const std::string&, const Value&)>& take) {
    for (const auto& [key, node] : table) {
        const std::string name = prefix + std::string(key.str());
        if (const toml::table* nested = node.as_table()) {
            walk(*nested, name + ".", take);
        } else {
            located(key.source(), [&] { take(name, value_of(node, name)); });
        }
    }
}

/// toml++ limits how deep values nest, but not keys, and frees them by recursion.
void check_key_depth(std::string_view text, const std::string& file) {
    std::size_t line = 1;
    std::size_t dots = 0;
    for (const char c : text) {
        line += c == '\n' ? 1 : 0;
        dots = c == '\n' ? 0 : dots + (c == '.' ? 1 : 0);
        if (dots > most_dots) {
            throw Error(Errc::InvalidArgument, "{}:{}: the line has too many dots", file, line);
        }
    }
}

toml::table to_toml(const Values& values) {
    toml::table table;
    for (const auto& [key, value] : values) {
        if (const auto* rows = std::get_if<Value::Rows>(&value.content())) {
            toml::array array;
            std::ranges::for_each(*rows, [&](const Values& row) { array.push_back(to_toml(row)); });
            if (!array.empty()) {
                table.insert(key, std::move(array));
            }
        } else if (value.is_text()) {
            table.insert(key, value.text());
        } else {
            table.insert(key, value.integer());
        }
    }
    return table;
}

}  // namespace

struct TomlTable::Node {
    std::shared_ptr<const toml::table> document;
    const toml::table* table;
};

TomlTable TomlTable::parse(std::string_view text, const std::string& file) {
    check_key_depth(text, file);
    try {
        const auto document = std::make_shared<const toml::table>(toml::parse(text, file));
        return TomlTable(std::make_shared<Node>(document, document.get()));
    } catch (const toml::parse_error& error) {
        fail_at(error.source(), error.description());
    }
}

std::string TomlTable::format(const Values& top) {
    std::ostringstream text;
    text << toml::toml_formatter(to_toml(top), toml::format_flags::allow_unicode_strings) << '\n';
    return text.str();
}

Values TomlTable::values(std::span<const Param> params, std::span<const std::string> tables) const {
    std::vector<std::string> known(tables.begin(), tables.end());
    std::ranges::transform(params, std::back_inserter(known), &Param::name);
    Values result;
    for (const auto& [key, node] : *node_->table) {
        const auto param = std::ranges::find(params, key.str(), &Param::name);
        if (param != params.end()) {
            located(key.source(), [&] { result[param->name] = param->check(value_of(node, key.str())); });
        } else if (std::ranges::count(tables, key.str()) == 0) {
            fail_at(key.source(), fmt::format("unknown key {}{}", quote(key.str()), suggest(key.str(), known)));
        }
    }
    at_this_table([&] { check_all(params, result, "key"); });
    return result;
}

void TomlTable::for_each(const std::function<void(const std::string&, const Value&)>& take) const {
    walk(*node_->table, "", take);
}

bool TomlTable::has(std::string_view key) const {
    return node_->table->contains(key);
}

TomlTable TomlTable::table(std::string_view key) const {
    static const toml::table none;
    const toml::node* node = node_->table->get(key);
    if (node != nullptr && !node->is_table()) {
        fail_at(node->source(), fmt::format("'{}' must be a table", key));
    }
    return TomlTable(std::make_shared<Node>(node_->document, node != nullptr ? node->as_table() : &none));
}

std::vector<TomlTable> TomlTable::array_of_tables(std::string_view key) const {
    std::vector<TomlTable> tables;
    const toml::node* node = node_->table->get(key);
    if (node == nullptr) {
        return tables;
    }
    if (!node->is_array_of_tables()) {
        fail_at(node->source(), fmt::format("write each {0} as [[{0}]], with two brackets", key));
    }
    for (const toml::node& element : *node->as_array()) {
        tables.push_back(TomlTable(std::make_shared<Node>(node_->document, element.as_table())));
    }
    return tables;
}

void TomlTable::at_this_table(const std::function<void()>& check) const {
    located(node_->table->source(), check);
}

void TomlTable::at_key(std::string_view key, const std::function<void()>& check) const {
    located(source_of(*node_->table, key), check);
}

std::string TomlTable::place_of(std::string_view key) const {
    return file_and_line(source_of(*node_->table, key));
}

}  // namespace rfidd
