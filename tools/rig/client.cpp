#include "tools/rig/client.h"

#include <fcntl.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <sstream>

#include <fmt/core.h>
#include <systemd/sd-bus.h>

namespace rfidd {

std::ostream& operator<<(std::ostream& stream, const Value& value) {
    std::visit(
        [&]<typename T>(const T& content) {
            if constexpr (std::same_as<T, Value::Rows>) {
                for (const Values& row : content) {
                    stream << "{ ";
                    std::ranges::for_each(
                        row, [&](const auto& entry) { stream << entry.first << "=" << entry.second << " "; });
                    stream << "}";
                }
            } else if constexpr (std::is_arithmetic_v<T> || std::same_as<T, std::string>) {
                stream << std::boolalpha << content;
            } else {
                stream << "[ ";
                std::ranges::for_each(content, [&](const auto& element) { stream << element << " "; });
                stream << "]";
            }
        },
        value.content());
    return stream;
}

namespace test {
namespace {

constexpr const char* service = "org.rfidd1";

int checked(int result) {
    if (result < 0) {
        throw std::runtime_error(std::string("sd-bus: ") + std::strerror(-result));
    }
    return result;
}

/// Numbers of any width are the low bytes of a little-endian integer.
void append_element(sd_bus_message* message, char code, std::int64_t number) {
    checked(sd_bus_message_append_basic(message, code, &number));
}
void append_element(sd_bus_message* message, char code, bool flag) {
    append_element(message, code, std::int64_t{flag});
}
void append_element(sd_bus_message* message, char code, double number) {
    checked(sd_bus_message_append_basic(message, code, &number));
}
void append_element(sd_bus_message* message, char code, const std::string& text) {
    checked(sd_bus_message_append_basic(message, code, text.c_str()));
}

void append(sd_bus_message* message, const Value& value);

void append_dictionary(sd_bus_message* message, char value_code, const Values& dictionary) {
    const std::string entry{'s', value_code};
    checked(sd_bus_message_open_container(message, 'a', ("{" + entry + "}").c_str()));
    for (const auto& [key, value] : dictionary) {
        checked(sd_bus_message_open_container(message, 'e', entry.c_str()));
        append_element(message, 's', key);
        if (value_code == 'v') {
            const std::size_t kind = value.content().index();
            const std::string type = std::holds_alternative<Value::Rows>(value.content())
                                         ? (value.code() == 's' ? "a{ss}" : "a{sv}")
                                         : (kind > 3 ? "a" : "") + std::string(1, value.code());
            checked(sd_bus_message_open_container(message, 'v', type.c_str()));
            append(message, value);
            checked(sd_bus_message_close_container(message));
        } else {
            append(message, value);
        }
        checked(sd_bus_message_close_container(message));
    }
    checked(sd_bus_message_close_container(message));
}

void append(sd_bus_message* message, const Value& value) {
    std::visit(
        [&]<typename T>(const T& content) {
            if constexpr (std::same_as<T, Value::Rows>) {
                append_dictionary(message, value.code() == 's' ? 's' : 'v', content.at(0));
            } else if constexpr (std::is_arithmetic_v<T> || std::same_as<T, std::string>) {
                append_element(message, value.code(), content);
            } else {
                checked(sd_bus_message_open_container(message, 'a', std::string(1, value.code()).c_str()));
                std::ranges::for_each(content,
                                      [&](const auto& element) { append_element(message, value.code(), element); });
                checked(sd_bus_message_close_container(message));
            }
        },
        value.content());
}

void append(sd_bus_message* message, const Argument& argument) {
    const auto* rows = std::get_if<Value::Rows>(&argument.value.content());
    if (rows == nullptr || argument.value.code() != 'a') {
        return append(message, argument.value);
    }
    checked(sd_bus_message_open_container(message, 'a', "a{sv}"));
    for (const Values& row : *rows) {
        append_dictionary(message, 'v', row);
    }
    checked(sd_bus_message_close_container(message));
}

Value read_basic(sd_bus_message* message, char code) {
    union {
        std::int64_t integer;
        std::int32_t narrow;
        double real;
        const char* text;
    } raw{};
    checked(sd_bus_message_read_basic(message, code, &raw));
    switch (code) {
    case 'b':
        return raw.narrow != 0;
    case 'd':
        return raw.real;
    case 's':
    case 'o':
        return {std::string(raw.text), code};
    case 'i':
        return raw.narrow;
    case 'h':
        return ::fcntl(raw.narrow, F_DUPFD_CLOEXEC, 0);
    default:
        return {raw.integer, code};
    }
}

std::optional<Value> read_next(sd_bus_message* message);

/// The rest of the message, or of the container that has been entered.
template <typename List, typename Convert>
List read_rest(sd_bus_message* message, Convert convert) {
    List list;
    while (std::optional<Value> element = read_next(message)) {
        list.push_back(std::invoke(convert, std::move(*element)));
    }
    return list;
}

/// Nothing is copied on the way, since a reply can have 50,000 of these.
Values read_entries(sd_bus_message* message) {
    Values dictionary;
    while (checked(sd_bus_message_enter_container(message, 0, nullptr)) > 0) {
        const Value key = read_next(message).value();
        dictionary.try_emplace(key.text(), read_next(message).value());
        checked(sd_bus_message_exit_container(message));
    }
    return dictionary;
}

Value read_elements(sd_bus_message* message, char code) {
    Value::Rows rows;
    switch (code) {
    case '{':
        rows.push_back(read_entries(message));
        return rows;
    case 'a':
        while (checked(sd_bus_message_enter_container(message, 0, nullptr)) > 0) {
            rows.push_back(read_entries(message));
            checked(sd_bus_message_exit_container(message));
        }
        return rows;
    case 's':
        return read_rest<Value::Texts>(message, &Value::text);
    case 'd':
        return read_rest<Value::Reals>(message, &Value::real);
    default:
        return {read_rest<Value::Integers>(message, &Value::integer<>), code};
    }
}

std::optional<Value> read_next(sd_bus_message* message) {
    char code = 0;
    const char* contents = nullptr;
    if (checked(sd_bus_message_peek_type(message, &code, &contents)) == 0) {
        return std::nullopt;
    }
    if (contents == nullptr) {
        return read_basic(message, code);
    }
    const char inner = *contents;
    checked(sd_bus_message_enter_container(message, code, contents));
    std::optional<Value> value = code == 'a' ? read_elements(message, inner) : read_next(message);
    checked(sd_bus_message_exit_container(message));
    return value;
}

Message to_message(sd_bus_message* raw) {
    const auto text = [](const char* maybe) { return std::string(maybe != nullptr ? maybe : ""); };
    Message message{text(sd_bus_message_get_path(raw)), text(sd_bus_message_get_member(raw))};
    if (const sd_bus_error* error = sd_bus_message_get_error(raw)) {
        constexpr std::string_view prefix = "org.rfidd1.Error.";
        message.error = text(error->name).substr(text(error->name).starts_with(prefix) ? prefix.size() : 0);
        message.error_message = text(error->message);
    } else {
        message.arguments = read_rest<std::vector<Value>>(raw, std::identity());
    }
    return message;
}

/// "Tags.Read" gives org.rfidd1.Tags and Read. A name with more dots is complete.
std::pair<std::string, std::string> split_member(const std::string& member) {
    const std::size_t dot = member.rfind('.');
    return {(member.find('.') == dot ? "org.rfidd1." : "") + member.substr(0, dot), member.substr(dot + 1)};
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, const Message& message) {
    stream << (message.ok() ? "ok" : message.error + ": " + message.error_message);
    std::ranges::for_each(message.arguments, [&](const Value& argument) { stream << " " << argument; });
    return stream;
}

Client::Client(const std::string& bus_address, bool listen) {
    sd_bus* bus = nullptr;
    checked(sd_bus_new(&bus));
    bus_.reset(bus, sd_bus_close_unref);
    checked(sd_bus_set_address(bus, bus_address.c_str()));
    checked(sd_bus_set_bus_client(bus, 1));
    checked(sd_bus_start(bus));
    const auto count_stray = [](sd_bus_message* raw, void* count, sd_bus_error* /*error*/) {
        std::uint64_t cookie = 0;
        const char* sender = sd_bus_message_get_sender(raw);
        if (sd_bus_message_get_reply_cookie(raw, &cookie) >= 0 && sender != nullptr && *sender == ':') {
            ++*static_cast<std::size_t*>(count);
        }
        return 0;
    };
    checked(sd_bus_add_filter(bus, nullptr, count_stray, &stray_replies_));
    if (listen) {
        add_match("");
    }
}

void Client::listen_to(const std::string& member) {
    add_match(",member='" + member + "'");
}

void Client::add_match(const std::string& conditions) {
    const auto keep = [](sd_bus_message* raw, void* self, sd_bus_error* /*error*/) {
        auto& client = *static_cast<Client*>(self);
        client.handler_ ? client.handler_(to_message(raw)) : client.signals_.push_back(to_message(raw));
        return 0;
    };
    const std::string match = "type='signal',path_namespace='/org/rfidd1'" + conditions;
    checked(sd_bus_add_match(bus_.get(), nullptr, match.c_str(), keep, this));
}

Client::Pending Client::begin(const std::string& path, const std::string& member, const Arguments& arguments) {
    const auto [interface, name] = split_member(member);
    sd_bus_message* raw = nullptr;
    checked(sd_bus_message_new_method_call(bus_.get(), &raw, service, path.c_str(), interface.c_str(), name.c_str()));
    const std::shared_ptr<sd_bus_message> call(raw, sd_bus_message_unref);
    for (const Argument& argument : arguments) {
        append(raw, argument);
    }
    const auto keep = [](sd_bus_message* reply, void* pending, sd_bus_error* /*error*/) {
        **static_cast<Pending*>(pending) = to_message(reply);
        return 1;
    };
    auto pending = std::make_shared<std::optional<Message>>();
    sd_bus_slot* slot = nullptr;
    checked(sd_bus_call_async(bus_.get(), &slot, raw, keep, nullptr, patience / 1us));
    sd_bus_slot_set_userdata(slot, new Pending(pending));
    sd_bus_slot_set_destroy_callback(slot, [](void* copy) { delete static_cast<Pending*>(copy); });
    sd_bus_slot_set_floating(slot, 1);
    sd_bus_slot_unref(slot);
    checked(sd_bus_flush(bus_.get()));
    return pending;
}

Message Client::finish(const Pending& pending) {
    wait_until("a reply", [&] { return pending->has_value(); });
    return **pending;
}

Message Client::try_call(const std::string& path, const std::string& member, const Arguments& arguments) {
    return finish(begin(path, member, arguments));
}

Message Client::call(const std::string& path, const std::string& member, const Arguments& arguments) {
    Message reply = try_call(path, member, arguments);
    if (!reply.ok()) {
        throw std::runtime_error(fmt::format("{} failed with {}: {}", member, reply.error, reply.error_message));
    }
    return reply;
}

Value Client::property(const std::string& path, const std::string& member) {
    const auto [interface, name] = split_member(member);
    return call(path, "org.freedesktop.DBus.Properties.Get", {interface, name}).arguments.at(0);
}

void Client::wait_for(const std::string& path, const std::string& member, const Value& wanted) {
    const auto [interface, name] = split_member(member);
    wait_until((std::ostringstream() << member << " to be " << wanted).str(), [&] {
        const Message reply = try_call(path, "org.freedesktop.DBus.Properties.Get", {interface, name});
        return reply.ok() && reply.arguments.at(0) == wanted;
    });
}

Message Client::wait_signal(const std::string& member, const Test& test) {
    std::optional<Message> found;
    wait_until("the signal " + member, [&] {
        for (auto signal = signals_.begin(); !found && signal != signals_.end();) {
            if (signal->member != member) {
                ++signal;
                continue;
            }
            found = !test || test(*signal) ? std::optional(std::move(*signal)) : std::nullopt;
            signal = signals_.erase(signal);
        }
        return found.has_value();
    });
    return std::move(*found);
}

std::vector<Message> Client::take_signals(const std::string& member) {
    property(manager, "Manager.Version");  // Its reply comes after every signal sent before.
    std::vector<Message> taken;
    std::ranges::copy_if(signals_, std::back_inserter(taken),
                         [&](const Message& signal) { return signal.member == member; });
    std::erase_if(signals_, [&](const Message& signal) { return signal.member == member; });
    return taken;
}

void Client::pump(Duration limit) {
    if (checked(sd_bus_process(bus_.get(), nullptr)) == 0) {
        checked(sd_bus_wait(bus_.get(), limit / 1us));
    }
    for (int count = 0; count < 64 && checked(sd_bus_process(bus_.get(), nullptr)) > 0; ++count) {
    }
}

void Client::wait_until(const std::string& what, const std::function<bool()>& done) {
    const TimePoint give_up = Clock::now() + patience;
    while (!done()) {
        if (Clock::now() > give_up) {
            throw std::runtime_error("waited in vain for " + what);
        }
        pump(10ms);
    }
}

std::map<std::string, Strings> Client::readers() {
    std::map<std::string, Strings> result;
    for (const auto& [path, object] : call(manager, "org.freedesktop.DBus.ObjectManager.GetManagedObjects").values()) {
        for (const auto& [interface, properties] : std::get<Value::Rows>(object.content()).at(0)) {
            if (path.starts_with("/org/rfidd1/reader/") && interface.starts_with(service)) {
                result[path].push_back(split_member(interface).second);
            }
        }
    }
    return result;
}

Strings Client::wait_for_readers(std::size_t count) {
    Strings paths;
    wait_until(fmt::format("{} readers", count), [&] {
        paths.clear();
        for (const auto& [path, interfaces] : readers()) {
            paths.push_back(path);
        }
        return paths.size() == count;
    });
    return paths;
}

}  // namespace test
}  // namespace rfidd
