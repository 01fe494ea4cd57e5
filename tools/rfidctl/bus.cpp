#include "tools/rfidctl/bus.h"

#include <poll.h>

#include <array>

#include <systemd/sd-bus.h>

#include "tools/rfidctl/failure.h"
#include "tools/rfidctl/interrupt.h"

namespace rfidd::ctl {
namespace {

constexpr const char* service = "org.rfidd1";
constexpr std::string_view error_prefix = "org.rfidd1.Error.";

struct MemberName {
    explicit MemberName(std::string_view name)
        : interface(name.substr(0, name.rfind('.'))), member(name.substr(name.rfind('.') + 1)) {
        const bool standard = interface == "Properties" || interface == "ObjectManager";
        interface.insert(0, standard ? "org.freedesktop.DBus." : "org.rfidd1.");
    }

    std::string interface;
    std::string member;
};

std::shared_ptr<sd_bus_message> own(sd_bus_message* message) {
    return {message, sd_bus_message_unref};
}

Failure no_daemon(bool session, std::string_view cause) {
    return {"NoDaemon", fmt::format("{}\n{}", cause,
                                    session ? "Start it with: rfidd --session"
                                            : "Start it with: sudo systemctl start rfidd\n"
                                              "For an rfidd on your session bus, add --session.")};
}

Failure explain(const sd_bus_error& error, std::string_view path, bool session) {
    const std::string name = error.name != nullptr ? error.name : SD_BUS_ERROR_FAILED;
    const std::string message = error.message != nullptr ? error.message : name;
    if (name.starts_with(error_prefix)) {
        return {name.substr(error_prefix.size()), message};
    }
    if (name == SD_BUS_ERROR_SERVICE_UNKNOWN || name == SD_BUS_ERROR_NAME_HAS_NO_OWNER) {
        return no_daemon(session, fmt::format("rfidd is not running on the {} bus", session ? "session" : "system"));
    }
    if (name.contains(".Spawn.") || name.starts_with("org.freedesktop.systemd1.")) {
        return {"NoDaemon", fmt::format("rfidd could not be started: {}\nSee why with: journalctl -u rfidd", message)};
    }
    if (name == SD_BUS_ERROR_ACCESS_DENIED) {
        return {"NotAuthorized",
                "only root and the group rfid may use rfidd\n"
                "Join it with: sudo usermod -aG rfid $USER\nThen log in again."};
    }
    if (name == SD_BUS_ERROR_UNKNOWN_OBJECT) {
        return {"Gone",
                fmt::format("the {} has gone away", path.starts_with("/org/rfidd1/station/") ? "station" : "reader")};
    }
    if (name == SD_BUS_ERROR_NO_REPLY || name == SD_BUS_ERROR_DISCONNECTED) {
        return {"NoDaemon", "rfidd went away without answering, so the command may or may not have been carried out"};
    }
    if (name == SD_BUS_ERROR_TIMEOUT) {
        return {"Timeout", "rfidd has not answered, so the command may or may not have been carried out"};
    }
    return {name, message};
}

}  // namespace

std::string Message::sender() const {
    return sd_bus_message_get_sender(source.get());
}

Bus::Bus(bool session, Activation activation) : session_(session), activation_(activation) {
    sd_bus* bus = nullptr;
    const int result = session ? sd_bus_open_user(&bus) : sd_bus_open_system(&bus);
    if (result < 0) {
        throw Failure("NoDaemon",
                      fmt::format("cannot connect to the {} bus: {}\n{}", session ? "session" : "system",
                                  result == -ENOMEDIUM ? "its address is not set" : describe_errno(-result),
                                  session ? "Start one with: dbus-run-session -- $SHELL\nThen run: rfidd --session &"
                                          : "rfidd needs D-Bus. For an rfidd on your session bus, add --session."));
    }
    bus_.reset(bus, sd_bus_close_unref);
    sd_bus_set_allow_interactive_authorization(bus, ::isatty(STDIN_FILENO));
}

void Bus::only_observe(std::chrono::microseconds patience) {
    activation_ = Activation::Never;
    patience_ = patience;
}

std::shared_ptr<sd_bus_message> Bus::new_call(const std::string& path, std::string_view member) const {
    const MemberName name(member);
    sd_bus_message* created = nullptr;
    if (sd_bus_message_new_method_call(bus_.get(), &created, service, path.c_str(), name.interface.c_str(),
                                       name.member.c_str()) < 0) {
        throw no_daemon(session_, "the connection to the bus is lost");
    }
    sd_bus_message_set_auto_start(created, activation_ == Activation::Allowed ? 1 : 0);
    return own(created);
}

Message Bus::call(const std::string& path, std::string_view member, const std::vector<Argument>& arguments) {
    const auto request = new_call(path, member);
    dbus::MessageWriter writer(request.get(), dbus::MessageWriter::Strings::Verbatim);
    for (const Argument& argument : arguments) {
        std::visit([&writer](const auto& content) { writer.put(content); }, argument);
    }
    sd_bus_error error{};
    const std::unique_ptr<sd_bus_error, void (*)(sd_bus_error*)> free_error(&error, sd_bus_error_free);
    sd_bus_message* received = nullptr;
    if (sd_bus_call(bus_.get(), request.get(), patience_.count(), &error, &received) < 0) {
        throw explain(error, path, session_);
    }
    const auto reply = own(received);
    return {path, MemberName(member).member, dbus::MessageReader(received).get_all(), reply};
}

std::map<std::string, Message> Bus::call_each(const std::vector<std::string>& paths, std::string_view member,
                                              std::chrono::microseconds patience) {
    struct Call {
        std::shared_ptr<sd_bus_slot> slot;
        std::shared_ptr<sd_bus_message> reply;  ///< sd-bus makes one up for a call that has timed out.
    };
    const auto keep = [](sd_bus_message* reply, void* call, sd_bus_error* /*error*/) {
        static_cast<Call*>(call)->reply = own(sd_bus_message_ref(reply));
        return 1;
    };
    const auto check = [this](int result) {
        return result >= 0 ? result : throw no_daemon(session_, "the connection to the bus is lost");
    };
    std::map<std::string, Call> calls;
    for (const std::string& path : paths) {
        sd_bus_slot* slot = nullptr;
        check(sd_bus_call_async(bus_.get(), &slot, new_call(path, member).get(), keep, &calls[path], patience.count()));
        calls[path].slot.reset(slot, sd_bus_slot_unref);
    }
    std::map<std::string, Message> answers;
    for (const auto& [path, call] : calls) {
        while (!call.reply) {
            if (check(sd_bus_process(bus_.get(), nullptr)) == 0) {
                check(sd_bus_wait(bus_.get(), UINT64_MAX));
            }
        }
        if (sd_bus_message_is_method_error(call.reply.get(), nullptr) == 0) {
            answers[path] = {path, MemberName(member).member, dbus::MessageReader(call.reply.get()).get_all(),
                             call.reply};
        }
    }
    return answers;
}

void Bus::subscribe(const std::string& path, std::string_view member) {
    if (!std::exchange(watches_daemon_, true)) {
        add_match(fmt::format("sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='{}'", service));
    }
    const MemberName name(member);
    add_match(
        fmt::format("sender='{}',path='{}',interface='{}',member='{}'", service, path, name.interface, name.member));
}

void Bus::add_match(const std::string& rule) {
    const auto keep = [](sd_bus_message* message, void* self, sd_bus_error* /*error*/) {
        // Anyone on the bus can address a signal to this client. Those of rfidd are broadcast.
        if (sd_bus_message_get_destination(message) == nullptr) {
            static_cast<Bus*>(self)->signals_.push_back(own(sd_bus_message_ref(message)));
        }
        return 1;
    };
    const int result = sd_bus_add_match(bus_.get(), nullptr, ("type='signal'," + rule).c_str(), keep, this);
    if (result < 0) {
        throw Error(Errc::Protocol, "cannot listen to rfidd: {}", describe_errno(-result));
    }
}

std::optional<Message> Bus::take_signal() {
    while (signals_.empty()) {
        const int result = sd_bus_process(bus_.get(), nullptr);
        if (result < 0) {
            throw Failure("NoDaemon", "the connection to the bus is lost");
        }
        if (result == 0) {
            return std::nullopt;
        }
    }
    const auto signal = std::move(signals_.front());
    signals_.pop_front();
    const std::string member = sd_bus_message_get_member(signal.get());
    if (member == "NameOwnerChanged") {
        throw Failure("NoDaemon", "rfidd has stopped, or has lost signals with its connection to the bus");
    }
    sd_bus_message_rewind(signal.get(), 1);
    return Message{sd_bus_message_get_path(signal.get()), member, dbus::MessageReader(signal.get()).get_all(), signal};
}

bool Bus::sleep(TimePoint until, int other) {
    std::array<pollfd, 3> watched{{
        {sd_bus_get_fd(bus_.get()), static_cast<short>(sd_bus_get_events(bus_.get())), 0},
        {other, POLLIN, 0},
        {STDOUT_FILENO, 0, 0},  // Reports only that its reader has gone.
    }};
    poll_unless_interrupted(watched, until);
    if (watched[2].revents != 0) {
        throw OutputClosed();
    }
    return watched[1].revents != 0;
}

}  // namespace rfidd::ctl
