#include "tools/rfidsim/nur/radio.h"

#include <cmath>

namespace rfidsim::nur {
namespace {

/// What comes back from an antenna: dBm = 20 log10(hypot(i, q) / divisor).
struct Reflection {
    std::int32_t i;
    std::int32_t q;
    std::int32_t millidbm;
};

constexpr std::int32_t reflection_divisor = 500;
constexpr Reflection matched{30, 40, -20'000};
constexpr Reflection disconnected{3000, 4000, 20'000};

constexpr std::size_t tuning_bands = 6;
constexpr std::uint32_t all_bands = 0xFFFF'FFFF;

/// The first word that Untraceable hides in that bank.
std::optional<std::size_t> hidden_from(const gen2::Tag& tag, gen2::Bank bank) {
    constexpr std::size_t crc_and_pc_words = 2;
    constexpr std::size_t chip_model_words = 2;
    if (bank == gen2::Bank::Epc && is_set(tag, tag_state::hide_epc)) {
        return crc_and_pc_words + tag.epc().size() / 2;
    }
    if (bank == gen2::Bank::Tid && is_set(tag, tag_state::hide_tid)) {
        return chip_model_words;
    }
    if ((bank == gen2::Bank::Tid && state_of(tag, tag_state::hide_tid) == "2") ||
        (bank == gen2::Bank::User && is_set(tag, tag_state::hide_user))) {
        return 0;
    }
    return std::nullopt;
}

}  // namespace

std::string_view state_of(const gen2::Tag& tag, const char* state) {
    const auto found = tag.custom.find(state);
    return found != tag.custom.end() ? std::string_view(found->second) : std::string_view();
}

bool is_set(const gen2::Tag& tag, const char* state) {
    return state_of(tag, state) == "1";
}

gen2::Outcome read_tag(const gen2::Tag& tag, gen2::Bank bank, std::size_t address, std::size_t count,
                       gen2::Password password) {
    gen2::Outcome outcome = tag.read(bank, address, count, password);
    const std::optional<std::size_t> hidden = hidden_from(tag, bank);
    if (outcome.ok() && !password && hidden && address + outcome.data.size() / 2 > *hidden) {
        return {gen2::Error::MemoryOverrun};
    }
    if (is_set(tag, tag_state::read_protect) && (bank == gen2::Bank::Epc || bank == gen2::Bank::Tid)) {
        std::ranges::fill(outcome.data, 0);
    }
    return outcome;
}

/// A line through what Nordic ID's application notes show: 76 at -60 dBm, 100 from -54 dBm up.
std::uint8_t Sighting::scaled_rssi() const {
    return static_cast<std::uint8_t>(std::clamp(100 + 4 * (rssi + 54), 0, 100));
}

std::size_t take_address(Cursor& in, bool wide) {
    const std::uint32_t low = in.le32();
    return wide && in.le32() != 0 ? 0xFFFF'FFFF : low;
}

std::vector<std::uint8_t> Radio::key_up() {
    require_amplifier();
    std::vector<std::uint8_t> antennas;
    const unsigned selected = setup_[Setting::Antenna];
    for (std::uint8_t antenna = 0; antenna < 32; ++antenna) {
        if ((setup_[Setting::AntennaMask] >> antenna & 1) != 0 && (selected == Setup::any || selected == antenna)) {
            antennas.push_back(antenna);
        }
    }
    if (antennas.empty() || board_.antenna_fault) {
        ++tally_.antenna_errors;
        throw Refusal(Status::BadAntenna);
    }

    const HopTable& table = regions_.table(setup_[Setting::Region]);
    const Time now = board_.clock.now();
    if (now - hopped_at_.value_or(now) >= table.channel_time) {
        ++hops_;
        hopped_at_.reset();
        if (setup_.has(OpFlag::HopEvents)) {
            Bytes event;
            append_le(event, setup_[Setting::Region], 1);
            append_le(event, hops_ % table.khz.size(), 1);
            append_le(event, khz(), 4);
            transmitter_.send(make_notification(Notification::Hop, Status::Ok, event));
        }
    }
    hopped_at_ = hopped_at_.value_or(now);
    return antennas;
}

Sighting Radio::sight(const gen2::TagPtr& tag, std::uint8_t antenna) const {
    Bytes epc = tag->epc();
    if (is_set(*tag, tag_state::read_protect)) {
        std::ranges::fill(epc, 0);
    }
    return {
        .tag = tag,
        .epc = std::move(epc),
        .pc = tag->pc(),
        .rssi = static_cast<std::int8_t>(std::clamp(std::lround(tag->rssi()), -128L, 127L)),
        .antenna = antenna,
        .channel = static_cast<std::uint8_t>(hops_ % regions_.table(setup_[Setting::Region]).khz.size()),
        .khz = setup_.has(OpFlag::LinkAsFrequency) ? setup_[Setting::LinkFrequency] : khz(),
    };
}

std::optional<Sighting> Radio::find(const gen2::Select& mask, unsigned tries,
                                    const std::function<bool(const Sighting&)>& wanted) {
    const std::vector<std::uint8_t> antennas = key_up();
    board_.field.follow(antennas.empty() ? 0 : antennas.front() + 1);
    const auto antenna_of = [&](const gen2::TagPtr& tag) {
        return std::ranges::find_if(antennas, [&](unsigned id) { return tag->hears(id + 1); });
    };
    std::vector<gen2::TagPtr> matching;
    for (const gen2::TagPtr& tag : board_.field.tags()) {
        const auto antenna = antenna_of(tag);
        if (antenna != antennas.end() && mask.matches(*tag) && (!wanted || wanted(sight(tag, *antenna)))) {
            matching.push_back(tag);
        }
    }
    for (unsigned attempt = 0; attempt < tries; ++attempt) {
        if (const gen2::TagPtr tag = board_.field.singulate(matching)) {
            return sight(tag, *antenna_of(tag));
        }
    }
    return std::nullopt;
}

Reply Radio::reflected_power(Cursor in, bool with_frequency) const {
    const std::uint32_t at_khz = in.empty() ? khz() : in.le32();
    require(in.empty(), Status::InvalidLength);
    require(at_khz >= 840'000 && at_khz <= 960'000, Status::InvalidParameter);
    require_amplifier();

    const Reflection& reflection = board_.antenna_fault ? disconnected : matched;
    Reply reply{.air_time = board_.work_time(10ms)};
    append_le(reply.data, reflection.i, 4);
    append_le(reply.data, reflection.q, 4);
    append_le(reply.data, reflection_divisor, 4);
    if (with_frequency) {
        append_le(reply.data, at_khz, 4);
    }
    return reply;
}

Reply Radio::tune(Cursor in, const Model& model) {
    require(in.left() == 28, Status::InvalidLength);
    const std::uint32_t depth = in.le32();
    const std::uint32_t antenna = in.le32();
    const std::uint32_t band = in.le32();
    const bool save = in.le32() != 0;
    require(depth <= 2 && antenna < model.module.antennas && (band == all_bands || band < tuning_bands),
            Status::InvalidParameter);
    require_amplifier();
    board_.counters.flash_writes += save ? 1 : 0;

    const Reflection& reflection = board_.antenna_fault ? disconnected : matched;
    const std::size_t bands = band == all_bands ? tuning_bands : 1;
    Reply reply{.air_time = board_.work_time(100ms * (depth + 1) * bands)};
    append_le(reply.data, antenna, 4);
    append(reply.data, Bytes(12));
    for (std::size_t index = 0; index < bands; ++index) {
        append_le(reply.data, reflection.i, 4);
        append_le(reply.data, reflection.q, 4);
        append_le(reply.data, reflection.millidbm, 4);
    }
    return reply;
}

void Radio::require_amplifier() const {
    require(!board_.overheated, Status::TooHot);
    require(!quirks_.low_voltage, Status::LowVoltage);
}

std::uint32_t Radio::khz() const {
    const HopTable& table = regions_.table(setup_[Setting::Region]);
    return table.khz[hops_ % table.khz.size()];
}

}  // namespace rfidsim::nur
