#include "tests/support/polkit.h"

#include <system_error>

#include <systemd/sd-bus.h>

#include "tools/rig/process.h"

namespace rfidd::test {
namespace {

int or_throw(int result) {
    if (result < 0) {
        throw std::system_error(-result, std::generic_category(), "the mock polkit");
    }
    return result;
}

uid_t user_of(sd_bus* bus, const char* name) {
    sd_bus_creds* raw = nullptr;
    or_throw(sd_bus_get_name_creds(bus, name, SD_BUS_CREDS_EUID, &raw));
    const std::shared_ptr<sd_bus_creds> credentials(raw, sd_bus_creds_unref);
    uid_t user = 0;
    or_throw(sd_bus_creds_get_euid(raw, &user));
    return user;
}

}  // namespace

MockPolkit::MockPolkit(const std::string& bus_address) {
    sd_bus* bus = nullptr;
    or_throw(sd_bus_new(&bus));
    bus_.reset(bus, sd_bus_close_unref);
    or_throw(sd_bus_set_address(bus, bus_address.c_str()));
    or_throw(sd_bus_set_bus_client(bus, 1));
    or_throw(sd_bus_start(bus));
    const auto keep = [](sd_bus_message* call, void* self, sd_bus_error* /*error*/) {
        if (sd_bus_message_is_method_call(call, "org.freedesktop.PolicyKit1.Authority", nullptr) <= 0) {
            return 0;
        }
        static_cast<MockPolkit*>(self)->calls_.emplace_back(sd_bus_message_ref(call), sd_bus_message_unref);
        return 1;
    };
    or_throw(sd_bus_add_object(bus, nullptr, "/org/freedesktop/PolicyKit1/Authority", keep, this));
    or_throw(sd_bus_request_name(bus, "org.freedesktop.PolicyKit1", 0));
}

std::shared_ptr<sd_bus_message> MockPolkit::wait_for(const std::string& method) {
    eventually("polkit's " + method, [this] {
        while (or_throw(sd_bus_process(bus_.get(), nullptr)) > 0) {
        }
        return !calls_.empty();
    });
    auto call = calls_.front();
    calls_.pop_front();
    if (const std::string called = sd_bus_message_get_member(call.get()); called != method) {
        throw std::runtime_error("polkit got " + called + " in place of " + method);
    }
    or_throw(sd_bus_message_rewind(call.get(), 1));
    return call;
}

std::string MockPolkit::wait_for_cancellation() {
    const auto call = wait_for("CancelCheckAuthorization");
    const char* id = nullptr;
    or_throw(sd_bus_message_read(call.get(), "s", &id));
    return id;
}

MockPolkit::Question MockPolkit::wait_for_question() {
    const auto call = wait_for("CheckAuthorization");
    const char* kind = nullptr;
    const char* key = nullptr;
    const char* name = nullptr;
    const char* action = nullptr;
    const char* id = nullptr;
    or_throw(sd_bus_message_read(call.get(), "(sa{sv})sa{ss}us", &kind, 1, &key, "s", &name, &action, 0, nullptr, &id));
    // A process id would be open to a race: the process can become another before polkit looks at it.
    if (std::string_view(kind) != "system-bus-name" || std::string_view(key) != "name") {
        throw std::runtime_error("polkit's subject is not a bus name");
    }
    return {action, user_of(bus_.get(), name), id, call};
}

void MockPolkit::answer(const Question& question, bool authorized) {
    or_throw(sd_bus_reply_method_return(question.call.get(), "(bba{ss})", authorized ? 1 : 0, 0, 0));
    or_throw(sd_bus_flush(bus_.get()));
}

}  // namespace rfidd::test
