#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "base/clock.h"
#include "dbus/marshal.h"

struct sd_bus;

namespace rfidd::ctl {

using dbus::dictionary;
using dbus::rows_of;
using dbus::TextMap;
using dbus::values_of;

inline constexpr const char* manager_path = "/org/rfidd1";

/// An argument of a call. Its C++ type gives its signature.
using Argument = std::variant<Value, Values, TextMap, std::reference_wrapper<const Descriptor>>;

/// A reply or a signal.
struct Message {
    std::string path;
    std::string member;
    std::vector<Value> arguments;            ///< A descriptor is there as its number.
    std::shared_ptr<sd_bus_message> source;  ///< Keeps the descriptors open.

    /// The unique name, which differs from one run of rfidd to the next.
    std::string sender() const;
    const std::string& text(std::size_t index = 0) const { return arguments.at(index).text(); }
    std::int64_t integer(std::size_t index = 0) const { return arguments.at(index).integer(); }
    const Values& values(std::size_t index = 0) const { return values_of(arguments.at(index)); }
    const Value::Rows& rows(std::size_t index = 0) const { return rows_of(arguments.at(index)); }
};

/// The connection to rfidd. Members are named with their interface: "Tags.Read".
class Bus {
public:
    /// Whether a call may start rfidd. A client that only waits for it must not undo `systemctl stop`.
    enum class Activation { Allowed, Never };

    explicit Bus(bool session, Activation activation = Activation::Allowed);
    Bus(const Bus&) = delete;
    Bus& operator=(const Bus&) = delete;
    ~Bus() = default;

    /// Throws Failure, with advice where the bus gives only a name.
    Message call(const std::string& path, std::string_view member, const std::vector<Argument>& arguments = {});
    /// Calls all `paths` at once, and gives the answers by path. A call that fails or takes longer has none.
    std::map<std::string, Message> call_each(const std::vector<std::string>& paths, std::string_view member,
                                             std::chrono::microseconds patience);
    /// From now on a call does not have the bus start rfidd, and waits only this long.
    void only_observe(std::chrono::microseconds patience);

    /// From now on, these signals are kept for `take_signal`.
    void subscribe(const std::string& path, std::string_view member);
    /// The next signal that has arrived. Throws Failure if rfidd has left the bus.
    std::optional<Message> take_signal();
    /// Sleeps until the bus or `other` may have something, a Unix signal comes, or it is `until`. Says whether `other`
    /// is readable.
    bool sleep(TimePoint until, int other = -1);

private:
    std::shared_ptr<sd_bus_message> new_call(const std::string& path, std::string_view member) const;
    void add_match(const std::string& rule);

    bool session_;
    Activation activation_;
    std::chrono::microseconds patience_ = 60s;  ///< rfidd answers within 24 s, so it is the one to say what went wrong.
    bool watches_daemon_ = false;
    std::shared_ptr<sd_bus> bus_;
    std::deque<std::shared_ptr<sd_bus_message>> signals_;
};

}  // namespace rfidd::ctl
