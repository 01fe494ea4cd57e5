#include "tools/rfidsim/indy/tag_command.h"

#include <utility>

namespace rfidsim::indy {
namespace {

constexpr unsigned physical_ports = 2;
constexpr std::uint32_t highest_power = 330;
constexpr Duration carrier_ramp = 10ms;
constexpr Duration empty_slot = 200us;
constexpr Duration channel_time = 400ms;
constexpr Duration keep_alive_interval = 3s;
/// With Q far too small, a round that waits for an empty query would never end.
constexpr unsigned most_collided_queries = 16;

bool sends_selects(const Registers& registers) {
    return bit(registers[Reg::InventoryConfig], 14);
}

unsigned tag_limit(const Registers& registers) {
    return bits(registers[Reg::InventoryConfig], 13, 6);
}

unsigned chosen_algorithm(const Registers& registers) {
    return bits(registers[Reg::InventoryConfig], 5, 0);
}

bool reports_tags_in_access(const Registers& registers) {
    return bit(registers[Reg::OptionalPackets], 4);
}

bool sends_keep_alives(const Registers& registers) {
    return bit(registers[Reg::OptionalPackets], keep_alive_bit);
}

bool uses_tag_focus(const Registers& registers) {
    return bit(registers[Reg::Extensions], 4);
}

bool uses_fast_id(const Registers& registers) {
    return bit(registers[Reg::Extensions], 5);
}

/// The pages on which bit 0 of a register is set.
std::vector<unsigned> enabled_pages(const Registers& registers, Reg reg, unsigned pages) {
    std::vector<unsigned> enabled;
    for (unsigned page = 0; page < pages; ++page) {
        if (bit(registers.at(reg, page), 0)) {
            enabled.push_back(page);
        }
    }
    return enabled;
}

std::vector<unsigned> selects_in_use(const Registers& registers) {
    return enabled_pages(registers, Reg::SelectConfig, sends_selects(registers) ? select_descriptors : 0);
}

gen2::AdaptiveQ starting_dynamic_q(const Registers& registers, unsigned algorithm) {
    const std::uint32_t q = registers.at(Reg::AlgorithmQ, algorithm);
    return gen2::AdaptiveQ(bits(q, 3, 0), bits(q, 11, 8), bits(q, 7, 4));
}

gen2::Query first_query(const Registers& registers) {
    const std::uint32_t config = registers[Reg::QueryConfig];
    return {
        .sel = bits(config, 8, 7) < 2 ? gen2::Sel::All : static_cast<gen2::Sel>(bits(config, 8, 7)),
        .session = static_cast<gen2::Session>(bits(config, 6, 5)),
        .target = bit(config, 4) ? gen2::Flag::B : gen2::Flag::A,
        .q = bits(registers.at(Reg::AlgorithmQ, fixed_q), 3, 0),
    };
}

bool passes_epc_match(const Registers& registers, const gen2::Tag& tag) {
    const std::uint32_t config = registers[Reg::MatchConfig];
    if (!bit(config, 0)) {
        return true;
    }
    const Bytes mask = registers.mask(Reg::MatchMask, 0, match_mask_registers);
    const unsigned length = bits(config, 10, 2);
    const bool matches = length == 0 || bits_match(tag.epc(), bits(config, 19, 11), mask, length);
    const bool keeps_the_others = bit(config, 1);
    return matches != keeps_the_others;
}

}  // namespace

TagCommand::TagCommand(const Context& context, std::optional<Access> access, std::function<void(MacError)> finished)
    : board_(context.board),
      registers_(context.registers),
      quirks_(context.quirks),
      empty_selects_(context.empty_selects),
      booted_(context.booted),
      access_(std::move(access)),
      finished_(std::move(finished)),
      timer_(board_.clock),
      keep_alive_(board_.clock),
      antennas_(enabled_pages(registers_, Reg::AntennaEnabled, logical_antennas)) {
    if (access_has_own_setup() && antennas_.size() > 1) {
        antennas_.resize(1);
    }
    keep_alive();
    next({}, &TagCommand::start);
}

void TagCommand::pause(bool paused) {
    paused_ = paused;
    if (paused) {
        board_.field.power_off();
    }
    drained();
}

void TagCommand::drained() {
    if (!timer_.running()) {
        next({}, step_);
    }
}

void TagCommand::wind_down(Duration time) {
    paused_ = false;
    if (step_ != &TagCommand::succeed) {
        next(time, &TagCommand::succeed);
    } else {
        drained();
    }
}

void TagCommand::next(Duration delay, Step step) {
    step_ = step;
    timer_.start(delay, [this] { take_step(); });
}

void TagCommand::take_step() {
    if (!paused_ && !board_.port.congested()) {
        (this->*step_)();
    }
}

void TagCommand::finish(MacError status) const {
    const auto finished = finished_;  // it destroys the original
    finished(status);
}

void TagCommand::send(Bytes packet, Answer answer) {
    board_.port.send(std::move(packet), answer);
    keep_alive();
}

void TagCommand::keep_alive() {
    if (sends_keep_alives(registers_)) {
        keep_alive_.start(keep_alive_interval, [this] { send(keep_alive_packet(uptime())); });
    }
}

void TagCommand::start() {
    if (const MacError error = check_setup(); error != MacError::None) {
        finish(error);
        return;
    }
    algorithm_ = access_has_own_setup() ? fixed_q : chosen_algorithm(registers_);
    query_ = first_query(registers_);
    next(board_.work_time(carrier_ramp), &TagCommand::start_dwell);
}

void TagCommand::start_dwell() {
    const std::chrono::milliseconds dwell(of_antenna(Reg::AntennaDwell));
    dwell_ends_ = is_inventory() && dwell != 0ms ? std::optional(board_.clock.now() + dwell) : std::nullopt;
    next_hop_ = board_.clock.now() + channel_time;
    rounds_ = 0;
    tags_in_dwell_ = 0;
    start_round();
}

void TagCommand::start_round() {
    if (const MacError error = check_radio(); error != MacError::None) {
        finish(error);
        return;
    }
    if (!quirks_.steady_carrier && board_.clock.now() >= next_hop_) {
        board_.field.power_off();
        next_hop_ = board_.clock.now() + channel_time;
    }
    if (rounds_ == 0 || !quirks_.selects_once_a_dwell) {
        send_selects();
    }
    dynamic_q_ = starting_dynamic_q(registers_, algorithm_);
    round_heard_a_tag_ = false;
    fruitless_queries_ = 0;
    send_query();
}

void TagCommand::send_query() {
    const gen2::Round round = algorithm_ == fixed_q ? board_.field.query(antenna_number(), query_)
                                                    : board_.field.query(antenna_number(), query_, dynamic_q_);
    waiting_.assign(round.tags.begin(), round.tags.end());
    std::erase_if(waiting_, [antenna = receiving_antenna()](const gen2::TagPtr& tag) { return !tag->hears(antenna); });
    collided_ = round.unresolved;
    fruitless_queries_ = waiting_.empty() ? fruitless_queries_ + 1 : 0;

    // The read rate includes the slots that a dynamic Q wastes, unless it reads nothing for all its collisions.
    const bool slots_count = algorithm_ == fixed_q || (collided_ && waiting_.empty());
    const Duration all_slots = board_.work_time(empty_slot * static_cast<Duration::rep>(slots_count ? round.slots : 1));
    slot_time_ = all_slots / static_cast<Duration::rep>(waiting_.size() + 1);
    next(within_dwell(slot_time_), &TagCommand::singulate);
}

void TagCommand::singulate() {
    if (dwell_is_over()) {
        end_round();
        return;
    }
    if (waiting_.empty()) {
        end_query();
        return;
    }
    singulated_ = std::move(waiting_.front());
    waiting_.pop_front();
    if (!board_.field.acknowledge(*singulated_, query_.session) || !passes_filters(singulated_)) {
        next(within_dwell(std::max(slot_time_, board_.work_time(board_.read_time()))), &TagCommand::singulate);
        return;
    }

    round_heard_a_tag_ = true;
    if (is_inventory() || reports_tags_in_access(registers_)) {
        const auto tid_place = uses_fast_id(registers_) ? std::optional(quirks_.fast_id) : std::nullopt;
        send(inventory_packet(uptime(), *singulated_, quirks_.measurements, tid_place));
    }
    if (access_) {
        next(board_.work_time(access_->air_time()), &TagCommand::access_tag);
    } else {
        ++board_.counters.reads_sent;
        count_tag();
    }
}

void TagCommand::access_tag() {
    send(access_packet(uptime(), access_->perform(*singulated_)), access_->answer());
    count_tag();
}

void TagCommand::count_tag() {
    ++tags_in_dwell_;
    if (++tags_done_ == tag_limit(registers_)) {
        finish(MacError::None);
    } else {
        next(within_dwell(std::max(slot_time_, access_ ? Duration{} : board_.read_time())), &TagCommand::singulate);
    }
}

void TagCommand::end_query() {
    const unsigned retries = bits(registers_.at(Reg::AlgorithmRetries, algorithm_), 7, 0);
    const bool until_empty =
        algorithm_ != fixed_q ? collided_ || retries != 0 : bit(registers_.at(Reg::AlgorithmFlags, fixed_q), 1);
    const bool worth_repeating = fruitless_queries_ == 0 || (collided_ && fruitless_queries_ < most_collided_queries);
    if ((until_empty && worth_repeating) || (fruitless_queries_ > 0 && fruitless_queries_ <= retries)) {
        send_query();
    } else {
        end_round();
    }
}

void TagCommand::end_round() {
    ++rounds_;
    if (toggles()) {
        query_.target = query_.target == gen2::Flag::A ? gen2::Flag::B : gen2::Flag::A;
    }
    const bool enough_rounds = !quirks_.rounds_count_tags && rounds_ == of_antenna(Reg::AntennaRounds);
    // An access ignores dwell and rounds. It tries the other target only if the first gave nothing.
    const bool last = access_ ? round_heard_a_tag_ || !toggles() || rounds_ == 2 : dwell_is_over() || enough_rounds;
    next(board_.round_gap(), last ? &TagCommand::end_dwell : &TagCommand::start_round);
}

void TagCommand::end_dwell() {
    if (!quirks_.steady_carrier) {
        board_.field.power_off();
    }
    if (++antenna_ == antennas_.size()) {
        antenna_ = 0;
        if (quirks_.pass_end_packets) {
            send(pass_end_packet());
        }
        const std::uint32_t wanted = bits(registers_[Reg::Passes], 15, 0);
        if (wanted != endless_passes && ++passes_ >= wanted) {
            finish(MacError::None);
            return;
        }
    }
    start_dwell();
}

MacError TagCommand::check_setup() const {
    if (antennas_.empty()) {
        return MacError::NoAntennaEnabled;
    }
    for (const unsigned antenna : antennas_) {
        if (registers_.at(Reg::AntennaDwell, antenna) == 0 && registers_.at(Reg::AntennaRounds, antenna) == 0) {
            return MacError::NoDwellOrRounds;
        }
    }
    if (enabled_pages(registers_, Reg::ChannelEnabled, channel_count).empty()) {
        return MacError::NoChannel;
    }
    if (!registers_.has_algorithm(chosen_algorithm(registers_))) {
        return MacError::UnknownAlgorithm;
    }
    for (const unsigned page : selects_in_use(registers_)) {
        if (const bool truncates = bit(registers_.at(Reg::SelectConfig, page), 7); truncates) {
            return MacError::SelectTruncation;
        }
    }
    return access_ ? access_->check() : MacError::None;
}

MacError TagCommand::check_radio() const {
    if (std::max(antenna_number(), receiving_antenna()) > physical_ports) {
        return MacError::AntennaUnavailable;
    }
    if (of_antenna(Reg::AntennaPower) > highest_power) {
        return MacError::PowerTooHigh;
    }
    if (board_.antenna_fault) {
        return MacError::AntennaDisconnected;
    }
    return board_.overheated ? MacError::AmplifierTooHot : MacError::None;
}

void TagCommand::send_selects() {
    for (const unsigned page : selects_in_use(registers_)) {
        const std::uint32_t config = registers_.at(Reg::SelectConfig, page);
        const unsigned target = bits(config, 3, 1);
        if (target > std::to_underlying(gen2::SelectTarget::Sl)) {
            continue;  // reserved in Gen2: tags ignore it
        }
        const gen2::Select select{
            .target = static_cast<gen2::SelectTarget>(target),
            .action = static_cast<gen2::SelectAction>(bits(config, 6, 4)),
            .bank = static_cast<gen2::Bank>(bits(registers_.at(Reg::SelectBank, page), 1, 0)),
            .offset = registers_.at(Reg::SelectOffset, page),
            .length = bits(registers_.at(Reg::SelectLength, page), 7, 0),
            .mask = registers_.mask(Reg::SelectMask, page, select_mask_registers),
        };
        empty_selects_ += select.length == 0 ? 1 : 0;
        board_.field.select(antenna_number(), select);
    }
}

bool TagCommand::passes_filters(const gen2::TagPtr& tag) {
    const bool focused = uses_tag_focus(registers_) && query_.session == gen2::Session::S1 &&
                         query_.target == gen2::Flag::A && !toggles();
    if (focused && !silenced_.insert(tag).second) {
        return false;
    }
    return passes_epc_match(registers_, *tag);
}

unsigned TagCommand::receiving_antenna() const {
    return quirks_.one_port_field ? antenna_number() : bits(of_antenna(Reg::AntennaPort), 17, 16) + 1;
}

bool TagCommand::dwell_is_over() const {
    const std::uint32_t most_tags = is_inventory() && quirks_.rounds_count_tags ? of_antenna(Reg::AntennaRounds) : 0;
    return (dwell_ends_ && board_.clock.now() >= *dwell_ends_) || (most_tags != 0 && tags_in_dwell_ >= most_tags);
}

Duration TagCommand::within_dwell(Duration delay) const {
    return dwell_ends_ ? std::clamp(*dwell_ends_ - board_.clock.now(), Duration{}, delay) : delay;
}

}  // namespace rfidsim::indy
