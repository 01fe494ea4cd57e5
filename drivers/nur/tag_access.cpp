#include "drivers/nur/tag_access.h"

#include <algorithm>

#include "drivers/nur/wire/status.h"

namespace rfidd::nur {
namespace {

constexpr std::uint32_t model_tid_words = 2;   // Maker and model, which every chip has.
constexpr std::uint32_t serial_tid_words = 4;  // The shortest TID with a serial number.
constexpr auto word_write_time = 30ms;

void require_bytes(Search& search, Bank bank, std::uint32_t first_bit, ByteView bytes) {
    for (std::size_t at = 0; at < bytes.size(); at += longest_filter_bytes) {
        const ByteView part = bytes.subspan(at, std::min(longest_filter_bytes, bytes.size() - at));
        search.require(Mask::whole_bytes(bank, static_cast<std::uint32_t>(first_bit + 8 * at), part));
    }
}

/// Whether `tid` is long enough to be one tag's alone. An extended TID has its serial number in words 3 to 5, and every
/// chip of a model may share the words before the last.
bool has_serial_number(const Tid& tid) {
    constexpr std::uint8_t extended_flag = 0x80;
    return tid.words() >= serial_tid_words && (tid.words() >= usual_tid_words || (tid.bytes()[1] & extended_flag) == 0);
}

/// Drops those of `brief` that `detailed` has with a longer TID.
void drop_explained(std::vector<TagRead>& brief, const std::vector<TagRead>& detailed) {
    std::erase_if(brief, [&](const TagRead& tag) {
        return std::ranges::any_of(
            detailed, [&](const TagRead& other) { return other.epc == tag.epc && other.tid.starts_with(tag.tid); });
    });
}

}  // namespace

Task<SearchResult> run_search(Exchange& exchange, Search search) {
    co_await exchange.call({Op::ClearIdBuffer});
    const Reply reply = co_await exchange.ask(search_once(search), tag_patience);
    if (reply.status != Status::Ok && reply.status != Status::NoTag && reply.status != Status::BufferFull) {
        throw status_error(Op::ExtendedInventory, reply.status, reply.data);
    }
    SearchResult result{parse_search_counts(reply.data)};
    if (reply.status == Status::NoTag) {
        co_return result;
    }
    const Reply buffer = co_await exchange.ask(take_id_buffer(), after_a_round);
    if (buffer.status != Status::Ok && buffer.status != Status::NoTag) {
        throw status_error(Op::GetIdBufferWithMetadata, buffer.status, buffer.data);
    }
    TagRecords records(buffer.data, buffer.has_tag_data);
    for (TagRead read; records.next(read);) {
        result.tags.push_back(read);
    }
    co_return result;
}

Task<std::vector<TagRead>> TagAccess::find(const TagQuery& query) {
    query_ = query;
    found_.clear();
    Search search;
    require_bytes(search, Bank::Epc, first_epc_word * 16, query.epc.bytes());
    // With an EPC the TID is left out, so that twins show and `singulation` knows of them.
    if (query.epc.empty()) {
        require_bytes(search, Bank::Tid, 0, query.tid.bytes());
    }
    std::vector<Antenna> antennas;
    if (query.antenna) {
        antennas.push_back(*query.antenna);
    }
    const auto tid_words = static_cast<std::uint32_t>((query.tid.size() + 1) / 2);
    co_await module_.with(antennas, {}, survey(search, tid_words));
    std::vector<TagRead> named = found_;
    std::erase_if(named, [&](const TagRead& tag) { return !tag.tid.starts_with(query.tid); });
    co_return named;
}

/// A tag that cannot give all the words asked for drops out of the round. So the first look asks for what every chip
/// has, and later ones for as much as each tag that it showed will give.
Task<> TagAccess::survey(Search search, std::uint32_t wanted_tid_words) {
    if (module_.hardware().features.has(Feature::InventoryRead)) {
        std::vector<TagRead> brief = co_await look(search, model_tid_words);
        const std::set<std::uint32_t, std::greater<>> lengths{wanted_tid_words, usual_tid_words, serial_tid_words};
        for (const std::uint32_t words : lengths) {
            if (words > model_tid_words && !brief.empty()) {
                std::vector<TagRead> detailed = co_await look(search, words);
                drop_explained(detailed, found_);
                drop_explained(brief, detailed);
                found_.insert(found_.end(), detailed.begin(), detailed.end());
            }
        }
        found_.insert(found_.end(), brief.begin(), brief.end());
    }
    if (found_.empty()) {
        found_ = co_await look(search, 0);
    }
}

Task<std::vector<TagRead>> TagAccess::look(Search search, std::uint32_t tid_words) {
    co_await module_.set_fetch({Bank::Tid, 0, tid_words});
    // An antenna that fails here fails the search too, which reports it.
    co_await module_.exchange().ask(reset_to_target(search.session, true), tag_patience);
    std::vector<TagRead> tags = (co_await run_search(module_.exchange(), std::move(search))).tags;
    // A reader that has just restarted fetches nothing, and a tag without its TID would pass for its own twin.
    std::erase_if(tags, [&](const TagRead& tag) { return tag.data.size() < std::size_t{tid_words} * 2; });
    for (TagRead& tag : tags) {
        tag.tid = Tid(std::exchange(tag.data, {}));
    }
    co_return tags;
}

/// The reader takes one mask. PC and EPC together match no longer EPC; only a TID tells twins apart.
Singulation TagAccess::singulation(const Target& target) const {
    const TagRead& tag = target.tag;
    const bool named_by_tid = query_.epc.empty() && !query_.tid.empty() && !tag.tid.empty();
    const bool has_twin = !tag.tid.empty() && std::ranges::any_of(found_, [&](const TagRead& other) {
        return other.epc == tag.epc && other.tid != tag.tid;
    });
    if (named_by_tid || (has_twin && has_serial_number(tag.tid))) {
        return {Mask::tid_prefix(tag.tid), target.password};
    }
    if (has_twin) {
        throw Error(Errc::Ambiguous,
                    "another tag has the EPC {}, and this one's TID has no serial number; take the other away",
                    tag.epc.hex());
    }
    // The longest EPC leaves no room for the PC, but neither can it be the start of another.
    const bool pc_fits = tag.pc && tag.epc.size() + sizeof(Pc) <= longest_singulation_bytes;
    return {pc_fits ? Mask::pc_and_epc(*tag.pc, tag.epc) : Mask::epc_prefix(tag.epc), target.password};
}

Task<Bytes> TagAccess::call(const Target& target, Request request, Duration air_time) {
    std::vector<Antenna> antennas;
    if (target.tag.antenna && std::ranges::count(module_.hardware().antennas, *target.tag.antenna) != 0) {
        antennas.push_back(*target.tag.antenna);
    }
    co_return co_await module_.call_on(antennas, std::move(request), {tag_patience.think + air_time});
}

Task<Bytes> TagAccess::read(const Target& target, Request request, std::size_t words) {
    Bytes data = co_await call(target, std::move(request));
    // The reader passes a short answer on as a success (8.11.1).
    if (data.size() != 2 * words) {
        throw Error(Errc::TagFailed, "the tag gave {} bytes in place of {}; try fewer words", data.size(), 2 * words);
    }
    co_return data;
}

Task<> TagAccess::write(const Target& target, Request request, std::size_t words) {
    const Bytes count = co_await call(target, std::move(request), word_write_time * static_cast<int>(words));
    if (!count.empty() && count.front() < words) {
        throw Error(Errc::PartialWrite, "the reader wrote {} of {} words; keep the tag still and write again",
                    count.front(), words);
    }
}

}  // namespace rfidd::nur
