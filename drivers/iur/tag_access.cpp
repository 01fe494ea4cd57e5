// Finding one tag, and reading, writing, locking and killing it (manual 8.3 to 8.8).

#include <algorithm>

#include "drivers/iur/driver.h"

namespace rfidd::iur {
namespace {

/// A shorter TID names only the chip's model.
constexpr std::size_t shortest_unique_tid = 8;

std::uint16_t word_address(std::uint32_t word) {
    if (word > 0xFFFF) {
        throw Error(Errc::MemoryOverrun, "the reader cannot address word {}; its last is 65535", word);
    }
    return static_cast<std::uint16_t>(word);
}

}  // namespace

Task<> IurDriver::take_census(std::span<const Antenna> antennas) {
    census_.clear();
    const ReadSink sink = [this](const TagRead& read) { census_.push_back(read); };
    co_await radio_.wake_tags(antennas);
    const Status status = co_await inventory_round(antennas, sink, false);
    co_await radio_.rest();
    if (status == Status::RfWarning) {
        next_diagnosis_ = {};
        co_await diagnose(antennas, !census_.empty());
    }
}

/// Takes the census with TIDs if it can. False if that needs a login.
Task<bool> IurDriver::look_for(const TagQuery& query, std::span<const Antenna> antennas) {
    const bool with_tids = co_await config_.borrow_identifier(true);
    co_await take_census(antennas);
    // A tag that hides its TID may be left out while the reader asks for one.
    const auto is_wanted = [&](const TagRead& tag) { return query.epc.empty() || tag.epc == query.epc; };
    if (with_tids && query.tid.empty() && std::ranges::none_of(census_, is_wanted)) {
        co_await config_.borrow_identifier(false);
        co_await take_census(antennas);
    }
    co_return with_tids;
}

Task<std::vector<TagRead>> IurDriver::find(const TagQuery& query) {
    std::vector<Antenna> antennas = co_await radio_.antennas();
    if (query.antenna) {
        antennas = {*query.antenna};
    }
    const bool with_tids = co_await look_for(query, antennas);
    std::vector<TagRead> found = census_;
    if (!query.tid.empty()) {
        const std::size_t without_tid = std::erase_if(found, [](const TagRead& tag) { return tag.tid.empty(); });
        if (!with_tids && without_tid > 0) {
            throw status_error(Status::LoginRequest);
        }
    }
    co_return found;
}

/// The census's entry for `tag`. One that comes from a scan, not from `find`, has to be looked for first.
Task<TagRead> IurDriver::recognise(const TagRead& tag) {
    const auto is_it = [&](const TagRead& other) { return other.epc == tag.epc && other.tid.starts_with(tag.tid); };
    if (std::ranges::none_of(census_, is_it)) {
        std::vector<Antenna> antennas = co_await radio_.antennas();
        if (tag.antenna && *tag.antenna <= all_antennas.back() && *tag.antenna >= all_antennas.front()) {
            antennas.push_back(*tag.antenna);
            antennas = antennas_in(antenna_mask(antennas));
        }
        const TagQuery query{tag.epc};
        co_await look_for(query, antennas);
    }
    const auto entry = std::ranges::find_if(census_, is_it);
    if (entry == census_.end()) {
        throw status_error(Status::NoTransponder);
    }
    const auto is_twin = [&](const TagRead& other) { return is_it(other) && other.tid != entry->tid; };
    if (std::ranges::any_of(census_, is_twin)) {
        throw Error(Errc::Ambiguous, "more than one tag has EPC {}; choose one with the option 'tid'", tag.epc.hex());
    }
    TagRead known = *entry;
    known.antenna = tag.antenna ? tag.antenna : known.antenna;
    co_return known;
}

/// Turns to the tag's antenna, and picks an identifier that no other tag answers to. The reader may well match only
/// the start of one, so a TID is best.
Task<Addressee> IurDriver::approach(const Target& target) {
    const TagRead tag = co_await recognise(target.tag);
    const auto another = [&](auto answers_too) {
        return std::ranges::any_of(census_, [&](const TagRead& other) {
            const bool same = other.epc == tag.epc && other.tid == tag.tid;
            return !same && answers_too(other);
        });
    };
    const bool tid_is_shared = another([&](const TagRead& other) { return other.tid.starts_with(tag.tid); });
    const bool epc_is_shared = another([&](const TagRead& other) { return other.epc.starts_with(tag.epc); });
    const bool tid_will_do = !tag.tid.empty() && !tid_is_shared;

    bool by_tid = tid_will_do && (tag.tid.size() >= shortest_unique_tid || epc_is_shared);
    const bool had_choice = co_await config_.borrow_identifier(by_tid);
    if (!had_choice) {
        by_tid = std::ranges::any_of(census_, [](const TagRead& other) { return !other.tid.empty(); });
    }
    if (by_tid ? !tid_will_do : epc_is_shared) {
        throw Error(Errc::Ambiguous, "the reader cannot tell {} from another tag in the field; move that one away{}",
                    tag.epc.hex(), had_choice ? "" : ", or give the setting iur.password");
    }

    const std::vector<Antenna> antennas = co_await radio_.antennas();
    co_await radio_.switch_on(tag.antenna.value_or(antennas.front()));
    const ByteView id = by_tid ? tag.tid.bytes() : tag.epc.bytes();
    co_return Addressee{{id.begin(), id.end()}, target.password};
}

/// Sends the command that `approach` has prepared. A reader that refuses its length has not passed it on, so where
/// the sources give two layouts it is safe to try the other.
Task<Reply> IurDriver::conclude(Request request, std::optional<Request> other_layout) {
    Reply reply = co_await radio_.ask_tags(std::move(request));
    if (reply.status == Status::LengthError && other_layout) {
        reply = co_await radio_.ask_tags(*std::move(other_layout));
    }
    co_await radio_.rest();
    if (reply.status == Status::RfWarning) {
        report(RadioState::parse(co_await exchange_.demand(request::diagnostic(Diagnosis::Radio))));
    }
    co_return reply;
}

Task<Bytes> IurDriver::query_tag(Request request, std::optional<Request> other_layout) {
    Reply reply = co_await conclude(std::move(request), std::move(other_layout));
    if (reply.status != Status::Ok && (reply.status != Status::RfWarning || reply.data.empty())) {
        throw status_error(reply.status, reply.data);
    }
    co_return std::move(reply.data);
}

Task<> IurDriver::alter_tag(Request request, std::optional<Request> other_layout) {
    const Reply reply = co_await conclude(std::move(request), std::move(other_layout));
    if (reply.status != Status::Ok) {
        throw alteration_error(reply.status, reply.data);
    }
}

Task<Bytes> IurDriver::read(const Target& target, Words words) {
    const std::uint16_t first = word_address(words.first);
    const Addressee tag = co_await approach(target);
    const auto count = static_cast<std::uint8_t>(words.count);
    Bytes data = parse_words(co_await query_tag(request::read(tag, words.bank, first, count)));
    if (data.size() != words.count * 2) {
        throw Error(Errc::Protocol, "the reader gave {} bytes where {} words were asked for", data.size(), words.count);
    }
    co_return data;
}

Task<> IurDriver::write(const Target& target, Bank bank, std::uint32_t word, ByteView data, bool /*block*/) {
    const std::uint16_t first = word_address(word);
    const Addressee tag = co_await approach(target);
    const Reply reply = co_await conclude(request::write(tag, bank, first, data));
    if (reply.status != Status::Ok) {
        throw write_error(reply.status, reply.data, word, data.size() / 2);
    }
}

Task<> IurDriver::lock(const Target& target, LockBits bits) {
    const Addressee tag = co_await approach(target);
    const auto spelt_out = tag.password == 0 ? std::optional(request::lock(tag, bits, true)) : std::nullopt;
    co_await alter_tag(request::lock(tag, bits), spelt_out);
}

Task<> IurDriver::kill(const Target& target, Password kill_password) {
    const Addressee tag = co_await approach(target);
    co_await alter_tag(request::kill(tag.id, kill_password));
}

}  // namespace rfidd::iur
