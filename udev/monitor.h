#pragma once

#include <sys/types.h>

#include <functional>
#include <map>
#include <memory>

#include "base/watch.h"
#include "udev/device.h"

struct udev;
struct udev_monitor;

namespace rfidd {

/// Keeps the list of this machine's serial ports. It opens none of them.
class PortMonitor {
public:
    /// By path in sysfs.
    using Devices = std::map<std::string, SerialDevice>;

    /// `on_change` is called after each event, so that no unplugging hides behind a quick replugging.
    PortMonitor(const Executor& executor, std::function<void()> on_change);

    const Devices& devices() const { return devices_; }
    /// Whether events can arrive. Without them, as in some containers, only ports that are named work.
    bool is_listening() const { return socket_.has_value(); }
    /// Asks sysfs itself, so it also knows a port whose event is still on its way.
    std::optional<SerialDevice> look_up(dev_t number) const;

private:
    void enumerate();
    void receive();

    std::function<void()> on_change_;
    std::shared_ptr<udev> udev_;
    std::shared_ptr<udev_monitor> monitor_;
    std::optional<Watch> socket_;
    Devices devices_;
};

}  // namespace rfidd
