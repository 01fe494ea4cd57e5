#include "tools/rfidd-mqtt/subscription.h"

#include <fcntl.h>
#include <sys/socket.h>

#include <array>

#include <systemd/sd-bus.h>

#include "dbus/marshal.h"
#include "systemd/log.h"

namespace rfidd::mqtt {
namespace {

int check_bus(int result) {
    if (result < 0) {
        throw Error(Errc::Gone, "cannot use the bus: {}",
                    result == -ENOMEDIUM ? "its address is not set" : describe_errno(-result));
    }
    return result;
}

}  // namespace

Subscription::Subscription(bool session, Values options) : options_(std::move(options)) {
    sd_bus* bus = nullptr;
    check_bus(session ? sd_bus_open_user(&bus) : sd_bus_open_system(&bus));
    bus_.reset(bus, sd_bus_close_unref);
    const auto on_change = [](sd_bus_message* /*signal*/, void* self, sd_bus_error* /*error*/) {
        static_cast<Subscription*>(self)->owner_changed_ = true;
        return 1;
    };
    check_bus(sd_bus_add_match_async(
        bus, nullptr, "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='org.rfidd1'",
        on_change, nullptr, this));
    ask();
}

void Subscription::ask() {
    sd_bus_message* created = nullptr;
    check_bus(sd_bus_message_new_method_call(bus_.get(), &created, "org.rfidd1", "/org/rfidd1", "org.rfidd1.Events",
                                             "Subscribe"));
    const std::shared_ptr<sd_bus_message> request(created, sd_bus_message_unref);
    // Otherwise nobody could stop rfidd while the bridge runs.
    check_bus(sd_bus_message_set_auto_start(created, 0));
    // So a damaged cursor gets as far as rfidd, which refuses it.
    dbus::MessageWriter(created, dbus::MessageWriter::Strings::Printable).put(options_);
    const auto on_reply = [](sd_bus_message* reply, void* self, sd_bus_error* /*error*/) {
        static_cast<Subscription*>(self)->reply_.reset(sd_bus_message_ref(reply), sd_bus_message_unref);
        return 1;
    };
    sd_bus_slot* call = nullptr;
    check_bus(sd_bus_call_async(bus_.get(), &call, created, on_reply, this, 0));
    call_.reset(call, sd_bus_slot_unref);
}

void Subscription::take_reply(sd_bus_message* reply) {
    const sd_bus_error* error = sd_bus_message_get_error(reply);
    if (error == nullptr) {
        socket_ = Descriptor(::fcntl(dbus::MessageReader(reply).get_descriptor(), F_DUPFD_CLOEXEC, 0));
        check_bus(socket_ ? 0 : -errno);
        call_.reset();
        bus_.reset();
        return;
    }
    const std::string_view name = error->name;
    if (name == SD_BUS_ERROR_NAME_HAS_NO_OWNER || name == SD_BUS_ERROR_SERVICE_UNKNOWN) {
        Log().info("waiting for rfidd to start");
    } else if (name == SD_BUS_ERROR_ACCESS_DENIED) {
        throw Error(Errc::NotAuthorized, "only root and the group rfid may use rfidd");
    } else {
        throw Error(name == "org.rfidd1.Error.InvalidArgument" ? Errc::InvalidArgument : Errc::Gone, "{}",
                    error->message != nullptr ? error->message : name);
    }
}

pollfd Subscription::watched() const {
    if (is_open()) {
        return {socket_.get(), POLLIN, 0};
    }
    return {sd_bus_get_fd(bus_.get()), static_cast<short>(sd_bus_get_events(bus_.get())), 0};
}

TimePoint Subscription::deadline() const {
    std::uint64_t due = UINT64_MAX;
    if (!is_open()) {
        sd_bus_get_timeout(bus_.get(), &due);
    }
    return due == UINT64_MAX ? never : TimePoint(std::chrono::microseconds(due));
}

void Subscription::process() {
    if (is_open()) {
        receive();
    }
    while (!is_open() && check_bus(sd_bus_process(bus_.get(), nullptr)) > 0) {
        if (const auto reply = std::exchange(reply_, nullptr)) {
            take_reply(reply.get());
        } else if (std::exchange(owner_changed_, false)) {
            ask();
        }
    }
}

void Subscription::receive() {
    std::array<char, 65536> buffer;
    const ssize_t size = ::recv(socket_.get(), buffer.data(), buffer.size(), MSG_DONTWAIT);
    if (size > 0) {
        lines_.append({buffer.data(), static_cast<std::size_t>(size)});
    } else if (size == 0 || errno != EAGAIN) {
        throw Error(Errc::Gone, "rfidd has stopped");
    }
}

}  // namespace rfidd::mqtt
