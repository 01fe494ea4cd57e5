#include "drivers/common/contract/setting.h"

#include <array>
#include <utility>

namespace rfidd {

std::string_view name_of(Permission permission) {
    static constexpr auto names = std::to_array<std::string_view>({"none", "manage", "destroy", "manage,destroy"});
    return names.at(std::to_underlying(permission));
}

Permission operator|(Permission a, Permission b) {
    return static_cast<Permission>(std::to_underlying(a) | std::to_underlying(b));
}

Values Setting::describe() const {
    Values row = param.describe();
    row.insert({{"writable", writable}, {"permission", name_of(permission)}, {"flash", in_flash}});
    return row;
}

Setting Setting::power(Dbm min, Dbm max) {
    return {.param =
                Param::real("power-dbm", min, max, "dBm", "Transmit power, rounded down to a step that the reader has"),
            .permission = Permission::None,
            .is_power = true};
}

Setting Setting::antennas(std::span<const Antenna> present) {
    return {Param::antennas(present, "The antennas in use"), Permission::None};
}

Setting Setting::session() {
    Param param = Param::integer("session", 0, 3, "", "Gen2 session: how long a tag stays quiet after it is read");
    param.code = 'y';
    return {param, Permission::None};
}

Setting Setting::target(std::vector<std::string> choices) {
    return {Param::choice("target", std::move(choices),
                          "Gen2 inventoried flag of the tags that answer; AB is both in turn"),
            Permission::None};
}

Setting Setting::q(int min, int max) {
    Param param = Param::integer("q", min, max, "", "Gen2 Q: a round has 2^Q slots");
    param.code = 'y';
    param.choices = {"auto"};
    return {param, Permission::None};
}

Setting Setting::region(std::vector<std::string> choices) {
    Param param = Param::choice("region", std::move(choices), "Radio regulations that the reader follows");
    for (const char* word : {"us", "usa", "na", "fcc", "canada", "north america", "north_america"}) {
        param.misnomers.emplace(word, "north-america");
    }
    for (const char* word : {"europe", "etsi", "uk"}) {
        param.misnomers.emplace(word, "eu");
    }
    return {std::move(param), Permission::Manage};
}

}  // namespace rfidd
