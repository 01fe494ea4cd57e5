#include "daemon/ports/plan.h"

#include "daemon/ports/tty.h"
#include "drivers/families.h"

namespace rfidd {
namespace {

const Family* family_by_usb(const std::optional<UsbId>& id) {
    const auto all = families();
    const auto found =
        std::ranges::find_if(all, [&](const Family& family) { return std::ranges::count(family.usb_ids, id) > 0; });
    return found == all.end() ? nullptr : &*found;
}

void ask_for(PortPlan& plan, const PortRequest& request, std::string reason) {
    plan.open = true;
    plan.asked_as = request.port;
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
    return (device && std::ranges::count(device->links, port) > 0) || file_identity(port) == file_identity(name);
}

AddedPort remember_device(PortRequest request, const SerialDevice& device, std::span<const SerialDevice> all) {
    const bool unique = std::ranges::count(all, device.adapter, &SerialDevice::adapter) == 1;
    return {.request = std::move(request), .place = device.place, .adapter = unique ? device.adapter : ""};
}

std::string present_name(const AddedPort& added, std::span<const SerialDevice> all) {
    if (added.place.empty()) {
        return added.request.port;
    }
    // Of two adapters with one serial number, only the one in the old place was asked for.
    const bool may_move = !added.adapter.empty() && std::ranges::count(all, added.adapter, &SerialDevice::adapter) == 1;
    for (const SerialDevice& device : all) {
        if ((added.adapter.empty() || device.adapter == added.adapter) && (may_move || device.place == added.place)) {
            return device.node;
        }
    }
    // An adapter that is not plugged in is not listed under its old name, which another may have taken.
    return added.adapter.empty() ? "place:" + added.place : "adapter:" + added.adapter;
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
    std::map<std::string, PortPlan*> called;  // By udev's links, and by the identity of the file.
    for (const SerialDevice& device : devices) {
        const std::string key = plans.contains(device.place) ? device.place + device.node : device.place;
        PortPlan& plan = plans[key] = {.key = key, .name = device.node, .device = device};
        decide_unasked(plan, wishes.config.probe);
        called.emplace(file_identity(device.node), &plan);
        for (const std::string& link : device.links) {
            called.emplace(link, &plan);
        }
    }
    const auto plan_for = [&](const std::string& port) -> PortPlan& {
        PortPlan*& known = called[called.contains(port) ? port : file_identity(port)];
        known = known != nullptr ? known : &(plans[port] = {.key = port, .name = port});
        return *known;
    };
    for (const AddedPort& added : wishes.added) {
        PortPlan& plan = plan_for(present_name(added, devices));
        ask_for(plan, added.request, "it was added");
        if (!added.place.empty() && !plan.device) {
            plan.open = false;
            plan.reason = fmt::format("it was added as {}, and is not plugged in", added.request.port);
        }
    }
    for (const ReaderConfig& reader : wishes.config.readers) {
        if (const std::string& port = reader.request.port; !port.empty()) {
            PortPlan& plan = plan_for(port);
            ask_for(plan, reader.request, "the configuration names it");
            plan.configured = reader.request;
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
