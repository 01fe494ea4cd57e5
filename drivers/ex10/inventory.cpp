#include "drivers/ex10/inventory.h"

#include "drivers/ex10/wire/status.h"

namespace rfidd::ex10 {
namespace {

constexpr auto inventory_margin = 1s;
constexpr auto longest_inventory = 255 * inventory_time_step;
constexpr auto spontaneous_margin = 50ms;

}  // namespace

/// Says where reads go, for as long as it lives.
class Inventory::Hearing {
public:
    Hearing(Inventory& inventory, std::function<void(const TagRead&, ByteView)> hear) : inventory_(inventory) {
        inventory_.hear_ = std::move(hear);
    }
    Hearing(const Hearing&) = delete;
    Hearing& operator=(const Hearing&) = delete;
    ~Hearing() { inventory_.hear_ = nullptr; }

private:
    Inventory& inventory_;
};

TagRead Inventory::read_of(const Record& record, IdOrder order) const {
    TagRead read = record.read(order);
    read.antenna = record.port ? settings_.antennas().antenna_at(*record.port) : std::nullopt;
    return read;
}

void Inventory::overhear(const Reply& reply) {
    if (!hear_ || !reply.ok() || (reply.opcode != Opcode::Inventory && reply.opcode != Opcode::ReadDatabase)) {
        return;
    }
    if (auto list = TagList::guess(reply.data)) {
        while (const auto record = list->next()) {
            hear_(read_of(*record, *record->verified_order()), record->id);
        }
    }
}

Task<Duration> Inventory::inventory_time() {
    const auto block = co_await settings_.block(Section::General);
    co_return (inventory_time_step * (block ? general::inventory_time.get(*block) : 1));
}

/// Gives the time that one inventory takes, or may take if the reader does not say.
Task<Duration> Inventory::prepare() {
    co_await rf_.require();
    const bool is_known = (co_await settings_.block(Section::General)).has_value();
    const Duration length = is_known ? co_await inventory_time() : longest_inventory;
    co_await exchange_.separate(Opcode::Inventory, length + inventory_margin);
    co_return length;
}

Task<std::optional<Reply>> Inventory::ask_for_tags(Duration length) {
    const auto block = co_await settings_.block(Section::General);
    const bool spontaneous = block && general::spontaneous_mode.get(*block) != 0;
    const TimePoint end = Clock::now() + length;
    auto reply = co_await exchange_.try_ask(request::inventory(), length + inventory_margin);
    if (reply && spontaneous) {
        // That may have been a spontaneous frame. Then the reply is still to come, and about as long.
        const auto line = exchange_.link().line();
        const Duration sending = line ? line->time_for(2 * reply->data.size()) : Duration();
        co_await exchange_.link().pause(end + sending + spontaneous_margin - Clock::now());
    }
    co_return reply;
}

Task<Inventory::Pass> Inventory::poll(Duration length) {
    auto reply = co_await ask_for_tags(length);
    if (reply && reply->data.empty() && co_await rf_.rule_out()) {
        reply = co_await ask_for_tags(length);
    }
    if (!reply) {
        co_return Pass{};
    }
    if (!reply->ok() && reply->status != Status::NoTag) {
        throw status_error(*reply);
    }
    if (!reply->data.empty()) {
        rf_.confirm();
    }
    Pass pass{.answered = true};
    suspects_.next_reply();
    for (auto list = TagList::parse(reply->data); const auto record = list ? list->next() : std::nullopt;) {
        const auto order = record->verified_order();
        if (order && order != order_) {
            order_ = order;
            exchange_.observations().note(guess::id_order, name_of(*order));
        }
        if (order || suspects_.confirm(record->id)) {
            hear_(read_of(*record, id_order()), record->id);
        } else {
            ++pass.unconfirmed;
        }
    }
    co_return pass;
}

Task<bool> Inventory::silences_tags() {
    const auto block = co_await settings_.block(Section::Gen2);
    co_return (block && (gen2::session.get(*block) != 0 || gen2::target.get(*block) != 0));
}

Task<> Inventory::inventory(const InventoryPlan& plan, Listener& listener, std::function<bool()> stopping) {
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
            const Error error = exchange_.no_reply();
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

Task<std::vector<Inventory::Sighting>> Inventory::list_tags() {
    const Duration length = co_await prepare();
    std::vector<Sighting> found;
    const Hearing hearing(
        *this, [&found](const TagRead& read, ByteView id) { found.push_back({read, Bytes(id.begin(), id.end())}); });
    for (int tries = 2; tries > 0; --tries) {
        found.clear();
        co_await exchange_.separate(Opcode::Inventory, length + inventory_margin);
        const Pass pass = co_await poll(length);
        if (!pass.answered) {
            throw exchange_.no_reply();
        }
        if (pass.unconfirmed == 0) {
            break;
        }
    }
    co_return found;
}

}  // namespace rfidd::ex10
