#include "tools/rfidsim/m100/radio.h"

#include <utility>

namespace rfidsim::m100 {
namespace {

constexpr unsigned antenna = 1;
/// The top digit of the only Query that works: DR 8, FM0 and a pilot tone.
constexpr unsigned working_link = 1;
constexpr std::size_t longest_short_mask = 80;

constexpr std::int8_t noise_floor_dbm = -70;
constexpr std::int8_t reflection_dbm = -14;
constexpr std::int8_t open_reflection_dbm = 5;

}  // namespace

gen2::Query Radio::query() const {
    const unsigned word = Cursor(settings_[Code::SetQuery]).be16();
    const unsigned sel = word >> 10 & 3;
    return {
        .sel = sel < 2 || quirks_.ignores_sel ? gen2::Sel::All : static_cast<gen2::Sel>(sel),
        .session = static_cast<gen2::Session>(word >> 8 & 3),
        .target = static_cast<gen2::Flag>(word >> 7 & 1),
        .q = word >> 3 & 15,
    };
}

bool Radio::prepare(bool selecting) {
    hop_ = hops_();
    const bool drowsy = std::exchange(idle, false) && !quirks_.works_after_idle;
    if (drowsy || quirks_.jammed || board_.antenna_fault || board_.overheated ||
        settings_[Code::SetQuery][0] >> 4 != working_link) {
        return false;
    }
    if (!selecting) {
        return true;
    }

    Cursor in(settings_[Code::SetSelect]);
    const std::uint8_t head = in.u8();
    gen2::Select select{
        .target = static_cast<gen2::SelectTarget>(head >> 5),
        .action = static_cast<gen2::SelectAction>(head >> 2 & 7),
        .bank = static_cast<gen2::Bank>(head & 3),
    };
    select.offset = in.be32();
    select.length = in.u8();
    const bool truncates = in.u8() != 0;
    select.mask = in.copy(in.left());
    select.mask.resize((select.length + 7) / 8);

    if (select.length > longest_short_mask || quirks_.short_mask_resets) {
        board_.field.select(antenna, {.target = static_cast<gen2::SelectTarget>(query().session)});
        board_.field.select(antenna, {.target = gen2::SelectTarget::Sl, .action = gen2::SelectAction::ClearKeep});
    }
    board_.field.select(antenna, select);
    return !truncates;
}

std::vector<gen2::TagPtr> Radio::begin_round() {
    if (!prepare(settings_.select_mode() == SelectMode::Always)) {
        return {};
    }
    const gen2::Query asked = query();
    gen2::AdaptiveQ q(asked.q.value_or(0));
    return (quirks_.fixed_q ? board_.field.query(antenna, asked) : board_.field.query(antenna, asked, q)).tags;
}

std::vector<gen2::TagPtr> Radio::contenders() {
    if (!prepare(settings_.select_mode() != SelectMode::Never)) {
        return {};
    }
    gen2::Query asked = query();
    asked.q.reset();
    std::vector<gen2::TagPtr> tags = board_.field.query(antenna, asked).tags;

    // They come in a random order. Field::singulate() would let each miss a second time.
    if (const gen2::Pick pick = board_.field.conditions.pick; pick != gen2::Pick::Random) {
        const std::set<gen2::TagPtr> answering(tags.begin(), tags.end());
        tags = board_.field.tags();
        std::erase_if(tags, [&](const gen2::TagPtr& tag) { return !answering.contains(tag); });
        if (pick == gen2::Pick::Last) {
            std::ranges::reverse(tags);
        }
    }
    return tags;
}

void Radio::rest() {
    if (!settings_.is_on(Code::SetCarrier)) {
        board_.field.power_off();
    }
}

std::uint8_t Radio::channel() const {
    if (!settings_.is_on(Code::SetHopping)) {
        return settings_[Code::SetChannel][0];
    }
    const ByteView list = ByteView(settings_[Code::SetHopList]).subspan(1);
    return list.empty() ? static_cast<std::uint8_t>(hop_ % settings_.channel_count()) : list[hop_ % list.size()];
}

Bytes Radio::scan(Code code) const {
    const std::int8_t reflected = board_.antenna_fault ? open_reflection_dbm : reflection_dbm;
    const std::int8_t level = code == Code::ScanJammers || quirks_.jammed ? reflected : noise_floor_dbm;
    Bytes levels{0, static_cast<std::uint8_t>(settings_.channel_count() - 1)};
    levels.resize(levels.size() + settings_.channel_count(), static_cast<std::uint8_t>(level));
    return levels;
}

}  // namespace rfidsim::m100
