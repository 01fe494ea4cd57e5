#include "dbus/codec.h"

#include <fcntl.h>

#include <array>
#include <limits>

#include <sdbus-c++/Message.h>
#include <sdbus-c++/Types.h>

#include "base/text.h"
#include "dbus/compat.h"
#include "drivers/common/gen2/gs1.h"

// NOLINTBEGIN(readability-redundant-string-cstr): only a C string suits both sdbus-c++ 1 and 2
namespace rfidd::dbus {
namespace {

constexpr std::size_t most_entries = 1024;

void put_element(Message& message, char code, std::int64_t number) {
    switch (code) {
    case 'y':
        message << static_cast<std::uint8_t>(number);
        break;
    case 'q':
        message << static_cast<std::uint16_t>(number);
        break;
    case 'i':
        message << static_cast<std::int32_t>(number);
        break;
    case 'u':
        message << static_cast<std::uint32_t>(number);
        break;
    case 't':
        message << static_cast<std::uint64_t>(number);
        break;
    default:
        message << number;
    }
}

void put_element(Message& message, char code, const std::string& text) {
    code == 'o' ? put(message, Path{text}) : put(message, text);
}

void put_element(Message& message, char /*code*/, double number) {
    message << number;
}

void put_element(Message& message, char /*code*/, bool flag) {
    message << flag;
}

template <typename T>
void put_variant(Message& message, char code, const T& single) {
    message.openVariant(std::string(1, code).c_str());
    put_element(message, code, single);
    message.closeVariant();
}

template <typename T>
void put_variant(Message& message, char code, const std::vector<T>& list) {
    message.openVariant(std::string{'a', code}.c_str());
    message.openContainer(std::string(1, code).c_str());
    for (const T& element : list) {
        put_element(message, code, element);
    }
    message.closeContainer();
    message.closeVariant();
}

void put_variant(Message& message, char /*code*/, const Rows& rows) {
    message.openVariant("aa{sv}");
    put(message, rows);
    message.closeVariant();
}

/// Writing straight into the message costs a quarter of building Variants.
template <typename T>
void put_entry(Message& message, const char* key, const char* type, const T& value) {
    message.openDictEntry("sv");
    message << key;
    message.openVariant(type);
    message << value;
    message.closeVariant();
    message.closeDictEntry();
}

template <typename T>
void put_entry(Message& message, const char* key, const char* type, const std::optional<T>& value) {
    if (value) {
        put_entry(message, key, type, *value);
    }
}

template <typename Meaning>
void put_hex_entry(Message& message, const char* key, const Identifier<Meaning>& identifier) {
    std::array<char, (2 * Identifier<Meaning>::max_size) + 1> hex;
    write_hex(identifier.bytes(), hex);
    put_entry<const char*>(message, key, "s", hex.data());
}

void put_sighting(Message& message, const Sighting& sighting) {
    const TagRead& tag = sighting.tag;
    const auto since_epoch = std::chrono::duration_cast<std::chrono::microseconds>(sighting.time.time_since_epoch());
    message.openContainer("{sv}");
    put_hex_entry(message, "epc", tag.epc);
    put_entry(message, "time", "t", static_cast<std::uint64_t>(since_epoch.count()));
    if (tag.pc) {
        put_entry(message, "pc", "q", tag.pc->bits);
    }
    put_entry(message, "antenna", "q", tag.antenna);
    put_entry(message, "rssi", "d", tag.rssi);
    put_entry(message, "frequency", "u", tag.frequency_khz);
    put_entry(message, "phase", "d", tag.phase_degrees);
    if (!tag.tid.empty()) {
        put_hex_entry(message, "tid", tag.tid);
    }
    if (!tag.data.empty()) {
        put_entry(message, "data", "s", to_hex(tag.data).c_str());
    }
    if (sighting.count > 0) {
        put_entry(message, "count", "u", sighting.count);
        put_entry(message, "uri", "s", gs1_uri(tag.epc, tag.pc));
    }
    message.closeContainer();
}

template <typename T>
T next(Message& message) {
    T value{};
    message >> value;
    return value;
}

std::optional<Value> get_basic(Message& message, char code) {
    switch (code) {
    case 'b':
        return next<bool>(message);
    case 'y':
        return next<std::uint8_t>(message);
    case 'n':
        return next<std::int16_t>(message);
    case 'q':
        return next<std::uint16_t>(message);
    case 'i':
        return next<std::int32_t>(message);
    case 'u':
        return next<std::uint32_t>(message);
    case 'x':
        return next<std::int64_t>(message);
    case 't':
        return std::min<std::uint64_t>(next<std::uint64_t>(message), std::numeric_limits<std::int64_t>::max());
    case 'd':
        return next<double>(message);
    case 's':
        return next<std::string>(message);
    default:
        return std::nullopt;
    }
}

/// A basic value, which in a list from a dynamic language comes inside a variant of its own.
std::optional<Value> get_element(Message& message) {
    const auto [code, contents] = compat::peek_type(message);
    if (code != 'v') {
        return get_basic(message, code);
    }
    message.enterVariant(contents.c_str());
    std::optional<Value> value = get_basic(message, contents.front());
    if (value) {
        message.exitVariant();
    }
    return value;
}

std::optional<Value> get_list(Message& message, const std::string& element_type) {
    if (element_type.size() > 1) {
        return std::nullopt;
    }
    Value::Reals numbers;
    Value::Texts texts;
    message.enterContainer(element_type.c_str());
    while (compat::peek_type(message).first != '\0') {
        const std::optional<Value> element = get_element(message);
        if (!element || element->code() == 'b' || numbers.size() + texts.size() == most_entries) {
            return std::nullopt;
        }
        if (element->is_text()) {
            texts.push_back(element->text());
        } else {
            numbers.push_back(element->code() == 'd' ? element->real() : static_cast<double>(element->integer()));
        }
    }
    message.exitContainer();
    if (element_type == "s" || !texts.empty()) {
        return numbers.empty() ? std::optional<Value>(std::move(texts)) : std::nullopt;
    }
    return numbers;
}

Value get_variant(Message& message, const std::string& key) {
    const std::string type = compat::peek_type(message).second;
    message.enterVariant(type.c_str());
    std::optional<Value> value = type.front() == 'a' ? get_list(message, type.substr(1)) : get_element(message);
    if (!value) {
        throw Error(Errc::InvalidArgument,
                    "the value of {} has the type {}; use a boolean, a number, a string, or a list of at most {} "
                    "numbers or strings",
                    quote(key), quote(type), most_entries);
    }
    message.exitVariant();
    return *std::move(value);
}

template <typename Map, typename GetValue>
void get_map(Message& message, Map& map, const std::string& entry_type, GetValue get_value) {
    message.enterContainer(("{" + entry_type + "}").c_str());
    while (compat::peek_type(message).first != '\0') {
        message.enterDictEntry(entry_type.c_str());
        const auto key = next<std::string>(message);
        if (map.size() == most_entries) {
            throw Error(Errc::InvalidArgument, "a dictionary may have at most {} keys", most_entries);
        }
        if (!map.emplace(key, get_value(message, key)).second) {
            throw Error(Errc::InvalidArgument, "the key {} is given twice", quote(key));
        }
        message.exitDictEntry();
    }
    message.exitContainer();
}

Value get_text(Message& message, const std::string& /*key*/) {
    return next<std::string>(message);
}

Value get_variant_or_dictionary(Message& message, const std::string& key) {
    const std::string type = compat::peek_type(message).second;
    if (type != "a{ss}" && type != "a{sv}") {
        return get_variant(message, key);
    }
    Values dictionary;
    message.enterVariant(type.c_str());
    get_map(message, dictionary, type.substr(2, 2), type == "a{ss}" ? get_text : get_variant);
    message.exitVariant();
    return Rows{std::move(dictionary)};
}

}  // namespace

void put(Message& message, bool value) {
    message << value;
}

void put(Message& message, std::uint8_t value) {
    message << value;
}

void put(Message& message, std::uint32_t value) {
    message << value;
}

void put(Message& message, std::uint64_t value) {
    message << value;
}

void put(Message& message, const std::string& value) {
    message << printable(value);
}

void put(Message& message, const Path& value) {
    message << sdbus::ObjectPath(value.text);
}

void put(Message& message, const Descriptor& value) {
    message << sdbus::UnixFd(value.get());
}

void put(Message& message, const std::vector<std::uint16_t>& value) {
    message << value;
}

void put(Message& message, const std::vector<std::string>& value) {
    message.openContainer("s");
    for (const std::string& text : value) {
        put(message, text);
    }
    message.closeContainer();
}

void put(Message& message, const Levels& value) {
    message << value;
}

void put(Message& message, const Values& value) {
    message.openContainer("{sv}");
    for (const auto& [key, each] : value) {
        message.openDictEntry("sv");
        put(message, key);
        std::visit([&](const auto& content) { put_variant(message, each.code(), content); }, each.content());
        message.closeDictEntry();
    }
    message.closeContainer();
}

void put(Message& message, const Rows& value) {
    message.openContainer("a{sv}");
    for (const Values& row : value) {
        put(message, row);
    }
    message.closeContainer();
}

void put(Message& message, std::span<const Sighting> value) {
    message.openContainer("a{sv}");
    for (const Sighting& sighting : value) {
        put_sighting(message, sighting);
    }
    message.closeContainer();
}

void get(Message& message, bool& value) {
    message >> value;
}

void get(Message& message, std::uint16_t& value) {
    message >> value;
}

void get(Message& message, std::uint32_t& value) {
    message >> value;
}

void get(Message& message, std::string& value) {
    message >> value;
}

void get(Message& message, Descriptor& value) {
    value = Descriptor(::fcntl(next<sdbus::UnixFd>(message).get(), F_DUPFD_CLOEXEC, 0));
}

void get(Message& message, TextMap& value) {
    get_map(message, value, "ss", [](Message& from, const std::string& /*key*/) { return next<std::string>(from); });
}

void get(Message& message, Values& value) {
    get_map(message, value, "sv", get_variant);
}

void get(Message& message, Rows& value) {
    message.enterContainer("a{sv}");
    while (compat::peek_type(message).first != '\0') {
        if (value.size() == most_entries) {
            throw Error(Errc::InvalidArgument, "a list may have at most {} dictionaries", most_entries);
        }
        get_map(message, value.emplace_back(), "sv", get_variant_or_dictionary);
    }
    message.exitContainer();
}

}  // namespace rfidd::dbus
// NOLINTEND(readability-redundant-string-cstr)
