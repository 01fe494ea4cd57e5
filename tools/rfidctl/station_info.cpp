#include "tools/rfidctl/station_info.h"

namespace rfidd::ctl {

std::vector<StationInfo> StationInfo::all(Bus& bus) {
    const Message objects = bus.call(manager_path, "ObjectManager.GetManagedObjects");
    std::vector<StationInfo> found;
    for (const auto& [path, interfaces] : objects.values()) {
        if (const Value* properties = find(values_of(interfaces), "org.rfidd1.Station")) {
            found.push_back({path, values_of(*properties)});
        }
    }
    return found;
}

}  // namespace rfidd::ctl
