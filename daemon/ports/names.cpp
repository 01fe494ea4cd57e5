#include "daemon/ports/names.h"

namespace rfidd {

std::string own_id(const PortPlan& plan, const Family& family, const Identity& identity) {
    const std::string& where = plan.device && !plan.device->adapter.empty() ? plan.device->adapter : plan.key;
    const std::string serial = to_id(identity.serial_number);
    return fmt::format("{}_{}", family.name, serial.empty() ? to_id(where) : serial);
}

std::string ReaderNames::assign(const PortPlan& plan, const Family& family, const Identity& identity) {
    const std::string name = name_for(plan, identity);
    std::string id = name;
    if (name.empty() || is_in_use(name)) {
        state_.change([&](State& state) {
            id = assign_id(state.ids, name.empty() ? own_id(plan, family, identity) : name, plan.key,
                           [this](const std::string& each) { return is_taken(each); });
        });
    }
    in_use_[id] = name;
    return id;
}

bool ReaderNames::fits(const std::string& id, const PortPlan& plan, const Family& family,
                       const Identity& identity) const {
    const std::string name = name_for(plan, identity);
    return name == in_use_.at(id) || id == (name.empty() ? own_id(plan, family, identity) : name);
}

bool ReaderNames::is_in_use(const std::string& id) const {
    return std::ranges::any_of(in_use_,
                               [&](const auto& entry) { return path_element(entry.first) == path_element(id); });
}

std::string ReaderNames::name_for(const PortPlan& plan, const Identity& identity) const {
    const ReaderConfig* section = section_for(config_, plan, identity);
    return section != nullptr && !section->request.name.empty() ? section->request.name : plan.reader_name;
}

}  // namespace rfidd
