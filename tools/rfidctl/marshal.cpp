#include "tools/rfidctl/marshal.h"

#include <systemd/sd-bus.h>

#include "base/text.h"
#include "tools/rfidctl/failure.h"

namespace rfidd::ctl {
namespace {

constexpr char dictionary_code = SD_BUS_TYPE_DICT_ENTRY;

int checked(int result) {
    if (result < 0) {
        throw Error(Errc::Protocol, "cannot handle a D-Bus message: {}", describe_errno(-result));
    }
    return result;
}

template <typename T>
void put_basic(sd_bus_message* message, char code, T value) {
    checked(sd_bus_message_append_basic(message, code, &value));
}

void put(sd_bus_message* message, char code, bool flag) {
    put_basic<int>(message, code, flag ? 1 : 0);
}

void put(sd_bus_message* message, char code, double number) {
    put_basic(message, code, number);
}

void put(sd_bus_message* message, char code, std::int64_t number) {
    switch (code) {
    case 'y':
        return put_basic(message, code, static_cast<std::uint8_t>(number));
    case 'q':
        return put_basic(message, code, static_cast<std::uint16_t>(number));
    case 'i':
    case 'u':
        return put_basic(message, code, static_cast<std::uint32_t>(number));
    default:
        return put_basic(message, code, number);
    }
}

void put(sd_bus_message* message, char code, const std::string& text) {
    if (sd_bus_message_append_basic(message, code, text.c_str()) < 0) {
        throw misuse("an argument is not valid UTF-8");
    }
}

void put(sd_bus_message* message, const Values& values);

void put(sd_bus_message* message, char /*code*/, const Value::Rows& rows) {
    checked(sd_bus_message_open_container(message, SD_BUS_TYPE_ARRAY, "a{sv}"));
    for (const Values& row : rows) {
        put(message, row);
    }
    checked(sd_bus_message_close_container(message));
}

template <typename T>
void put(sd_bus_message* message, char code, const std::vector<T>& list) {
    checked(sd_bus_message_open_container(message, SD_BUS_TYPE_ARRAY, std::string(1, code).c_str()));
    for (const T& element : list) {
        put(message, code, element);
    }
    checked(sd_bus_message_close_container(message));
}

void put(sd_bus_message* message, const Value& value) {
    std::visit([&](const auto& content) { put(message, value.code(), content); }, value.content());
}

std::string signature_of(const Value& value) {
    const bool list = std::holds_alternative<Value::Integers>(value.content()) ||
                      std::holds_alternative<Value::Reals>(value.content()) ||
                      std::holds_alternative<Value::Texts>(value.content());
    return std::string(list ? "a" : "") + value.code();
}

void put(sd_bus_message* message, const Values& values) {
    checked(sd_bus_message_open_container(message, SD_BUS_TYPE_ARRAY, "{sv}"));
    for (const auto& [key, value] : values) {
        checked(sd_bus_message_open_container(message, SD_BUS_TYPE_DICT_ENTRY, "sv"));
        put(message, 's', key);
        checked(sd_bus_message_open_container(message, SD_BUS_TYPE_VARIANT, signature_of(value).c_str()));
        put(message, value);
        checked(sd_bus_message_close_container(message));
        checked(sd_bus_message_close_container(message));
    }
    checked(sd_bus_message_close_container(message));
}

void put(sd_bus_message* message, const TextMap& texts) {
    checked(sd_bus_message_open_container(message, SD_BUS_TYPE_ARRAY, "{ss}"));
    for (const auto& [key, text] : texts) {
        checked(sd_bus_message_open_container(message, SD_BUS_TYPE_DICT_ENTRY, "ss"));
        put(message, 's', key);
        put(message, 's', text);
        checked(sd_bus_message_close_container(message));
    }
    checked(sd_bus_message_close_container(message));
}

void put(sd_bus_message* message, const Descriptor& descriptor) {
    put_basic(message, SD_BUS_TYPE_UNIX_FD, descriptor.get());
}

template <typename T>
T get_basic(sd_bus_message* message, char code) {
    T value{};
    checked(sd_bus_message_read_basic(message, code, static_cast<void*>(&value)));
    return value;
}

std::vector<Value> get_contents(sd_bus_message* message, char code, const char* contents) {
    checked(sd_bus_message_enter_container(message, code, contents));
    std::vector<Value> elements = read_arguments(message);
    checked(sd_bus_message_exit_container(message));
    return elements;
}

Value get_dictionary(sd_bus_message* message, const char* contents) {
    Values values;
    checked(sd_bus_message_enter_container(message, SD_BUS_TYPE_ARRAY, contents));
    while (checked(sd_bus_message_at_end(message, 0)) == 0) {
        std::vector<Value> entry = get_contents(message, SD_BUS_TYPE_DICT_ENTRY, nullptr);
        values.emplace(entry.at(0).text(), std::move(entry.at(1)));
    }
    checked(sd_bus_message_exit_container(message));
    return dictionary(std::move(values));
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

Value get_array(sd_bus_message* message, const char* contents) {
    const char code = *contents;
    if (code == SD_BUS_TYPE_DICT_ENTRY_BEGIN) {
        return get_dictionary(message, contents);
    }
    const std::vector<Value> elements = get_contents(message, SD_BUS_TYPE_ARRAY, contents);
    switch (code) {
    case 'a':
        return collect<Values>(elements, code);
    case 's':
    case 'o':
        return collect<std::string>(elements, code);
    case 'd':
        return collect<double>(elements, code);
    default:
        return collect<std::int64_t>(elements, code);
    }
}

Value get(sd_bus_message* message, char code, const char* contents) {
    switch (code) {
    case 'a':
        return get_array(message, contents);
    case 'v':
        return get_contents(message, code, contents).at(0);
    case 'b':
        return get_basic<int>(message, code) != 0;
    case 'y':
        return get_basic<std::uint8_t>(message, code);
    case 'n':
        return get_basic<std::int16_t>(message, code);
    case 'q':
        return get_basic<std::uint16_t>(message, code);
    case 'i':
    case 'h':
        return get_basic<std::int32_t>(message, code);
    case 'u':
        return get_basic<std::uint32_t>(message, code);
    case 'x':
    case 't':
        return get_basic<std::int64_t>(message, code);
    case 'd':
        return get_basic<double>(message, code);
    default:
        return printable(get_basic<const char*>(message, code));
    }
}

}  // namespace

void append(sd_bus_message* message, const Argument& argument) {
    std::visit([message](const auto& content) { put(message, content); }, argument);
}

std::vector<Value> read_arguments(sd_bus_message* message) {
    std::vector<Value> arguments;
    char code = 0;
    const char* contents = nullptr;
    while (checked(sd_bus_message_peek_type(message, &code, &contents)) > 0) {
        arguments.push_back(get(message, code, contents));
    }
    return arguments;
}

Value dictionary(Values values) {
    Value::Rows rows;
    rows.push_back(std::move(values));
    return {std::move(rows), dictionary_code};
}

bool is_dictionary(const Value& value) {
    return value.code() == dictionary_code;
}

const Values& values_of(const Value& value) {
    return rows_of(value).at(0);
}

const Value::Rows& rows_of(const Value& value) {
    return std::get<Value::Rows>(value.content());
}

}  // namespace rfidd::ctl
