#include <utility>

#include <fmt/format.h>

#include "tools/rfidsim/m100/module.h"

namespace rfidsim::m100 {
namespace {

constexpr Duration poll_memory = 300ms;
constexpr std::size_t longest_text = 64;

/// The keys, of `set` and of `status`, whose value is the parameters of a command in hex.
constexpr auto setting_names = std::to_array<std::pair<std::string_view, Code>>({
    {"region", Code::SetRegion},
    {"channel", Code::SetChannel},
    {"hopping", Code::SetHopping},
    {"hop-list", Code::SetHopList},
    {"power", Code::SetPower},
    {"demodulator", Code::SetDemodulator},
    {"environment", Code::SetEnvironment},
    {"sleep-time", Code::SetSleepTime},
    {"query", Code::SetQuery},
    {"select", Code::SetSelect},
    {"select-mode", Code::SetSelectMode},
    {"carrier", Code::SetCarrier},
});

Key count_key(std::string_view name, unsigned& variable, unsigned most, std::vector<std::string> values = {}) {
    return {name, [&variable] { return std::to_string(variable); },
            [&variable, name, most](std::string_view text) { variable = parse_number(name, text, 0U, most); },
            std::move(values)};
}

/// The same key, with something more to do once it is set.
Key and_then(Key key, std::function<void()> action) {
    key.set = [set = std::move(key.set), then = std::move(action)](std::string_view text) {
        set(text);
        then();
    };
    return key;
}

}  // namespace

std::vector<Key> Module::switch_keys() {
    Key envelope = choice_key("envelope", quirks_.envelope, {"bb", "aa", "aa-8e"});
    envelope.values.pop_back();
    return {
        envelope,
        choice_key("spelling", quirks_.odd_spelling, {"usual", "odd"}),
        choice_key("bad-frame", quirks_.on_bad_frame, {"ignored", "error", "reset"}),
        time_key("frame-wait-ms", quirks_.frame_wait, {"500"}),
        time_key("reply-ms", quirks_.least_reply_time, {"64"}),
        time_key("restart-ms", quirks_.restart_time, boot_time, {"500"}),
        count_key("wake-loses", quirks_.lost_on_waking, 100, {"2"}),
        time_key("wake-ms", quirks_.wake_time, {"1200"}),
        choice_key("after-idle", quirks_.works_after_idle, {"fails", "works"}),

        choice_key("flash", quirks_.needs_store, {"all", "known"}),
        choice_key("bauds", quirks_.only_usual_bauds, {"all", "usual"}),
        choice_key("bad-power", quirks_.on_bad_power, {"clamped", "error", "ignored"}),
        choice_key("power-steps", quirks_.rounds_power, {"any", "coarse"}),
        choice_key("least-power", quirks_.power_from_18, {"usual", "18"}),
        choice_key("region-change", quirks_.region_keeps_channels, {"resets", "keeps"}),
        choice_key("output-reads", quirks_.outputs_read_low, {"level", "low"}),

        choice_key("q-algorithm", quirks_.fixed_q, {"adapts", "fixed"}),
        time_key("stream-pause-ms", quirks_.stream_pause, {"1500"}),
        flag_key("stray-15", quirks_.stray_errors),
        flag_key("closing-frame", quirks_.closes_round),
        choice_key("notification-code", quirks_.notifies_as_27, {"22", "27"}),
        choice_key("while-polling", quirks_.obeys_while_polling, {"ignores", "obeys"}),
        choice_key("renewal", quirks_.ignores_renewal, {"replaces", "ignored"}),
        choice_key("zero-rounds", quirks_.zero_rounds_are_endless, {"error", "endless"}),
        choice_key("stop-reply", quirks_.reads_follow_stop, {"last", "first"}),
        choice_key("idle-stop", quirks_.idle_stop_is_silent, {"answered", "silent"}),

        and_then(choice_key("mode-at-start", quirks_.mode_at_start, {"00", "01", "02"}),
                 [this] { settings_.preset(Code::SetSelectMode, Bytes{std::to_underlying(quirks_.mode_at_start)}); }),
        flag_key("select-sets-mode", quirks_.select_sets_mode),
        choice_key("mode-reply", quirks_.mode_reply_is_0c, {"12", "0C"}),
        choice_key("short-mask", quirks_.short_mask_resets, {"plain", "resets"}),
        choice_key("sel", quirks_.ignores_sel, {"works", "ignored"}),
        time_key("select-ms", quirks_.select_time, {"15"}),
        choice_key("long-reads", quirks_.long_reads, {"error", "work"}),
        choice_key("write-names", quirks_.names_new_epc, {"old", "new"}),
        choice_key("wrong-kill", quirks_.wrong_kill_fails_access, {"12", "16"}),
        choice_key("permalock-reply", quirks_.permalock_reply_is_d3, {"D4", "D3"}),
    };
}

std::vector<Key> Module::other_keys() {
    std::vector<Key> keys{
        and_then(choice_key("hardware", quirks_.hardware, {"m100-26", "m100-20", "qm100-30", "qm100"}),
                 [this] { settings_.fit_hardware(); }),
        text_key("hardware-text", HardwareText),
        text_key("firmware", FirmwareText),
        text_key("maker", MakerText),
        count_key("pins", quirks_.pins, Pins::most),
        time_key("round-ms", quirks_.round_time),
        time_key("hang-ms", quirks_.hang_time),
        time_key("password-pause-ms", quirks_.password_pause),
        count_key("garble-every", quirks_.garble_every, 1'000'000),
        choice_key("kept-awake-by", quirks_.only_radio_keeps_awake, {"requests", "radio"}),
        choice_key("crc-word", quirks_.skips_crc_word, {"locked", "skipped"}),
        choice_key("hits", quirks_.hits_all, {"one", "all"}),
        flag_key("jammed", quirks_.jammed),
        flag_key("idle", radio_.idle),
        {"watchdog", [this] { return watchdog_; }, [this](std::string_view when) { arm_watchdog(when); }},
        {"asleep", [this] { return asleep_ ? "1" : "0"; },
         [this](std::string_view value) {
             if (parse_switch("asleep", value)) {
                 fall_asleep();
             } else {
                 asleep_ = false;
             }
         }},
        {"polling", [this] { return std::to_string(poller_.rounds_left()); },
         [this](std::string_view value) {
             const auto rounds = parse_number<std::uint16_t>("polling", value);
             poller_.abort();
             radio_.rest();
             if (rounds != 0) {
                 asleep_ = false;
                 poller_.poll(rounds);
             }
         }},
    };
    for (const auto& [name, setter] : setting_names) {
        keys.push_back(setting_key(name, setter));
    }
    return keys;
}

Key Module::text_key(std::string_view name, Text which) {
    return {name, [this, which] { return text(which); },
            [this, name, which](std::string_view value) {
                if (value.size() > longest_text) {
                    throw BadInput(fmt::format("{} must be at most {} bytes long", name, longest_text));
                }
                texts_.at(which) = value;
            }};
}

Key Module::setting_key(std::string_view name, Code setter) {
    return {name, [this, setter] { return to_hex(settings_[setter]); },
            [this, name, setter](std::string_view value) {
                try {
                    settings_.preset(setter, from_hex(value));
                } catch (const std::exception&) {
                    throw BadInput(fmt::format("{} must be hex parameters that command {} accepts, not {}", name,
                                               name_of(setter), quote(value)));
                }
                if (setter == Code::SetSleepTime) {
                    count_idle_time();
                }
            }};
}

void Module::arm_watchdog(std::string_view when) {
    constexpr std::string_view after = "after:";
    if (when == "now") {
        bite();
        return;
    }
    const std::vector<std::string> codes = refusable();
    if (when != "off" && std::ranges::count(codes, when.substr(when.starts_with(after) ? after.size() : 0)) == 0) {
        throw BadInput("watchdog must be off, now, CODE or after:CODE with a code from refusable, not " + quote(when));
    }
    watchdog_ = when;
}

std::vector<std::string> Module::refusable() const {
    std::vector<std::string> names;
    std::ranges::transform(all_requests, std::back_inserter(names), name_of);
    return names;
}

void Module::board_changed() {
    if (board_.line.parity != Parity::None) {
        throw BadInput("an M100 has no parity");
    }
    settings_.adopt_baud();
}

ReaderStatus Module::status() const {
    ReaderStatus status{
        .inventory = poller_.running() || (last_poll_ && board_.clock.now() - *last_poll_ < poll_memory),
        .rf = poller_.running() || settings_.is_on(Code::SetCarrier),
        .power_dbm = settings_.power() / 100.0,
        .config = settings_.image(),
        .extra = pins_.describe(),
    };
    append(status.config, pins_.image());
    status.config.push_back(idle_minutes_);

    const auto show = [&](std::string_view key) { status.extra.emplace_back(key, keys_.get(key).value_or("")); };
    for (const std::string_view key : {"envelope", "hardware", "asleep", "idle", "polling", "watchdog"}) {
        show(key);
    }
    for (const auto& [key, setter] : setting_names) {
        show(key);
    }
    status.extra.emplace_back("rounds", std::to_string(poller_.rounds_run()));
    status.extra.emplace_back("factory-codes", std::to_string(factory_codes_));
    status.extra.emplace_back("unknown-codes", std::to_string(unknown_codes_));
    status.extra.emplace_back("watchdog-resets", std::to_string(watchdog_resets_));
    status.extra.emplace_back("contested", std::to_string(access_.contested));
    return status;
}

}  // namespace rfidsim::m100
