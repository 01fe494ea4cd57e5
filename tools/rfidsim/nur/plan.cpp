#include "tools/rfidsim/nur/plan.h"

#include <utility>

#include "tools/rfidsim/nur/radio.h"

namespace rfidsim::nur {
namespace {

// Section 7.3.7 is at odds with itself and with 7.3.2. These are the flags as section 11 has them.
namespace plan_error {
constexpr std::uint8_t q = 0x01;
constexpr std::uint8_t session = 0x02;
constexpr std::uint8_t bank = 0x04;
constexpr std::uint8_t length = 0x08;
constexpr std::uint8_t other = 0x00;
}  // namespace plan_error

constexpr std::uint8_t select_inverted = 0x01;
constexpr std::uint8_t select_wide_address = 0x02;
constexpr unsigned most_filters = 8;
constexpr unsigned most_words_read_along = 32;

void check_plan(bool good, std::uint8_t errors) {
    if (!good) {
        throw Refusal(Status::InvalidParameter, {errors});
    }
}

/// Runs a parser that must use up its input exactly.
template <typename Parser>
Plan parse_whole(Cursor& in, Parser parser) {
    try {
        Plan plan = parser();
        check_plan(in.empty(), plan_error::length);
        return plan;
    } catch (const Truncated&) {
        throw Refusal(Status::InvalidParameter, {plan_error::length});
    }
}

Plan default_plan(const Setup& setup) {
    return {setup[Setting::Q], static_cast<gen2::Session>(setup[Setting::Session]), setup[Setting::Rounds],
            static_cast<Target>(setup[Setting::Target])};
}

void take_q_and_session(Cursor& in, Plan& plan) {
    plan.q = in.u8();
    const std::uint8_t session = in.u8();
    const std::uint8_t errors = (plan.q > 15 ? plan_error::q : 0) | (session > 3 ? plan_error::session : 0);
    check_plan(errors == 0, errors);
    plan.session = gen2::Session{session};
}

unsigned take_rounds(Cursor& in) {
    const unsigned rounds = in.u8();
    check_plan(rounds <= 10, plan_error::other);
    return rounds;
}

gen2::Bank take_select_bank(Cursor& in) {
    const std::uint8_t bank = in.u8();
    check_plan(bank >= 1 && bank <= 3, plan_error::bank);
    return gen2::Bank{bank};
}

void take_select_mask(Cursor& in, bool wide, gen2::Select& select) {
    select.offset = take_address(in, wide);
    select.length = in.u8();
    select.mask = in.copy(mask_bytes(select.length));
}

gen2::Select take_filter(Cursor& in) {
    in.u8();  // Truncate, which the firmware does not support.
    gen2::Select select{.target = gen2::SelectTarget{in.u8()}, .action = gen2::SelectAction{in.u8()}};
    check_plan(select.target <= gen2::SelectTarget::Sl && select.action <= gen2::SelectAction::KeepInvert,
               plan_error::other);
    select.bank = take_select_bank(in);
    take_select_mask(in, false, select);
    return select;
}

}  // namespace

Plan Plan::simple(Cursor in, const Setup& setup) {
    return parse_whole(in, [&] {
        Plan plan = default_plan(setup);
        if (!in.empty()) {
            take_q_and_session(in, plan);
        }
        if (!in.empty()) {
            plan.rounds = take_rounds(in);
        }
        return plan;
    });
}

Plan Plan::selective(Cursor in, const Setup& setup) {
    return parse_whole(in, [&] {
        Plan plan = simple(Cursor(in.take(3)), setup);
        const std::size_t block_size = in.u8();
        check_plan(block_size == in.left(), plan_error::length);
        gen2::Select select{.bank = take_select_bank(in)};
        const std::uint8_t flags = in.u8();
        take_select_mask(in, (flags & select_wide_address) != 0, select);
        check_plan(select.length != 0, plan_error::length);
        plan.sel = (flags & select_inverted) != 0 ? gen2::Sel::NotSelected : gen2::Sel::Selected;
        plan.selects = {select};
        return plan;
    });
}

Plan Plan::extended(Cursor in, const Quirks& quirks) {
    return parse_whole(in, [&] {
        Plan plan;
        take_q_and_session(in, plan);
        plan.rounds = take_rounds(in);
        in.le16();  // The time between channel changes.
        plan.target = Target{in.u8()};
        // Unlike the manual says, this goes on the air as it is: 2 is "not SL" and 3 is "SL".
        const std::uint8_t sel = in.u8();
        check_plan(plan.target <= Target::Both && sel <= 3, plan_error::other);
        plan.sel = sel == 1 ? gen2::Sel::All : gen2::Sel{sel};
        const unsigned filters = in.u8();
        check_plan(filters <= most_filters, plan_error::length);
        while (plan.selects.size() < filters) {
            plan.selects.push_back(take_filter(in));
            check_plan(plan.selects.back().length != 0 || !quirks.refuses_empty_mask, plan_error::length);
        }
        return plan;
    });
}

Bytes ReadAlong::exchange(Cursor in) {
    if (in.left() == 1) {
        require(in.u8() == 0, Status::InvalidParameter);
        on = false;
    } else if (!in.empty()) {
        require(in.left() == 8, Status::InvalidLength);
        const bool wanted_on = in.u8() != 0;
        const std::uint8_t type = in.u8();
        const ReadAlong wanted{wanted_on, type == 1, gen2::Bank{in.u8()}, in.le32(), in.u8()};
        const bool valid =
            type <= 1 && wanted.bank <= gen2::Bank::User && wanted.words >= 1 && wanted.words <= most_words_read_along;
        require(valid || !wanted_on, Status::InvalidParameter);
        *this = valid ? wanted : ReadAlong{};
    }
    return encode();
}

Bytes ReadAlong::encode() const {
    Bytes out{on, replaces_epc, std::to_underlying(bank)};
    append_le(out, address, 4);
    out.push_back(words);
    return out;
}

}  // namespace rfidsim::nur
