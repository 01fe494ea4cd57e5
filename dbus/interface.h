#pragma once

#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include "dbus/bus.h"
#include "dbus/codec.h"

namespace rfidd::dbus {

inline constexpr std::string_view service_name = "org.rfidd1";
inline constexpr std::string_view root_path = "/org/rfidd1";

/// One D-Bus interface of one object. A subclass declares its members in its constructor; their signatures follow from
/// the C++ types. A method is a coroutine whose result or Error becomes the reply, and it keeps the instance alive.
class Interface : public std::enable_shared_from_this<Interface> {
public:
    using Names = std::vector<std::string>;

    Interface(const Interface&) = delete;
    Interface& operator=(const Interface&) = delete;
    virtual ~Interface();

    const std::string& name() const { return name_; }
    /// It stays published when the bus gets a new connection.
    void publish(const std::string& path);
    void withdraw();
    /// Sends PropertiesChanged for the properties whose value is not what it was.
    void signal_changes();
    /// Sends InterfacesAdded or InterfacesRemoved for the whole of this interface's object. They name the standard
    /// interfaces too, as GetManagedObjects does: GLib drops an object only if the counts agree.
    void announce_object(bool added);
    /// Sends InterfacesAdded for what an announced object has gained.
    void announce_added(const Names& interfaces);

protected:
    /// `name` comes without the prefix "org.rfidd1.".
    Interface(Bus& bus, std::string_view name);

    template <typename Self, typename Result, typename... Args>
    void method(std::string name, Task<Result> (Self::*handler)(const Caller&, Args...), Names in = {},
                Names out = {}) {
        auto start = [this, handler](Message& message, const Caller& caller) {
            std::tuple<std::decay_t<Args>...> arguments;
            std::apply([&](auto&... each) { (get(message, each), ...); }, arguments);
            return invoke(static_cast<Self*>(this), handler, caller, std::move(arguments));
        };
        add_method(std::move(name), {signature_of<std::decay_t<Args>...>(), std::move(in)},
                   {result_signature(static_cast<Result*>(nullptr)), std::move(out)}, start);
    }

    template <typename Getter>
    void property(const std::string& name, Getter getter) {
        members_.properties.push_back({name, signature<std::decay_t<decltype(getter())>>,
                                       [getter](Message& message) { put(message, getter()); }});
        trackers_.emplace_back(name, [getter, last = getter()]() mutable {
            const auto before = std::exchange(last, getter());
            return before != last;
        });
    }

    /// Gives the function that emits the signal. While the interface is not published that does nothing.
    template <typename... Args>
    std::function<void(const Args&...)> signal(const char* name, Names names) {
        members_.signals.push_back({name, {signature_of<Args...>(), std::move(names)}});
        return [this, name](const Args&... args) { emit(name, [&](Message& message) { (put(message, args), ...); }); };
    }

    Bus& bus() const { return bus_; }

private:
    using Writer = std::function<void(Message&)>;
    using Starter = std::function<Task<Writer>(Message&, const Caller&)>;
    struct Pending;

    template <typename... T>
    static std::string signature_of() {
        return (std::string() + ... + signature<T>);
    }
    static std::string result_signature(void* /*type*/) { return {}; }
    template <typename T>
    static std::string result_signature(T* /*type*/) {
        return signature<T>;
    }
    template <typename... T>
    static std::string result_signature(std::tuple<T...>* /*type*/) {
        return signature_of<T...>();
    }

    template <typename Self, typename Result, typename... Args>
    static Task<Writer> invoke(Self* self, Task<Result> (Self::*handler)(const Caller&, Args...), Caller caller,
                               std::tuple<std::decay_t<Args>...> arguments) {
        Task<Result> task = std::apply([&](auto&... each) { return (self->*handler)(caller, each...); }, arguments);
        if constexpr (std::is_void_v<Result>) {
            co_await std::move(task);
            co_return [](Message& /*reply*/) {};
        } else {
            auto result = std::make_shared<Result>(co_await std::move(task));
            co_return [result](Message& reply) { put(reply, *result); };
        }
    }

    void add_method(std::string name, compat::Arguments in, compat::Arguments out, Starter start);
    static Task<> answer(std::unique_ptr<Pending> pending, Task<Writer> work);
    void emit(const char* signal, const Writer& write);

    Bus& bus_;
    std::string name_;
    compat::Members members_;
    std::vector<std::pair<std::string, std::function<bool()>>> trackers_;  ///< For each property: has it changed?
    std::unique_ptr<sdbus::IObject> object_;
};

}  // namespace rfidd::dbus
