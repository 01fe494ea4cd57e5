#include "daemon/tags/access.h"

namespace rfidd {
namespace {

constexpr std::uint32_t reserved_words = 4;

/// A read cannot pause, and on a slow line a longer one would let a tag pass the inventory unseen.
std::uint32_t most_words_at_once(const Reader& reader) {
    constexpr std::uint32_t beside_inventory = 32;
    const std::uint32_t most = reader.identity().max_read_words;
    return reader.inventory_running() ? std::min(most, beside_inventory) : most;
}

Task<Bytes> read_chunk(Reader& reader, const Target& target, Words words, unsigned tries) {
    Bytes data = co_await command_tag(reader, [&] { return reader.ask(&Driver::read, target, words); }, tries);
    if (data.size() != std::size_t{words.count} * 2) {
        throw Error(Errc::Protocol, "the reader gave {} bytes for {} words", data.size(), words.count);
    }
    co_return data;
}

Task<> read_pieces(Reader& reader, const Target& target, Words words, unsigned tries, Bytes& data) {
    for (std::uint32_t done = 0; done < words.count;) {
        const Words chunk{words.bank, words.first + done, std::min(words.count - done, most_words_at_once(reader))};
        const Bytes part = co_await read_chunk(reader, target, chunk, tries);
        data.insert(data.end(), part.begin(), part.end());
        done += chunk.count;
    }
}

/// A tag refuses a read that goes past the end, so the steps grow while they succeed and shrink when they do not. A
/// failure that names no cause could be chance, and marks the end only if it comes three times.
Task<> read_to_end(Reader& reader, const Target& target, Words from, unsigned tries, Bytes& data) {
    const auto [bank, first, no_count] = from;
    constexpr std::uint32_t first_step = 32;
    constexpr unsigned vague_failures_at_end = 3;
    unsigned vague_failures = 0;
    for (std::uint32_t step = first_step, done = 0; first + done < address_space_words;) {
        if (done > most_words_a_call) {
            throw Error(Errc::InvalidArgument, "the {} bank has more than {} words from word {} on; give a count",
                        name_of(bank), most_words_a_call, first);
        }
        step = std::min({step, most_words_at_once(reader), address_space_words - first - done});
        try {
            const Bytes part = co_await read_chunk(reader, target, {bank, first + done, step}, tries);
            data.insert(data.end(), part.begin(), part.end());
            done += step;
            step *= 2;
            vague_failures = 0;
        } catch (const Error& error) {
            const bool is_end =
                step == 1 && (error.code() == Errc::MemoryOverrun || ++vague_failures == vague_failures_at_end);
            if (!may_be_overrun(error) || (is_end && data.empty())) {
                throw;
            }
            if (is_end) {
                break;
            }
            step = std::max(step / 4, 1U);
        }
    }
}

}  // namespace

Task<Bytes> read_words(Reader& reader, const Target& target, Words words, unsigned tries) {
    // Some readers cannot tell a locked password from the end of the bank.
    if (words.count == 0 && words.bank == Bank::Reserved && words.first < reserved_words) {
        words.count = reserved_words - words.first;
    }
    Bytes data;
    const auto error = co_await attempt(words.count == 0 ? read_to_end(reader, target, words, tries, data)
                                                         : read_pieces(reader, target, words, tries, data));
    if (error) {
        throw error->code() == Errc::Timeout && !data.empty()
            ? error->after(fmt::format("{} words were read", data.size() / 2))
            : *error;
    }
    co_return data;
}

Task<Tid> read_tid(Reader& reader, const Target& target, unsigned tries) {
    co_return co_await read_tid(
        [&](std::uint32_t words) { return read_chunk(reader, target, {Bank::Tid, 0, words}, tries); });
}

Task<Tid> tid_of(ChosenTag& tag) {
    if (tag.target.tag.tid.empty()) {
        tag.target.tag.tid = co_await read_tid(tag.reader, tag.target);
    }
    co_return tag.target.tag.tid;
}

Task<> at_most_once(Reader& reader, std::string_view what, std::function<Task<>()> start) {
    const auto error = co_await attempt(command_tag(reader, [&] {
        reader.turns().current().commit();
        return start();
    }));
    if (!error) {
        co_return;
    }
    reader.note(*error);
    if (error->code() == Errc::NoTag) {
        throw Error(Errc::NoTag,
                    "the tag was found, but did not answer the {}; it may want its access password, or else: {}", what,
                    error->what());
    }
    if (!error->disturbs_line()) {
        throw Error(*error);
    }
    throw Error(error->code() == Errc::Gone ? Errc::Gone : Errc::Uncertain,
                "the {} may or may not have happened, and was not repeated: {}", what, error->what());
}

}  // namespace rfidd
