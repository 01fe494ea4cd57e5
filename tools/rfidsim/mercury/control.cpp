#include <fmt/ranges.h>

#include "tools/rfidsim/mercury/module.h"

namespace rfidsim::mercury {
namespace {

constexpr Duration poll_memory = 300ms;
/// As SparkFun's library starts it: cycles of a second, and the metadata 01FF.
constexpr std::string_view left_stream = "00 00 01 22 00 00 05 07 22 10 001B 03E8 01FF";
constexpr std::string_view known_opcodes =
    "03 04 06 07 08 09 0C 0D 10 22 23 24 25 26 28 29 2A 2D 2E 2F 61 62 63 64 65 66 67 68 6A 6B 6C 70 71 72 "
    "91 92 93 94 95 96 97 98 9A 9B 9D";

Key status_key(std::string_view name, Status& status, const std::vector<std::string>& codes) {
    return {name, [&status] { return fmt::format("{:04X}", std::to_underlying(status)); },
            [&status, name, codes](std::string_view text) {
                status = static_cast<Status>(parse_hex(name, codes.at(parse_choice(name, text, codes)), 4));
            },
            codes};
}

template <typename T>
Key number_key(std::string_view name, T& variable, T min, T max) {
    return {name, [&variable] { return std::to_string(variable); },
            [&variable, name, min, max](std::string_view text) { variable = parse_number(name, text, min, max); }};
}

/// The same key, with something more to do once it is set.
Key and_then(Key key, std::function<void()> action) {
    key.set = [set = std::move(key.set), then = std::move(action)](std::string_view text) {
        set(text);
        then();
    };
    return key;
}

const Model& model_named(std::string_view text) {
    std::vector<std::string> names;
    for (const Model& model : models()) {
        names.emplace_back(model.name);
    }
    return models()[parse_choice("model", text, names)];
}

std::string region_name(std::uint8_t region) {
    return region == 0 ? "none" : fmt::format("{:02X}", region);
}

}  // namespace

std::vector<Key> Module::switch_keys() {
    Quirks& quirks = quirks_;
    return {
        {"model",
         [this] { return std::string(model_.name); },
         [this](std::string_view text) { become(model_named(text)); },
         {"micro", "m7e-tera"}},
        choice_key("firmware", quirks.old_firmware, {"new", "old"}),
        status_key("prefix-refusal", quirks.prefix_refusal, {"0105", "0100"}),
        choice_key("power-rows", quirks.power_rows, {"newer", "older", "older-strict"}),
        and_then(choice_key("m7e-protocol", quirks.m7e_starts_with_gen2, {"none", "gen2"}),
                 [this] { settings_.protocol = saved_.protocol = Settings(model_, quirks_).protocol; }),
        choice_key("m7e-pairs", quirks.m7e_takes_pairs, {"refused", "taken"}),
        choice_key("m7e-antenna", quirks.m7e_antenna_in_nibbles, {"plain", "nibbles"}),
        flag_key("detects", quirks.detects_antennas),
        choice_key("no-list", quirks.needs_port_list, {"access-port", "refused"}),
        status_key("no-antenna", quirks.no_antenna, {"0505", "0503"}),
        status_key("level-on-input", quirks.level_on_input, {"0105", "0000"}),

        choice_key("cut-frame", quirks.drops_cut_frames, {"waits", "dropped"}),
        choice_key("bad-crc", quirks.answers_bad_crc, {"silent", "answered"}),
        choice_key("busy-requests", quirks.queues_requests, {"drop", "queue"}),
        flag_key("announces", quirks.announces_start),
        time_key("boot-ms", quirks.boot_time, usual_boot_time, {"1500"}),
        time_key("wake-ms", quirks.wake_time, {"200"}),
        choice_key("dozes", quirks.stays_awake, {"at-once", "later"}),
        choice_key("loader-baud", quirks.loader_at_9600, {"kept", "9600"}),
        choice_key("loader-protocols", quirks.loader_names_gen2, {"none", "gen2"}),
        choice_key("start-baud", quirks.starts_at_saved_baud, {"kept", "saved"}),
        status_key("second-start", quirks.second_start, {"0000", "0101"}),

        choice_key("buffer", quirks.large_buffer, {"small", "large"}),
        choice_key("failed-read", quirks.bare_failures, {"counters", "bare"}),
        status_key("empty-fetch", quirks.empty_fetch, {"0600", "0000"}),
        choice_key("embedded-failure", quirks.embedded_status, {"empty", "status"}),
        choice_key("epc-match", quirks.exact_epc, {"prefix", "exact"}),
        time_key("overrun-ms", quirks.overrun, usual_overrun, {"40"}),

        choice_key("bare-in-stream", quirks.bare_in_stream, {"ignored", "answered", "stops"}),
        choice_key("wrapped", quirks.refuses_wrapped, {"served", "refused"}),
        status_key("idle-stop", quirks.idle_stop, {"0100", "0000"}),
        choice_key("start-refusal", quirks.refuses_in_stream, {"reply", "stream"}),
        choice_key("keep-alive", quirks.keep_alive_only_if_empty, {"always", "if-empty"}),
        choice_key("keep-alive-form", quirks.bare_keep_alive, {"full", "bare"}),
        flag_key("cycle-count", quirks.counts_cycles),
        choice_key("slow-line", quirks.waits_for_line, {"overflows", "waits"}),
        choice_key("after-overflow", quirks.after_overflow, {"stop-reply", "keep-alive", "nothing"}),
        choice_key("after-no-antenna", quirks.antenna_ends_stream, {"goes-on", "ends"}),

        choice_key("access-target", quirks.access_ignores_flags, {"setting", "both"}),
        flag_key("access-silences", quirks.access_silences),
        choice_key("failures", quirks.fails_at_once, {"retried", "at-once"}),
        choice_key("final-status", quirks.reports_last_attempt, {"failure", "last-attempt"}),
        choice_key("tag-errors", quirks.vague_errors, {"exact", "vague"}),
        status_key("locked-write", quirks.locked_write, {"0406", "0424"}),
        status_key("wrong-password", quirks.wrong_password, {"040A", "0400", "0430"}),
        status_key("wrong-kill-password", quirks.wrong_kill_password, {"040C", "040E"}),
        choice_key("write-epc-pc", quirks.builds_pc, {"keep", "build"}),
        choice_key("longest-write", quirks.short_writes, {"frame", "32"}),
    };
}

std::vector<Key> Module::state_keys() {
    return {
        {"region", [this] { return region_name(settings_.region); },
         [this](std::string_view text) { set_region(text); }},
        status_key("no-region", quirks_.no_region, {"0405", "010B", "0400"}),
        {"streaming", [this] { return search_.streaming() ? "1" : "0"; },
         [this](std::string_view text) { set_streaming(parse_switch("streaming", text)); }},
        {"autonomous", [this] { return saved_.autostart.empty() ? "0" : "1"; },
         [this](std::string_view text) {
             const bool on = parse_switch("autonomous", text);
             set_streaming(on);
             saved_ = settings_;
             saved_.autostart = from_hex(on ? left_stream : "");
         }},
        and_then(number_key<std::uint8_t>("power-mode", settings_.power_mode, 0, 4), [this] { awake_until_ = {}; }),
        and_then(choice_key("program", in_loader_, {"application", "loader"}), [this] { halt(); }),
        and_then(choice_key("link", on_usb_, {"uart", "usb"}),
                 [this] {
                     adopt(settings_);
                     board_.port.ignore_line(on_usb_);
                 }),
        {"brown-out-dbm", [this] { return brown_out_dbm_ ? std::to_string(*brown_out_dbm_) : "none"; },
         [this](std::string_view text) {
             brown_out_dbm_ = text == "none" ? std::nullopt : std::optional(parse_number("brown-out-dbm", text, 0, 40));
             if (search_.streaming()) {
                 draw_power(radio_.read_power(search_.route()));
             }
         }},
        choice_key("brown-out", brown_out_vanishes_, {"restarts", "vanishes"}),
        number_key("temperature", radio_.temperature, -40, 125),
        number_key("return-loss", radio_.return_loss, 0, 60),
        flag_key("reject-firmware", flash_.rejects_images),
        flag_key("radio-image", flash_.holds_radio_image),
        number_key("sector-size", flash_.sector_size, 0U, 16U << 20),
    };
}

void Module::become(const Model& model) {
    radio_.model = model;
    Settings fresh(model_, quirks_);
    fresh.baud = saved_.baud;
    fresh.load_region(model_.has_region(saved_.region) ? saved_.region : 0);
    saved_ = std::move(fresh);
    halt();
}

void Module::set_region(std::string_view text) {
    const auto code = static_cast<std::uint8_t>(text == "none" ? 0 : parse_hex("region", text, 2));
    if (text != "none" && !model_.has_region(code)) {
        throw BadInput(fmt::format("region must be none or one of {}, not {}", model_.regions, quote(text)));
    }
    if (code == 0) {
        halt();
    }
    settings_.load_region(code);
    saved_.load_region(code);
}

void Module::set_streaming(bool on) {
    if (on && (in_loader_ || busy() || settings_.region == 0)) {
        throw BadInput("only an idle application with a region can stream");
    }
    if (search_.streaming()) {
        search_.stop();
    }
    if (on) {
        settings_.protocol = gen2_protocol;
        settings_.parameters[Parameter::ReadFilter] = {0};
        settings_.port_list = {{1}};
        start_search(parser().stream(Cursor(from_hex(left_stream))));
    }
}

std::optional<Parameter> Module::parameter_named(std::string_view key) const {
    for (const auto& [parameter, value] : settings_.parameters) {
        if (name_of(parameter) == key) {
            return parameter;
        }
    }
    return std::nullopt;
}

std::optional<std::string> Module::get(std::string_view key) const {
    if (const auto parameter = parameter_named(key)) {
        return to_hex(settings_.parameters.at(*parameter));
    }
    return key == "image" ? to_hex(flash_.image()) : keys_.get(key);
}

bool Module::set(std::string_view key, std::string_view value) {
    const auto parameter = parameter_named(key);
    if (!parameter) {
        return keys_.set(key, value);
    }
    const Bytes bytes = from_hex(value);
    try {
        configurator().set_parameter(*parameter, bytes);
        sends_crc_ = settings_.is_on(Parameter::ReplyCrc);
    } catch (const std::exception&) {
        throw BadInput(fmt::format("{} cannot be {} on this module", key, quote(value)));
    }
    return true;
}

std::vector<std::string> Module::refusable() const {
    using enum AntennaForm;
    const std::vector<std::string_view> opcodes = words_of(known_opcodes);
    std::vector<std::string> names(opcodes.begin(), opcodes.end());
    for (const AntennaForm form : {List, Powers, Detection, ReturnLoss, TimedList}) {
        names.push_back(name_of(form));
    }
    for (const auto& [parameter, value] : settings_.parameters) {
        names.push_back(name_of(parameter));
    }
    return names;
}

void Module::board_changed() {
    if (!is_baud_rate(board_.line.baud) || board_.line.parity != Parity::None) {
        throw BadInput("this module has no parity, and a standard rate from 9600 to 921600 baud");
    }
    if (board_.line.baud != settings_.baud) {
        saved_.baud = settings_.baud = board_.line.baud;
    }
}

ReaderStatus Module::status() const {
    const std::vector<Dwell> route = radio_.route(settings_.port_list.empty() ? 0 : search_flag::port_list);
    ReaderStatus status{
        .inventory = search_.running() || (last_poll_ && board_.clock.now() - *last_poll_ < poll_memory),
        .rf = search_.radiating() || access_.running(),
        .power_dbm = radio_.read_power(route) / 100.0,
    };
    settings_.describe(status.config);
    saved_.describe(status.config);
    append(status.config, Bytes{in_loader_, search_.streaming()});

    std::vector<unsigned> ports;
    std::ranges::transform(route, std::back_inserter(ports), &Dwell::port);
    std::string target;
    for (const gen2::Flag flag : settings_.targets()) {
        target += flag == gen2::Flag::A ? 'A' : 'B';
    }
    const std::optional<unsigned> q = settings_.q(Parameter::Q);
    status.extra = {
        {"program", in_loader_ ? "loader" : "application"},
        {"running", search_.streaming() ? "stream"
                    : search_.running() ? "read"
                    : access_.running() ? "access"
                                        : "none"},
        {"asleep", asleep() ? "1" : "0"},
        {"power-mode", std::to_string(settings_.power_mode)},
        {"protocol", settings_.protocol == 0 ? "none" : "gen2"},
        {"region", region_name(settings_.region)},
        {"saved-region", region_name(saved_.region)},
        {"saved-baud", std::to_string(saved_.baud)},
        {"antennas", fmt::format("{}", fmt::join(ports, ","))},
        {"access-port", std::to_string(settings_.access_port)},
        {"write-power-dbm", fmt::format("{}", settings_.power_at(settings_.access_port, true) / 100.0)},
        {"session", std::to_string(settings_.number(Parameter::Session))},
        {"target", target},
        {"q", q ? std::to_string(*q) : "dynamic"},
        {"read-filter", std::to_string(settings_.number(Parameter::ReadFilter))},
        {"buffered", std::to_string(search_.buffer.unfetched())},
        {"stream-starts", std::to_string(stream_starts_)},
        {"overflows", std::to_string(search_.overflows())},
        {"brown-outs", std::to_string(brown_outs_)},
    };
    flash_.describe(status);
    radio_.pins.describe(status);
    return status;
}

}  // namespace rfidsim::mercury
