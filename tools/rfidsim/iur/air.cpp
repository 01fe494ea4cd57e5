#include "tools/rfidsim/iur/air.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "tools/rfidsim/iur/info.h"

namespace rfidsim::iur {
namespace {

std::vector<unsigned> antennas_in(unsigned mask) {
    std::vector<unsigned> numbers;
    for (unsigned antenna = 1; antenna <= antenna_count; ++antenna) {
        if (has(mask, antenna_bit(antenna))) {
            numbers.push_back(antenna);
        }
    }
    return numbers;
}

}  // namespace

void Identifier::append_to(Bytes& out) const {
    out.push_back(idd.empty() ? 0 : gen2_transponder);
    out.push_back(std::to_underlying(iddib));
    append_be(out, idd.size(), 1);
    append(out, idd);
}

bool Air::carrier() const {
    return carrier_ && !board_.overheated;
}

void Air::switch_on(unsigned antenna) {
    antenna_ = antenna;
    kept_off_ = false;
    transmit();
}

void Air::switch_off() {
    carrier_ = false;
    board_.field.power_off();
}

void Air::wake_and_switch_off() {
    wake(antenna_);
    selection_ = {.sl = selection_.sl};
    quiet_until_ = {};
    switch_off();
}

void Air::host_switches_off() {
    wake_and_switch_off();
    kept_off_ = true;
}

void Air::restart() {
    switch_off();
    kept_off_ = false;
    antenna_ = 1;
    selection_ = {};
    quiet_until_ = {};
}

Sweep Air::sweep(unsigned antennas, Duration time_per_tag, std::size_t limit) {
    transmit();
    Sweep result;
    const std::vector<unsigned> numbers = antennas_in(hears_anything() ? antennas : 0);
    const bool undoes_select = selection_.session && (variant_.host_select == HostSelect::SlOnly ||
                                                      variant_.host_select == HostSelect::Ignored);
    for (const unsigned antenna : numbers) {
        if (undoes_select || reset_due(antenna)) {
            wake(antenna);
        }
    }

    std::unordered_map<const gen2::Tag*, std::size_t> positions;
    unsigned answered = 0;
    bool cut_short = false;
    for (const unsigned antenna : numbers) {
        const gen2::Round round = query(antenna);
        result.complete = result.complete && round.collisions == 0;
        for (const gen2::TagPtr& tag : round.tags) {
            if (!positions.contains(tag.get()) && positions.size() == limit) {
                cut_short = true;
                continue;
            }
            const auto [position, is_new] = positions.emplace(tag.get(), positions.size());
            if (is_new) {
                result.sightings.push_back({tag});
            }
            if (const auto signal = measure(*tag, antenna)) {
                result.sightings[position->second].signals.push_back(*signal);
            }
            answered |= antenna_bit(antenna);
        }
        // A data set lists every antenna that hears the tag, so the tag falls silent only after the last that could.
        for (const Sighting& sighting : result.sightings) {
            if ((sighting.tag->antennas() & antennas) >> (antenna - 1) == 1) {
                board_.field.acknowledge(*sighting.tag, settings_.session);
            }
        }
    }
    result.complete = result.complete && !cut_short;

    // Paced or not, the timer must not run out during a round that was cut short.
    const Duration round_time = (cut_short ? board_.read_time() : time_per_tag) * std::ssize(result.sightings);
    for (const unsigned antenna : antennas_in(answered)) {
        start_persistence(antenna, round_time);
    }
    follow_inventory(antennas, answered);
    selection_ = {};
    std::erase_if(result.sightings, [](const Sighting& sighting) { return sighting.signals.empty(); });
    return result;
}

void Air::select(const gen2::Select& select) {
    transmit();
    if (kept_off_) {
        return;
    }
    ++selects_;
    empty_selects_ += select.length == 0 ? 1 : 0;
    if (select.target == gen2::SelectTarget::Sl) {
        selection_.sl = true;
    } else if (select.target == static_cast<gen2::SelectTarget>(settings_.session)) {
        selection_.session = true;
        // The reset belongs to the moment when the timer ran out (5.15), which was before this Select.
        if (reset_due(antenna_)) {
            wake(antenna_);
            selection_.reset_antennas |= antenna_bit(antenna_);
        }
    }
    board_.field.select(antenna_, select);
}

std::vector<gen2::TagPtr> Air::reachable() {
    transmit();
    return hears_anything() ? board_.field.in_range(antenna_) : std::vector<gen2::TagPtr>();
}

void Air::accessed() {
    if (variant_.after_access == AfterAccess::Quiet) {
        // The reader's own Select put all other tags at B, and singulation does the same to this one.
        board_.field.select(antenna_, {.target = static_cast<gen2::SelectTarget>(settings_.session),
                                       .action = gen2::SelectAction::ClearSet});
        selection_ = {.sl = selection_.sl};
        start_persistence(antenna_, 0s);
    }
}

Identifier Air::identify(const gen2::Tag& tag) const {
    Identifier identifier{settings_.iddib};
    append_be(identifier.idd, tag.pc(), 2);
    append(identifier.idd, tag.epc());
    if (settings_.iddib == Iddib::EpcAndTid) {
        append(identifier.idd, reported_tid(tag));
    }
    return identifier;
}

bool Air::addressed_by(const gen2::Tag& tag, Iddib kind, ByteView id) const {
    constexpr std::size_t first_epc_bit = 32;
    if (variant_.id_match == IdMatch::Exact) {
        return std::ranges::equal(kind == Iddib::EpcAndTid ? reported_tid(tag) : tag.epc(), id);
    }
    return kind == Iddib::EpcAndTid ? bits_match(visible_tid(tag), 0, id, 8 * id.size())
                                    : bits_match(tag.memory(gen2::Bank::Epc), first_epc_bit, id, 8 * id.size());
}

gen2::Password Air::stored_password() const {
    return settings_.authentication.by_password ? settings_.keys.access : std::nullopt;
}

bool Air::genuine(const gen2::Tag& tag) const {
    if (const auto index = settings_.authentication.aes_key) {
        const std::optional<AesKey>& key = settings_.keys.aes.at(*index);
        return key && key == chip::key_of(tag, *index);
    }
    return !settings_.authentication.by_password || tag.secure(stored_password()).ok();
}

Bytes Air::draw_challenge() {
    Bytes challenge(chip::challenge_size);
    std::ranges::generate(challenge, [this] { return static_cast<std::uint8_t>(random_()); });
    return challenge;
}

/// Switches the carrier on for a command, unless it waits for the host to do that.
void Air::transmit() {
    kept_off_ = kept_off_ && variant_.rf_off == RfOff::UntilOn && settings_.mode == Mode::Host;
    carrier_ = !kept_off_;
}

bool Air::hears_anything() const {
    return carrier_ && settings_.gen2_enabled && !rf_faulty(board_);
}

gen2::Round Air::query(unsigned antenna) {
    for (const gen2::Select& mask : settings_.masks) {
        board_.field.select(antenna, mask);
    }
    const bool honours_sl = variant_.host_select == HostSelect::Filters || variant_.host_select == HostSelect::SlOnly;
    const bool filtered = (selection_.sl && honours_sl) || !settings_.masks.empty();
    return board_.field.query(antenna, {.sel = filtered ? gen2::Sel::Selected : gen2::Sel::All,
                                        .session = settings_.session,
                                        .q = settings_.anticollision ? std::nullopt : std::optional(1U)});
}

/// The persistence reset of 5.15.
void Air::wake(unsigned antenna) {
    board_.field.select(antenna, {.target = static_cast<gen2::SelectTarget>(settings_.session)});
}

bool Air::reset_due(unsigned antenna) const {
    return persistence_over(antenna) && !has(selection_.reset_antennas, antenna_bit(antenna));
}

/// The antenna whose timer this one uses.
unsigned Air::reading_point(unsigned antenna) const {
    return settings_.one_reading_point && settings_.mode != Mode::Host ? 1 : antenna;
}

bool Air::persistence_over(unsigned antenna) const {
    const unsigned point = reading_point(antenna);
    return settings_.antenna(point).persistence_reset && board_.clock.now() >= quiet_until_[point - 1];
}

void Air::start_persistence(unsigned antenna, Duration delay) {
    if (variant_.persistence_timer == PersistenceTimer::FirstAnswer && !persistence_over(antenna)) {
        return;
    }
    const unsigned point = reading_point(antenna);
    const Duration time = settings_.antenna(point).persistence_reset.value_or(0s);
    quiet_until_[point - 1] = time == 0s ? Time{} : board_.clock.now() + delay + time;
}

/// Selects the antenna that a round over these masks leaves for tag commands.
void Air::follow_inventory(unsigned scanned, unsigned answered) {
    const unsigned candidates = variant_.tag_antenna == TagAntenna::Scanned ? scanned : answered;
    if (variant_.tag_antenna != TagAntenna::Selected && candidates != 0) {
        antenna_ = std::bit_width(candidates);
    }
}

std::optional<Signal> Air::measure(const gen2::Tag& tag, unsigned antenna) const {
    constexpr unsigned full_turn = 4096;
    const auto rssi = std::lround(tag.rssi());
    if (const auto floor = settings_.antenna(antenna).rssi_floor; floor && rssi <= *floor) {
        return std::nullopt;
    }
    // A tag at rest has a steady phase, which differs from tag to tag and from antenna to antenna.
    return Signal{.antenna = static_cast<std::uint8_t>(antenna),
                  .rssi = static_cast<std::uint8_t>(-rssi),
                  .phase = static_cast<std::uint16_t>(tag.crc() * antenna % full_turn),
                  .channel = static_cast<std::uint8_t>(variant_.multiplexer_channel)};
}

Bytes Air::visible_tid(const gen2::Tag& tag) const {
    return chip::read(tag, gen2::Bank::Tid, 0, 0, stored_password()).data;
}

Bytes Air::reported_tid(const gen2::Tag& tag) const {
    Bytes tid = visible_tid(tag);
    tid.resize(std::min(tid.size(), settings_.tid_bytes));
    return tid;
}

}  // namespace rfidsim::iur
