#include "drivers/common/gen2/gs1/uri.h"

#include <algorithm>
#include <climits>
#include <vector>

#include "base/error.h"
#include "base/text.h"

namespace rfidd::gs1 {
namespace {

constexpr std::string_view escaped_characters = "\"#%&/<>?";

std::string escape_of(char character) {
    return fmt::format("%{:02X}", static_cast<int>(character));
}

std::string with_fields(std::string uri, const Parts& parts) {
    for (std::size_t i = 0, count = parts.scheme->field_count(); i < count; ++i) {
        uri += i == 0 ? "" : ".";
        for (const char character : parts.values.at(i)) {
            if (escaped_characters.contains(character)) {
                uri += escape_of(character);
            } else {
                uri += character;
            }
        }
    }
    return uri;
}

std::string unescape(const Field& field, std::string_view text) {
    std::string value;
    for (std::string_view rest = text; !rest.empty();) {
        const auto* meant = std::ranges::find_if(
            escaped_characters, [rest](char c) { return equal_ignoring_case(rest.substr(0, 3), escape_of(c)); });
        const bool is_escape = meant != escaped_characters.end();
        if (!is_escape && escaped_characters.contains(rest[0])) {
            throw Error(Errc::InvalidArgument, "in a URI, the '{}' of the {} {} is written {}", rest[0], field.name,
                        quote(text), escape_of(rest[0]));
        }
        value += is_escape ? *meant : rest[0];
        rest.remove_prefix(is_escape ? 3 : 1);
    }
    return value;
}

/// Takes what is before `separator` from `rest`, and the separator too.
std::optional<std::string_view> take_until(std::string_view& rest, char separator) {
    const std::size_t at = rest.find(separator);
    if (at == std::string_view::npos) {
        return std::nullopt;
    }
    return std::exchange(rest, rest.substr(at + 1)).substr(0, at);
}

const Scheme& scheme_in_uri(std::string_view name, bool is_tag_uri) {
    std::vector<std::string> known;
    for (const Scheme& scheme : schemes()) {
        const std::string own(is_tag_uri ? scheme.name : scheme.kind->name);
        if (scheme.is_plus() || std::ranges::count(known, own) > 0) {
            continue;
        }
        if (equal_ignoring_case(own, name)) {
            return scheme;
        }
        known.push_back(own);
    }
    throw Error(Errc::InvalidArgument, "a {} URI has no scheme {}{}", is_tag_uri ? "tag" : "pure-identity", quote(name),
                suggest(name, known));
}

Parts parse_uri(std::string_view rest, bool is_tag_uri) {
    const std::string_view name = take_until(rest, ':').value_or(rest);
    const Scheme& scheme = scheme_in_uri(name, is_tag_uri);
    const std::size_t count = scheme.field_count();
    const bool has_filter = is_tag_uri && scheme.filter_bits > 0;
    const std::string_view fields = rest;
    const auto next = [&] {
        if (const auto field = take_until(rest, '.')) {
            return *field;
        }
        std::vector<std::string> names(has_filter ? 1 : 0, "filter");
        for (const Field& field : std::span(scheme.fields).first(count)) {
            names.emplace_back(field.name);
        }
        throw Error(Errc::InvalidArgument, "{} has too few fields; {} takes these, with dots between them: {}",
                    quote(fields), name, join(names));
    };
    const std::string_view filter = has_filter ? next() : "0";
    Parts parts{&scheme};
    for (std::size_t i = 0; i < count; ++i) {
        parts.values.at(i) = unescape(scheme.fields.at(i), i + 1 < count ? next() : rest);
    }
    const std::uint64_t number = number_in(filter).value_or(UINT64_MAX);
    if (number > UINT_MAX || std::to_string(number) != filter) {
        throw Error(Errc::InvalidArgument, "the filter {} is not a number from 0 to {}", quote(filter),
                    (1U << scheme.filter_bits) - 1);
    }
    parts.filter = static_cast<unsigned>(number);
    return parts;
}

}  // namespace

std::string tag_uri(const Parts& parts) {
    const std::string filter = parts.scheme->filter_bits > 0 ? fmt::format("{}.", parts.filter) : "";
    return with_fields(fmt::format("{}{}:{}", tag_uri_start, parts.scheme->name, filter), parts);
}

std::string pure_uri(const Parts& parts) {
    return with_fields(fmt::format("{}{}:", pure_uri_start, parts.scheme->kind->name), parts);
}

bool starts_like(std::string_view text, std::string_view start) {
    return equal_ignoring_case(text.substr(0, start.size()), start);
}

bool is_pure_uri(std::string_view text) {
    const std::string_view name = text.substr(0, text.find(':'));
    return starts_like(text, pure_uri_start) || std::ranges::any_of(schemes(), [name](const Scheme& each) {
               return equal_ignoring_case(each.kind->name, name);
           });
}

Parts parse_tag_uri(std::string_view uri) {
    return parse_uri(uri.substr(tag_uri_start.size()), true);
}

Parts parse_pure_uri(std::string_view uri) {
    return parse_uri(uri.substr(starts_like(uri, pure_uri_start) ? pure_uri_start.size() : 0), false);
}

}  // namespace rfidd::gs1
