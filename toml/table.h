#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "drivers/common/contract/param.h"

namespace rfidd {

/// A table of a TOML file, read through Params. Every error is an InvalidArgument that starts with the file and line.
class TomlTable {
public:
    static TomlTable parse(std::string_view text, const std::string& file);
    /// A document with `top` and then arrays of tables.
    static std::string format(const Values& top);

    /// Its plain values, checked. Any key that is in neither `params` nor `tables` is an error.
    Values values(std::span<const Param> params, std::span<const std::string> tables = {}) const;
    /// Calls `take` for each value, with the keys of nested tables joined by dots.
    void for_each(const std::function<void(const std::string& key, const Value& value)>& take) const;
    bool has(std::string_view key) const;
    /// Empty if there is none.
    TomlTable table(std::string_view key) const;
    std::vector<TomlTable> array_of_tables(std::string_view key) const;

    /// Runs `check`, and has its error point at this table.
    void at_this_table(const std::function<void()>& check) const;
    /// The same for the line of `key`, or for this table if it has no such key.
    void at_key(std::string_view key, const std::function<void()>& check) const;
    /// That line as FILE:LINE, for what can be checked only later.
    std::string place_of(std::string_view key) const;

private:
    struct Node;
    explicit TomlTable(std::shared_ptr<const Node> node) : node_(std::move(node)) {}

    std::shared_ptr<const Node> node_;
};

}  // namespace rfidd
