#include "tests/system/crowd/call.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace rfidd::test::crowd {
namespace {

std::string describe_step(const Step& step) {
    switch (step.op) {
    case Op::Read:
        return fmt::format("read {} {} {}", step.bank, step.word, step.count);
    case Op::Write:
        return fmt::format("write {} {} {}", step.bank, step.word, step.data);
    case Op::WriteEpc:
        return "write-epc " + step.data;
    case Op::Lock:
        return fmt::format("lock {}", step.actions);
    case Op::Kill:
        return "kill " + step.data;
    }
    std::unreachable();
}

/// A tag sets this bit of its PC by itself, from bits 3 to 7 of its user memory.
void compute_umi(Tag& tag) {
    constexpr unsigned umi = 0x0400;
    const bool is_set = (std::stoul(tag.user.substr(0, 2), nullptr, 16) & 0x1FU) != 0;
    tag.pc = static_cast<std::uint16_t>(is_set ? tag.pc | umi : tag.pc & ~umi);
}

}  // namespace

bool Call::names(const Tag& tag) const {
    return !tag.killed && (epc.empty() || tag.epc == epc) && tag.tid.starts_with(tid);
}

bool Call::is_irreversible() const {
    return std::ranges::any_of(steps, [](const Step& step) {
        return step.op == Op::Kill ||
               std::ranges::any_of(step.actions, [](const auto& each) { return each.second.starts_with("perma"); });
    });
}

std::string Call::describe() const {
    Strings parts;
    std::ranges::transform(steps, std::back_inserter(parts), describe_step);
    return fmt::format("{}{} on{}{}{}", is_apply ? "apply " : "", fmt::join(parts, "; "), is_for_any() ? " any" : "",
                       epc.empty() ? "" : " EPC " + epc, tid.empty() ? "" : " TID " + tid);
}

Effect::Effect(Tag before, const Call& call) : tag(std::move(before)) {
    for (const Step& step : call.steps) {
        switch (step.op) {
        case Op::Read: {
            const std::string bank = tag.bank(step.bank);
            const std::size_t start = step.word * word_digits;
            const std::size_t length = step.count * word_digits;
            is_legal = is_legal && start + std::max(length, word_digits) <= bank.size();
            // Past the EPC lies memory that the simulator does not show.
            readings_.push_back({bank.substr(std::min(start, bank.size()), length == 0 ? bank.size() : length),
                                 step.bank == "epc" && (length == 0 || start + length > bank.size())});
            break;
        }
        case Op::Write:
            write(step);
            break;
        case Op::WriteEpc:
            write({.bank = "epc", .word = 1, .data = fmt::format("{:04X}{}", pc_for(step.data, tag.pc), step.data)});
            break;
        case Op::Lock:
            std::ranges::for_each(step.actions, [&](const auto& each) { lock(each.first, each.second); });
            break;
        case Op::Kill:
            is_legal = is_legal && step.data == kill_password;
            tag.killed = true;
            break;
        }
    }
}

void Effect::write(const Step& step) {
    std::string bank = tag.bank(step.bank);
    const std::size_t start = step.word * word_digits;
    is_legal = is_legal && tag.locks[step.bank] != "permalock";
    bank.resize(std::max(bank.size(), start + step.data.size()), '0');
    bank.replace(start, step.data.size(), step.data);
    if (step.bank == "user") {
        is_legal = is_legal && bank.size() == tag.user.size();
        tag.user = bank;
    } else {
        tag.pc = static_cast<std::uint16_t>(std::stoul(bank.substr(word_digits, word_digits), nullptr, 16));
        tag.epc = bank.substr(2 * word_digits, (tag.pc >> 11U) * word_digits);
    }
    compute_umi(tag);
}

void Effect::lock(const std::string& area, const std::string& action) {
    std::string& state = tag.locks[area];
    is_legal = is_legal && (!state.starts_with("perma") || state == action);
    // What is locked for good is locked too.
    if (state != "perma" + action) {
        state = action;
    }
}

bool Effect::is_borne_out(const Tag& actual, const Answer& answer) const {
    const auto agree = [](const Reading& reading, const std::string& given) {
        return reading.may_go_on ? given.starts_with(reading.data) : given == reading.data;
    };
    // The PC has the length. A write that lengthens the EPC may take in memory that is not known.
    return actual.epc.starts_with(tag.epc) && actual.pc == tag.pc && actual.user == tag.user &&
           actual.locks == tag.locks && actual.killed == tag.killed &&
           std::ranges::equal(readings_, answer.data, agree);
}

}  // namespace rfidd::test::crowd
