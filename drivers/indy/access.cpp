// Tag access. An access command acts on every tag that it singulates, so all rests on the addressing.

#include "drivers/indy/driver.h"
#include "drivers/indy/status.h"

namespace rfidd::indy {
namespace {

/// Few tags answer a Select for one EPC, unless a whole roll of labels shares it.
constexpr std::uint8_t q_for_few = 4;
constexpr std::uint8_t q_for_many = 8;
constexpr std::uint32_t access_dwell_ms = 2000;
constexpr auto read_patience = 1s;
/// A word takes a tag up to 30 ms to write (manual 5.2).
constexpr auto alter_patience = 2500ms;

TagQuery query_for(const Target& target) {
    return {target.tag.epc, target.tag.tid, target.tag.antenna};
}

/// The password counts only as the last frame before the command (manual 5.6). Between accesses the register is zero.
Bytes password_frame(Password password) {
    return password == 0 ? Bytes() : write_frame(Reg::AccessPassword, password);
}

Error twins(const Epc& epc) {
    return Error(Errc::Ambiguous, "more than one tag has the EPC {}; choose one with the option 'tid'", epc.hex());
}

Error no_answer(const Target& target) {
    return Error(Errc::NoTag, "no tag with EPC {} answered; move it closer to the antenna, or raise power-dbm",
                 target.tag.epc.hex());
}

}  // namespace

/// Select and the EPC match both compare a prefix. A second Select, on the length in the PC, makes the match exact; the
/// EPC match keeps out a tag that missed the Selects.
Setup IndyDriver::address_setup(const TagQuery& query, Antenna antenna, std::uint8_t q, bool first_only) const {
    std::vector<Mask> masks;
    if (!query.epc.empty()) {
        masks = {Mask::epc_prefix(query.epc), Mask::epc_length(query.epc)};
    }
    if (!query.tid.empty()) {
        masks.push_back(Mask::tid_prefix(query.tid));
    }
    const Rounds one_round{.fixed_q = q, .stop_after_tags = static_cast<std::uint8_t>(first_only ? 1 : 0)};
    return antenna_setup(antenna, radio_.power, access_dwell_ms, 1) + singulation_setup(one_round, masks) +
           epc_match_setup(query.epc) + common_setup();
}

std::vector<Antenna> IndyDriver::antennas_for(std::optional<Antenna> chosen) const {
    return chosen ? std::vector{*chosen} : radio_.antennas;
}

/// One round, in which each tag that matches is read once.
Task<IndyDriver::Tags> IndyDriver::read_all(const TagQuery& query, Antenna antenna, std::uint8_t q, Words words,
                                            Password password) {
    co_await mac_.apply(address_setup(query, antenna, q, false) + range_setup(words.bank, words.first, words.count) +
                        parked_data(1));
    const Bytes prologue = password_frame(password);
    Mac::Outcome outcome = co_await mac_.run(MacCommand::Read, read_patience + (1ms * (1 << q)), prologue);
    if (password != 0) {
        mac_.write_blind(Reg::AccessPassword, 0);
    }
    check_status(outcome.status);
    std::erase_if(outcome.tags, [&](const auto& tag) { return !query.epc.empty() && tag.read.epc != query.epc; });
    co_return std::move(outcome.tags);
}

Task<std::vector<TagRead>> IndyDriver::identify(const TagQuery& query, Antenna antenna, std::uint8_t q) {
    std::vector<TagRead> found;
    // Older chips have a shorter TID, and refuse to read past its end.
    for (const std::uint32_t words : {usual_tid_words, usual_tid_words - 2}) {
        found.clear();
        bool too_long = false;
        for (auto& [read, access] : co_await read_all(query, antenna, q, {Bank::Tid, 0, words}, 0)) {
            read.antenna = antenna;
            if (access && !access_error(*access, MacCommand::Read) && access->data.size() == std::size_t{words} * 2) {
                read.tid = Tid(access->data);
            }
            too_long = too_long || (access && access->tag_error);
            found.push_back(std::move(read));
        }
        if (!too_long) {
            break;
        }
    }
    // No tag answers twice in one round, so twins show even where their TIDs do not tell them apart.
    if (!query.epc.empty() && found.size() > 1) {
        throw twins(query.epc);
    }
    co_return found;
}

Task<std::vector<TagRead>> IndyDriver::find(const TagQuery& query) {
    std::vector<TagRead> found;
    for (const Antenna antenna : antennas_for(query.antenna)) {
        // Two rounds, since tags that collide in one go unseen.
        const std::vector<TagRead> first = co_await identify(query, antenna, q_for_few);
        const std::vector<TagRead> second = co_await identify(query, antenna, first.empty() ? q_for_many : q_for_few);
        found.insert(found.end(), first.begin(), first.end());
        found.insert(found.end(), second.begin(), second.end());
    }
    co_return found;
}

/// The tag's CRC stays in the reader and the line has none, so only a second reading vouches for the data.
Task<Bytes> IndyDriver::read(const Target& target, Words words) {
    Bytes data = co_await read_once(target, words);
    if (data != co_await read_once(target, words)) {
        throw Error(Errc::Protocol, "two readings of the tag differed; check the cable and its shielding");
    }
    co_return data;
}

Task<Bytes> IndyDriver::read_once(const Target& target, Words words) {
    for (const std::uint8_t q : {q_for_few, q_for_many}) {
        for (const Antenna antenna : antennas_for(target.tag.antenna)) {
            const Tags tags = co_await read_all(query_for(target), antenna, q, words, target.password);
            if (tags.size() > 1) {
                throw twins(target.tag.epc);
            }
            if (tags.empty()) {
                continue;
            }
            const std::optional<Access>& access = tags.front().access;
            if (!access) {
                throw Error(Errc::Protocol, "the reader found the tag, but did not report the read");
            }
            if (const auto error = access_error(*access, MacCommand::Read)) {
                throw Error(*error);
            }
            if (access->data.size() != std::size_t{words.count} * 2) {
                throw Error(Errc::Protocol, "the reader gave {} bytes for {} words", access->data.size(), words.count);
            }
            co_return access->data;
        }
    }
    throw no_answer(target);
}

/// Runs a write, lock or kill, once. Every register that it depends on is read back first.
Task<Access> IndyDriver::alter(const Target& target, MacCommand command, const Setup& operands,
                               Password kill_password) {
    const Antenna antenna = antennas_for(target.tag.antenna).front();
    mac_.write_blind(Reg::AccessPassword, 0);
    if (kill_password != 0) {
        mac_.write_blind(Reg::KillPassword, kill_password);
    }
    // Page 0 of the data must be the one chosen when a lock runs (manual 5.4).
    const Setup setup =
        address_setup(query_for(target), antenna, q_for_few, true) + operands + Setup{{Reg::DataPage, 0}};
    co_await mac_.apply(setup);
    co_await mac_.apply(setup, Mac::Check::Everything);
    const Bytes prologue = password_frame(target.password);
    const Mac::Outcome outcome = co_await mac_.run(command, alter_patience, prologue);
    co_await disarm(
        std::ranges::count(operands, Reg::DataPage, [](const Assignment& each) { return page_register(each.reg); }));

    if (outcome.tags.empty()) {
        check_status(outcome.status);
        throw no_answer(target);
    }
    const auto& [read, access] = outcome.tags.front();
    if (read.epc != target.tag.epc || outcome.tags.size() > 1) {
        throw Error(Errc::Uncertain, "the reader acted on a tag that it was told to leave alone; check {} and {}",
                    target.tag.epc.hex(), outcome.tags.back().read.epc.hex());
    }
    if (!access) {
        throw Error(Errc::Uncertain, "the reader found the tag, but did not report the outcome (status {:04X})",
                    outcome.status);
    }
    if (const auto error = access_error(*access, command)) {
        throw Error(*error);
    }
    co_return *access;
}

Task<> IndyDriver::disarm(std::size_t data_words) {
    mac_.write_blind(Reg::KillPassword, 0);
    mac_.write_blind(Reg::AccessPassword, 0);
    co_await mac_.apply(Setup{{Reg::LockBits, 0}} + parked_range() + parked_data(data_words));
}

Task<> IndyDriver::write(const Target& target, Bank bank, std::uint32_t word, ByteView data, bool /*block*/) {
    const auto count = static_cast<std::uint32_t>(data.size() / 2);
    const Access access = co_await alter(target, MacCommand::Write, range_setup(bank, word, count) + data_setup(data));
    if (access.words_written != count) {
        throw Error(Errc::Uncertain, "the reader reports no error, but {} of {} words written", access.words_written,
                    count);
    }
}

Task<> IndyDriver::lock(const Target& target, LockBits bits) {
    co_await alter(target, MacCommand::Lock, Setup{{Reg::LockBits, bits.payload()}} + parked_data(1));
}

Task<> IndyDriver::kill(const Target& target, Password kill_password) {
    co_await alter(target, MacCommand::Kill, parked_data(1), kill_password);
}

}  // namespace rfidd::indy
