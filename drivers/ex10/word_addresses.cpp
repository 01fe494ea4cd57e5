#include "drivers/ex10/word_addresses.h"

#include <bit>

#include "drivers/common/contract/tag_reading.h"

namespace rfidd::ex10 {
namespace {

constexpr std::uint32_t telling_words = 2;

/// The start of the EPC bank: CRC and PC, or PC and the EPC's first word.
struct BankStart {
    explicit BankStart(Cursor in) : first(in.u16be()), second(in.u16be()) {}

    bool has_crc_of(const Epc& epc) const {
        return gen2_crc(Builder().u16be(second).bytes(epc.bytes()).view()) == first;
    }
    bool has_start_of(const Epc& epc) const { return !epc.empty() && Cursor(epc.bytes()).u16be() == second; }

    /// Nothing if it could be either, or neither.
    std::optional<std::uint32_t> place_of(Pc pc, const Epc& epc) const {
        const auto is_pc = [pc](std::uint16_t word) { return ((word ^ pc.bits) & ~Pc::set_by_tag) == 0; };
        // The stored CRC is stale from a write until the tag next powers up.
        if (has_crc_of(epc) || (is_pc(second) && !has_start_of(epc))) {
            return pc_word;
        }
        return is_pc(first) && has_start_of(epc) ? std::optional(0U) : std::nullopt;
    }

    std::uint16_t first;
    std::uint16_t second;
};

}  // namespace

void WordAddresses::forget() {
    pc_at_.reset();
    little_endian_.reset();
}

Task<std::optional<Reply>> WordAddresses::learn(TagRead tag, Bytes id, Duration think) {
    constexpr int tries = 3;
    const Request request = pc_request(id);
    for (int i = 0; i < tries && (!pc_at_ || !little_endian_); ++i) {
        const Reply reply = co_await exchange_.ask_until_answered(request, think, tries_for_an_answer);
        if (reply.status == Status::NoTag) {
            co_return reply;
        }
        if (!reply.ok() || reply.data.size() != telling_words * 2) {
            continue;
        }
        pc_at_ = BankStart(Cursor(reply.data)).place_of(tag.pc.value_or(Pc{}.with_epc_words(tag.epc.words())), tag.epc);
        if (pc_at_) {
            exchange_.observations().note(guess::pc_word,
                                          hides_crc() ? "0, as the manual has it" : "1, as Gen2 has it");
        }
        if (auto absence = co_await learn_order(id, Bytes(reply.data.begin() + 2, reply.data.end()), think)) {
            co_return absence;
        }
    }
    co_return std::nullopt;
}

/// In the wrong order, the address 1 is beyond any tag's memory.
Task<std::optional<Reply>> WordAddresses::learn_order(Bytes id, Bytes second_word, Duration think) {
    for (const bool little : {false, true}) {
        const Request request = request::read_tag(id, 0, Bank::Epc, little ? std::byteswap(1U) : 1U, 1);
        const Reply reply = co_await exchange_.ask_until_answered(request, think, tries_for_an_answer);
        if (reply.status == Status::NoTag) {
            co_return reply;
        }
        if (reply.ok() && reply.data == second_word) {
            little_endian_ = little;
            exchange_.observations().note(guess::address_order, little ? "little-endian" : "big-endian");
            break;
        }
    }
    co_return std::nullopt;
}

std::uint32_t WordAddresses::on_wire(Bank bank, std::uint32_t word) const {
    const std::uint32_t address = bank == Bank::Epc && hides_crc() ? word - pc_word : word;
    return little_endian_.value_or(false) ? std::byteswap(address) : address;
}

Request WordAddresses::pc_request(ByteView id) {
    return request::read_tag(id, 0, Bank::Epc, 0, telling_words);
}

std::optional<Pc> WordAddresses::pc_in(const Reply& reply, const Epc& epc) const {
    if (!reply.ok() || reply.data.size() != telling_words * 2) {
        return std::nullopt;
    }
    const BankStart start{Cursor(reply.data)};
    const bool is_first = pc_at_ ? hides_crc() : start.has_start_of(epc) && !start.has_crc_of(epc);
    return Pc{is_first ? start.first : start.second};
}

}  // namespace rfidd::ex10
