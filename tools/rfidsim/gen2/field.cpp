#include "tools/rfidsim/gen2/field.h"

#include <algorithm>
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

bool Select::matches(const Tag& tag) const {
    return length == 0 || (bank != Bank::Reserved && bits_match(tag.memory(bank), offset, mask, length));
}

void Field::select(unsigned antenna, const Select& select) {
    radiate(antenna);
    for (const TagPtr& tag : in_range(antenna)) {
        const Change change = change_for(select.action, select.matches(*tag));
        if (change == Change::Keep) {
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
    radiate(antenna);
    std::multimap<std::uint64_t, TagPtr> slots;
    for (const TagPtr& tag : tags_) {
        if (!tag->hears(antenna) || !takes_part(*tag, query)) {
            continue;
        }
        if (tag->generated_ && churn_reads_ != 0 && tag->reads_of_epc_ >= churn_reads_) {
            tag->store(Bank::Epc, 2, fresh_epc());
            tag->reads_of_epc_ = 0;
        }
        slots.emplace(query.q ? draw() % (1U << *query.q) : slots.size(), tag);
    }

    Round round;
    for (auto slot = slots.begin(); slot != slots.end();) {
        const auto next = slots.upper_bound(slot->first);
        if (std::next(slot) == next) {
            round.tags.push_back(slot->second);
        } else {
            ++round.collisions;
        }
        slot = next;
    }
    return round;
}

bool Field::acknowledge(Tag& tag, Session session) {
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

std::vector<TagPtr> Field::in_range(unsigned antenna) const {
    std::vector<TagPtr> reached;
    std::ranges::copy_if(tags_, std::back_inserter(reached), [&](const TagPtr& tag) { return tag->hears(antenna); });
    return reached;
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
    tags_.push_back(tag);
    by_name_.emplace(tag->name(), tag);
    return tag;
}

void Field::generate(std::size_t count) {
    for (std::size_t made = 0; made < count; ++made) {
        add({.epc = fresh_epc(), .rssi = -40 - static_cast<double>(draw() % 30)})->generated_ = true;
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
    tag.antennas_ = antennas;
    tag.rssi_ = rssi;
    tag.set_powered(tag.hears(radiating_), clock_.now());
}

void Field::remove(const TagPtr& tag) {
    tag->antennas_ = 0;
    tags_.erase(std::ranges::find(tags_, by_name_.extract(tag->name()).mapped()));
}

void Field::clear() {
    for (const TagPtr& tag : tags_) {
        tag->antennas_ = 0;
    }
    tags_.clear();
    by_name_.clear();
}

void Field::radiate(unsigned antenna) {
    radiating_ = antenna;
    for (const TagPtr& tag : tags_) {
        tag->set_powered(tag->hears(antenna), clock_.now());
    }
}

bool Field::takes_part(const Tag& tag, const Query& query) const {
    if ((query.sel == Sel::Selected && !tag.selected_) || (query.sel == Sel::NotSelected && tag.selected_)) {
        return false;
    }
    return tag.flag(query.session, clock_.now()) == query.target;
}

/// urn:epc:id:sgtin:0614141.812345.N, in the company prefix that GS1 keeps for examples.
Bytes Field::fresh_epc() {
    Bytes epc{0x30, 0x74, 0x25, 0x7B, 0xF7, 0x19, 0x4E};
    append_be(epc, 0x40'0000'0000 + ++epcs_made_, 5);
    return epc;
}

/// SplitMix64: a seed gives the same slots with every standard library.
std::uint64_t Field::draw() {
    std::uint64_t mixed = random_ += 0x9E3779B97F4A7C15;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB;
    return mixed ^ mixed >> 31;
}

}  // namespace rfidsim::gen2
