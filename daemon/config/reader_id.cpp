#include "daemon/config/reader_id.h"

#include <algorithm>
#include <cctype>

#include "base/error.h"
#include "base/text.h"

namespace rfidd {
namespace {

constexpr std::size_t most_id_records = 1000;

bool is_id_character(unsigned char c) {
    return c < 0x80 && (std::isalnum(c) != 0 || c == '_');
}

}  // namespace

bool is_valid_id(std::string_view id) {
    return !id.empty() && !id.starts_with('-') &&
           std::ranges::all_of(id, [](char c) { return is_id_character(c) || c == '-'; });
}

std::string path_element(std::string_view id) {
    std::string element;
    for (const char c : id) {
        element += c == '-' ? "_2d" : std::string(1, c);
    }
    return element;
}

void check_name(std::string_view name) {
    if (!is_valid_id(name)) {
        throw Error(Errc::InvalidArgument, "the name {} must consist of A-Z, a-z, 0-9, _ and -, and not start with -",
                    quote(name));
    }
}

std::string to_id(std::string_view text) {
    std::string id;
    for (const char c : text.substr(0, longest_id)) {
        if (is_id_character(c) && c != '_') {
            id += c;
        } else if (!id.empty() && id.back() != '_') {
            id += '_';
        }
    }
    return id.ends_with('_') ? id.substr(0, id.size() - 1) : id;
}

std::string assign_id(std::vector<IdRecord>& records, const std::string& base, const std::string& place,
                      const std::function<bool(const std::string&)>& is_taken) {
    auto record =
        std::ranges::find_if(records, [&](const IdRecord& each) { return each.base == base && each.place == place; });
    if (record == records.end() && std::ranges::count(records, base, &IdRecord::base) == 1) {
        record = std::ranges::find(records, base, &IdRecord::base);  // It has moved, unless it is a twin.
    }
    if (record != records.end() && !is_taken(record->id)) {
        record->place = place;
        return record->id;
    }
    std::string id = base;
    for (int number = 2; is_taken(id) || std::ranges::count(records, id, &IdRecord::id) > 0; ++number) {
        id = fmt::format("{}_{}", base, number);
    }
    std::erase_if(records, [&](const IdRecord& each) { return each.base == base && each.place == place; });
    if (records.size() >= most_id_records) {
        records.erase(records.begin());
    }
    records.push_back({id, base, place});
    return id;
}

}  // namespace rfidd
