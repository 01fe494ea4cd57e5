#include "drivers/common/contract/tag_search.h"

#include <algorithm>

namespace rfidd {
namespace {

/// A Select gives its length in bits, in one byte.
constexpr std::size_t longest_select_bytes = 31;

void append_masks(std::vector<Mask>& masks, Bank bank, std::uint32_t first_word, ByteView bytes) {
    for (std::size_t at = 0; at < bytes.size(); at += longest_select_bytes) {
        const ByteView part = bytes.subspan(at, std::min(longest_select_bytes, bytes.size() - at));
        masks.push_back(Mask::whole_bytes(bank, static_cast<std::uint32_t>((first_word * 16) + (at * 8)), part));
    }
}

}  // namespace

/// Two words give maker and model. An extended TID has a header next, and its serial number in words 3 to 5. A chip
/// that is told to hide its TID may give zeros.
bool has_serial_number(const Tid& tid) {
    constexpr std::size_t shortest_words = 4;
    constexpr std::uint8_t gs1_class = 0xE2;
    constexpr std::uint8_t extended_flag = 0x80;
    if (tid.words() < shortest_words || tid.bytes()[0] == 0) {
        return false;
    }
    return tid.words() >= usual_tid_words || tid.bytes()[0] != gs1_class || (tid.bytes()[1] & extended_flag) == 0;
}

bool TagQuery::may_match(const TagRead& tag) const {
    return (epc.empty() || (longer_epcs ? tag.epc.starts_with(epc) : tag.epc == epc)) &&
           (tag.tid.empty() || tag.tid.starts_with(tid)) && (!antenna || !tag.antenna || tag.antenna == antenna);
}

bool TagQuery::includes(const TagQuery& other) const {
    const bool by_epc = longer_epcs ? other.epc.starts_with(epc) : other.epc == epc && !other.longer_epcs;
    return (epc.empty() || by_epc) && other.tid.starts_with(tid) && (!antenna || other.antenna == antenna);
}

std::vector<Mask> TagQuery::masks() const {
    std::vector<Mask> all;
    append_masks(all, Bank::Epc, first_epc_word, epc.bytes());
    if (!epc.empty() && !longer_epcs) {
        all.push_back(Mask::epc_length(epc));
    }
    append_masks(all, Bank::Tid, 0, tid.bytes());
    return all;
}

/// A chip that shows zeros for its TID does not match them.
bool TagSearch::can_exclude() const {
    return known && !known->tid.empty() && known->tid.bytes()[0] != 0 &&
           !(query.tid.starts_with(known->tid) && known->epc.empty());
}

Mask TagSearch::exclusion() const {
    const TagQuery by = query.tid.starts_with(known->tid) ? TagQuery{.epc = known->epc} : TagQuery{.tid = known->tid};
    Mask mask = by.masks().front();
    mask.negated = true;
    return mask;
}

void Findings::add(const TagQuery& query, std::span<const TagRead> answers, bool besides_known) {
    const auto matching = std::ranges::count_if(answers, [&](const TagRead& tag) { return query.may_match(tag); });
    several = several || matching > (besides_known ? 0 : 1);
    tags.insert(tags.end(), answers.begin(), answers.end());
}

}  // namespace rfidd
