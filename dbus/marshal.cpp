#include "dbus/marshal.h"

#include <algorithm>
#include <limits>

#include <systemd/sd-bus.h>

#include "base/text.h"

namespace rfidd::dbus {
namespace {

constexpr char dictionary_code = SD_BUS_TYPE_DICT_ENTRY;

void check(int result) {
    if (result < 0) {
        throw MarshalError(Errc::Protocol, "cannot handle a D-Bus message: {}", describe_errno(-result));
    }
}

std::string signature_of(const Value& value) {
    const Value::Content& content = value.content();
    if (std::holds_alternative<Rows>(content)) {
        return is_dictionary(value) ? "a{sv}" : "aa{sv}";
    }
    const bool list = std::holds_alternative<Value::Integers>(content) ||
                      std::holds_alternative<Value::Reals>(content) || std::holds_alternative<Value::Texts>(content);
    return std::string(list ? "a" : "") + value.code();
}

template <typename Element>
Value collect(const std::vector<Value>& elements, char code) {
    std::vector<Element> list;
    list.reserve(elements.size());
    for (const Value& element : elements) {
        if constexpr (std::same_as<Element, Values>) {
            list.push_back(values_of(element));
        } else {
            list.push_back(std::get<Element>(element.content()));
        }
    }
    return {std::move(list), code};
}

}  // namespace

void MessageWriter::open(char container, const char* contents) {
    check(sd_bus_message_open_container(message_, container, contents));
}

void MessageWriter::close() {
    check(sd_bus_message_close_container(message_));
}

template <typename T>
void MessageWriter::put_basic(char code, T value) {
    check(sd_bus_message_append_basic(message_, code, &value));
}

void MessageWriter::put_content(char code, bool flag) {
    put_basic<int>(code, flag ? 1 : 0);
}

void MessageWriter::put_content(char code, std::int64_t number) {
    switch (code) {
    case 'y':
        put_basic(code, static_cast<std::uint8_t>(number));
        break;
    case 'q':
        put_basic(code, static_cast<std::uint16_t>(number));
        break;
    case 'i':
    case 'u':
        put_basic(code, static_cast<std::uint32_t>(number));
        break;
    default:
        put_basic(code, number);
    }
}

void MessageWriter::put_content(char code, double number) {
    put_basic(code, number);
}

void MessageWriter::put_content(char code, const std::string& text) {
    if (strings_ == Strings::Printable) {
        check(sd_bus_message_append_basic(message_, code, printable(text).c_str()));
    } else if (sd_bus_message_append_basic(message_, code, text.c_str()) < 0) {
        throw MarshalError(Errc::InvalidArgument, "an argument is not valid UTF-8");
    }
}

void MessageWriter::put_content(char code, const Rows& rows) {
    code == dictionary_code ? put(rows.front()) : put(rows);
}

template <typename T>
void MessageWriter::put_content(char code, const std::vector<T>& list) {
    open_array(std::string(1, code).c_str());
    for (const T& element : list) {
        put_content(code, element);
    }
    close();
}

template <typename Map, typename PutValue>
void MessageWriter::put_map(const Map& map, const std::string& entry_type, PutValue put_value) {
    open_array(("{" + entry_type + "}").c_str());
    for (const auto& [key, value] : map) {
        open(SD_BUS_TYPE_DICT_ENTRY, entry_type.c_str());
        put_content('s', key);
        put_value(value);
        close();
    }
    close();
}

void MessageWriter::put(const Value& value) {
    std::visit([&](const auto& content) { put_content(value.code(), content); }, value.content());
}

void MessageWriter::put(const Values& values) {
    put_map(values, "sv", [this](const Value& value) {
        open(SD_BUS_TYPE_VARIANT, signature_of(value).c_str());
        put(value);
        close();
    });
}

void MessageWriter::put(const Rows& rows) {
    open_array("a{sv}");
    for (const Values& row : rows) {
        put(row);
    }
    close();
}

void MessageWriter::put(const Levels& levels) {
    put_map(levels, "sb", [this](bool level) { put_content('b', level); });
}

void MessageWriter::put(const TextMap& texts) {
    put_map(texts, "ss", [this](const std::string& text) { put_content('s', text); });
}

void MessageWriter::put(const Descriptor& descriptor) {
    put_basic(SD_BUS_TYPE_UNIX_FD, descriptor.get());
}

void MessageWriter::put_entry(const char* key, const char* type, const void* value) {
    open(SD_BUS_TYPE_DICT_ENTRY, "sv");
    check(sd_bus_message_append_basic(message_, 's', key));
    open(SD_BUS_TYPE_VARIANT, type);
    check(sd_bus_message_append_basic(message_, *type, value));
    close();
    close();
}

MessageReader::Type MessageReader::peek() {
    char code = '\0';
    const char* contents = nullptr;
    check(sd_bus_message_peek_type(message_, &code, &contents));
    return {code, contents != nullptr ? contents : ""};
}

std::string MessageReader::enter() {
    Type type = peek();
    check(sd_bus_message_enter_container(message_, type.code, type.contents.c_str()));
    return std::move(type.contents);
}

void MessageReader::exit() {
    check(sd_bus_message_exit_container(message_));
}

template <typename T>
T MessageReader::get_basic(char code) {
    T value{};
    check(sd_bus_message_read_basic(message_, code, static_cast<void*>(&value)));
    return value;
}

std::string MessageReader::get_text(char code) {
    const auto* text = get_basic<const char*>(code);
    return text != nullptr ? text : "";
}

int MessageReader::get_descriptor() {
    return get_basic<int>(SD_BUS_TYPE_UNIX_FD);
}

std::optional<Value> MessageReader::get_plain(char code) {
    switch (code) {
    case 'b':
        return get_basic<int>(code) != 0;
    case 'y':
        return get_basic<std::uint8_t>(code);
    case 'n':
        return get_basic<std::int16_t>(code);
    case 'q':
        return get_basic<std::uint16_t>(code);
    case 'i':
        return get_basic<std::int32_t>(code);
    case 'u':
        return get_basic<std::uint32_t>(code);
    case 'x':
        return get_basic<std::int64_t>(code);
    case 't':
        return std::min<std::uint64_t>(get_basic<std::uint64_t>(code), std::numeric_limits<std::int64_t>::max());
    case 'd':
        return get_basic<double>(code);
    case 's':
        return get_text();
    default:
        return std::nullopt;
    }
}

std::vector<Value> MessageReader::get_all() {
    std::vector<Value> values;
    for (Type type = peek(); type.code != '\0'; type = peek()) {
        values.push_back(get(type));
    }
    return values;
}

Value MessageReader::get(const Type& type) {
    switch (type.code) {
    case 'a':
        return type.contents.starts_with('{') ? get_dictionary() : get_array(type.contents.front());
    case 'v':
        return get_contents().at(0);
    case 'h':
        return get_descriptor();
    case 's':
        break;
    default:
        if (std::optional<Value> plain = get_plain(type.code)) {
            return *std::move(plain);
        }
    }
    return printable(get_text(type.code));
}

std::vector<Value> MessageReader::get_contents() {
    enter();
    std::vector<Value> elements = get_all();
    exit();
    return elements;
}

Value MessageReader::get_dictionary() {
    Values values;
    enter();
    while (!at_end()) {
        std::vector<Value> entry = get_contents();
        values.emplace(entry.at(0).text(), std::move(entry.at(1)));
    }
    exit();
    return dictionary(std::move(values));
}

Value MessageReader::get_array(char element_code) {
    const std::vector<Value> elements = get_contents();
    switch (element_code) {
    case 'a':
        return collect<Values>(elements, element_code);
    case 's':
    case 'o':
        return collect<std::string>(elements, element_code);
    case 'd':
        return collect<double>(elements, element_code);
    default:
        return collect<std::int64_t>(elements, element_code);
    }
}

Value dictionary(Values values) {
    Rows rows;
    rows.push_back(std::move(values));
    return {std::move(rows), dictionary_code};
}

bool is_dictionary(const Value& value) {
    return value.code() == dictionary_code;
}

const Values& values_of(const Value& value) {
    return rows_of(value).at(0);
}

const Rows& rows_of(const Value& value) {
    return std::get<Rows>(value.content());
}

}  // namespace rfidd::dbus
