#include "daemon/tags/write.h"

#include "daemon/tags/access.h"

namespace rfidd {
namespace {

constexpr auto time_for_a_word = 20ms;  ///< The most that Gen2 allows a tag.
/// A write cannot pause, and with more the inventory would miss a passing tag.
constexpr std::uint32_t most_words_beside_inventory = 16;

bool overlaps(Words words, Bank bank, std::uint32_t first, std::size_t count) {
    return words.bank == bank && words.first < first + count && first < words.first + words.count;
}

/// Copies what `data` at `words` has for `image`, which starts at word `first` of the same bank.
void apply_write(Bytes& image, std::uint32_t first, Words words, ByteView data) {
    for (std::size_t i = 0; i < data.size(); ++i) {
        const std::size_t address = (std::size_t{words.first} * 2) + i;
        if (address >= std::size_t{first} * 2 && address - (std::size_t{first} * 2) < image.size()) {
            image[address - (std::size_t{first} * 2)] = data[i];
        }
    }
}

/// The EPC that the tag will have after a write to its EPC bank.
Task<Epc> epc_after(const ChosenTag& tag, Words words, ByteView data) {
    const Epc& old = tag.target.tag.epc;
    const std::size_t length = words.first == pc_word ? Pc{Cursor(data).u16be()}.epc_words() : old.words();
    Bytes image(old.bytes().begin(), old.bytes().end());
    if (length > old.words() && words.first + words.count < first_epc_word + length) {
        // A longer EPC takes in memory that neither the old one nor the write covers.
        const Words whole{Bank::Epc, first_epc_word, static_cast<std::uint32_t>(length)};
        image = co_await read_words(tag.reader, tag.target, whole);
    }
    image.resize(length * 2);
    apply_write(image, first_epc_word, words, data);
    co_return Epc(image);
}

Password password_after(Password given, Words words, ByteView data) {
    const bool sets_all = words.first <= access_password_word && words.first + words.count >= access_password_word + 2;
    if (!overlaps(words, Bank::Reserved, access_password_word, 2) || (given == 0 && !sets_all)) {
        return given;
    }
    Bytes image = Builder().u32be(given);
    apply_write(image, access_password_word, words, data);
    return Cursor(image).u32be();
}

/// One write command.
struct Change {
    Words words;
    ByteView data;
    Epc epc;  ///< The tag's, afterwards.
    std::function<Task<>()> send;

    /// Writing the first word of user memory can flip a bit of the PC.
    bool may_rename() const { return words.bank == Bank::Epc || overlaps(words, Bank::User, 0, 1); }

    /// The first word that `stored` has otherwise. The bits that a tag sets by itself do not count.
    std::optional<std::uint32_t> first_difference(ByteView stored) const {
        Cursor wanted(data);
        Cursor found(stored);
        for (std::uint32_t word = words.first; !wanted.empty(); ++word) {
            const unsigned own = words.bank == Bank::Epc && word == pc_word ? Pc::set_by_tag : 0;
            if (((wanted.u16be() ^ found.u16be()) & ~own) != 0) {
                return word;
            }
        }
        return std::nullopt;
    }
};

/// How the tag is addressed if the change has taken.
Target target_after(Target target, const Change& change) {
    target.password = password_after(target.password, change.words, change.data);
    target.tag.epc = change.epc;
    if (overlaps(change.words, Bank::Epc, pc_word, 1)) {
        target.tag.pc = Pc{Cursor(change.data).u16be()};
    }
    if (change.words.bank == Bank::Tid) {
        Bytes tid(target.tag.tid.bytes().begin(), target.tag.tid.bytes().end());
        apply_write(tid, 0, change.words, change.data);
        target.tag.tid = Tid(tid);
    }
    return target;
}

/// Reads a tag that is addressed by its PC and EPC, and looks for it if it does not answer to the PC expected.
Task<Bytes> read_renamed(ChosenTag& tag, Words words) {
    try {
        co_return co_await read_words(tag.reader, tag.target, words, 1);
    } catch (const Error& error) {
        if (error.code() != Errc::NoTag) {
            throw;
        }
    }
    TagRead& read = tag.target.tag;
    const bool by_antenna = tag.reader.identity().has(Capability::ChooseAntenna);
    read.pc =
        (co_await find_tag(tag.reader, {.epc = read.epc, .antenna = by_antenna ? read.antenna : std::nullopt})).pc;
    co_return co_await read_words(tag.reader, tag.target, words);
}

/// Throws unless the chip that answers to the new EPC is the one that was written.
Task<> check_same_chip(ChosenTag& tag) {
    const Tid tid = tag.target.tag.tid;
    const Words words{Bank::Tid, 0, static_cast<std::uint32_t>(tid.words())};
    for (unsigned tries = 0; tries < tries_for_an_answer; ++tries) {
        if (std::ranges::equal(co_await read_renamed(tag, words), tid.bytes())) {
            co_return;
        }
    }
    throw Error(Errc::Ambiguous, "another tag answers to the EPC {}; take it away", tag.target.tag.epc.hex());
}

Task<> read_back(ChosenTag& tag, const Change& change, bool has_new_epc) {
    Bytes stored;
    if (tag.target.by_tid) {
        Target chip = tag.target;
        if (change.words.bank == Bank::Epc) {
            chip.tag.epc = {};  // That is what is in doubt.
        }
        stored = co_await read_words(tag.reader, chip, change.words);
    } else {
        if (has_new_epc && has_serial_number(tag.target.tag.tid)) {
            co_await check_same_chip(tag);
        }
        Task<Bytes> reading =
            change.may_rename() ? read_renamed(tag, change.words) : read_words(tag.reader, tag.target, change.words);
        stored = co_await std::move(reading);
    }
    if (const auto word = change.first_difference(stored)) {
        throw Error(Errc::VerifyFailed,
                    "word {} of the {} bank reads back differently; write it again, and replace the tag if that fails",
                    *word, name_of(change.words.bank));
    }
}

/// Whether the tag answers as before, and does not have the data.
Task<bool> is_unwritten(const ChosenTag& tag, const Change& change) {
    try {
        co_return change.first_difference(co_await read_words(tag.reader, tag.target, change.words)).has_value();
    } catch (const Error& error) {
        if (error.is_in_step()) {
            throw Error(Errc::Uncertain, "the write was not confirmed, nor read back: {}", error.what());
        }
        tag.reader.note(error);
    }
    co_return false;
}

/// Sends the write, and again only while the tag is known not to have it. Gives the error that remains.
Task<std::optional<Error>> send(const ChosenTag& tag, const Change& change) {
    std::optional<Error> doubt;
    for (unsigned tries = 1;; ++tries) {
        std::optional<Error> error = co_await attempt(command_tag(tag.reader, [&] {
            tag.reader.turns().current().commit();
            return change.send();
        }));
        if (doubt && error && error->is_in_step()) {
            throw Error(*doubt);
        }
        if (doubt && error && error->code() == Errc::NoTag) {
            co_return doubt;
        }
        if (!error || error->code() != Errc::Uncertain || tries == tries_for_an_answer) {
            co_return error;
        }
        if (!co_await is_unwritten(tag, change)) {
            co_return error;
        }
        doubt = std::move(error);
    }
}

/// A tag that is addressed by its EPC must stay distinct under a new one. For reading back, a serial number will do.
Task<> prepare_new_epc(ChosenTag& tag, const Epc& epc, WriteManner manner) {
    if (manner.more_follows || (manner.verify && !has_serial_number(co_await tid_of(tag)))) {
        co_await check_epc_is_free(tag, epc);
    }
}

/// Makes one change, finds out whether it took, and leaves `tag` addressed as it then has to be.
Task<> write_step(ChosenTag& tag, const Change& change, WriteManner manner) {
    Reader& reader = tag.reader;
    const bool has_new_epc = change.epc != tag.target.tag.epc;
    if (has_new_epc && !tag.target.by_tid) {
        co_await prepare_new_epc(tag, change.epc, manner);
    }
    const auto error = co_await send(tag, change);
    if (error && !error->disturbs_line() && error->code() != Errc::Uncertain) {
        throw Error(*error);
    }
    if (error && error->disturbs_line()) {
        if (co_await attempt(reader.recover_from(*error))) {
            throw Error(error->code() == Errc::Gone ? Errc::Gone : Errc::Uncertain,
                        "the write may or may not have happened, so read the tag to find out: {}", error->what());
        }
    }
    if (error && has_new_epc && !tag.target.by_tid && !manner.verify && !manner.more_follows) {
        throw Error(Errc::Uncertain, "the write was not confirmed, so read the tag to find out: {}", error->what());
    }
    tag.target = target_after(tag.target, change);
    const bool must_follow = manner.more_follows && !tag.target.by_tid && change.may_rename();
    if (!error && !manner.verify && !must_follow) {
        co_return;
    }
    const auto problem = co_await attempt(read_back(tag, change, has_new_epc));
    if (!problem || (!error && !manner.verify && problem->code() == Errc::VerifyFailed)) {
        co_return;
    }
    reader.note(*problem);
    if (error) {
        throw Error(Errc::Uncertain, "the write was not confirmed ({}), nor by reading back ({})", error->what(),
                    problem->what());
    }
    if (problem->code() == Errc::VerifyFailed || problem->code() == Errc::Gone) {
        throw Error(*problem);
    }
    throw Error(Errc::Uncertain, "the reader reported the write as done, but it could not be read back: {}",
                problem->what());
}

/// `longest` is the time that a chunk has taken so far. None is begun that could be cut off by the call's deadline.
Task<> write_chunk(ChosenTag& tag, Words words, ByteView data, WriteManner manner, Duration& longest) {
    co_await tag.reader.pause(2 * time_for_a_command + std::max<Duration>(longest, words.count * time_for_a_word));
    const TimePoint start = Clock::now();
    Change change{words, data, tag.target.tag.epc,
                  [&] { return tag.reader.driver().write(tag.target, words.bank, words.first, data, manner.block); }};
    if (words.bank == Bank::Epc) {
        change.epc = co_await epc_after(tag, words, data);
    }
    co_await write_step(tag, change, manner);
    longest = std::max(longest, Clock::now() - start);
}

}  // namespace

Task<> write_words(ChosenTag& tag, Words words, ByteView data, WriteManner manner) {
    const TimePoint start = Clock::now();
    const TimePoint latest_end = tag.reader.turns().current().caller().deadline - 4 * time_for_a_command;
    bool in_small_chunks = words.bank == Bank::User && tag.reader.inventory_running();
    Duration longest{};
    for (std::uint32_t done = 0; done < words.count;) {
        // Small chunks are slower, so they are kept up only while the whole write still fits.
        in_small_chunks =
            in_small_chunks && (done == 0 || start + (Clock::now() - start) * words.count / done < latest_end);
        const Words chunk{words.bank, words.first + done,
                          std::min({words.count - done, tag.reader.identity().max_write_words,
                                    in_small_chunks ? most_words_beside_inventory : words.count})};
        const ByteView part = data.subspan(std::size_t{done} * 2, std::size_t{chunk.count} * 2);
        WriteManner of_chunk = manner;
        of_chunk.more_follows = manner.more_follows || done + chunk.count < words.count;
        if (const auto error = co_await attempt(write_chunk(tag, chunk, part, of_chunk, longest))) {
            const Error told = error->after(fmt::format("the first {} of {} words were written", done, words.count));
            const bool is_in_doubt = told.code() == Errc::Gone || told.code() == Errc::Uncertain;
            if (done == 0 || is_in_doubt) {
                throw is_in_doubt && chunk.count < words.count ? told : *error;
            }
            tag.reader.note(told);
            throw Error(Errc::PartialWrite, "{}", told.what());
        }
        done += chunk.count;
    }
}

Task<> write_epc(ChosenTag& tag, const Epc& epc, bool is_gs1, WriteManner manner) {
    const Bytes old_pc = co_await read_words(tag.reader, tag.target, {Bank::Epc, pc_word, 1});
    const Pc kept = Pc{Cursor(old_pc).u16be()}.with_epc_words(epc.words());
    const Pc pc = is_gs1 ? kept.for_gs1() : kept;
    const Bytes data = Builder().u16be(pc.bits).bytes(epc.bytes());
    const Change change{{Bank::Epc, pc_word, static_cast<std::uint32_t>(data.size() / 2)}, data, epc, [&] {
                            // A reader's own command for this may leave the flags as they are.
                            Driver& driver = tag.reader.driver();
                            return pc == kept ? driver.write_epc(tag.target, pc, epc, manner.block)
                                              : driver.write(tag.target, Bank::Epc, pc_word, data, manner.block);
                        }};
    co_await write_step(tag, change, manner);
}

}  // namespace rfidd
