#include "daemon/bus/reader_object.h"

#include "daemon/config/reader_id.h"

namespace rfidd {
namespace {

std::vector<std::pair<MakePart*, bool>> parts_supported(const Identity& identity) {
    return {
        {make_reader_interface, true},
        {make_inventory_interface, true},
        {make_tags_interface, true},
        {make_config_interface, true},
        {make_gpio_interface, identity.has(Capability::Gpio)},
        {make_diagnostics_interface, identity.has(Capability::Health) || identity.has(Capability::MeasureAntenna)},
        {make_firmware_interface, identity.has(Capability::Firmware)},
        {make_vendor_interface, identity.has(Capability::Vendor)},
    };
}

}  // namespace

std::string reader_path(std::string_view id) {
    return fmt::format("{}/reader/{}", dbus::root_path, path_element(id));
}

ReaderObject::ReaderObject(dbus::Bus& bus, std::shared_ptr<Reader> reader) : bus_(bus), reader_(std::move(reader)) {
    reader_->events().changed.connect([this] { update(); });
    update();
}

ReaderObject::~ReaderObject() {
    parts_.begin()->second->announce_object(false);
    for (const auto& [kind, part] : parts_) {
        part->withdraw();
    }
    reader_->events() = {};
}

void ReaderObject::update() {
    dbus::Interface::Names added;
    for (const auto& [kind, supported] : parts_supported(reader_->identity())) {
        // An interface is never taken away: a client would lose it just because the reader is in its boot loader.
        if (supported && !parts_.contains(kind)) {
            const auto& part = parts_[kind] = kind(bus_, reader_);
            part->publish(reader_path(reader_->id()));
            added.push_back(part->name());
        }
    }
    if (added.size() == parts_.size()) {
        parts_.begin()->second->announce_object(true);
    } else if (!added.empty()) {
        parts_.begin()->second->announce_added(added);
    }
    for (const auto& [kind, part] : parts_) {
        part->signal_changes();
    }
}

}  // namespace rfidd
