#pragma once

#include "daemon/reader/reader.h"
#include "dbus/authority.h"
#include "dbus/interface.h"

namespace rfidd {

/// An interface of a reader's object. Each is private to one file, which gives the function that makes it.
class ReaderPart : public dbus::Interface {
protected:
    ReaderPart(dbus::Bus& bus, std::string_view name, std::shared_ptr<Reader> reader)
        : Interface(bus, name), reader_(std::move(reader)) {}

    Reader& reader() const { return *reader_; }
    Task<> authorize(const Caller& caller, Permission permission) const {
        return dbus::authorize(bus(), caller, permission);
    }

    /// Runs `operation` on the wire. The call has its place in line while it is being authorised.
    template <typename T>
    Task<T> run(const Caller& caller, Reader::Job job, Task<T> operation, Permission permission = Permission::None) {
        Turn turn(reader_->turns(), caller);
        if (permission != Permission::None) {
            co_await turn.prepare(authorize(caller, permission));
        }
        co_return co_await reader_->run(turn, job, std::move(operation));
    }
    /// Runs `action`, which needs no wire, after the caller's earlier calls.
    Task<> in_order(const Caller& caller, std::function<void()> action) {
        Turn turn(reader_->turns(), caller);
        co_await turn.await_order();
        action();
    }

    /// Throws NotSupported, saying that the reader `lacks`, unless it has `capability`.
    void require(Capability capability, std::string_view lacks) const {
        if (!reader_->identity().has(capability)) {
            throw Error(Errc::NotSupported, "this reader has no {}", lacks);
        }
    }

private:
    std::shared_ptr<Reader> reader_;
};

using MakePart = std::shared_ptr<ReaderPart>(dbus::Bus& bus, std::shared_ptr<Reader> reader);

MakePart make_reader_interface;
MakePart make_inventory_interface;
MakePart make_tags_interface;
MakePart make_config_interface;
MakePart make_gpio_interface;
MakePart make_diagnostics_interface;
MakePart make_firmware_interface;
MakePart make_vendor_interface;

}  // namespace rfidd
