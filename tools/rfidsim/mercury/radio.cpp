#include "tools/rfidsim/mercury/radio.h"

#include <cmath>

namespace rfidsim::mercury {
namespace {

constexpr int hottest = 85;
constexpr int overheated_degrees = 90;
constexpr int open_port_loss = 1;
/// The return loss from which a Nano takes an antenna to be there.
constexpr int detected_loss = 10;

}  // namespace

void Radio::require_set_up() const {
    require(settings.protocol != 0, Status::NoProtocol);
    require(settings.region != 0, quirks.no_region);
}

Status Radio::obstacle() const {
    if (degrees() > hottest) {
        return Status::TooHot;
    }
    const bool checks = model.series == Series::M6e && settings.is_on(Parameter::CheckAntenna);
    if (checks && (board.antenna_fault || !quirks.detects_antennas)) {
        return Status::NoAntenna;
    }
    return board.antenna_fault ? quirks.no_antenna : Status::Ok;
}

int Radio::degrees() const {
    return board.overheated ? overheated_degrees : temperature;
}

Bytes Radio::survey(AntennaForm form) const {
    int value = board.antenna_fault ? open_port_loss : return_loss;
    if (form == AntennaForm::ReturnLoss) {
        require(settings.region != 0, quirks.no_region);
        require(degrees() <= hottest, Status::TooHot);
    } else if (model.series == Series::Nano) {
        value = settings.is_on(Parameter::CheckAntenna) && value >= detected_loss ? 1 : 0;
    } else {
        value = model.series == Series::M6e && quirks.detects_antennas && !board.antenna_fault ? 1 : 0;
    }
    Bytes data{std::to_underlying(form)};
    for (unsigned port = 1; port <= model.ports; ++port) {
        append_be(data, port, 1);
        append_be(data, value, 1);
    }
    return data;
}

std::vector<Dwell> Radio::route(std::uint16_t flags) const {
    const bool by_list = (flags & search_flag::port_list) != 0;
    if (by_list && !settings.port_list.empty()) {
        return settings.port_list;
    }
    require(!by_list || !quirks.needs_port_list, Status::BadAntennaSetup);
    return {{settings.access_port}};
}

int Radio::read_power(const std::vector<Dwell>& ports) const {
    int highest = model.least_power;
    for (const Dwell& dwell : ports) {
        highest = dwell.port == 0 ? highest : std::max(highest, settings.power_at(dwell.port, false));
    }
    return highest;
}

gen2::Query Radio::select(unsigned port, const Selection& selection) const {
    gen2::Query query{.session = settings.session()};
    for (const gen2::Select& each : selection.selects) {
        board.field.select(port, each);
        if (each.target == gen2::SelectTarget::Sl) {
            query.sel = gen2::Sel::Selected;
        }
    }
    return query;
}

Record Radio::record_of(const gen2::Tag& tag, unsigned port, Time since) const {
    const Time now = board.clock.now();
    const std::uint32_t khz = settings.hops_khz.at(now / (settings.hop_ms * 1ms) % settings.hops_khz.size());
    const bool plain_port = model.is_m7e() && !quirks.m7e_antenna_in_nibbles;
    return {
        .rssi = static_cast<std::int8_t>(std::lround(tag.rssi())),
        .antenna = static_cast<std::uint8_t>(plain_port ? port : port * 0x11),
        .khz = khz,
        .ms = static_cast<std::uint32_t>((now - since) / 1ms),
        .phase = static_cast<std::uint16_t>((tag.crc() + khz / 100) % 181),
        .pins = pins.levels(),
        .link = static_cast<std::uint8_t>(settings.number(Parameter::LinkFrequency)),
        .id = tag.reply(),
    };
}

}  // namespace rfidsim::mercury
