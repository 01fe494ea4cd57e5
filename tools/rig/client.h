#pragma once

// A D-Bus client on plain sd-bus, so that it shares no marshalling with the daemon.

#include <deque>
#include <functional>
#include <memory>
#include <ostream>
#include <string>
#include <vector>

#include "base/value.h"
#include "tools/rig/process.h"

struct sd_bus;

namespace rfidd {
std::ostream& operator<<(std::ostream& stream, const Value& value);
}

namespace rfidd::test {

/// An argument, whose C++ type gives its signature: `2U` is a "u", `Values` an "a{sv}", rows an "aa{sv}".
struct Argument {
    template <typename T>
        requires std::constructible_from<Value, T>
    Argument(T plain) : value(std::move(plain)) {}
    Argument(Values dictionary) : value(Value::Rows{std::move(dictionary)}, 'v') {}
    Argument(const std::map<std::string, std::string>& texts)
        : value(Value::Rows{Values(texts.begin(), texts.end())}, 's') {}
    Argument(const Descriptor& descriptor) : value(std::int64_t{descriptor.get()}, 'h') {}

    Value value;
};

/// A reply, an error or a signal. A dictionary arrives as a list of one row, a descriptor as its number.
struct Message {
    std::string path;
    std::string member;
    std::string error;  ///< Without the prefix "org.rfidd1.Error.". Empty on success.
    std::string error_message;
    std::vector<Value> arguments;

    bool ok() const { return error.empty(); }
    const std::string& text(std::size_t index = 0) const { return arguments.at(index).text(); }
    std::int64_t integer(std::size_t index = 0) const { return arguments.at(index).integer(); }
    Value::Rows rows(std::size_t index = 0) const { return std::get<Value::Rows>(arguments.at(index).content()); }
    Values values(std::size_t index = 0) const { return rows(index).at(0); }
};

std::ostream& operator<<(std::ostream& stream, const Message& message);

/// Members are named with their interface: "Tags.Read". It hears every signal of the daemon from the start.
class Client {
public:
    using Arguments = std::vector<Argument>;
    using Test = std::function<bool(const Message&)>;
    using Pending = std::shared_ptr<std::optional<Message>>;

    explicit Client(const std::string& bus_address, bool listen = true);

    /// Throws if the call fails.
    Message call(const std::string& path, const std::string& member, const Arguments& arguments = {});
    Message try_call(const std::string& path, const std::string& member, const Arguments& arguments = {});
    /// Sends a call without waiting for it.
    Pending begin(const std::string& path, const std::string& member, const Arguments& arguments = {});
    Message finish(const Pending& pending);

    Value property(const std::string& path, const std::string& member);
    /// Waits until the property has this value.
    void wait_for(const std::string& path, const std::string& member, const Value& wanted);

    /// Takes the first signal of that name that passes `test`, dropping those of that name before it.
    Message wait_signal(const std::string& member, const Test& test = {});
    /// Takes the signals of that name that the daemon has sent up to now.
    std::vector<Message> take_signals(const std::string& member);
    /// Signals go to `handler` from now on, and are not kept.
    void on_signal(std::function<void(const Message&)> handler) { handler_ = std::move(handler); }

    /// Hears the signals of that name too: for a client that was made not to listen.
    void listen_to(const std::string& member);
    /// Replies that belong to no open call, such as a second one. Only a bus that allows eavesdropping passes them on.
    std::size_t stray_replies() const { return stray_replies_; }

    /// Handles what arrives until `done` holds, which is also asked every few milliseconds. Throws if it never does.
    void wait_until(const std::string& what, const std::function<bool()>& done);
    /// Handles what has arrived, waiting at most `limit` for the first.
    void pump(Duration limit);

    /// The interfaces of each reader, by path.
    std::map<std::string, Strings> readers();
    /// Waits for there to be `count` readers, and gives their paths.
    Strings wait_for_readers(std::size_t count);

private:
    void add_match(const std::string& conditions);

    std::size_t stray_replies_ = 0;
    std::deque<Message> signals_;
    std::function<void(const Message&)> handler_;
    std::shared_ptr<sd_bus> bus_;
};

inline const std::string manager = "/org/rfidd1";

}  // namespace rfidd::test
