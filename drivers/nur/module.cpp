#include "drivers/nur/module.h"

#include <algorithm>

#include "drivers/nur/wire/status.h"

namespace rfidd::nur {
namespace {

constexpr auto time_to_come_back = 12s;

Field antenna_mask_field(const Setup& setup) {
    return setup.has(Field::AntennaMask) ? Field::AntennaMask : Field::NarrowAntennaMask;
}

}  // namespace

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

Task<> Module::take_over() {
    id_buffer_is_empty_ = false;
    // The first ping may only complete a broken request, or meet a reader that is busy.
    if (!co_await exchange_.get_in_step(200ms) && !co_await exchange_.get_in_step(500ms) &&
        !co_await exchange_.get_in_step(1s)) {
        throw Error(Errc::Timeout, "the reader does not answer a ping; check its power and its cable");
    }
    const unsigned boots = exchange_.boots();
    // A boot loader may refuse this, and has nothing to stop.
    co_await exchange_.ask({Op::StopAll}, after_a_round);
    hardware_.mode = parse_mode(co_await exchange_.call({Op::GetMode}));
    if (const auto text = co_await exchange_.call_if_known({Op::GetFirmwareInfo})) {
        hardware_.firmware = find_firmware_info(*text);
    }
    if (hardware_.mode == Mode::Loader) {
        co_await identify_loader();
        co_return;
    }
    co_await identify_application();
    fetching_ = hardware_.features.has(Feature::InventoryRead);
    co_await put_back();
    if (!found_op_flags_) {
        found_op_flags_ = setup_.number(Field::OpFlags);
    }
    co_await change_setup(own_op_flags(op_flag::empty_rounds));
    co_await make_idle_inputs_report();
    if (exchange_.boots() != boots) {
        throw Error(Errc::Timeout, "the reader restarted while it was being set up; check its power supply");
    }
}

/// An input with no action would never give PinChanged.
Task<> Module::make_idle_inputs_report() {
    if (hardware_.pins == 0) {
        co_return;
    }
    const auto reply = co_await exchange_.call_if_known({Op::ConfigureGpio});
    if (!reply) {
        hardware_.pins = 0;  // A table reader counts pins that it keeps for itself (5.13).
        co_return;
    }
    std::map<unsigned, PinConfig> changes;
    for (const auto& [pin, config] : parse_pin_configs(*reply)) {
        if (config.is_input() && config.action == Action::None) {
            found_idle_inputs_[pin] = config;
            changes[pin] = reporting_input;
        }
    }
    if (!changes.empty()) {
        co_await exchange_.call(configure_pins(changes));
    }
}

Task<> Module::silence_inputs_again() {
    if (found_idle_inputs_.empty()) {
        co_return;
    }
    auto pins = parse_pin_configs(co_await exchange_.call({Op::ConfigureGpio}));
    std::erase_if(found_idle_inputs_, [&](const auto& found) { return pins[found.first] != reporting_input; });
    if (!found_idle_inputs_.empty()) {
        co_await exchange_.call(configure_pins(found_idle_inputs_));
    }
}

Task<> Module::identify_loader() {
    setup_ = {};
    // If the boot loader does not tell, the serial number stays as the application gave it.
    if (const Reply reply = co_await exchange_.ask({Op::GetReaderInfo}); reply.status == Status::Ok) {
        hardware_.info = parse_reader_info(reply.data);
    }
}

Task<> Module::identify_application() {
    hardware_.info = parse_reader_info(co_await exchange_.call({Op::GetReaderInfo}));
    const auto features = co_await exchange_.call_if_known({Op::GetFeatures});
    hardware_.features = features ? parse_features(*features) : Features();
    hardware_.pins = std::min<unsigned>(features ? hardware_.features.gpios : hardware_.info.gpios, most_pins);
    co_await load_setup();

    const std::size_t claimed = std::max<std::size_t>(hardware_.info.antennas, hardware_.features.antennas);
    const std::size_t count = std::clamp<std::size_t>(claimed, 1, 8 * size_of(antenna_mask_field(setup_)));
    hardware_.antennas = first_antennas(count);
}

/// Reports of empty rounds are the sign of life in a stream, and a tag's frequency must be that of its channel.
Setup Module::own_op_flags(std::uint32_t from) const {
    constexpr std::uint32_t own = op_flag::empty_rounds | op_flag::link_for_frequency;
    return Setup().set(Field::OpFlags, (setup_.number(Field::OpFlags) & ~own) | (from & own));
}

Task<> Module::hand_back() {
    if (hardware_.mode == Mode::Application && found_op_flags_) {
        co_await exchange_.call({Op::StopAll}, after_a_round);
        co_await put_back();
        co_await change_setup(own_op_flags(*found_op_flags_));
        co_await silence_inputs_again();
    }
}

Task<bool> Module::has_kept_setup() {
    Setup expected;
    for (const Field field : {Field::TxLevel, Field::Region, Field::Q, Field::Session, Field::OpFlags}) {
        expected.fields[field] = setup_.bytes(field);
    }
    const Reply reply = co_await exchange_.ask(get_setup(flags_of(expected)), after_a_round);
    if (reply.status == Status::Ok) {
        co_return parse_setup(reply.data).fields == expected.fields;
    }
    if (const Error error = status_error(Op::Setup, reply.status, reply.data); error.disturbs_line()) {
        throw Error(error);
    }
    co_return false;  // Only a boot loader has no setup.
}

Task<> Module::load_setup() {
    Reply reply = co_await exchange_.ask(get_setup(fields_of(hardware_.info.version, hardware_.features)));
    if (reply.status != Status::Ok) {
        reply.data = co_await exchange_.call(get_setup(manual_fields));
    }
    setup_ = parse_setup(reply.data);
}

Task<> Module::change_setup(Setup changes) {
    std::erase_if(changes.fields, [this](const auto& field) { return setup_.bytes(field.first) == field.second; });
    if (changes.fields.empty()) {
        co_return;
    }
    const Reply reply = co_await exchange_.ask(set_setup(changes));
    if (reply.status != Status::Ok) {
        co_await load_setup();  // It may have taken some of the fields.
        throw status_error(Op::Setup, reply.status, reply.data);
    }
    for (auto& [field, value] : parse_setup(reply.data).fields) {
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
    const std::uint32_t mask = setup_.number(antenna_mask_field(setup_));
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
        .set(antenna_mask_field(setup_), mask)
        .set(Field::SelectedAntenna, antennas.size() == 1 ? antennas.front() - 1U : every_antenna_in_turn);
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

Task<> Module::keep_reply(Request request, Patience patience, Bytes& data) {
    data = co_await exchange_.call(std::move(request), patience);
}

Task<Bytes> Module::call_on(std::vector<Antenna> antennas, Request request, Patience patience) {
    Bytes data;
    co_await with(std::move(antennas), {}, keep_reply(std::move(request), patience, data));
    co_return data;
}

Task<SearchResult> Module::run_search(Search search) {
    if (!std::exchange(id_buffer_is_empty_, false)) {
        co_await exchange_.call({Op::ClearIdBuffer});
    }
    const Reply reply = co_await exchange_.ask(search_once(search), tag_patience);
    if (reply.status != Status::Ok && reply.status != Status::NoTag && reply.status != Status::BufferFull) {
        throw status_error(Op::ExtendedInventory, reply.status, reply.data);
    }
    SearchResult result{.counts = parse_search_counts(reply.data), .overflowed = reply.status == Status::BufferFull};
    if (reply.status != Status::NoTag) {
        const Reply buffer = co_await exchange_.ask(take_id_buffer(), after_a_round);
        if (buffer.status != Status::Ok && buffer.status != Status::NoTag) {
            throw status_error(Op::GetIdBufferWithMetadata, buffer.status, buffer.data);
        }
        TagRecords records(buffer.data, buffer.has_tag_data);
        for (TagRead read; records.next(read);) {
            result.tags.push_back(read);
        }
    }
    id_buffer_is_empty_ = true;
    co_return result;
}

Task<std::optional<TagRead>> Module::identify(Tid tid) {
    const Reply reply = co_await exchange_.ask(trace_for_epc(Mask::tid_prefix(tid)), tag_patience);
    if (reply.status != Status::Ok) {
        co_return std::nullopt;
    }
    TagRead tag = parse_traced_tag(reply.data);
    tag.tid = tid;
    co_return tag;
}

Task<> Module::prepare_stream() {
    id_buffer_is_empty_ = false;
    co_await exchange_.call({Op::ClearIdBuffer});
}

Task<> Module::restart(Request request, Duration usual_time) {
    const unsigned boots = exchange_.boots();
    Link& link = exchange_.link();
    // On USB the reply can go down with the port.
    const auto error = co_await attempt(discard(exchange_.call(std::move(request), flash_patience)));
    if (error && !error->disturbs_line()) {
        throw Error(*error);
    }
    co_await attempt(discard(link.pause(usual_time, [&] { return exchange_.boots() != boots; })));

    const TimePoint give_up = Clock::now() + time_to_come_back;
    for (unsigned tries = 0; Clock::now() < give_up; ++tries) {
        if (!link.is_open()) {
            co_await link.reopen(give_up - Clock::now());
        }
        try {
            if (co_await answers_after_restart(tries > 0)) {
                co_return;
            }
        } catch (const Error& lost) {
            if (lost.code() != Errc::Gone) {
                throw;
            }
        }
    }
    throw Error(Errc::Timeout, "the reader does not answer after its restart; switch it off and on");
}

/// It wakes at the baud rate in its flash, which need not be the one that it had.
Task<bool> Module::answers_after_restart(bool at_any_speed) {
    Link& link = exchange_.link();
    const auto line = link.line();
    if (co_await exchange_.get_in_step(200ms)) {
        co_return true;
    }
    if (!line || !at_any_speed) {
        co_return false;
    }
    for (const std::uint32_t baud : baud_rates) {
        if (link.set_line({.baud = baud}) && co_await exchange_.sounds_like_nur(60ms)) {
            co_return true;
        }
    }
    link.set_line(*line);
    co_return false;
}

}  // namespace rfidd::nur
