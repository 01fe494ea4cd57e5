#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace rfidd {

inline constexpr std::size_t longest_id = 100;

bool is_valid_id(std::string_view id);
/// Throws InvalidArgument unless someone may call a reader or a station so.
void check_name(std::string_view name);
/// An ID as the end of an object path, which cannot hold a hyphen. No two IDs in use may have the same.
std::string path_element(std::string_view id);
/// `text` with each run of other characters as one underscore.
std::string to_id(std::string_view text);

/// Who got which ID. Readers that call themselves the same are told apart by where they are plugged in.
struct IdRecord {
    std::string id;
    std::string base;  ///< The ID that it would have if it were the only one.
    std::string place;

    bool operator==(const IdRecord&) const = default;
};

/// The ID for a reader that calls itself `base`, at `place`. Updates `records`, where the latest comes last.
std::string assign_id(std::vector<IdRecord>& records, const std::string& base, const std::string& place,
                      const std::function<bool(const std::string&)>& is_taken);

}  // namespace rfidd
