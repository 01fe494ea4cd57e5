#include "drivers/iur/tag_access.h"

#include <algorithm>

namespace rfidd::iur {
namespace {

std::uint16_t word_address(std::uint32_t word) {
    if (word > 0xFFFF) {
        throw Error(Errc::MemoryOverrun, "the reader cannot address word {}; its last is 65535", word);
    }
    return static_cast<std::uint16_t>(word);
}

}  // namespace

/// The reader may well match only the start of an identifier. Without a login there is no choice between the two: it
/// takes what its identifiers end with (5.5).
Task<std::vector<TagQuery>> TagAccess::reach(const TagRead& tag) {
    const TagQuery by_tid{.tid = tag.tid};
    const TagQuery by_epc{.epc = tag.epc, .longer_epcs = true};
    if (!co_await device_.config.peek(Cfg::Transponder)) {
        co_return std::vector{identifiers_have_tids_ ? by_tid : by_epc};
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

Task<Addressee> TagAccess::approach(const Target& target) {
    const TagRead& tag = target.tag;
    const bool may_choose = (co_await device_.config.peek(Cfg::Transponder)).has_value();
    const bool by_tid = may_choose ? target.by_tid || has_serial_number(tag.tid) : identifiers_have_tids_;
    if (by_tid ? tag.tid.empty() : tag.epc.empty() && !tag.pc) {
        throw status_error(Status::NoTransponder);
    }
    co_await device_.filter.lift();
    co_await device_.config.borrow_identifier(by_tid);
    const std::vector<Antenna> antennas = co_await device_.radio.antennas();
    const bool on_own_port = tag.antenna && std::ranges::count(all_antennas, *tag.antenna) > 0;
    co_await device_.radio.turn_to(on_own_port ? *tag.antenna : antennas.front());
    const ByteView id = by_tid ? tag.tid.bytes() : tag.epc.bytes();
    co_return Addressee{{id.begin(), id.end()}, target.password};
}

Task<Reply> TagAccess::conclude(Request request, std::optional<Request> other_layout) {
    Reply reply = co_await device_.radio.ask_tags(std::move(request));
    if (reply.status == Status::LengthError && other_layout) {
        reply = co_await device_.radio.ask_tags(*std::move(other_layout));
    }
    if (reply.status == Status::RfWarning) {
        diagnostics_.report(RadioState::parse(co_await device_.exchange.demand(request::diagnostic(Diagnosis::Radio))));
    }
    co_return reply;
}

Task<Bytes> TagAccess::query_tag(Request request, std::optional<Request> other_layout) {
    Reply reply = co_await conclude(std::move(request), std::move(other_layout));
    if (reply.status != Status::Ok && (reply.status != Status::RfWarning || reply.data.empty())) {
        throw status_error(reply.status, reply.data);
    }
    co_return std::move(reply.data);
}

Task<> TagAccess::alter_tag(Request request, std::optional<Request> other_layout) {
    const Reply reply = co_await conclude(std::move(request), std::move(other_layout));
    if (reply.status != Status::Ok) {
        throw alteration_error(reply.status, reply.data);
    }
}

Task<Bytes> TagAccess::read(const Target& target, Words words) {
    const std::uint16_t first = word_address(words.first);
    const Addressee tag = co_await approach(target);
    const auto count = static_cast<std::uint8_t>(words.count);
    Bytes data = parse_words(co_await query_tag(request::read(tag, words.bank, first, count)));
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

Task<> TagAccess::lock(const Target& target, LockBits bits) {
    const Addressee tag = co_await approach(target);
    const auto spelt_out = tag.password == 0 ? std::optional(request::lock(tag, bits, true)) : std::nullopt;
    co_await alter_tag(request::lock(tag, bits), spelt_out);
}

Task<> TagAccess::kill(const Target& target, Password kill_password) {
    const Addressee tag = co_await approach(target);
    co_await alter_tag(request::kill(tag.id, kill_password));
}

}  // namespace rfidd::iur
