#include "tools/rfidsim/ex10/access.h"

#include <utility>

namespace rfidsim::ex10 {
namespace {

constexpr std::size_t max_access_words = 64;
/// PC and CRC.
constexpr std::size_t min_id_words = 2;
constexpr std::size_t pc_address = 1;
constexpr unsigned pc_length_shift = 11;

struct Target {
    ByteView id;
    std::uint32_t password = 0;
};

struct Extent {
    gen2::Bank bank{};
    std::size_t address = 0;
    std::size_t words = 0;
};

Target take_target(Cursor& arguments, const Quirks& quirks) {
    const std::size_t words = arguments.u8();
    require(words >= min_id_words && words <= min_id_words + gen2::Tag::max_epc_words);
    return {arguments.take(2 * words), quirks.passwords_lsb_first ? arguments.le32() : arguments.be32()};
}

Extent take_extent(Cursor& arguments, const Quirks& quirks) {
    Extent extent{static_cast<gen2::Bank>(arguments.u8()),
                  quirks.addresses_lsb_first ? arguments.le32() : arguments.be32(), arguments.u8()};
    require(extent.bank <= gen2::Bank::User && extent.words >= 1 && extent.words <= max_access_words);
    if (extent.bank == gen2::Bank::Epc && quirks.pc_at_word_0) {
        extent.address += pc_address;
    }
    return extent;
}

std::uint16_t with_epc_length(std::uint16_t pc, std::size_t words) {
    return static_cast<std::uint16_t>(words << pc_length_shift | (pc & ((1U << pc_length_shift) - 1)));
}

/// Once the tag is found, the reader has one status for all that can go wrong.
Reply with_tag(const Radio& radio, const Target& target, const auto& operation) {
    const gen2::TagPtr tag = radio.find(target.id);
    if (!tag) {
        return {Status::NoTag};
    }
    gen2::Outcome outcome = operation(*tag);
    if (outcome.error == gen2::Error::WrongPassword && radio.quirks().wrong_password_is_no_tag) {
        return {Status::NoTag};
    }
    return {outcome.ok() ? Status::Ok : Status::TagFailed, std::move(outcome.data)};
}

}  // namespace

Reply read_tag(const Radio& radio, Cursor arguments) {
    const Target target = take_target(arguments, radio.quirks());
    const Extent extent = take_extent(arguments, radio.quirks());
    require(arguments.empty());
    return with_tag(radio, target, [&](const gen2::Tag& tag) {
        return tag.read(extent.bank, extent.address, extent.words, gen2::unless_zero(target.password));
    });
}

Reply write_tag(const Radio& radio, Cursor arguments) {
    const Target target = take_target(arguments, radio.quirks());
    const Extent extent = take_extent(arguments, radio.quirks());
    require(arguments.left() == 2 * extent.words);
    return with_tag(radio, target, [&](gen2::Tag& tag) {
        return tag.write(extent.bank, extent.address, arguments.rest(), gen2::unless_zero(target.password));
    });
}

Reply write_epc(const Radio& radio, Cursor arguments) {
    const Target target = take_target(arguments, radio.quirks());
    const ByteView epc = arguments.rest();
    require(!epc.empty() && epc.size() % 2 == 0 && epc.size() / 2 <= gen2::Tag::max_epc_words);
    return with_tag(radio, target, [&](gen2::Tag& tag) {
        const std::uint16_t old_pc = radio.quirks().written_pc == WrittenPc::Keep ? tag.pc() : 0;
        Bytes pc_and_epc;
        append_be(pc_and_epc, with_epc_length(old_pc, epc.size() / 2), 2);
        append(pc_and_epc, epc);
        return tag.write(gen2::Bank::Epc, pc_address, pc_and_epc, gen2::unless_zero(target.password));
    });
}

Reply kill_tag(const Radio& radio, Cursor arguments) {
    const Target target = take_target(arguments, radio.quirks());
    require(arguments.empty());
    return with_tag(radio, target, [&](gen2::Tag& tag) { return tag.kill(target.password); });
}

}  // namespace rfidsim::ex10
