// How a Module finds out what it has before it, takes it over, hands it back and follows it through a restart.

#include <algorithm>
#include <bit>

#include "drivers/nur/guesses.h"
#include "drivers/nur/module.h"

namespace rfidd::nur {
namespace {

constexpr auto time_to_come_back = 12s;
/// For a reader that does not say how many it has: those of the manual.
constexpr std::uint8_t usual_regions = 16;

FirmwareInfo parse_firmware_text(ByteView text) {
    auto info = find_firmware_info(text);
    if (!info) {
        throw Error(Errc::Protocol, "the firmware's text names no module");
    }
    return *std::move(info);
}

}  // namespace

Task<> Module::take_over() {
    id_buffer_is_empty_ = false;
    repertoire_.forgive();
    // The first ping may only complete a broken request, or meet a reader that is busy.
    if (!co_await exchange_.get_in_step(200ms) && !co_await exchange_.get_in_step(500ms) &&
        !co_await exchange_.get_in_step(1s)) {
        throw Error(Errc::Timeout, "the reader does not answer a ping; check its power and its cable");
    }
    const unsigned boots = exchange_.boots();
    hardware_.mode = (co_await ask_nicely({Op::GetMode}, parse_mode, after_a_round)).value_or(Mode::Application);
    if (hardware_.mode == Mode::Loader) {
        co_await identify_loader();
        co_return;
    }
    co_await stop();
    co_await identify_application();
    if (can_fetch()) {
        co_await tell_nicely(read_with_inventory(Bank::Tid, 0, 0));
    }
    fetching_ = false;
    co_await put_back();
    if (!found_op_flags_) {
        found_op_flags_ = setup_.number(Field::OpFlags);
    }
    co_await change_setup(own_op_flags(op_flag::empty_rounds));
    co_await try_settings_commands();
    if (exchange_.boots() != boots) {
        throw Error(Errc::Timeout, "the reader restarted while it was being set up; check its power supply");
    }
}

Task<> Module::identify_loader() {
    setup_ = {};
    repertoire_.forget();
    if (auto firmware = co_await ask_nicely({Op::GetFirmwareInfo}, parse_firmware_text)) {
        hardware_.firmware = std::move(firmware);
    }
    // If the boot loader does not tell, the serial number stays as the application gave it.
    const Reply reply = co_await exchange_.ask({Op::GetReaderInfo});
    std::string way = "yes";
    try {
        hardware_.info = interpret({Op::GetReaderInfo}, reply, parse_reader_info);
    } catch (const Error& error) {
        way = fmt::format("no: {}", error.what());
    }
    observations_.note(guess::loader_answers, way);
}

Task<> Module::identify_application() {
    hardware_.firmware = co_await ask_nicely({Op::GetFirmwareInfo}, parse_firmware_text);
    hardware_.info =
        (co_await ask_nicely({Op::GetReaderInfo}, parse_reader_info)).value_or(ReaderInfo{.regions = usual_regions});
    hardware_.features =
        (co_await ask_nicely({Op::GetFeatures}, parse_features))
            .value_or(assumed_features(hardware_.info, hardware_.firmware.value_or(FirmwareInfo()).modules));
    hardware_.pins = std::min<unsigned>(hardware_.features.gpios, most_pins);
    co_await discover_setup();

    const std::size_t claimed = std::max<std::size_t>(hardware_.info.antennas, hardware_.features.antennas);
    hardware_.antennas = first_antennas(std::clamp<std::size_t>(claimed, 1, 8 * size_of(antenna_mask_field())));
}

/// Firmware may refuse a whole request for the sake of one field that it lacks. Each is then asked for by itself.
Task<> Module::discover_setup() {
    const std::uint32_t expected = fields_of(hardware_.info.version, hardware_.features);
    setup_ = {};
    const std::optional<Error> refusal = co_await add_setup_fields(expected);
    for (std::uint32_t rest = refusal ? expected : 0; rest != 0; rest &= rest - 1) {
        const int bit = std::countr_zero(rest);
        if (const auto error = co_await add_setup_fields(1U << bit)) {
            observations_.lacks(fmt::format("setup field {}", bit), *error);
        }
    }
    const std::string outcome = fmt::format("of the fields {:08X} it gives {:08X}{}", expected, flags_of(setup_),
                                            refusal ? fmt::format(", one by one, since {}", refusal->what()) : "");
    observations_.note(guess::setup_fields, outcome);
    for (const Field field : {Field::TxLevel, Field::SelectedAntenna, Field::OpFlags, antenna_mask_field()}) {
        if (!setup_.has(field)) {
            throw Error(Errc::NotSupported, "rfidd needs field {} of the reader's setup, and {}",
                        std::to_underlying(field), outcome);
        }
    }
}

/// Gives the refusal, if there is one.
Task<std::optional<Error>> Module::add_setup_fields(std::uint32_t flags) {
    const Request request = get_setup(flags);
    const Reply reply = co_await exchange_.ask(request);
    try {
        setup_.fields.merge(interpret(request, reply, parse_setup).fields);
    } catch (const Error& error) {
        if (reply.status == Status::UnknownCommand || (reply.status != Status::Ok && error.disturbs_line())) {
            throw;
        }
        co_return error;
    }
    co_return std::nullopt;
}

/// So that only those settings are listed which the reader has.
Task<> Module::try_settings_commands() {
    co_await ask_nicely({Op::HopTable}, parse_hop_table);
    if (hardware_.has_sensor(tap_sensor) || hardware_.has_sensor(light_sensor)) {
        co_await ask_nicely({Op::Sensors}, parse_sensors);
    }
    if (hardware_.pins > 0) {
        co_await make_idle_inputs_report();
    }
}

/// An input with no action would never give PinChanged.
Task<> Module::make_idle_inputs_report() {
    const auto pins = co_await ask_nicely({Op::ConfigureGpio}, parse_pin_configs);
    if (!pins) {
        // A table reader counts pins that it keeps for itself (5.13).
        hardware_.pins = co_await ask_nicely(get_pin_states(1), parse_pin_states) ? hardware_.pins : 0;
        co_return;
    }
    std::map<unsigned, PinConfig> changes;
    for (const auto& [pin, config] : *pins) {
        if (config.is_input() && config.action == Action::None) {
            found_idle_inputs_[pin] = config;
            changes[pin] = reporting_input;
        }
    }
    if (!changes.empty()) {
        co_await tell_nicely(configure_pins(changes));
    }
}

Task<> Module::silence_inputs_again() {
    if (found_idle_inputs_.empty() || !repertoire_.has(Op::ConfigureGpio)) {
        co_return;
    }
    auto pins = co_await exchange_.query({Op::ConfigureGpio}, parse_pin_configs);
    std::erase_if(found_idle_inputs_, [&](const auto& found) { return pins[found.first] != reporting_input; });
    if (!found_idle_inputs_.empty()) {
        co_await exchange_.call(configure_pins(found_idle_inputs_));
    }
}

Task<> Module::hand_back() {
    if (hardware_.mode == Mode::Application && found_op_flags_) {
        co_await stop();
        co_await put_back();
        co_await change_setup(own_op_flags(*found_op_flags_));
        co_await silence_inputs_again();
    }
}

Task<> Module::restart(Request request, Duration usual_time) {
    const unsigned boots = exchange_.boots();
    const Op op = request.op;
    const TimePoint began = Clock::now();
    Link& link = exchange_.link();
    // On USB the reply can go down with the port.
    const auto error = co_await attempt(discard(exchange_.call(std::move(request), flash_patience)));
    if (error && !error->disturbs_line()) {
        if (error->code() == Errc::NotSupported) {
            repertoire_.drop(op, *error);
        }
        throw Error(*error);
    }
    co_await attempt(discard(link.pause(usual_time, [&] { return exchange_.boots() != boots; })));
    repertoire_.forget();

    const TimePoint give_up = Clock::now() + time_to_come_back;
    for (unsigned tries = 0; Clock::now() < give_up; ++tries) {
        if (!link.is_open()) {
            co_await link.reopen(give_up - Clock::now());
        }
        try {
            if (co_await answers_after_restart(tries > 0)) {
                const auto took = std::chrono::round<std::chrono::milliseconds>(Clock::now() - began);
                observations_.note(
                    guess::restart_time,
                    fmt::format("{} ms after command {:02X}, {} a boot notification", took.count(),
                                std::to_underlying(op), exchange_.boots() != boots ? "with" : "without"));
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
