#include "drivers/iur/tag_access.h"

#include <algorithm>

#include "drivers/iur/guesses.h"
#include "drivers/iur/wire/records.h"

namespace rfidd::iur {
namespace {

std::uint16_t word_address(std::uint32_t word) {
    if (word > 0xFFFF) {
        throw Error(Errc::MemoryOverrun, "the reader cannot address word {}; its last is 65535", word);
    }
    return static_cast<std::uint16_t>(word);
}

}  // namespace

/// The reader may well match only the start of an identifier. If it leaves no choice between the two, it
/// takes what its identifiers end with (5.5).
Task<std::vector<TagQuery>> TagAccess::reach(const TagRead& tag) {
    const TagQuery by_tid{.tid = tag.tid};
    const TagQuery by_epc{.epc = tag.epc, .longer_epcs = true};
    // If the reader refuses to go by EPC, that has to show now.
    Task<bool> choice =
        has_serial_number(tag.tid) ? device_.identifiers.can_choose() : device_.identifiers.choose(false);
    if (!co_await std::move(choice)) {
        co_return std::vector{device_.identifiers.have_tids() ? by_tid : by_epc};
    }
    if (has_serial_number(tag.tid)) {
        co_return std::vector{by_tid};
    }
    if (co_await hides_weak_tags()) {
        throw Error(Errc::Ambiguous,
                    "{} has no serial number in its TID, so a tag that the reader's min-rssi hides could answer in its "
                    "place; set iur.antenna1-min-rssi and its like to 0",
                    tag.epc.hex());
    }
    co_return tag.tid.empty() ? std::vector{by_epc} : std::vector{by_epc, by_tid};
}

Task<bool> TagAccess::hides_weak_tags() {
    const std::optional<Block> block = co_await device_.config.peek(Cfg::Antennas);
    co_return block&& std::ranges::any_of(
        all_antennas, [&](Antenna antenna) { return field::rssi_filter(antenna).get(*block) != 0; });
}

Task<Antenna> TagAccess::antenna_of(const TagRead& tag) {
    const std::vector<Antenna> antennas = co_await device_.radio.antennas();
    co_return tag.antenna.and_then(output_of).value_or(antennas.front());
}

Task<bool> TagAccess::goes_by_tid(const Target& target) {
    const bool may_choose = co_await device_.identifiers.can_choose();
    co_return may_choose ? target.by_tid || has_serial_number(target.tag.tid) : device_.identifiers.have_tids();
}

Task<Addressee> TagAccess::approach(const Target& target) {
    const TagRead& tag = target.tag;
    const bool by_tid = co_await goes_by_tid(target);
    if (by_tid ? tag.tid.empty() : tag.epc.empty() && !tag.pc) {
        throw status_error(Status::NoTransponder);
    }
    co_await device_.filter.lift();
    if (!co_await device_.identifiers.choose(by_tid)) {
        // No other way of addressing is safe than the one for which other tags were ruled out.
        const bool is_checked = by_tid ? target.by_tid || has_serial_number(tag.tid) : !target.by_tid;
        if (by_tid != device_.identifiers.have_tids()) {
            throw status_error(Status::NoTransponder);
        }
        if (!is_checked) {
            throw device_.identifiers.refusal();
        }
    }
    co_await device_.radio.turn_to(co_await antenna_of(tag));
    const ByteView id = by_tid ? tag.tid.bytes() : tag.epc.bytes();
    co_return Addressee{{id.begin(), id.end()}, target.password};
}

Task<Reply> TagAccess::conclude(Request request, std::optional<Request> other_layout) {
    Reply reply = co_await device_.radio.ask_tags(request);
    if (other_layout) {
        const bool wants_other = reply.status == Status::LengthError;
        if (wants_other) {
            reply = co_await device_.radio.ask_tags(*std::move(other_layout));
        }
        if (!is_refusal(reply.status)) {
            device_.seen.note(guess::layout,
                              fmt::format("{} in its {} form", code_of(request), wants_other ? "long" : "short"));
        }
    }
    if (is_refusal(reply.status)) {
        throw reply.error();
    }
    if (reply.status == Status::RfWarning) {
        co_await diagnostics_.ask_radio();
    }
    co_return reply;
}

Bytes answer_in(Reply reply) {
    if (reply.status != Status::Ok && (reply.status != Status::RfWarning || reply.data.empty())) {
        throw status_error(reply.status, reply.data);
    }
    return std::move(reply.data);
}

Task<Bytes> TagAccess::read(const Target& target, Words words) {
    const std::uint16_t first = word_address(words.first);
    const Addressee tag = co_await approach(target);
    const auto count = static_cast<std::uint8_t>(words.count);
    Bytes data = parse_words(answer_in(co_await conclude(request::read(tag, words.bank, first, count))));
    if (data.size() != words.count * 2) {
        throw Error(Errc::Protocol, "the reader gave {} bytes where {} words were asked for", data.size(), words.count);
    }
    co_return data;
}

Task<> TagAccess::write(const Target& target, Bank bank, std::uint32_t word, ByteView data) {
    const std::uint16_t first = word_address(word);
    const Addressee tag = co_await approach(target);
    const Reply reply = co_await conclude(request::write(tag, bank, first, data));
    if (reply.status != Status::Ok) {
        throw write_error(reply.status, reply.data, word, data.size() / 2);
    }
}

}  // namespace rfidd::iur
