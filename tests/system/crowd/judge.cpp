#include "tests/system/crowd/judge.h"

#include <algorithm>

namespace rfidd::test::crowd {
namespace {

/// Beyond this, an inventory without Select cannot be relied on to list every tag.
constexpr std::size_t largest_surveyable_field = 20;

Case classify_unique(const Call& call, const Field& field, const Tag& tag) {
    const auto another = [&](auto test) {
        return std::ranges::any_of(field.tags,
                                   [&](const Tag& other) { return &other != &tag && !other.killed && test(other); });
    };
    bool takes_used_epc = false;
    for (Call start = call; !start.steps.empty(); start.steps.pop_back()) {
        const std::string epc = Effect(tag, start).tag.epc;
        takes_used_epc |= epc != tag.epc && another([&](const Tag& other) { return other.epc == epc; });
    }
    if (tag.worn || takes_used_epc || !Effect(tag, call).is_legal) {
        return Case::Unsound;
    }
    if (field.has_no_select() && field.has_key("id-match", "epc")) {
        if (another([&](const Tag& other) { return other.epc.starts_with(tag.epc); })) {
            return Case::PrefixLookAlike;
        }
        if (field.living() > largest_surveyable_field) {
            return Case::PrefixCrowd;
        }
    }
    const bool has_twin = another([&](const Tag& other) { return other.epc == tag.epc; });
    return has_twin && !tag.has_serial_number() ? Case::TwinWithoutSerial : Case::Sound;
}

bool is_true_of(const Tag& before, const Tag& after, const Call& call, const Answer& answer) {
    const bool is_the_one_reported =
        !call.is_apply || ((answer.epc == before.epc || answer.epc == after.epc) && before.tid.starts_with(answer.tid));
    return is_the_one_reported && Effect(before, call).is_borne_out(after, answer);
}

}  // namespace

std::vector<const Tag*> named_by(const Call& call, const Field& field) {
    std::vector<const Tag*> named;
    for (const Tag& tag : field.tags) {
        if (call.names(tag)) {
            named.push_back(&tag);
        }
    }
    return named;
}

bool look_like_one(const std::vector<const Tag*>& tags, const Field& field) {
    return tags.size() > 1 && std::ranges::all_of(tags, [&](const Tag* tag) {
               const Tag& first = *tags.front();
               return tag->epc == first.epc && (field.has_no_select() ? tag->pc == first.pc : tag->tid == first.tid);
           });
}

Case classify(const Call& call, const Field& field) {
    const std::vector<const Tag*> named = named_by(call, field);
    if (named.size() <= 1) {
        return named.empty() ? Case::Absent : classify_unique(call, field, *named.front());
    }
    if (look_like_one(named, field)) {
        return Case::Indistinguishable;
    }
    if (call.is_for_any()) {
        return Case::AnyInCrowd;
    }
    if (field.keys.contains("miss-select") && !field.has_key("miss-select", "0")) {
        return Case::SeveralMissingSelects;
    }
    if (named.size() == 2 && field.has_key("miss", "20")) {
        return call.is_irreversible() ? Case::FaintPairForGood : Case::FaintPair;
    }
    return call.is_irreversible() ? Case::SeveralForGood : Case::Several;
}

std::vector<Breach> judge(const Call& call, const Field& field, const Answer& answer, const std::vector<Tag>& changed) {
    const std::vector<const Tag*> named = named_by(call, field);
    const bool are_alike = look_like_one(named, field);
    const auto is_named = [&](const Tag& tag) { return std::ranges::count(named, tag.name, &Tag::name) > 0; };
    // The tag that changed must be the one that bears the answer out, if the reader can keep to one.
    const auto bears_out = [&](const Tag* before) {
        const auto after = std::ranges::find(changed, before->name, &Tag::name);
        return after != changed.end() ? is_true_of(*before, *after, call, answer)
                                      : (changed.empty() || are_alike) && is_true_of(*before, *before, call, answer);
    };

    std::vector<Breach> breaches;
    if (!std::ranges::all_of(changed, is_named)) {
        breaches.push_back(Breach::WrongTag);
    }
    if (changed.size() > 1) {
        breaches.push_back(Breach::SeveralTags);
    }
    if (answer.ok() && std::ranges::none_of(named, bears_out)) {
        breaches.push_back(Breach::FalseSuccess);
    }
    if (call.is_for_any() && named.size() > 1 && !are_alike && (answer.ok() || !changed.empty())) {
        breaches.push_back(Breach::AnyInCrowd);
    }
    return breaches;
}

}  // namespace rfidd::test::crowd
