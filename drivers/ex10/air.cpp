#include "drivers/ex10/air.h"

namespace rfidd::ex10 {
namespace {

constexpr auto inventory_margin = 1s;
constexpr auto spontaneous_margin = 50ms;

constexpr auto access_think = 2s;
constexpr auto time_to_write_a_word = 20ms;  ///< The most that Gen2 allows a tag.
constexpr std::uint16_t pc_user_memory = 0x0400;

Duration write_think(std::size_t bytes) {
    return access_think + time_to_write_a_word * static_cast<int>(bytes / 2);
}

Error partly_written(const Reply& reply) {
    return Error(
        Errc::PartialWrite,
        "the write failed, and part of the data may be on the tag; move it closer and write again (EX10 status "
        "{:02X})",
        std::to_underlying(reply.status));
}

}  // namespace

/// Says where reads go, for as long as it lives.
class Air::Hearing {
public:
    Hearing(Air& air, std::function<void(const TagRead&, ByteView)> hear) : air_(air) { air_.hear_ = std::move(hear); }
    Hearing(const Hearing&) = delete;
    Hearing& operator=(const Hearing&) = delete;
    ~Hearing() { air_.hear_ = nullptr; }

private:
    Air& air_;
};

TagRead Air::read_of(const Record& record, IdOrder order) const {
    TagRead read = record.read(order);
    read.antenna = record.port ? rom_.antennas().antenna_at(*record.port) : std::nullopt;
    return read;
}

void Air::overhear(const Reply& reply) {
    if (!hear_ || !reply.ok() || (reply.opcode != Opcode::Inventory && reply.opcode != Opcode::ReadDatabase)) {
        return;
    }
    if (auto list = TagList::guess(reply.data)) {
        while (const auto record = list->next()) {
            hear_(read_of(*record, *record->verified_order()), record->id);
        }
    }
}

/// Gives the time that one inventory takes.
Task<Duration> Air::prepare() {
    co_await rf_.require();
    const Duration length = inventory_time_step * general::inventory_time.get(co_await rom_.block(Section::General));
    co_await session_.separate(Opcode::Inventory, length + inventory_margin);
    co_return length;
}

Task<std::optional<Reply>> Air::ask_for_tags(Duration length) {
    const bool spontaneous = general::spontaneous_mode.get(co_await rom_.block(Section::General)) != 0;
    const TimePoint end = Clock::now() + length;
    auto reply = co_await session_.exchange(request::inventory(), length + inventory_margin);
    if (reply && spontaneous) {
        // That may have been a spontaneous frame. Then the reply is still to come, and about as long.
        const auto line = session_.link().line();
        const Duration sending = line ? line->time_for(2 * reply->data.size()) : Duration();
        co_await session_.link().pause(end + sending + spontaneous_margin - Clock::now());
    }
    co_return reply;
}

Task<Air::Pass> Air::poll(Duration length) {
    auto reply = co_await ask_for_tags(length);
    if (reply && reply->data.empty() && co_await rf_.rule_out()) {
        reply = co_await ask_for_tags(length);
    }
    if (!reply) {
        co_return Pass{};
    }
    if (!reply->ok() && reply->status != Status::NoTag) {
        throw reply->error();
    }
    rf_.confirm();
    Pass pass{.answered = true};
    suspects_.next_reply();
    for (auto list = TagList::parse(reply->data); const auto record = list ? list->next() : std::nullopt;) {
        const auto order = record->verified_order();
        order_ = order.value_or(order_);
        if (order || suspects_.confirm(record->id)) {
            hear_(read_of(*record, order_), record->id);
        } else {
            ++pass.unconfirmed;
        }
    }
    co_return pass;
}

/// With a session or target other than S0 and A, a tag sits out the inventories after the one that read it.
Task<bool> Air::silences_tags() {
    const Bytes settings = co_await rom_.block(Section::Gen2);
    co_return gen2::session.get(settings) != 0 || gen2::target.get(settings) != 0;
}

Task<> Air::inventory(const InventoryPlan& plan, Listener& listener, std::function<bool()> stopping) {
    if (!plan.duration && !plan.session_is_chosen && !warned_of_session_ && co_await silences_tags()) {
        warned_of_session_ = true;
        listener.advice(
            "with the session and target in its flash, a tag at rest may be read only once; "
            "set session to 0 and target to A");
    }
    const Duration length = co_await prepare();
    const Hearing hearing(*this, [&listener](const TagRead& read, ByteView) { listener.tag_read(read); });
    // A scan is owed one clean pass, and gets two tries at it.
    int owed = plan.duration ? 2 : 0;
    for (bool missed_last = false; owed > 0 || !stopping();) {
        const Pass pass = co_await poll(length);
        if (!pass.answered) {
            // One damaged reply leaves the reader idle and in step. Silence, or a second one, is another matter.
            const Error error = session_.no_reply();
            listener.reads_lost(0, error.what());
            if (missed_last || error.code() == Errc::Timeout) {
                throw Error(error);
            }
        } else if (pass.unconfirmed > 0) {
            listener.bad_frame();
            listener.reads_lost(pass.unconfirmed, "the tag's CRC was wrong");
        } else {
            owed = 0;
        }
        if (pass.answered) {
            listener.pass_complete();
        }
        missed_last = !pass.answered;
        owed = std::max(owed - 1, 0);
    }
}

Task<std::vector<TagRead>> Air::find(const TagQuery& query) {
    const Duration length = co_await prepare();
    const Hearing hearing(*this, [this, &query](const TagRead& read, ByteView id) {
        if (query.epc.empty() || read.epc == query.epc) {
            found_.push_back({read, Bytes(id.begin(), id.end())});
        }
    });
    for (int tries = 2; tries > 0; --tries) {
        found_.clear();
        co_await session_.separate(Opcode::Inventory, length + inventory_margin);
        const Pass pass = co_await poll(length);
        if (!pass.answered) {
            throw session_.no_reply();
        }
        if (pass.unconfirmed == 0) {
            break;
        }
    }
    if (found_.empty() && !query.epc.empty()) {
        co_await call_by_name(query.epc);
    }

    std::vector<TagRead> reads;
    for (const Sighting& sighting : found_) {
        if (sighting.read.epc == found_.front().read.epc && sighting.read.pc != found_.front().read.pc) {
            throw Error(Errc::Ambiguous, "two tags have the EPC {}; take one of them out of the field",
                        sighting.read.epc.hex());
        }
        reads.push_back(sighting.read);
    }
    co_return reads;
}

/// A tag that sits out the inventory still answers a command. Its Id must then be guessed, which works for the two PCs
/// that nearly all tags have.
Task<> Air::call_by_name(Epc epc) {
    if (!co_await silences_tags()) {
        co_return;
    }
    for (const Pc flags : {Pc{pc_user_memory}, Pc{}}) {
        const Pc pc = flags.with_epc_words(epc.words());
        Bytes id = make_id(pc, epc, order_);
        const Reply reply = co_await session_.ask(request::read_tag(id, 0, Bank::Epc, pc_word, 1), access_think);
        if (reply.ok() && Cursor(reply.data).u16be() == pc.bits) {
            found_.push_back({{.epc = epc, .pc = pc}, std::move(id)});
            co_return;
        }
    }
}

Bytes Air::id_of(const TagRead& tag) const {
    const auto sighting = std::ranges::find_if(
        found_, [&tag](const Sighting& other) { return other.read.epc == tag.epc && other.read.pc == tag.pc; });
    return sighting != found_.end() ? sighting->id
                                    : make_id(tag.pc.value_or(Pc{}.with_epc_words(tag.epc.words())), tag.epc, order_);
}

Task<Bytes> Air::read(const Target& target, Words words) {
    co_await rf_.require();
    const Request request = request::read_tag(id_of(target.tag), target.password, words.bank, words.first, words.count);
    Bytes data = (co_await session_.ask_verified(request, access_think)).value();
    if (data.size() != words.count * 2) {
        throw Error(Errc::Protocol, "the reader gave {} bytes for {} words", data.size(), words.count);
    }
    co_return data;
}

Task<> Air::write(const Target& target, Bank bank, std::uint32_t word, ByteView data) {
    const Bytes id = id_of(target.tag);
    const Reply reply =
        co_await session_.ask(request::write_tag(id, target.password, bank, word, data), write_think(data.size()));
    if (reply.status == Status::Failed && data.size() > 2) {
        // The status does not say how far the write got. Words are written in order, so the first one does.
        const Reply first = co_await session_.ask(request::read_tag(id, target.password, bank, word, 1), access_think);
        if (first.status == Status::NoTag || (first.ok() && std::ranges::equal(first.data, data.first(2)))) {
            throw partly_written(reply);
        }
    }
    reply.value();
}

Task<> Air::write_epc(const Target& target, const Epc& epc) {
    const Bytes id = id_of(target.tag);
    const Reply reply = co_await session_.ask(request::write_epc(id, target.password, epc), write_think(epc.size()));
    if (reply.status == Status::Failed) {
        // A tag that still answers to its old Id is unchanged.
        const Reply old = co_await session_.ask(request::read_tag(id, 0, Bank::Epc, pc_word, 1), access_think);
        if (old.status == Status::NoTag) {
            throw partly_written(reply);
        }
    }
    reply.value();
}

Task<> Air::kill(const Target& target, Password kill_password) {
    (co_await session_.ask(request::kill_tag(id_of(target.tag), kill_password), access_think)).value();
}

}  // namespace rfidd::ex10
