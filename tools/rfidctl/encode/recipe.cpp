#include "tools/rfidctl/encode/recipe.h"

#include <bitset>

#include "tools/rfidctl/protection.h"

namespace rfidd::ctl {
namespace {

Values step_that_writes(Bank bank, std::uint32_t word, ByteView data) {
    return {{"op", "write"}, {"bank", name_of(bank)}, {"word", word}, {"data", to_hex(data)}};
}

Values draft_step(const Epc& epc, const Label& label, std::uint8_t spare_header) {
    Bytes draft(epc.bytes().begin(), epc.bytes().end());
    draft[0] = spare_header != draft[0] ? spare_header : static_cast<std::uint8_t>(~spare_header);
    // With ISO's flag in the PC, nobody would read the EPC as GS1's.
    const auto [uri, element_string] = gs1_identity(epc);
    if ((!label.pc || label.pc->is_iso()) && !(uri.empty() && element_string.empty())) {
        const Pc pc = label.pc.value_or(Pc()).for_gs1().with_epc_words(epc.words());
        return step_that_writes(Bank::Epc, pc_word, Builder().u16be(pc.bits).bytes(draft).view());
    }
    // Where the length stays, the PC need not be read and written.
    return label.epc.size() == epc.size() ? step_that_writes(Bank::Epc, first_epc_word, draft)
                                          : Values{{"op", "write-epc"}, {"new_epc", to_hex(draft)}};
}

}  // namespace

std::uint8_t spare_header(const Job& job) {
    std::bitset<256> used;
    for (const JobRow& row : job.rows()) {
        used.set(row.epc.bytes()[0]);
    }
    std::uint8_t header = 0;
    while (used[header] && header != 1) {
        --header;  // After 00 comes FF, and on down.
    }
    return header;
}

Recipe::Recipe(const JobRow& row, const Label& label, std::uint8_t spare_header) {
    const Value::Rows protection =
        row.password != 0 ? protection_steps(row.password, !row.user.empty()) : Value::Rows();
    if (label.epc != row.epc) {
        add(Part::Epc, draft_step(row.epc, label, spare_header));
    }
    if (!row.user.empty()) {
        add(Part::UserData, step_that_writes(Bank::User, 0, row.user));
    }
    if (!protection.empty()) {
        add(Part::Password, protection.front());
    }
    if (label.epc != row.epc) {
        deciding_step_ = steps_.size();
        add(Part::Epc, step_that_writes(Bank::Epc, first_epc_word, row.epc.bytes().first(2)));
    }
    if (!protection.empty()) {
        add(Part::Locks, protection.back());
    }
}

void Recipe::add(Part part, Values step) {
    parts_.push_back(part);
    steps_.push_back(std::move(step));
}

std::optional<std::size_t> Recipe::steps_done(const Failure& failure) const {
    for (std::size_t done = 0; done <= steps_.size(); ++done) {
        if (failure.cause().starts_with(fmt::format("{} of {} steps were done", done, steps_.size()))) {
            return done;
        }
    }
    return std::nullopt;
}

Recipe::Part Recipe::failed_part(const Failure& failure) const {
    const std::optional<std::size_t> done = steps_done(failure);
    return done && *done < parts_.size() ? parts_[*done] : Part::Epc;
}

bool Recipe::stopped_short(const Failure& failure) const {
    if (!deciding_step_) {
        return false;
    }
    if (const std::optional<std::size_t> done = steps_done(failure)) {
        return *done < *deciding_step_;
    }
    // These refuse a call before it begins.
    return failure.is(Errc::Busy) || failure.is(Errc::NotAuthorized) || failure.is(Errc::InvalidArgument) ||
           failure.is(Errc::NotSupported);
}

}  // namespace rfidd::ctl
