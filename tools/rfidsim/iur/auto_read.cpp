#include "tools/rfidsim/iur/auto_read.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace rfidsim::iur {
namespace {

// STATUS of a data set, table 299.
constexpr std::uint8_t state_reading = 0x01;
constexpr std::uint8_t state_timed_out = 0x02;
constexpr std::uint8_t state_nothing_read = 0x04;

constexpr std::size_t longest_bank = 2048;

}  // namespace

AutoRead::AutoRead(Board& board, const Settings& settings, const Variant& variant, Air& air, Io& io,
                   const SystemTime& time, Sink sink)
    : board_(board),
      settings_(settings),
      variant_(variant),
      air_(air),
      io_(io),
      time_(time),
      sink_(std::move(sink)),
      next_step_(board.clock),
      hold_(board.clock) {}

void AutoRead::pause(bool paused) {
    paused_ = paused && settings_.mode != Mode::Host;
    update();
}

void AutoRead::update() {
    const unsigned changed = inputs_ ^ io_.active_inputs();
    inputs_ = io_.active_inputs();
    for (unsigned index = 0; index < input_count; ++index) {
        if (has(changed, 1U << index) && settings_.mode != Mode::Host) {
            input_changed(index, has(inputs_, 1U << index));
        }
    }

    if (reading()) {
        has_carrier_ = true;
        if (!next_step_.running()) {
            next_step_.start(0s, [this] { step(); });
        }
    } else if (std::exchange(has_carrier_, false)) {
        next_step_.stop();
        round_.clear();
        air_.switch_off();
    }
}

void AutoRead::forget_tags() {
    valid_.clear();
    expiries_.clear();
}

void AutoRead::halt() {
    if (std::exchange(has_carrier_, false)) {
        air_.wake_and_switch_off();
    }
    next_step_.stop();
    hold_.stop();
    round_.clear();
    forget_tags();
    paused_ = triggered_ = false;
    inputs_ = 0;
}

/// Starts a round, or reports the next tag of it.
void AutoRead::step() {
    if (settings_.mode == Mode::Scan && settings_.scan.to_serial_port && board_.port.congested()) {
        return;
    }
    expire_valid_times();
    if (round_.empty()) {
        const unsigned antennas = settings_.multiplexed_antennas.value_or(antenna_bit(air_.antenna()));
        const Sweep sweep = air_.sweep(antennas, board_.read_time(), std::numeric_limits<std::size_t>::max());
        round_.assign(sweep.sightings.begin(), sweep.sightings.end());
    }
    next_step_.start(round_.size() > 1 ? board_.read_time() : std::max(board_.read_time(), board_.round_gap()),
                     [this] { step(); });
    if (!round_.empty()) {
        const Sighting sighting = std::move(round_.front());
        round_.pop_front();
        report(sighting);
    }
}

void AutoRead::report(const Sighting& sighting) {
    const gen2::Tag& tag = *sighting.tag;
    const bool still_there = tag.hears(sighting.signals.front().antenna);
    if (!still_there || (!settings_.read.host_authenticates && !air_.genuine(tag))) {
        return;
    }
    for (const Signal& signal : sighting.signals) {
        io_.signal_read(antenna_bit(signal.antenna));
    }
    const std::optional<Bytes> data = has(settings_.read.parts, part::data) ? read_data(tag) : Bytes();
    if (!data) {
        return;
    }

    const DataSet set{air_.identify(tag), *data, time_.now(), inputs_, state_reading};
    if (settings_.read.pool_antennas) {
        admit({identity_of(set), 0}, set, sighting.signals);
    } else {
        for (const Signal& signal : sighting.signals) {
            admit({identity_of(set), signal.antenna}, set, {signal});
        }
    }
    read_in_period_ = true;
    if (triggered_ && settings_.trigger.ends_after_read) {
        end_period(false);
    }
}

void AutoRead::admit(Key key, const DataSet& set, const std::vector<Signal>& signals) {
    std::shared_ptr<DataSet>& known = valid_[key];
    const bool is_new = !known;
    if (is_new) {
        known = std::make_shared<DataSet>(set);
    }
    if (!known->sent) {
        std::ranges::for_each(signals, [&](const Signal& signal) { known->add_read(signal); });
    }
    if (!is_new) {
        return;
    }
    if (const auto valid_time = settings_.filter.valid_time) {
        expiries_.emplace(board_.clock.now() + *valid_time, std::move(key));
    }
    if (!settings_.filter.report_at_end) {
        sink_(known);
    }
}

void AutoRead::expire_valid_times() {
    while (!expiries_.empty() && expiries_.begin()->first <= board_.clock.now()) {
        const auto entry = valid_.extract(expiries_.begin()->second);
        expiries_.erase(expiries_.begin());
        if (settings_.filter.report_at_end) {
            sink_(entry.mapped());
        }
    }
}

/// Empty if the tag does not have all that CFG11 asks for.
std::optional<Bytes> AutoRead::read_data(const gen2::Tag& tag) {
    const Settings::ReadData& source = settings_.read;
    if (source.host_authenticates) {
        return read_for_host_authentication(tag);
    }
    const bool by_bytes = settings_.mode == Mode::Scan && !source.whole_bank;
    const std::size_t first_byte = by_bytes ? settings_.scan.first_byte : 0;
    const std::size_t size = by_bytes ? settings_.scan.bytes : 2 * source.blocks;
    const std::size_t words = source.whole_bank ? 0 : (first_byte + size + 1) / 2;
    const gen2::Outcome outcome = chip::read(tag, source.bank, source.address, words, air_.stored_password());
    if (!outcome.ok()) {
        return std::nullopt;
    }
    return Cursor(ByteView(outcome.data).subspan(first_byte))
        .copy(source.whole_bank ? std::min(outcome.data.size(), longest_bank) : size);
}

/// Challenge, response and then the data, as in table 65. The text of 5.10 has the data first.
std::optional<Bytes> AutoRead::read_for_host_authentication(const gen2::Tag& tag) {
    constexpr std::size_t tam2_block_words = 4;
    constexpr std::size_t most_tam2_blocks = 2;
    const Settings::ReadData& source = settings_.read;
    const Settings::Authentication& method = settings_.authentication;

    chip::Tam tam{.key = method.aes_key.value_or(0), .challenge = air_.draw_challenge()};
    gen2::Outcome plain;
    if (source.blocks > 0 && method.tam2) {
        tam.custom = {source.bank, source.address * tam2_block_words,
                      std::min(source.blocks, most_tam2_blocks) * tam2_block_words, chip::Protection::Cbc};
    } else if (source.blocks > 0) {
        plain = chip::read(tag, source.bank, source.address, source.blocks, std::nullopt);
    }
    const gen2::Outcome response = air_.authenticate(tag, tam);
    if (!response.ok() || !plain.ok()) {
        return std::nullopt;
    }
    Bytes data = tam.challenge;
    append(data, response.data);
    data.insert(variant_.reply_layout == ReplyLayout::Usual ? data.end() : data.begin(), plain.data.begin(),
                plain.data.end());
    return data;
}

Bytes AutoRead::identity_of(const DataSet& set) const {
    const Settings::Filter& filter = settings_.filter;
    if (filter.identify_by_data && settings_.buffers() && filter.id_address >= settings_.read.address) {
        const std::size_t offset = 2 * (filter.id_address - settings_.read.address);
        if (offset + 2 * filter.id_blocks <= set.data.size()) {
            return Cursor(ByteView(set.data).subspan(offset)).copy(2 * filter.id_blocks);
        }
    }
    return set.identifier.idd;
}

void AutoRead::input_changed(unsigned index, bool active) {
    const Settings::Trigger& trigger = settings_.trigger;
    report_event(has(settings_.filter.input_events, 1U << index), reading() ? state_reading : 0);
    if (!trigger.enabled || !has(trigger.inputs, 1U << index)) {
        return;
    }
    if (active) {
        hold_.stop();
        begin_period();
    }
    const bool hold_starts = trigger.on_edge ? active : !has(inputs_, trigger.inputs);
    if (triggered_ && hold_starts) {
        hold_.start(trigger.hold[index], [this] { end_period(true); });
    }
}

void AutoRead::begin_period() {
    if (std::exchange(triggered_, true)) {
        return;
    }
    read_in_period_ = false;
    report_event(settings_.filter.trigger_events, state_reading);
}

void AutoRead::end_period(bool timed_out) {
    triggered_ = false;
    hold_.stop();
    if (!settings_.trigger.keeps_valid_time) {
        if (settings_.filter.report_at_end) {
            std::ranges::for_each(valid_, [this](const auto& entry) { sink_(entry.second); });
        }
        forget_tags();
    }
    if (const auto output = settings_.trigger.no_read_output; output && !read_in_period_) {
        io_.pulse(*output);
    }
    report_event(settings_.filter.trigger_events || (timed_out && settings_.filter.timeout_events),
                 (timed_out ? state_timed_out : 0) | (read_in_period_ ? 0 : state_nothing_read));
    update();
}

void AutoRead::report_event(bool wanted, unsigned state) {
    if (wanted && settings_.buffers() && has(settings_.read.parts, part::inputs)) {
        sink_(std::make_shared<DataSet>(
            DataSet{.stamp = time_.now(), .inputs = inputs_, .state = static_cast<std::uint8_t>(state)}));
    }
}

}  // namespace rfidsim::iur
