#include "daemon/reader/tag_access.h"

namespace rfidd {
namespace {

/// Tags miss a round now and then.
constexpr int search_tries = 3;

bool is_named(const TagRead& tag, const TagQuery& query) {
    // A driver that filtered by TID may have read less of it than the query gives.
    return (query.epc.empty() || tag.epc == query.epc) &&
           (tag.tid.starts_with(query.tid) || query.tid.starts_with(tag.tid)) &&
           (!query.antenna || !tag.antenna || tag.antenna == query.antenna);
}

bool are_different(const TagRead& a, const TagRead& b) {
    return a.epc != b.epc || (!a.tid.empty() && !b.tid.empty() && a.tid != b.tid);
}

std::string label_of(const TagRead& tag) {
    return tag.tid.empty() ? tag.epc.hex() : fmt::format("{} (TID {})", tag.epc.hex(), tag.tid.hex());
}

/// The tags that `query` names, each at least once; never none.
Task<std::vector<TagRead>> search(Reader& reader, const TagQuery& query) {
    for (int tries = 0; tries < search_tries; ++tries) {
        std::vector<TagRead> found = co_await reader.ask(&Driver::find, query);
        std::erase_if(found, [&](const TagRead& tag) { return !is_named(tag, query); });
        if (!found.empty()) {
            co_return found;
        }
    }
    throw Error(Errc::NoTag, "no tag{}{} answered; move it closer to the antenna, or raise power-dbm",
                query.epc.empty() ? "" : " with EPC " + query.epc.hex(),
                query.tid.empty() ? "" : " with TID " + query.tid.hex());
}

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
Task<Epc> epc_after(Reader& reader, const Target& target, Words words, ByteView data) {
    const Epc& old = target.tag.epc;
    const std::size_t length = words.first == pc_word ? Pc{Cursor(data).u16be()}.epc_words() : old.words();
    Bytes image(old.bytes().begin(), old.bytes().end());
    if (length > old.words() && words.first + words.count < first_epc_word + length) {
        // A longer EPC takes in memory that neither the old one nor the write covers.
        const Words whole{Bank::Epc, first_epc_word, static_cast<std::uint32_t>(length)};
        image = co_await read_words(reader, target, whole);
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

/// One write command, and the tag's identity after it.
struct Step {
    Words words;
    ByteView data;
    Epc epc;
    Password password = 0;
};

/// Finds the tag again if the step may have changed how it is addressed. Writing user memory can flip a bit of the PC.
Task<> follow(Reader& reader, Target& target, const Step& step) {
    target.password = step.password;
    if (step.words.bank != Bank::Epc && !overlaps(step.words, Bank::User, 0, 1)) {
        co_return;
    }
    const Identity& identity = reader.identity();
    const TagQuery query{step.epc, identity.has(Capability::ChooseByTid) ? target.tag.tid : Tid(),
                         identity.has(Capability::ChooseAntenna) ? target.tag.antenna : std::nullopt};
    const std::vector<TagRead> found = co_await search(reader, query);
    const auto same = std::ranges::find_if(found, [&](const TagRead& tag) {
        return tag.epc == step.epc && (tag.tid == target.tag.tid || tag.tid.empty() || target.tag.tid.empty());
    });
    if (same == found.end()) {
        throw Error(Errc::NoTag, "the tag does not answer as {}", step.epc.hex());
    }
    target.tag = *same;
}

Task<> read_back(Reader& reader, Target& target, const Step& step) {
    co_await follow(reader, target, step);
    // A tag sets some bits of its PC by itself. That it answered with the new EPC shows that the length is right.
    const std::uint32_t skipped = overlaps(step.words, Bank::Epc, pc_word, 1) ? 1 : 0;
    const Words words{step.words.bank, step.words.first + skipped, step.words.count - skipped};
    const ByteView expected = step.data.subspan(std::size_t{skipped} * 2);
    const Bytes stored = co_await read_words(reader, target, words);
    if (const auto [at, unused] = std::ranges::mismatch(expected, stored); at != expected.end()) {
        throw Error(Errc::VerifyFailed,
                    "word {} of the {} bank reads back differently; write it again, closer to the antenna",
                    words.first + ((at - expected.begin()) / 2), name_of(words.bank));
    }
}

/// Sends one write, never twice, and finds out whether it took.
Task<> write_step(Reader& reader, Target& target, const Step& step, bool verify, Task<> write) {
    const auto error = co_await attempt(std::move(write));
    if (error && !error->disturbs_line() && error->code() != Errc::Uncertain) {
        throw Error(*error);
    }
    if (error && error->disturbs_line()) {
        if (co_await attempt(reader.recover_from(*error))) {
            throw Error(error->code() == Errc::Gone ? Errc::Gone : Errc::Uncertain,
                        "the write may or may not have happened, so read the tag to find out: {}", error->what());
        }
    }
    if (!error && !verify) {
        co_return;
    }
    const auto problem = co_await attempt(read_back(reader, target, step));
    if (!problem) {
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

Task<> write_chunk(Reader& reader, const TagRequest& request, Target& target, Words words, ByteView data,
                   bool more_follow) {
    Step step{words, data, target.tag.epc, password_after(target.password, words, data)};
    if (words.bank == Bank::Epc) {
        step.epc = co_await epc_after(reader, target, words, data);
    }
    co_await write_step(reader, target, step, request.verify,
                        reader.driver().write(target, words.bank, words.first, data, request.block));
    if (more_follow && !request.verify) {
        co_await follow(reader, target, step);
    }
}

}  // namespace

Task<Target> choose_tag(Reader& reader, const TagRequest& request) {
    const std::vector<TagRead> found = co_await search(reader, request.query);
    const TagRead& best = *std::ranges::max_element(found, {}, [](const TagRead& tag) {
        return std::pair(!tag.tid.empty(), tag.rssi.value_or(ReadFilter::weakest));
    });
    const auto other = std::ranges::find_if(found, [&](const TagRead& tag) { return are_different(tag, best); });
    if (other != found.end()) {
        throw Error(Errc::Ambiguous, "more than one tag matches, {} and {}; {}", label_of(best), label_of(*other),
                    best.epc != other->epc ? "name one by its EPC" : "choose one with the option 'tid'");
    }
    Target target{best, request.password};
    if (request.query.tid.size() > best.tid.size()) {
        target.tag.tid = request.query.tid;
    }
    if (request.query.antenna) {
        target.tag.antenna = request.query.antenna;
    }
    co_return target;
}

Task<Bytes> read_words(Reader& reader, const Target& target, Words words) {
    Bytes data;
    for (std::uint32_t done = 0; done < words.count;) {
        const Words chunk{words.bank, words.first + done,
                          std::min(words.count - done, reader.identity().max_read_words)};
        const Bytes part = co_await reader.ask(&Driver::read, target, chunk);
        if (part.size() != std::size_t{chunk.count} * 2) {
            throw Error(Errc::Protocol, "the reader gave {} bytes for {} words", part.size(), chunk.count);
        }
        data.insert(data.end(), part.begin(), part.end());
        done += chunk.count;
    }
    co_return data;
}

Task<Bytes> read_tag(Reader& reader, const TagRequest& request, Words words) {
    const TagQuery& query = request.query;
    Target target{{.epc = query.epc, .antenna = query.antenna}, request.password};
    if (!reader.identity().reads_without_find || query.epc.empty() || !query.tid.empty()) {
        target = co_await choose_tag(reader, request);
    }
    co_return co_await read_words(reader, target, words);
}

Task<> write_tag(Reader& reader, const TagRequest& request, Words words, ByteView data) {
    Target target = co_await choose_tag(reader, request);
    for (std::uint32_t done = 0; done < words.count;) {
        const Words chunk{words.bank, words.first + done,
                          std::min(words.count - done, reader.identity().max_write_words)};
        const ByteView part = data.subspan(std::size_t{done} * 2, std::size_t{chunk.count} * 2);
        const auto error =
            co_await attempt(write_chunk(reader, request, target, chunk, part, done + chunk.count < words.count));
        if (error && (done == 0 || error->code() == Errc::Gone || error->code() == Errc::Uncertain)) {
            throw Error(*error);
        }
        if (error) {
            reader.note(*error);
            throw Error(Errc::PartialWrite, "the first {} of {} words were written, and then: {}", done, words.count,
                        error->what());
        }
        done += chunk.count;
    }
}

Task<> write_tag_epc(Reader& reader, const TagRequest& request, const Epc& epc) {
    Target target = co_await choose_tag(reader, request);
    const Pc pc = target.tag.pc.value_or(Pc()).with_epc_words(epc.words());
    const Bytes data = Builder().u16be(pc.bits).bytes(epc.bytes());
    const Step step{{Bank::Epc, pc_word, static_cast<std::uint32_t>(data.size() / 2)}, data, epc, target.password};
    co_await write_step(reader, target, step, request.verify,
                        reader.driver().write_epc(target, pc, epc, request.block));
}

Task<> at_most_once(Reader& reader, std::string_view what, Task<> operation) {
    const auto error = co_await attempt(std::move(operation));
    if (!error) {
        co_return;
    }
    reader.note(*error);
    if (!error->disturbs_line()) {
        throw Error(*error);
    }
    throw Error(error->code() == Errc::Gone ? Errc::Gone : Errc::Uncertain,
                "the {} may or may not have happened, and was not repeated: {}", what, error->what());
}

Task<> lock_tag(Reader& reader, const TagRequest& request, LockBits bits) {
    const Target target = co_await choose_tag(reader, request);
    co_await at_most_once(reader, "lock", reader.driver().lock(target, bits));
}

Task<> kill_tag(Reader& reader, const TagRequest& request, Password kill_password) {
    const Target target = co_await choose_tag(reader, request);
    co_await at_most_once(reader, "kill", reader.driver().kill(target, kill_password));
}

}  // namespace rfidd
