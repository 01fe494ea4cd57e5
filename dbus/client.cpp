#include "dbus/client.h"

#include "base/error.h"

namespace rfidd::dbus {

void Client::leave() {
    has_left_ = true;
    while (!leases_.empty()) {
        const std::function<void()> on_leave = std::move(leases_.front().second);
        leases_.pop_front();
        on_leave();
    }
}

Lease::Lease(std::shared_ptr<Client> client, std::function<void()> on_leave) : client_(std::move(client)) {
    if (client_->has_left()) {
        throw Error(Errc::Gone, "the caller has left the bus");
    }
    client_->leases_.emplace_back(this, std::move(on_leave));
}

Lease::~Lease() {
    std::erase_if(client_->leases_, [this](const auto& entry) { return entry.first == this; });
}

}  // namespace rfidd::dbus
