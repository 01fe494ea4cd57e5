#include "tests/system/crowd/tag.h"

#include <sstream>

#include <fmt/core.h>

namespace rfidd::test::crowd {

std::string Tag::add_command(const std::string& access_password) const {
    // The UMI bit is left for the tag to compute.
    return fmt::format("add {} name={} pc={:04X} tid={} user={} access={} kill={} worn={:d} antennas={} rssi={}", epc,
                       name, pc & ~0x0400, tid, user, access_password, kill_password, worn, antennas, rssi);
}

void Tag::learn(const Simulator::Fields& shown) {
    epc = shown.at("epc");
    pc = static_cast<std::uint16_t>(std::stoul(shown.at("pc"), nullptr, 16));
    tid = shown.at("tid");
    user = shown.at("user");
    killed = shown.at("killed") == "1";
    std::istringstream items(shown.at("locks"));
    for (std::string area, state; std::getline(items, area, ':') && std::getline(items, state, ',');) {
        locks[area] = state;
    }
}

std::string Tag::bank(const std::string& bank_name) const {
    if (bank_name == "epc") {
        return fmt::format("????{:04X}{}", pc, epc);
    }
    return bank_name == "tid" ? tid : user;
}

std::string Tag::describe() const {
    return fmt::format("{} (PC {:04X}, EPC {}, TID {}, antennas {}{}{})", name, pc, epc, tid, antennas,
                       worn ? ", worn" : "", killed ? ", killed" : "");
}

std::uint16_t pc_for(const std::string& epc, std::uint16_t pc) {
    return static_cast<std::uint16_t>(epc.size() / word_digits << 11U | (pc & 0x07FFU));
}

}  // namespace rfidd::test::crowd
