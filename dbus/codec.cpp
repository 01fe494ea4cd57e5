#include "dbus/codec.h"

#include <fcntl.h>

#include <sdbus-c++/Error.h>

#include "base/text.h"
#include "dbus/compat.h"

namespace rfidd::dbus {
namespace {

constexpr std::size_t most_entries = 1024;

/// sdbus-c++, and those who send through it, catch only its own errors.
template <typename Work>
void as_sdbus(Work work) {
    try {
        work();
    } catch (const MarshalError& error) {
        throw compat::make_error("org.freedesktop.DBus.Error.Failed", error.what());
    }
}

MessageWriter writer_for(Message& message) {
    return {compat::handle_of(message), MessageWriter::Strings::Printable};
}

template <typename T>
void write_to(Message& message, const T& value) {
    as_sdbus([&] { writer_for(message).put(value); });
}

template <typename Read>
void read_from(Message& message, Read read) {
    MessageReader reader(compat::handle_of(message));
    as_sdbus([&] { read(reader); });
}

/// Writing straight into the message costs a quarter of building a dictionary first.
struct EntryWriter {
    MessageWriter& writer;

    template <std::integral T>
    void operator()(const char* key, T number) const {
        static_assert(signature<T> != nullptr);
        writer.put_entry(key, signature<T>, &number);
    }
    void operator()(const char* key, double number) const { writer.put_entry(key, "d", &number); }
    void operator()(const char* key, const char* text) const { writer.put_entry(key, "s", text); }
    void operator()(const char* key, const std::string& text) const { (*this)(key, text.c_str()); }
    template <typename T>
    void operator()(const char* key, std::optional<T> number) const {
        if (number) {
            (*this)(key, *number);
        }
    }
};

template <typename Tag>
void put_tags(Message& message, std::span<const Tag> tags) {
    MessageWriter writer = writer_for(message);
    as_sdbus([&] {
        writer.open_array("a{sv}");
        for (const Tag& tag : tags) {
            writer.open_array("{sv}");
            for_each_key(tag, EntryWriter{writer});
            writer.close();
        }
        writer.close();
    });
}

/// A basic value, which in a list from a dynamic language comes inside a variant of its own.
std::optional<Value> get_element(MessageReader& reader) {
    if (const char code = reader.peek().code; code != 'v') {
        return reader.get_plain(code);
    }
    std::optional<Value> value = reader.get_plain(reader.enter().front());
    if (value) {
        reader.exit();
    }
    return value;
}

std::optional<Value> get_list(MessageReader& reader) {
    const std::string element_type = reader.enter();
    if (element_type.size() > 1) {
        return std::nullopt;
    }
    Value::Reals numbers;
    Value::Texts texts;
    while (!reader.at_end()) {
        const std::optional<Value> element = get_element(reader);
        if (!element || element->code() == 'b' || numbers.size() + texts.size() == most_entries) {
            return std::nullopt;
        }
        if (element->is_text()) {
            texts.push_back(element->text());
        } else {
            numbers.push_back(element->code() == 'd' ? element->real() : static_cast<double>(element->integer()));
        }
    }
    reader.exit();
    if (element_type == "s" || !texts.empty()) {
        return numbers.empty() ? std::optional<Value>(std::move(texts)) : std::nullopt;
    }
    return numbers;
}

Value get_variant(MessageReader& reader, const std::string& key) {
    const std::string type = reader.enter();
    std::optional<Value> value = type.front() == 'a' ? get_list(reader) : get_element(reader);
    if (!value) {
        throw Error(Errc::InvalidArgument,
                    "the value of {} has the type {}; use a boolean, a number, a string, or a list of at most {} "
                    "numbers or strings",
                    quote(key), quote(type), most_entries);
    }
    reader.exit();
    return *std::move(value);
}

template <typename Map, typename GetValue>
void get_map(MessageReader& reader, Map& map, GetValue get_value) {
    reader.enter();
    while (!reader.at_end()) {
        reader.enter();
        const std::string key = reader.get_text();
        if (map.size() == most_entries) {
            throw Error(Errc::InvalidArgument, "a dictionary may have at most {} keys", most_entries);
        }
        if (!map.emplace(key, get_value(reader, key)).second) {
            throw Error(Errc::InvalidArgument, "the key {} is given twice", quote(key));
        }
        reader.exit();
    }
    reader.exit();
}

std::string get_text(MessageReader& reader, const std::string& /*key*/) {
    return reader.get_text();
}

Value get_variant_or_dictionary(MessageReader& reader, const std::string& key) {
    const std::string type = reader.peek().contents;
    if (type != "a{ss}" && type != "a{sv}") {
        return get_variant(reader, key);
    }
    Values row;
    reader.enter();
    if (type == "a{ss}") {
        get_map(reader, row, get_text);
    } else {
        get_map(reader, row, get_variant);
    }
    reader.exit();
    return Rows{std::move(row)};
}

void get_rows(MessageReader& reader, Rows& rows) {
    reader.enter();
    while (!reader.at_end()) {
        if (rows.size() == most_entries) {
            throw Error(Errc::InvalidArgument, "a list may have at most {} dictionaries", most_entries);
        }
        get_map(reader, rows.emplace_back(), get_variant_or_dictionary);
    }
    reader.exit();
}

template <typename T>
Value get_argument(Message& message) {
    Value value;
    read_from(message, [&](MessageReader& reader) { value = reader.get_plain(*signature<T>).value(); });
    return value;
}

}  // namespace

void put(Message& message, bool value) {
    write_to<Value>(message, value);
}

void put(Message& message, std::uint8_t value) {
    write_to<Value>(message, value);
}

void put(Message& message, std::uint32_t value) {
    write_to<Value>(message, value);
}

void put(Message& message, std::uint64_t value) {
    write_to<Value>(message, value);
}

void put(Message& message, const std::string& value) {
    write_to<Value>(message, value);
}

void put(Message& message, const Path& value) {
    write_to(message, Value(value.text, 'o'));
}

void put(Message& message, const Descriptor& value) {
    write_to(message, value);
}

void put(Message& message, const std::vector<std::uint16_t>& value) {
    write_to<Value>(message, value);
}

void put(Message& message, const std::vector<std::string>& value) {
    write_to<Value>(message, value);
}

void put(Message& message, const Levels& value) {
    write_to(message, value);
}

void put(Message& message, const Values& value) {
    write_to(message, value);
}

void put(Message& message, const Rows& value) {
    write_to(message, value);
}

void put(Message& message, std::span<const Sighting> value) {
    put_tags(message, value);
}

void put(Message& message, std::span<const Departure> value) {
    put_tags(message, value);
}

void get(Message& message, bool& value) {
    value = get_argument<bool>(message).flag();
}

void get(Message& message, std::uint16_t& value) {
    value = get_argument<std::uint16_t>(message).integer<std::uint16_t>();
}

void get(Message& message, std::uint32_t& value) {
    value = get_argument<std::uint32_t>(message).integer<std::uint32_t>();
}

void get(Message& message, std::string& value) {
    read_from(message, [&](MessageReader& reader) { value = reader.get_text(); });
}

void get(Message& message, Descriptor& value) {
    read_from(message,
              [&](MessageReader& reader) { value = Descriptor(::fcntl(reader.get_descriptor(), F_DUPFD_CLOEXEC, 0)); });
}

void get(Message& message, TextMap& value) {
    read_from(message, [&](MessageReader& reader) { get_map(reader, value, get_text); });
}

void get(Message& message, Values& value) {
    read_from(message, [&](MessageReader& reader) { get_map(reader, value, get_variant); });
}

void get(Message& message, Rows& value) {
    read_from(message, [&](MessageReader& reader) { get_rows(reader, value); });
}

}  // namespace rfidd::dbus
