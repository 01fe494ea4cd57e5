#include "tools/rfidctl/protection.h"

#include "dbus/marshal.h"
#include "tools/rfidctl/failure.h"

namespace rfidd::ctl {

Value::Texts protected_areas(bool with_user_memory) {
    Value::Texts areas{"epc", "access", "kill"};
    if (with_user_memory) {
        areas.emplace_back("user");
    }
    return areas;
}

Value::Rows protection_steps(Password password, bool with_user_memory) {
    if (password == 0) {
        throw misuse("a password of zero protects nothing; choose another");
    }
    Values actions;
    for (const std::string& area : protected_areas(with_user_memory)) {
        actions[area] = "lock";
    }
    const std::string data = fmt::format("{:08X}", password);
    return {{{"op", "write"}, {"bank", "reserved"}, {"word", access_password_word}, {"data", data}},
            {{"op", "lock"}, {"actions", dbus::dictionary(actions)}}};
}

}  // namespace rfidd::ctl
