#include "daemon/bus/reader_part.h"

namespace rfidd {
namespace {

class ConfigInterface final : public ReaderPart {
public:
    ConfigInterface(dbus::Bus& bus, std::shared_ptr<Reader> owner) : ReaderPart(bus, "Config", std::move(owner)) {
        method("ListSettings", &ConfigInterface::list_settings, {}, {"settings"});
        method("GetSettings", &ConfigInterface::get_settings, {}, {"values"});
        method("SetSettings", &ConfigInterface::set_settings, {"values", "options"}, {"taken"});
        method("FactoryReset", &ConfigInterface::factory_reset, {"options"});
    }

private:
    Task<dbus::Rows> list_settings(const Caller& /*caller*/) {
        dbus::Rows rows;
        const auto& limit = reader().settings().power_limit();
        for (const Setting& row : reader().settings().rows()) {
            rows.push_back(limit ? limit->describe(row) : row.describe());
        }
        co_return rows;
    }

    Task<Values> get_settings(const Caller& caller) { return run(caller, {}, reader().current_settings()); }

    Task<Values> set_settings(const Caller& caller, const Values& values, const Values& options) {
        const Values given =
            check_all(std::array{Param::flag("store", "Also write the reader's flash")}, options, "option");
        const bool store = value_or(given, "store", false).flag();
        const Values checked = check_settings(reader().settings().rows(), values);
        if (const auto& limit = reader().settings().power_limit()) {
            limit->check(reader().settings().rows(), checked);
        }
        if (store) {
            require(Capability::Store, "flash for its settings; put them in the configuration file");
        }
        const Permission permission =
            permission_for(reader().settings().rows(), checked) | (store ? Permission::Manage : Permission::None);
        co_return co_await run(caller, {.claim = {Reach::Change}, .cost = 5s}, apply(checked, store), permission);
    }

    Task<Values> apply(const Values& values, bool store) {
        reader().turns().current().commit();
        // Setting is harmless to repeat: a driver writes only what differs.
        co_await reader().with_second_try([&] { return reader().change_settings(values, store); });
        Values taken = co_await reader().current_settings();
        std::erase_if(taken, [&](const auto& entry) { return !values.contains(entry.first); });
        co_return taken;
    }

    Task<> factory_reset(const Caller& caller, const Values& options) {
        check_all({}, options, "option");
        require(Capability::FactoryReset, "factory reset");
        co_await run(caller, {.claim = {Reach::Everything}, .cost = 10s}, reader().restart(reset()),
                     Permission::Manage);
    }

    Task<> reset() {
        reader().settings().set_chosen({});
        co_await reader().driver().factory_reset();
    }
};

}  // namespace

std::shared_ptr<ReaderPart> make_config_interface(dbus::Bus& bus, std::shared_ptr<Reader> reader) {
    return std::make_shared<ConfigInterface>(bus, std::move(reader));
}

}  // namespace rfidd
