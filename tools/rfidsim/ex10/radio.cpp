#include "tools/rfidsim/ex10/radio.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <set>
#include <utility>

namespace rfidsim::ex10 {
namespace {

/// The length prefix also counts the command and the status.
constexpr std::size_t reply_room = 0xFFFF - 2;
/// The Id's length, the antenna and the RSSI.
constexpr std::size_t record_overhead = 3;
constexpr std::size_t unlimited = std::numeric_limits<std::size_t>::max();
constexpr std::size_t word_size = 2;

constexpr double vswr_unit = 1000;
constexpr double worst_vswr = 0xFFFF;
/// The antennas are tuned to the lowest channel, and match worse by a thousandth for each of these.
constexpr double khz_per_thousandth = 15;

/// The share of the power that comes back (1.2.4).
double reflected_share(double thousandths) {
    const double coefficient = (thousandths - vswr_unit) / (thousandths + vswr_unit);
    return coefficient * coefficient;
}

double vswr_of_share(double share) {
    const double coefficient = std::sqrt(share);
    return vswr_unit * (1 + coefficient) / (1 - coefficient);
}

}  // namespace

std::vector<Record> Radio::inventory() {
    const std::vector<Antenna> antennas = radiating();
    const auto reads = static_cast<std::size_t>(rom_.inventory_time() / board_.read_time());
    RecordBuffer found(unlimited);
    for (const Antenna& antenna : antennas) {
        sweep(antenna, std::max<std::size_t>(reads / antennas.size(), 1), reply_room / antennas.size(), found);
        board_.field.power_off();
    }
    return found.peek(RecordBuffer::End::Newest, unlimited);
}

void Radio::sweep(const Antenna& antenna, std::size_t reads_left, std::size_t room, RecordBuffer& found) {
    const gen2::Query query = rom_.query();
    std::size_t& turn = turns_.at(antenna.port - 1);
    for (int count = 0; count < most_rounds; ++count) {
        gen2::Round round = board_.field.query(antenna.port, query);
        if (quirks_.crowd == Crowd::InTurn) {
            take_turns(round.tags, turn);
        }
        for (std::size_t slot = 0; slot < round.tags.size(); ++slot) {
            gen2::Tag& tag = *round.tags[slot];
            Record read{id_of(tag), antenna.number, static_cast<std::int8_t>(std::lround(tag.rssi()))};
            const std::size_t size = read.id.size() + record_overhead;
            if (reads_left == 0 || size > room) {
                turn += slot;
                return;
            }
            --reads_left;
            room -= size;
            board_.field.acknowledge(tag, query.session);
            found.add(std::move(read), rom_.merge_rule());
        }
        if (round.collisions == 0 && count + 1 >= quirks_.least_rounds) {
            return;
        }
    }
}

/// Puts the tags in the order in which they were added, starting with the one whose turn it is.
void Radio::take_turns(std::vector<gen2::TagPtr>& tags, std::size_t turn) const {
    const std::set<gen2::TagPtr> heard(tags.begin(), tags.end());
    std::ranges::copy_if(board_.field.tags(), tags.begin(),
                         [&](const gen2::TagPtr& tag) { return heard.contains(tag); });
    if (!tags.empty()) {
        std::ranges::rotate(tags, std::next(tags.begin(), static_cast<std::ptrdiff_t>(turn % tags.size())));
    }
}

gen2::TagPtr Radio::find(ByteView id) const {
    std::vector<gen2::TagPtr> matching;
    for (const Antenna& antenna : radiating()) {
        for (const gen2::TagPtr& tag : board_.field.in_range(antenna.port)) {
            if (addressed_by(*tag, id) && std::ranges::find(matching, tag) == matching.end()) {
                matching.push_back(tag);
            }
        }
    }
    return board_.field.singulate(std::move(matching));
}

Bytes Radio::id_of(const gen2::Tag& tag) const {
    Bytes id = tag.reply();
    const auto crc = id.end() - word_size;
    if (quirks_.id_order == IdOrder::CrcFirst) {
        std::ranges::rotate(id, crc);
    } else if (quirks_.id_order == IdOrder::LittleEndian) {
        std::swap(id[0], id[1]);
        std::swap(crc[0], crc[1]);
    }
    return id;
}

bool Radio::addressed_by(const gen2::Tag& tag, ByteView id) const {
    constexpr std::size_t first_epc_bit = 32;
    if (quirks_.id_match == IdMatch::Exact) {
        return std::ranges::equal(id_of(tag), id);
    }
    const std::size_t words_before = quirks_.id_order == IdOrder::CrcFirst ? 2 : 1;
    const ByteView epc = id.subspan(words_before * word_size, id.size() - 2 * word_size);
    return bits_match(tag.memory(gen2::Bank::Epc), first_epc_bit, epc, 8 * epc.size());
}

Reply Radio::measure_vswr(Cursor arguments) const {
    const std::vector<Antenna> antennas = rom_.antennas();
    require(std::ranges::find(antennas, arguments.u8(), &Antenna::number) != antennas.end());
    require(arguments.empty() && !disabled());

    const auto append_number = quirks_.frequencies_lsb_first ? append_le : append_be;
    const std::vector<std::uint32_t> channels = rom_.channels_khz();
    Bytes list;
    double shares = 0;
    for (const std::uint32_t khz : channels) {
        const double detuning = (khz - etsi_channels_khz.front()) / khz_per_thousandth;
        const double measured = board_.antenna_fault ? worst_vswr : std::min(vswr + detuning, worst_vswr);
        append_number(list, khz, 4);
        append_number(list, std::lround(measured), 2);
        shares += reflected_share(measured);
    }
    Reply reply;
    append_number(reply.data, std::lround(vswr_of_share(shares / static_cast<double>(channels.size()))), 2);
    append(reply.data, list);
    return reply;
}

std::vector<Antenna> Radio::radiating() const {
    if (disabled() || board_.antenna_fault || board_.overheated) {
        return {};
    }
    std::vector<Antenna> antennas = rom_.antennas();
    std::erase_if(antennas, [](const Antenna& antenna) { return !antenna.active; });
    return antennas;
}

}  // namespace rfidsim::ex10
