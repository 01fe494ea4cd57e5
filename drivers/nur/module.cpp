#include "drivers/nur/module.h"

#include <algorithm>

#include "drivers/nur/guesses.h"
#include "drivers/nur/wire/status.h"

namespace rfidd::nur {

std::vector<Antenna> first_antennas(std::size_t count) {
    std::vector<Antenna> antennas;
    while (antennas.size() < count) {
        antennas.push_back(static_cast<Antenna>(antennas.size() + 1));
    }
    return antennas;
}

bool Hardware::has_sensor(unsigned sensor) const {
    return sensor < info.sensors || features.has(sensor == tap_sensor ? Feature::TapSensor : Feature::LightSensor);
}

Task<bool> Module::tell_nicely(Request request, Patience patience) {
    bool (*const any_data)(ByteView) = [](ByteView /*data*/) { return true; };
    co_return (co_await ask_nicely(std::move(request), any_data, patience)).has_value();
}

void Module::do_without(Op op, Status status, const Error& cause) {
    // Neither a request that was damaged on its way nor a fault of the moment says what the firmware has.
    if (status != Status::Ok && cause.disturbs_line()) {
        throw cause;
    }
    if (!fault_kind(status)) {
        repertoire_.drop(op, cause);
    }
}

Task<> Module::stop() {
    if (!co_await tell_nicely({Op::StopAll}, after_a_round)) {
        for (const Request& request : single_stops()) {
            const Reply reply = co_await exchange_.ask(request, after_a_round);
            if (reply.status != Status::Ok && failure_of(request, reply).disturbs_line()) {
                throw failure_of(request, reply);
            }
        }
    }
}

Field Module::antenna_mask_field() const {
    return setup_.has(Field::AntennaMask) ? Field::AntennaMask : Field::NarrowAntennaMask;
}

/// Reports of empty rounds are the sign of life in a stream, and a tag's frequency must be that of its channel.
Setup Module::own_op_flags(std::uint32_t from) const {
    constexpr std::uint32_t own = op_flag::empty_rounds | op_flag::link_for_frequency;
    return Setup().set(Field::OpFlags, (setup_.number(Field::OpFlags) & ~own) | (from & own));
}

Task<bool> Module::has_kept_setup() {
    Setup expected;
    for (const Field field : {Field::TxLevel, Field::Region, Field::Q, Field::Session, Field::OpFlags}) {
        if (setup_.has(field)) {
            expected.fields[field] = setup_.bytes(field);
        }
    }
    const Request request = get_setup(flags_of(expected));
    const Reply reply = co_await exchange_.ask(request, {.bytes = after_a_round.bytes});
    if (reply.status != Status::Ok && !failure_of(request, reply).disturbs_line()) {
        co_return false;  // Only a boot loader has no setup.
    }
    const Setup found = interpret(request, reply, parse_setup);
    co_return std::ranges::includes(found.fields, expected.fields);
}

Task<> Module::load_setup() {
    setup_ = co_await exchange_.query(get_setup(flags_of(setup_)), parse_setup);
}

Task<> Module::change_setup(Setup changes) {
    std::erase_if(changes.fields, [this](const auto& field) { return setup_.bytes(field.first) == field.second; });
    if (changes.fields.empty()) {
        co_return;
    }
    const Request request = set_setup(changes);
    const Reply reply = co_await exchange_.ask(request);
    if (reply.status != Status::Ok) {
        co_await load_setup();  // It may have taken some of the fields.
    }
    Setup taken = interpret(request, reply, parse_setup);
    for (auto& [field, value] : taken.fields) {
        setup_.fields[field] = std::move(value);
    }
}

Task<> Module::store(std::uint8_t groups) {
    // The flags that only rfidd wants stay out of flash.
    if ((groups & store_group::op_flags) != 0) {
        co_await change_setup(own_op_flags(*found_op_flags_));
    }
    const auto error = co_await attempt(discard(exchange_.call(store_setup(groups), flash_patience)));
    if (!error || !error->disturbs_line()) {
        co_await change_setup(own_op_flags(op_flag::empty_rounds));
    }
    if (error) {
        throw Error(*error);
    }
}

std::vector<Antenna> Module::antennas_in_use() const {
    const std::uint32_t selected = setup_.number(Field::SelectedAntenna);
    const std::uint32_t mask = setup_.number(antenna_mask_field());
    std::vector<Antenna> antennas = hardware_.antennas;
    std::erase_if(antennas, [&](Antenna antenna) {
        return selected == every_antenna_in_turn ? (mask >> (antenna - 1U) & 1U) == 0 : antenna != selected + 1;
    });
    return antennas;
}

Setup Module::setup_for(const std::vector<Antenna>& antennas) const {
    if (antennas.empty() || antennas == antennas_in_use()) {
        return {};
    }
    std::uint32_t mask = 0;
    for (const Antenna antenna : antennas) {
        mask |= 1U << (antenna - 1U);
    }
    return Setup()
        .set(antenna_mask_field(), mask)
        .set(Field::SelectedAntenna, antennas.size() == 1 ? antennas.front() - 1U : every_antenna_in_turn);
}

/// The narrow field is the older name for the start of the wide one, but that they follow each other is a guess.
Bytes Module::antenna_levels() const {
    Bytes levels;
    for (const Field field : {Field::AntennaLevels, Field::NarrowAntennaLevels}) {
        if (setup_.has(field) && hardware_.features.has(Feature::AntennaPower)) {
            const Bytes& own = setup_.bytes(field);
            levels.resize(std::max(levels.size(), std::min(own.size(), hardware_.antennas.size())), follows_tx_level);
            for (std::size_t i = 0; i < std::min(own.size(), levels.size()); ++i) {
                levels[i] = levels[i] == follows_tx_level ? own[i] : levels[i];
            }
        }
    }
    return levels;
}

Setup Module::setup_for_levels(const Bytes& levels) const {
    Setup changes;
    for (const Field field : {Field::AntennaLevels, Field::NarrowAntennaLevels}) {
        if (setup_.has(field) && levels != antenna_levels()) {
            Bytes& own = changes.fields[field] = setup_.bytes(field);
            std::copy_n(levels.begin(), std::min(levels.size(), own.size()), own.begin());
        }
    }
    return changes;
}

Task<> Module::with(std::vector<Antenna> antennas, Fetch fetch, Task<> work) {
    auto error = co_await attempt(displace(setup_for(antennas), fetch));
    if (!error) {
        error = co_await attempt(std::move(work));
    }
    if (!error || !error->disturbs_line()) {
        co_await put_back();
    }
    if (error) {
        throw Error(*error);
    }
}

Task<> Module::displace(Setup changes, Fetch fetch) {
    for (const auto& [field, value] : changes.fields) {
        displaced_.fields.emplace(field, setup_.bytes(field));
    }
    co_await change_setup(std::move(changes));
    co_await set_fetch(fetch);
}

Task<> Module::set_fetch(Fetch fetch) {
    if (fetch.words > 0 || fetching_) {
        fetching_ = true;
        co_await exchange_.call(read_with_inventory(fetch.bank, fetch.first_word, fetch.words, fetch.in_place_of_epc));
        fetching_ = fetch.words > 0;
    }
}

Task<> Module::put_back() {
    co_await set_fetch({});
    co_await change_setup(displaced_);
    displaced_ = {};
}

Task<Bytes> Module::call_on(std::vector<Antenna> antennas, Request request, Patience patience) {
    Bytes data;
    co_await with(std::move(antennas), {}, keep_result(exchange_.call(std::move(request), patience), data));
    co_return data;
}

Task<> Module::clear_id_buffer() {
    if (!co_await tell_nicely({Op::ClearIdBuffer})) {
        co_await exchange_.ask(take_id_buffer(), after_a_round);
    }
    id_buffer_is_empty_ = true;
}

Task<SearchResult> Module::run_search(Search search) {
    if (!id_buffer_is_empty_) {
        co_await clear_id_buffer();
    }
    id_buffer_is_empty_ = false;
    const Request request = search_once(search);
    const Reply reply = co_await exchange_.ask(request, tag_patience);
    if (reply.status != Status::Ok && reply.status != Status::NoTag && reply.status != Status::BufferFull) {
        throw failure_of(request, reply);
    }
    SearchResult result{.counts = parse_search_counts(reply.data), .overflowed = reply.status == Status::BufferFull};
    note_search(search, reply, result.counts);
    if (reply.status != Status::NoTag) {
        const Reply buffer = co_await exchange_.ask(take_id_buffer(), after_a_round);
        if (buffer.status != Status::Ok && buffer.status != Status::NoTag) {
            throw failure_of(take_id_buffer(), buffer);
        }
        TagRecords records(buffer.data, buffer.has_tag_data);
        for (TagRead read; records.next(read);) {
            result.tags.push_back(read);
        }
    }
    id_buffer_is_empty_ = true;
    co_return result;
}

void Module::note_search(const Search& search, const Reply& reply, const SearchCounts& counts) {
    if (reply.status == Status::NoTag || counts.in_buffer == 0) {
        observations_.note(guess::no_tag_counters,
                           fmt::format("status {:02X}, {} counters", std::to_underlying(reply.status),
                                       reply.data.empty() ? "without" : "with"));
    }
    // Collisions are a reason to go on, and a full buffer is one to stop.
    if (search.rounds >= telling_rounds && !reply.data.empty() && counts.collisions == 0 &&
        reply.status != Status::BufferFull) {
        makes_all_rounds_ = counts.rounds >= search.rounds;
        observations_.note(guess::given_rounds,
                           fmt::format("{}: it reports {} of {}", *makes_all_rounds_ ? "all" : "at-most", counts.rounds,
                                       search.rounds));
    }
}

Task<std::optional<TagRead>> Module::identify(Tid tid) {
    const Mask mask = Mask::tid_prefix(tid);
    std::optional<TagRead> tag;
    if (repertoire_.has(Op::Trace)) {
        if (const Reply reply = co_await exchange_.ask(trace_for_epc(mask), tag_patience); reply.status == Status::Ok) {
            tag = parse_traced_tag(reply.data);
        }
    }
    // The reader may have refused it just now.
    if (!repertoire_.has(Op::Trace)) {
        Search search;
        search.require(mask);
        search.wake(mask);
        if (const SearchResult result = co_await run_search(search); result.tags.size() == 1) {
            tag = result.tags.front();
        }
    }
    if (tag) {
        tag->tid = tid;
    }
    co_return tag;
}

}  // namespace rfidd::nur
