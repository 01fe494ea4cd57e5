#pragma once

// Values to and from sd-bus messages, for the daemon and its clients alike.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/descriptor.h"
#include "base/error.h"
#include "base/value.h"

struct sd_bus_message;

namespace rfidd::dbus {

using Rows = Value::Rows;
using Levels = std::map<std::string, bool>;
using TextMap = std::map<std::string, std::string>;

/// sd-bus has refused to write or read something.
class MarshalError : public Error {
public:
    using Error::Error;
};

class MessageWriter {
public:
    /// D-Bus refuses broken UTF-8, so a string that goes out verbatim may throw.
    enum class Strings { Verbatim, Printable };

    MessageWriter(sd_bus_message* message, Strings strings) : message_(message), strings_(strings) {}

    /// With the type that it was made with, and no variant around it.
    void put(const Value& value);
    void put(const Values& values);
    void put(const Rows& rows);
    void put(const Levels& levels);
    void put(const TextMap& texts);
    void put(const Descriptor& descriptor);

    // For what is too frequent to be made into Values first.
    void open_array(const char* element_type) { open('a', element_type); }
    void close();
    /// An entry of an a{sv}. `value` points to the number, or is the C string, which goes out verbatim.
    void put_entry(const char* key, const char* type, const void* value);

private:
    void open(char container, const char* contents);
    template <typename T>
    void put_basic(char code, T value);
    void put_content(char code, bool flag);
    void put_content(char code, std::int64_t number);
    void put_content(char code, double number);
    void put_content(char code, const std::string& text);
    void put_content(char code, const Rows& rows);
    template <typename T>
    void put_content(char code, const std::vector<T>& list);
    template <typename Map, typename PutValue>
    void put_map(const Map& map, const std::string& entry_type, PutValue put_value);

    sd_bus_message* message_;
    Strings strings_;
};

class MessageReader {
public:
    struct Type {
        char code = '\0';  ///< NUL at the end of a container, or of the message.
        std::string contents;
    };

    explicit MessageReader(sd_bus_message* message) : message_(message) {}

    /// All that is left, with its strings made printable. It sets no limits, so it is for what the daemon has sent.
    std::vector<Value> get_all();

    /// The type of what comes next.
    Type peek();
    bool at_end() { return peek().code == '\0'; }
    /// Into the array, dictionary entry or variant that comes next. Gives the type of its contents.
    std::string enter();
    void exit();
    /// Nothing, and reads nothing, unless `code` is that of a boolean, a number or a string.
    std::optional<Value> get_plain(char code);
    /// A string, an object path or a signature.
    std::string get_text(char code = 's');
    /// It lives as long as the message.
    int get_descriptor();

private:
    template <typename T>
    T get_basic(char code);
    Value get(const Type& type);
    Value get_array(char element_code);
    Value get_dictionary();
    std::vector<Value> get_contents();

    sd_bus_message* message_;
};

/// A Value has no dictionary of its own, and holds one as a single row.
Value dictionary(Values values);
bool is_dictionary(const Value& value);
const Values& values_of(const Value& value);
const Rows& rows_of(const Value& value);

}  // namespace rfidd::dbus
