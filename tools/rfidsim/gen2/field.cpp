#include "tools/rfidsim/gen2/field.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <iterator>
#include <utility>

#include "tools/rfidsim/base/text.h"

namespace rfidsim::gen2 {
namespace {

enum class Change { Keep, Set, Clear, Invert };

/// Gen2 table 6.30.
Change change_for(SelectAction action, bool matching) {
    using enum Change;
    constexpr std::array if_matching{Set, Set, Keep, Invert, Clear, Clear, Keep, Keep};
    constexpr std::array otherwise{Clear, Keep, Clear, Keep, Set, Keep, Set, Invert};
    return (matching ? if_matching : otherwise).at(std::to_underlying(action));
}

bool changed(bool is_set, Change change) {
    return change == Change::Invert ? !is_set : change == Change::Set;
}

/// An Impinj Monza 4QT, which has 32 words of user memory, with a 48-bit serial number.
Bytes monza_tid(std::uint64_t serial) {
    Bytes tid{0xE2, 0x80, 0x11, 0x05, 0x20, 0x00};
    append_be(tid, 0x7000'0000'0000 + serial, 6);
    return tid;
}

}  // namespace

AdaptiveQ::AdaptiveQ(unsigned start, unsigned min, unsigned max)
    : min_(10 * std::min(min, highest_q)),
      max_(std::max(min_, 10 * std::min(max, highest_q))),
      tenths_(std::clamp(10 * start, min_, max_)) {}

unsigned next_q(const Round& round) {
    // A collided slot holds 2.39 tags on average when Q is about right (Schoute's estimate).
    const std::size_t tags_left = round.collisions * 239 / 100;
    return std::min(static_cast<unsigned>(std::bit_width(tags_left)), highest_q);
}

bool Select::matches(const Tag& tag) const {
    return length == 0 || (bank != Bank::Reserved && bits_match(tag.memory(bank), offset, mask, length));
}

void Field::select(unsigned antenna, const Select& select) {
    radiate(antenna);
    for (const TagPtr& tag : in_range(antenna)) {
        const Change change = change_for(select.action, select.matches(*tag));
        if (change == Change::Keep || happens(conditions.miss_select)) {
            continue;
        }
        if (select.target == SelectTarget::Sl) {
            tag->selected_ = changed(tag->selected_, change);
        } else {
            const auto session = static_cast<Session>(select.target);
            const bool is_a = changed(tag->flag(session, clock_.now()) == Flag::A, change);
            tag->set_flag(session, is_a ? Flag::A : Flag::B, clock_.now());
        }
    }
}

Round Field::query(unsigned antenna, const Query& query) {
    std::vector<TagPtr> tags = contenders(antenna, query);
    Round round{.slots = query.q ? std::size_t{1} << *query.q : tags.size()};
    if (!query.q) {
        draw_to_end(tags, tags.size());
    }
    std::map<std::size_t, std::vector<TagPtr>> slots;
    for (TagPtr& tag : tags) {
        const std::size_t slot = query.q ? random_() % round.slots : slots.size();
        slots[slot].push_back(std::move(tag));
    }

    for (auto& [slot, occupants] : slots) {
        const std::span answering(occupants);
        if (const auto heard = heard_among(answering); heard != answering.end()) {
            round.tags.push_back(*heard);
            round.slot_of.push_back(slot);
        } else {
            ++round.collisions;
            round.unresolved = true;
        }
    }
    return round;
}

Round Field::query(unsigned antenna, const Query& query, AdaptiveQ& q) {
    // Slots are drawn as they come up, since most draws of a crowd would be undone by the next QueryAdjust.
    std::vector<TagPtr> unheard = contenders(antenna, query);
    std::size_t yet_to_answer = unheard.size();  // they are at the front; the others have collided
    std::size_t slots_left = std::size_t{1} << q.q();
    // Q can swing for ever between two values that are both too small.
    const std::size_t most_slots = (std::size_t{2} << highest_q) + 8 * unheard.size();

    Round round;
    for (; slots_left != 0 && round.slots < most_slots; ++round.slots) {
        const std::span waiting = std::span(unheard).first(yet_to_answer);
        const std::span answering = waiting.last(draw_occupancy(waiting.size(), slots_left--));
        draw_to_end(waiting, answering.size());
        yet_to_answer -= answering.size();

        const unsigned q_before = q.q();
        if (answering.empty()) {
            q.was_empty();
        } else if (const auto heard = heard_among(answering); heard != answering.end()) {
            round.tags.push_back(*heard);
            round.slot_of.push_back(round.slots);
            std::swap(*heard, unheard.back());
            unheard.pop_back();
        } else {
            ++round.collisions;
            round.unresolved = true;
            q.collided();
        }
        if (q.q() != q_before) {
            yet_to_answer = unheard.size();
            slots_left = std::size_t{1} << q.q();
            round.unresolved = false;
        }
    }
    return round;
}

bool Field::acknowledge(Tag& tag, Session session) {
    tag.follow_motion(radiating_);
    if (!tag.hears(radiating_)) {
        return false;
    }
    tag.set_flag(session, tag.flag(session, clock_.now()) == Flag::A ? Flag::B : Flag::A, clock_.now());
    ++tag.reads_of_epc_;
    return true;
}

Round Field::inventory(unsigned antenna, const Query& query) {
    Round round = this->query(antenna, query);
    for (const TagPtr& tag : round.tags) {
        acknowledge(*tag, query.session);
    }
    return round;
}

std::vector<TagPtr> Field::in_range(unsigned antenna) {
    follow(antenna);
    std::vector<TagPtr> reached;
    std::ranges::copy_if(tags_, std::back_inserter(reached), [&](const TagPtr& tag) { return tag->hears(antenna); });
    return reached;
}

void Field::follow(unsigned antenna) {
    for (const TagPtr& tag : tags_) {
        if (tag->motion_) {
            tag->motion_->fade();
            tag->follow_motion(antenna);
        }
    }
}

TagPtr Field::singulate(std::vector<TagPtr> matching) {
    std::erase_if(matching, [&](const TagPtr& tag) { return tag->killed_ || tag->antennas_ == 0 || misses(*tag); });
    if (matching.empty()) {
        return nullptr;
    }
    if (conditions.pick == Pick::Random) {
        return matching[random_() % matching.size()];
    }
    const auto [first, last] = std::ranges::minmax(matching, {}, [](const TagPtr& tag) { return tag->arrival_; });
    return conditions.pick == Pick::First ? first : last;
}

TagPtr Field::add(TagSpec spec) {
    if (by_name_.contains(spec.name)) {
        throw BadInput("there is already a tag named " + quote(spec.name));
    }
    ++tags_made_;
    for (std::uint64_t number = tags_made_; spec.name.empty() || by_name_.contains(spec.name); ++number) {
        spec.name = "tag" + std::to_string(number);
    }
    if (spec.tid.empty()) {
        spec.tid = monza_tid(tags_made_);
    }
    spec.custom.insert(custom_defaults.begin(), custom_defaults.end());

    auto tag = std::make_shared<Tag>(std::move(spec));
    tag->arrival_ = tags_made_;
    tags_.push_back(tag);
    by_name_.emplace(tag->name(), tag);
    return tag;
}

void Field::generate(std::size_t count) {
    for (std::size_t made = 0; made < count; ++made) {
        add({.epc = fresh_epc(), .rssi = -40 - static_cast<double>(random_() % 30)})->generated_ = true;
    }
}

TagPtr Field::find(std::string_view name) const {
    if (const auto named = by_name_.find(name); named != by_name_.end()) {
        return named->second;
    }
    std::string epc(name);
    std::ranges::transform(epc, epc.begin(), [](unsigned char letter) { return std::toupper(letter); });
    TagPtr found;
    for (const TagPtr& tag : tags_) {
        if (to_hex(tag->epc()) == epc && std::exchange(found, tag)) {
            throw BadInput("several tags have the EPC " + epc + ": use a name");
        }
    }
    if (!found) {
        throw BadInput("no tag has the name or EPC " + quote(name));
    }
    return found;
}

void Field::move(Tag& tag, std::uint32_t antennas, double rssi) {
    tag.motion_.reset();
    tag.antennas_ = antennas;
    tag.rssi_ = rssi;
    tag.set_powered(tag.hears(radiating_), clock_.now(), conditions.s0_persistence);
}

void Field::set_motion(Tag& tag, std::shared_ptr<Motion> motion) {
    move(tag, 0, tag.rssi_);
    tag.motion_ = std::move(motion);
}

void Field::remove(const TagPtr& tag) {
    retire(*tag);
    tags_.erase(std::ranges::find(tags_, by_name_.extract(tag->name()).mapped()));
}

void Field::clear() {
    for (const TagPtr& tag : tags_) {
        retire(*tag);
    }
    tags_.clear();
    by_name_.clear();
}

std::vector<std::string> Field::take_changes() {
    std::vector<std::string> names = std::exchange(changed_and_removed_, {});
    for (const TagPtr& tag : tags_) {
        if (std::exchange(tag->changed_, false)) {
            names.push_back(tag->name());
        }
    }
    return names;
}

void Field::radiate(unsigned antenna) {
    radiating_ = antenna;
    if (antenna != 0) {
        follow(antenna);
    }
    for (const TagPtr& tag : tags_) {
        tag->set_powered(tag->hears(antenna), clock_.now(), conditions.s0_persistence);
    }
}

bool Field::takes_part(const Tag& tag, const Query& query) const {
    if ((query.sel == Sel::Selected && !tag.selected_) || (query.sel == Sel::NotSelected && tag.selected_)) {
        return false;
    }
    return tag.flag(query.session, clock_.now()) == query.target;
}

std::vector<TagPtr> Field::contenders(unsigned antenna, const Query& query) {
    radiate(antenna);
    std::vector<TagPtr> found;
    for (const TagPtr& tag : tags_) {
        if (!tag->hears(antenna) || !takes_part(*tag, query) || misses(*tag)) {
            continue;
        }
        if (tag->generated_ && churn_reads_ != 0 && tag->reads_of_epc_ >= churn_reads_) {
            tag->store(Bank::Epc, 2, fresh_epc());
            tag->reads_of_epc_ = 0;
        }
        found.push_back(tag);
    }
    return found;
}

std::span<TagPtr>::iterator Field::heard_among(std::span<TagPtr> answering) const {
    if (answering.size() == 1) {
        return answering.begin();
    }
    if (conditions.capture_db == 0) {
        return answering.end();
    }
    const auto strongest = std::ranges::max_element(answering, {}, &Tag::rssi);
    const bool drowns_the_rest = std::ranges::all_of(answering, [&](const TagPtr& tag) {
        return tag == *strongest || (*strongest)->rssi() - tag->rssi() >= conditions.capture_db;
    });
    return drowns_the_rest ? strongest : answering.end();
}

void Field::retire(Tag& tag) {
    tag.motion_.reset();
    tag.antennas_ = 0;
    if (tag.changed_) {
        changed_and_removed_.push_back(tag.name());
    }
}

/// urn:epc:id:sgtin:0614141.812345.N, in the company prefix that GS1 keeps for examples.
Bytes Field::fresh_epc() {
    Bytes epc{0x30, 0x74, 0x25, 0x7B, 0xF7, 0x19, 0x4E};
    append_be(epc, 0x40'0000'0000 + ++epcs_made_, 5);
    return epc;
}

void Field::draw_to_end(std::span<TagPtr> tags, std::size_t count) {
    for (std::size_t left = tags.size(); left > tags.size() - count; --left) {
        std::swap(tags[random_() % left], tags[left - 1]);
    }
}

std::size_t Field::draw_occupancy(std::size_t tags, std::size_t slots) {
    if (tags == 0 || slots == 1) {
        return tags;
    }
    // The gaps between the tags that chose this slot are geometric, so it takes a draw for each of them only.
    const double log_elsewhere = std::log1p(-1.0 / static_cast<double>(slots));
    const auto gap = [&] { return static_cast<std::size_t>(std::log(random_.fraction()) / log_elsewhere); };
    std::size_t count = 0;
    for (std::size_t tag = gap(); tag < tags; tag += 1 + gap()) {
        ++count;
    }
    return count;
}

}  // namespace rfidsim::gen2
