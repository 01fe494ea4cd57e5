#include "daemon/ports/plan.h"

#include "daemon/ports/tty.h"
#include "drivers/families.h"

namespace rfidd {
namespace {

bool names_device(const std::string& port, const SerialDevice& device) {
    return port == device.node || std::ranges::count(device.links, port) > 0 || is_same_file(port, device.node);
}

const Family* family_by_usb(const std::optional<UsbId>& id) {
    const auto all = families();
    const auto found =
        std::ranges::find_if(all, [&](const Family& family) { return std::ranges::count(family.usb_ids, id) > 0; });
    return found == all.end() ? nullptr : &*found;
}

/// An adapter that is not plugged in is not listed under its old name, which another may have taken.
std::string absent_name(const AddedPort& added) {
    return added.adapter.empty() ? "place:" + added.place : "adapter:" + added.adapter;
}

void ask_for(PortPlan& plan, const PortRequest& request, std::string reason) {
    plan.open = true;
    plan.named = true;
    plan.reason = std::move(reason);
    plan.hints = request.hints;
    plan.reader_name = request.name;
}

void decide_unasked(PortPlan& plan, ProbeMode probe) {
    const SerialDevice& device = *plan.device;
    const Family* family = family_by_usb(device.usb);
    const std::string id =
        device.usb ? fmt::format("USB id {:04x}:{:04x}", device.usb->vendor, device.usb->product) : "";
    const std::string to_add = fmt::format("to use it, run: rfidctl port add {}", device.node);
    plan.open = probe != ProbeMode::None &&
                (family != nullptr || device.marked_probe || (device.usb && probe == ProbeMode::Usb));
    if (probe == ProbeMode::None) {
        plan.reason = "probe is \"none\"; " + to_add;
    } else if (family != nullptr) {
        plan.reason = fmt::format("{} belongs to {} readers", id, family->name);
    } else if (device.marked_probe) {
        plan.reason = "udev marks it RFIDD_PROBE=1";
    } else if (plan.open) {
        plan.reason = "probe is \"usb\"";
    } else {
        plan.reason = fmt::format(
            "{}; {}", device.usb ? id + " is not known to be a reader's" : "nothing says that a reader is on it",
            to_add);
    }
}

void apply_vetoes(PortPlan& plan, const PortWishes& wishes) {
    const auto veto = [&](std::string reason) {
        plan.open = false;
        plan.reason = std::move(reason);
    };
    if (plan.device && plan.device->marked_ignore) {
        veto("udev marks it RFIDD_IGNORE=1");
    } else if (plan.device && is_console(plan.device->node)) {
        veto("it is a console");
    } else if (wishes.released.contains(plan.key)) {
        veto(fmt::format("it was removed; to use it again, run: rfidctl port add {}", plan.name));
    }
}

}  // namespace

bool PortPlan::is_called(const std::string& port) const {
    return device ? names_device(port, *device) : port == name || (port.starts_with('/') && is_same_file(port, name));
}

AddedPort remember_device(PortRequest request, const SerialDevice& device, std::span<const SerialDevice> all) {
    const bool unique = std::ranges::count(all, device.adapter, &SerialDevice::adapter) == 1;
    return {.request = std::move(request), .place = device.place, .adapter = unique ? device.adapter : ""};
}

bool is_planned_by(const PortPlan& plan, const AddedPort& added, std::span<const SerialDevice> all) {
    if (added.place.empty()) {
        return plan.is_called(added.request.port);
    }
    if (!plan.device) {
        return plan.key == absent_name(added);
    }
    const SerialDevice& device = *plan.device;
    if (added.adapter.empty()) {
        return added.place == device.place;
    }
    // Of two adapters with one serial number, only the one in the old place was asked for.
    return added.adapter == device.adapter &&
           (added.place == device.place || std::ranges::count(all, device.adapter, &SerialDevice::adapter) == 1);
}

const ReaderConfig* section_for(const Config& config, const PortPlan& plan, const Identity& identity) {
    const ReaderConfig* by_port = nullptr;
    for (const ReaderConfig& section : config.readers) {
        if (!section.request.port.empty() && !plan.is_called(section.request.port)) {
            continue;
        }
        if (section.serial.empty()) {
            by_port = &section;
        } else if (section.serial == identity.serial_number) {
            return &section;
        }
    }
    return by_port;
}

std::map<std::string, PortPlan> plan_ports(std::span<const SerialDevice> devices, const PortWishes& wishes) {
    std::map<std::string, PortPlan> plans;
    for (const SerialDevice& device : devices) {
        const std::string key = plans.contains(device.place) ? device.place + device.node : device.place;
        PortPlan& plan = plans[key] = {.key = key, .name = device.node, .device = device};
        decide_unasked(plan, wishes.config.probe);
    }
    const auto plan_for = [&](const std::string& port, auto is_it) -> PortPlan& {
        const auto known = std::ranges::find_if(plans, [&](const auto& entry) { return is_it(entry.second); });
        return known != plans.end() ? known->second : plans[port] = {.key = port, .name = port};
    };
    for (const AddedPort& added : wishes.added) {
        const bool by_name = added.place.empty();
        PortPlan& plan = plan_for(by_name ? added.request.port : absent_name(added),
                                  [&](const PortPlan& each) { return is_planned_by(each, added, devices); });
        ask_for(plan, added.request, "it was added");
        if (!by_name && !plan.device) {
            plan.open = false;
            plan.reason = fmt::format("it was added as {}, and is not plugged in", added.request.port);
        }
    }
    for (const ReaderConfig& reader : wishes.config.readers) {
        if (const std::string& port = reader.request.port; !port.empty()) {
            PortPlan& plan = plan_for(port, [&](const PortPlan& each) { return each.is_called(port); });
            ask_for(plan, reader.request, "the configuration names it");
            plan.reader_name.clear();  // It comes with the rest of the section, once the serial number is known.
        }
    }
    for (auto& [key, plan] : plans) {
        if (plan.hints.family == nullptr && plan.device) {
            plan.hints.family = family_by_usb(plan.device->usb);
        }
        apply_vetoes(plan, wishes);
    }
    return plans;
}

}  // namespace rfidd
