#include "udev/monitor.h"

#include <fcntl.h>
#include <libudev.h>

#include <charconv>

namespace rfidd {
namespace {

using UdevDevice = std::unique_ptr<udev_device, decltype([](udev_device* device) { udev_device_unref(device); })>;

std::string or_empty(const char* text) {
    return text != nullptr ? text : "";
}

std::string property_of(udev_device* device, const char* key) {
    return or_empty(udev_device_get_property_value(device, key));
}

std::string attribute_of(udev_device* device, const char* key) {
    return device != nullptr ? or_empty(udev_device_get_sysattr_value(device, key)) : "";
}

std::optional<UsbId> parse_usb_id(const std::string& vendor, const std::string& product) {
    const auto parse = [](const std::string& text, std::uint16_t& number) {
        return text.size() == 4 && std::from_chars(text.data(), text.data() + 4, number, 16).ptr == text.data() + 4;
    };
    UsbId id;
    return parse(vendor, id.vendor) && parse(product, id.product) ? std::optional(id) : std::nullopt;
}

/// Without udev's ID_PATH, the nearest ancestor in sysfs that is not named after the tty.
std::string place_of(udev_device* device, bool on_usb) {
    if (const std::string path = property_of(device, "ID_PATH"); on_usb && !path.empty()) {
        // Some adapters have several ports on one interface.
        const std::string number = attribute_of(udev_device_get_parent(device), "port_number");
        return number.empty() || number == "0" ? path : path + "-port" + number;
    }
    if (udev_device* interface = udev_device_get_parent_with_subsystem_devtype(device, "usb", "usb_interface")) {
        const std::string number = attribute_of(udev_device_get_parent(device), "port_number");
        return "usb-" + or_empty(udev_device_get_sysname(interface)) + (number.empty() ? "" : "-port" + number);
    }
    return or_empty(udev_device_get_sysname(device));
}

std::string adapter_of(udev_device* device) {
    if (property_of(device, "ID_SERIAL_SHORT").empty()) {
        return {};
    }
    std::string adapter = property_of(device, "ID_SERIAL");
    for (const std::string& part :
         {property_of(device, "ID_USB_INTERFACE_NUM"), attribute_of(udev_device_get_parent(device), "port_number")}) {
        if (part.find_first_not_of('0') != std::string::npos) {
            adapter += "-" + part;
        }
    }
    return adapter;
}

std::vector<std::string> links_of(udev_device* device) {
    std::vector<std::string> links;
    for (auto* link = udev_device_get_devlinks_list_entry(device); link != nullptr;
         link = udev_list_entry_get_next(link)) {
        links.emplace_back(udev_list_entry_get_name(link));
    }
    std::ranges::sort(links);
    return links;
}

std::optional<SerialDevice> describe_device(udev_device* device) {
    SerialDevice port{.node = or_empty(udev_device_get_devnode(device)),
                      .links = links_of(device),
                      .marked_probe = property_of(device, "RFIDD_PROBE") == "1",
                      .marked_ignore = property_of(device, "RFIDD_IGNORE") == "1"};
    // A Bluetooth tty is virtual until it connects, and then moves under an adapter that says nothing of what is on the
    // port.
    if (const std::string name = or_empty(udev_device_get_sysname(device));
        name.starts_with("rfcomm") && !port.node.empty()) {
        port.place = name;
        return port;
    }
    const bool is_virtual = or_empty(udev_device_get_syspath(device)).contains("/devices/virtual/");
    const bool has_no_uart = attribute_of(device, "type") == "0";
    if (or_empty(udev_device_get_subsystem(device)) != "tty" || port.node.empty() || has_no_uart ||
        (is_virtual && !port.marked_probe)) {
        return std::nullopt;
    }
    port.adapter = adapter_of(device);
    port.usb = parse_usb_id(property_of(device, "ID_VENDOR_ID"), property_of(device, "ID_MODEL_ID"));
    if (udev_device* usb = udev_device_get_parent_with_subsystem_devtype(device, "usb", "usb_device");
        !port.usb && usb != nullptr) {
        port.usb = parse_usb_id(attribute_of(usb, "idVendor"), attribute_of(usb, "idProduct"));
    }
    port.place = place_of(device, port.usb.has_value());
    return port;
}

/// Whether udev is still to run its rules, which may say RFIDD_IGNORE. An event follows when it has.
bool awaits_rules(udev_device* device) {
    return udev_device_get_is_initialized(device) == 0 && property_of(device, "ID_VENDOR_ID").empty() &&
           udev_device_get_parent_with_subsystem_devtype(device, "usb", "usb_device") != nullptr &&
           ::access("/run/udev/control", F_OK) == 0;
}

}  // namespace

PortMonitor::PortMonitor(const Executor& executor, std::function<void()> on_change)
    : on_change_(std::move(on_change)),
      udev_(udev_new(), udev_unref),
      monitor_(udev_monitor_new_from_netlink(udev_.get(), "udev"), udev_monitor_unref) {
    // Listen first, so that no port falls between the list and the events.
    if (monitor_ && udev_monitor_filter_add_match_subsystem_devtype(monitor_.get(), "tty", nullptr) >= 0 &&
        udev_monitor_enable_receiving(monitor_.get()) >= 0) {
        socket_.emplace(executor, Descriptor(::fcntl(udev_monitor_get_fd(monitor_.get()), F_DUPFD_CLOEXEC, 0)));
        socket_->when_readable([this] { receive(); });
    }
    enumerate();
}

std::optional<SerialDevice> PortMonitor::look_up(dev_t number) const {
    const UdevDevice device(udev_device_new_from_devnum(udev_.get(), 'c', number));
    return device ? describe_device(device.get()) : std::nullopt;
}

void PortMonitor::enumerate() {
    devices_.clear();
    const std::shared_ptr<udev_enumerate> list(udev_enumerate_new(udev_.get()), udev_enumerate_unref);
    udev_enumerate_add_match_subsystem(list.get(), "tty");
    udev_enumerate_scan_devices(list.get());
    for (auto* entry = udev_enumerate_get_list_entry(list.get()); entry != nullptr;
         entry = udev_list_entry_get_next(entry)) {
        const char* syspath = udev_list_entry_get_name(entry);
        const UdevDevice device(udev_device_new_from_syspath(udev_.get(), syspath));
        if (auto port = device && !awaits_rules(device.get()) ? describe_device(device.get()) : std::nullopt) {
            devices_[syspath] = *std::move(port);
        }
    }
}

void PortMonitor::receive() {
    errno = 0;
    if (const UdevDevice device{udev_monitor_receive_device(monitor_.get())}) {
        const std::string syspath = or_empty(udev_device_get_syspath(device.get()));
        devices_.erase(syspath);
        devices_.erase("/sys" + property_of(device.get(), "DEVPATH_OLD"));  // Of a device that has moved.
        if (auto port = or_empty(udev_device_get_action(device.get())) == "remove" ? std::nullopt
                                                                                   : describe_device(device.get())) {
            devices_[syspath] = *std::move(port);
        }
        on_change_();
    } else if (errno == ENOBUFS) {
        enumerate();  // Events were lost.
        on_change_();
    }
    socket_->when_readable([this] { receive(); });
}

}  // namespace rfidd
