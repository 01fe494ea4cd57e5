// Tag access. An access command acts on every tag that it singulates, so all rests on the addressing.

#include "drivers/common/contract/tag_reading.h"
#include "drivers/indy/driver.h"
#include "drivers/indy/wire/status.h"

namespace rfidd::indy {
namespace {

/// An access command takes only a fixed Q. Few tags pass its Selects.
constexpr std::uint8_t access_q = 3;
/// Where it must stand in for the dynamic one. Even among 500 twins, some then have a slot to themselves.
constexpr std::uint8_t search_q = 7;
/// Not a round number, so that it can give a restart away.
constexpr std::uint32_t access_dwell_ms = 1990;
// For a reader that does not count rounds: the manual's own dwell time for an access, and the time allowed for a round.
constexpr std::uint32_t timed_access_ms = 100;
constexpr std::uint32_t timed_round_ms = 60;
constexpr std::chrono::milliseconds search_dwell{access_dwell_ms};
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

/// The TID comes first, and twice: it alone keeps a twin out, which might miss one Select. The two descriptors stay in
/// their place whether they ask for a TID, leave one out or are off, so that few registers change between the commands.
std::vector<Mask> selects_for(const TagQuery& query, std::optional<Mask> exclusion = std::nullopt) {
    std::vector<Mask> masks = query.masks();
    const bool has_tid = !masks.empty() && masks.back().bank == Bank::Tid;
    const Mask by_tid = exclusion ? *exclusion : has_tid ? masks.back() : Mask();
    if (has_tid && !exclusion) {
        masks.pop_back();
    }
    masks.insert(masks.begin(), 2, by_tid);
    if (!query.epc.empty() && !has_serial_number(query.tid) && !query.tid.empty()) {
        masks.push_back(Mask::epc_length(query.epc));  // Here it is this that keeps a longer EPC out.
    }
    return masks;
}

Error no_answer() {
    return Error(Errc::NoTag, "the tag did not answer; move it closer to the antenna, or raise power-dbm");
}

}  // namespace

/// The EPC match keeps out a tag that missed the Selects.
Setup IndyDriver::match_setup(const Epc& epc) const {
    const Setup setup = epc_match_setup(epc);
    const bool is_refused =
        std::ranges::any_of(setup, [this](const Assignment& each) { return exchange_.refusal(each) != nullptr; });
    return is_refused ? epc_match_setup({}) : setup;
}

Setup IndyDriver::address_setup(const TagQuery& query, Antenna antenna, bool first_only) const {
    // With nothing to end it after one round, a tag would be read again and again.
    const bool is_timed = counts_rounds_ == false;
    const Rounds one_round{.fixed_q = access_q,
                           .stop_after_tags = static_cast<std::uint8_t>(first_only || is_timed ? 1 : 0),
                           .wake = true};
    return antenna_setup(antenna, radio_.power, is_timed ? timed_access_ms : access_dwell_ms, is_timed ? 0 : 1) +
           singulation_setup(one_round, selects_for(query)) + match_setup(query.epc) + common_setup();
}

/// Puts every tag's flag at A, and then asks only for those at B.
Task<Exchange::Outcome> IndyDriver::wake_tags(Antenna antenna, std::uint32_t dwell_ms, std::uint32_t rounds) {
    co_await exchange_.apply(antenna_setup(antenna, radio_.power, dwell_ms, rounds) +
                             singulation_setup({.target_b = true, .fixed_q = 0, .wake = true}, {}) + common_setup() +
                             parked_data(1));
    Exchange::Outcome outcome = co_await exchange_.run(MacCommand::Inventory, read_patience);
    check_status(MacCommand::Inventory, outcome.status);
    co_return outcome;
}

/// An inventory of one round that finds no tag ends at once, unless it is tags that are counted.
Task<> IndyDriver::learn_rounds(Antenna antenna) {
    constexpr std::uint32_t dwell_ms = 300;
    constexpr int tries = 8;
    for (int i = 0; i < tries && !counts_rounds_; ++i) {
        const Exchange::Outcome outcome = co_await wake_tags(antenna, dwell_ms, 1);
        if (outcome.tags.empty() || i + 1 == tries) {
            counts_rounds_ = outcome.tags.empty() && outcome.time.count() < dwell_ms * 9 / 10;
            observations().note(guess::rounds_count, *counts_rounds_ ? "yes" : "no");
        }
    }
}

/// One round, in which each tag that matches is read once.
Task<IndyDriver::Tags> IndyDriver::read_all(const TagQuery& query, Antenna antenna, Words words, Password password) {
    co_await learn_rounds(antenna);
    co_await exchange_.apply_anew([&] {
        return address_setup(query, antenna, false) + range_setup(words.bank, words.first, words.count) +
               parked_data(1);
    });
    const Bytes prologue = password_frame(password);
    Exchange::Outcome outcome = co_await exchange_.run(MacCommand::Read, read_patience, prologue);
    if (password != 0) {
        exchange_.write_blind(Reg::AccessPassword, 0);
    }
    check_status(MacCommand::Read, outcome.status);
    std::erase_if(outcome.tags, [&](const auto& tag) { return !query.may_match(tag.read); });
    co_return std::move(outcome.tags);
}

/// One round that reads TIDs. Tags that collide in it go unnoticed.
Task<std::vector<TagRead>> IndyDriver::identify(const TagQuery& query, Antenna antenna) {
    std::vector<TagRead> found;
    for (const std::uint32_t usual : tid_lengths) {
        const auto words = std::max(usual, static_cast<std::uint32_t>(query.tid.words()));
        found.clear();
        bool refused = false;
        for (auto& [read, access] : co_await read_all(query, antenna, {Bank::Tid, 0, words}, 0)) {
            read.antenna = antenna;
            const bool has_tid =
                access && !access_error(*access, MacCommand::Read) && access->data.size() == std::size_t{words} * 2;
            read.tid = has_tid ? Tid(access->data) : query.tid;
            refused = refused || (access && access->tag_error);
            if (has_tid || (access && access->tag_error)) {
                found.push_back(std::move(read));
            }
        }
        if (!refused || found.size() > 1) {
            break;
        }
    }
    co_return found;
}

/// No packet tells of collisions, but a round with dynamic Q goes on until its slots are empty. So it is complete
/// unless its time ran out, and that is the result.
Task<bool> IndyDriver::count_tags(const TagSearch& search, Antenna antenna, unsigned rounds, Findings& findings) {
    constexpr std::uint8_t enough_tags = 4;
    const auto exclusion = search.can_exclude() ? std::optional(search.exclusion()) : std::nullopt;
    co_await learn_rounds(antenna);
    // Where time must stand in for rounds, the tags are woken only once, so that each answers only once.
    const bool is_timed = counts_rounds_ == false;
    if (is_timed) {
        co_await wake_tags(antenna, timed_round_ms / 2, 0);
    }
    Rounds until_empty{.stop_after_tags = enough_tags, .wake = !is_timed};
    co_await exchange_.apply_anew([&] {
        until_empty = with_usable_algorithm(until_empty, search_q);
        return antenna_setup(antenna, radio_.power, is_timed ? rounds * timed_round_ms : access_dwell_ms,
                             is_timed ? 0 : rounds) +
               singulation_setup(until_empty, selects_for(search.query, exclusion)) + match_setup(search.query.epc) +
               common_setup() + parked_data(1);
    });
    const TimePoint start = Clock::now();
    Exchange::Outcome outcome = co_await exchange_.run(MacCommand::Inventory, search_dwell + read_patience);
    if (!took_algorithm(until_empty, outcome.status)) {
        co_return false;
    }
    check_status(MacCommand::Inventory, outcome.status);
    std::vector<TagRead> tags;
    for (Exchange::Outcome::Tag& tag : outcome.tags) {
        tags.push_back(std::move(tag.read));
        tags.back().antenna = antenna;
    }
    findings.add(search.query, tags, search.can_exclude());
    const bool ended_in_time = Clock::now() - start < search_dwell;
    co_return (ended_in_time && tags.size() < enough_tags);
}

Task<Findings> IndyDriver::find_one(const TagSearch& search) {
    Findings findings;
    findings.add(search.query, co_await identify(search.query, search.antenna));
    if (!findings.tags.empty()) {
        co_return findings;
    }
    // Either no tag is there, or so many that all collided.
    const bool complete = co_await count_tags(search, search.antenna, 1, findings);
    findings.complete_rounds = complete && findings.tags.empty() ? 1 : 0;
    if (!findings.several) {
        findings.tags.clear();  // It has no TID yet. The next try will get that.
    }
    co_return findings;
}

Task<Findings> IndyDriver::search(const TagSearch& search) {
    if (!search.known) {
        co_return co_await find_one(search);
    }
    // A tag that is not left out answers in each round, so then only one round at a time can count them.
    const unsigned rounds = search.can_exclude() ? search.rounds : 1;
    Findings findings;
    findings.complete_rounds = co_await count_tags(search, search.antenna, rounds, findings) ? rounds : 0;
    co_return findings;
}

Task<std::vector<TagQuery>> IndyDriver::reach(const TagRead& tag) {
    co_return std::vector{TagQuery{.epc = tag.epc, .tid = tag.tid}};
}

/// The tag's CRC stays in the reader and the line has none, so only a second reading vouches for the data.
Task<Bytes> IndyDriver::read(const Target& target, Words words) {
    Bytes data = co_await read_once(target, words);
    if (data != co_await until_answered([&] { return read_once(target, words); })) {
        throw Error(Errc::Protocol, "two readings of the tag differed; check the cable and its shielding");
    }
    co_return data;
}

void IndyDriver::check_access(const Access& access, MacCommand command, Password password) {
    if (password != 0 && access.mac_error) {
        observations().note(guess::access_errors, fmt::format("as access error {} of operation {:02X}",
                                                              *access.mac_error, std::to_underlying(access.operation)));
    }
    if (const auto error = access_error(access, command)) {
        throw Error(*error);
    }
}

Task<Bytes> IndyDriver::read_once(const Target& target, Words words) {
    const Antenna antenna = target.tag.antenna.value_or(radio_.antennas.front());
    const Tags tags = co_await read_all(query_for(target), antenna, words, target.password);
    if (tags.empty()) {
        throw no_answer();
    }
    if (tags.size() > 1) {
        throw Error(Errc::Ambiguous, "two tags answered, {} and {}; choose one with the option 'tid'",
                    tags[0].read.epc.hex(), tags[1].read.epc.hex());
    }
    const std::optional<Access>& access = tags.front().access;
    if (!access) {
        throw Error(Errc::Protocol, "the reader found the tag, but did not report the read");
    }
    check_access(*access, MacCommand::Read, target.password);
    if (access->data.size() != std::size_t{words.count} * 2) {
        throw Error(Errc::Protocol, "the reader gave {} bytes for {} words", access->data.size(), words.count);
    }
    co_return access->data;
}

/// Runs a write, lock or kill, once. Every register that it depends on is read back first.
Task<Access> IndyDriver::alter(const Target& target, MacCommand command, const Setup& operands,
                               Password kill_password) {
    const Antenna antenna = target.tag.antenna.value_or(radio_.antennas.front());
    // Page 0 of the data must be the one chosen when a lock runs (manual 5.4).
    Setup setup;
    co_await exchange_.apply_anew(
        [&] { return setup = address_setup(query_for(target), antenna, true) + operands + Setup{{Reg::DataPage, 0}}; });
    exchange_.write_blind(Reg::AccessPassword, 0);
    if (kill_password != 0) {
        exchange_.write_blind(Reg::KillPassword, kill_password);
    }
    co_await exchange_.apply(setup, Exchange::Check::Everything);
    const Bytes prologue = password_frame(target.password);
    const Exchange::Outcome outcome = co_await exchange_.run(command, alter_patience, prologue);
    co_await disarm(
        std::ranges::count(operands, Reg::DataPage, [](const Assignment& each) { return page_register(each.reg); }));

    if (outcome.tags.empty()) {
        check_status(command, outcome.status);
        throw no_answer();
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
    co_return *access;
}

Task<> IndyDriver::disarm(std::size_t data_words) {
    exchange_.write_blind(Reg::KillPassword, 0);
    exchange_.write_blind(Reg::AccessPassword, 0);
    co_await exchange_.apply(Setup{{Reg::LockBits, 0}} + parked_range() + parked_data(data_words));
}

Task<> IndyDriver::write(const Target& target, Bank bank, std::uint32_t word, ByteView data, bool /*block*/) {
    const auto count = static_cast<std::uint32_t>(data.size() / 2);
    const Access access = co_await alter(target, MacCommand::Write, range_setup(bank, word, count) + data_setup(data));
    check_access(access, MacCommand::Write, target.password);
    if (access.words_written != count) {
        throw Error(Errc::Uncertain, "the reader reports no error, but {} of {} words written", access.words_written,
                    count);
    }
}

Task<> IndyDriver::lock(const Target& target, LockBits bits) {
    const Access access =
        co_await alter(target, MacCommand::Lock, Setup{{Reg::LockBits, bits.payload()}} + parked_data(1));
    check_access(access, MacCommand::Lock, target.password);
}

Task<> IndyDriver::kill(const Target& target, Password kill_password) {
    const Access access = co_await alter(target, MacCommand::Kill, parked_data(1), kill_password);
    const TagQuery query = query_for(target);
    // Not every firmware tells a wrong password from a lost answer.
    if (went_unanswered(access) &&
        !(co_await identify(query, query.antenna.value_or(radio_.antennas.front()))).empty()) {
        throw Error(Errc::WrongPassword,
                    "the tag did not answer the kill, and is still alive; check the kill password");
    }
    check_access(access, MacCommand::Kill, kill_password);
}

}  // namespace rfidd::indy
