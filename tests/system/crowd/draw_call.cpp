#include "tests/system/crowd/draw_call.h"

#include <fmt/core.h>

#include "tests/system/crowd/judge.h"

namespace rfidd::test::crowd {
namespace {

unsigned words_in(const std::string& hex) {
    return static_cast<unsigned>(hex.size() / word_digits);
}

const Tag& draw_tag(const Field& field, Dice& dice) {
    const std::size_t among = dice.one_in(4) ? field.tags.size() : field.cast;
    return field.tags.at(dice.between(0, static_cast<unsigned>(among - 1)));
}

/// Up to 8 words of `bank`, from `first` on.
Step draw_range(Op op, const Tag& tag, const std::string& bank, unsigned first, Dice& dice) {
    const unsigned size = words_in(tag.bank(bank));
    const unsigned word = dice.one_in(3) ? first : dice.between(first, size - 1);
    return {op, bank, word, dice.between(1, std::min(size - word, 8U))};
}

Step draw_read(const Tag& tag, Dice& dice, bool basic) {
    const std::string bank = one_of(dice, {"user", "user", "tid", "epc"});
    Step step = draw_range(Op::Read, tag, bank, bank == "epc" ? 1 : 0, dice);
    if (dice.one_in(5) && !basic) {
        step.count = 0;
    }
    return step;
}

Step draw_write(const Tag& tag, const std::string& bank, Dice& dice) {
    Step step = draw_range(Op::Write, tag, bank, bank == "epc" ? 2 : 0, dice);
    step.data = dice.words(step.count);
    return step;
}

std::string draw_new_epc(const Field& field, Dice& dice) {
    return dice.one_in(8) ? draw_tag(field, dice).epc : dice.words(one_of(dice, {6U, 6U, 6U, 4U, 8U, 12U}));
}

/// The PC alone, or with a whole EPC. A worn tag cannot keep the last bit of 01A3.
Step draw_pc_write(const Field& field, const Tag& tag, Dice& dice) {
    const auto flags = one_of<std::uint16_t>(dice, {0x0000, 0x0400, 0x01A2, 0x01A3});
    const std::string epc = dice.one_in(2) ? "" : draw_new_epc(field, dice);
    return {.op = Op::Write,
            .bank = "epc",
            .word = 1,
            .data = fmt::format("{:04X}{}", pc_for(epc.empty() ? tag.epc : epc, flags), epc)};
}

Step draw_lock(Dice& dice) {
    Step step{Op::Lock};
    for (unsigned areas = dice.between(1, 2); areas > 0; --areas) {
        const std::string area = one_of(dice, {"kill", "access", "epc", "user"});
        step.actions[area] = one_of(dice, {"lock", "lock", "lock", "unlock", "unlock", "permalock", "permaunlock"});
    }
    return step;
}

Step draw_step(const Field& field, const Tag& tag, Dice& dice, bool basic) {
    const unsigned share = dice.between(1, field.traits.has_lock ? 100 : 85);
    if (share <= 27) {
        return draw_read(tag, dice, basic);
    }
    if (share <= 60) {
        return draw_write(tag, share <= 55 ? "user" : "epc", dice);
    }
    if (share <= 70) {
        return draw_pc_write(field, tag, dice);
    }
    return share <= 85 ? Step{.op = Op::WriteEpc, .data = draw_new_epc(field, dice)} : draw_lock(dice);
}

Call draw_name(const Field& field, const Tag& tag, Dice& dice) {
    if (dice.one_in(8)) {
        return {};
    }
    Call call{tag.epc};
    if (!field.has_no_select() && dice.one_in(2)) {
        call.tid = dice.one_in(20) ? draw_tag(field, dice).tid : tag.tid;
        if (dice.one_in(12)) {
            call.tid.resize(2 * word_digits);
        }
        if (dice.one_in(2)) {
            call.epc.clear();
        }
    }
    // This makes the tag a longer look-alike of one that is most likely absent.
    if (words_in(call.epc) > 2 && dice.one_in(20)) {
        call.epc.resize(call.epc.size() - (dice.between(1, 2) * word_digits));
    }
    return call;
}

}  // namespace

Call draw_call(const Field& field, Dice& dice, bool basic) {
    const Tag& tag = draw_tag(field, dice);
    Call call = draw_name(field, tag, dice);

    const std::vector<const Tag*> named = named_by(call, field);
    const Tag& model = named.empty() ? tag : *named.front();
    if (dice.one_in(8)) {
        call.steps = {{.op = Op::Kill, .data = dice.one_in(12) ? "0BAD1DEB" : kill_password}};
        return call;
    }
    // Nothing can keep several commands on one of two tags that the reader takes for the same, and Apply and a read to
    // the end of a bank take several.
    basic = basic || look_like_one(named, field);
    call.is_apply = dice.one_in(6) && !basic;
    const unsigned steps = call.is_apply ? dice.between(1, 4) : 1;
    while (call.steps.size() < steps) {
        call.steps.push_back(draw_step(field, Effect(model, call).tag, dice, basic));
    }
    return call;
}

}  // namespace rfidd::test::crowd
