#include "tools/rfidsim/nur/quirks.h"

#include <limits>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace rfidsim::nur {
namespace {

using Texts = std::vector<std::string>;

struct QuirkKey {
    std::string name;
    Texts tested;  ///< empty unless it is a switch
    std::function<std::string(const Quirks&)> get;
    std::function<void(Quirks&, std::string_view)> set;
};

/// The names stand for the values from 0 up. Those in `untested` follow those in `tested`.
template <typename T>
QuirkKey choice_key(const char* key, T Quirks::* member, const Texts& tested, const Texts& untested = {}) {
    Texts names = tested;
    names.insert(names.end(), untested.begin(), untested.end());
    return {
        key, tested, [=](const Quirks& quirks) { return names.at(static_cast<std::size_t>(quirks.*member)); },
        [=](Quirks& quirks, std::string_view text) {
            const auto found = std::ranges::find(names, text);
            if (found == names.end()) {
                throw BadInput(fmt::format("{} must be one of {}, not {}", key, fmt::join(names, ", "), quote(text)));
            }
            quirks.*member = static_cast<T>(found - names.begin());
        }};
}

QuirkKey trait_key(const char* key, Trait Quirks::* member) {
    return choice_key(key, member, {"auto", "1"}, {"0"});
}

QuirkKey flag_key(const char* key, bool Quirks::* member, const Texts& tested = {"0", "1"}) {
    return {key, tested, [=](const Quirks& quirks) { return quirks.*member ? "1" : "0"; },
            [=](Quirks& quirks, std::string_view text) { quirks.*member = parse_switch(key, text); }};
}

template <typename T>
QuirkKey number_key(const char* key, T Quirks::* member, const Texts& tested, std::int64_t min = 0,
                    std::int64_t max = std::numeric_limits<std::uint32_t>::max()) {
    return {key, tested,
            [=](const Quirks& quirks) {
                if constexpr (std::is_same_v<T, std::chrono::milliseconds>) {
                    return std::to_string((quirks.*member).count());
                } else {
                    return std::to_string(static_cast<std::int64_t>(quirks.*member));
                }
            },
            [=](Quirks& quirks, std::string_view text) {
                quirks.*member = static_cast<T>(parse_integer(key, text, min, max));
            }};
}

const std::vector<QuirkKey>& quirk_keys() {
    static const std::vector<QuirkKey> keys{
        flag_key("bare-errors", &Quirks::bare_errors),
        number_key("restart-ms", &Quirks::least_restart, {"0", "1500"}),
        choice_key("loader-answers", &Quirks::loader_answers, {"usual", "least", "most"}),
        choice_key("unknown-flags", &Quirks::ignores_unknown_flags, {"refuse", "ignore"}),
        choice_key("bad-setup", &Quirks::applies_good_values, {"atomic", "partial"}),
        trait_key("idle-pin-actions", &Quirks::idle_pin_actions),

        flag_key("no-tag-counters", &Quirks::no_tag_counters),
        choice_key("given-rounds", &Quirks::rounds_end_early, {"all", "at-most"}),
        choice_key("empty-mask", &Quirks::refuses_empty_mask, {"take", "refuse"}),
        number_key("round-ms", &Quirks::least_round, {"0", "120"}),
        number_key("search-limit", &Quirks::search_limit, {"0", "16"}),
        trait_key("slow-reset", &Quirks::slow_reset),
        choice_key("merge", &Quirks::merges_by_data, {"epc", "none"}),
        choice_key("merge-keeps", &Quirks::merge_keeps_last, {"first", "last"}),
        choice_key("unread-tags", &Quirks::reports_unread_tags, {"omit", "report"}),
        flag_key("data-only-flag", &Quirks::flags_data_as_epc),

        number_key("stream-limit-ms", &Quirks::stream_limit, {"20000", "300", "0"}),
        choice_key("cut-round", &Quirks::cut_round, {"auto", "before-reply", "after-reply", "finish"}, {"drop"}),
        flag_key("stop-notice", &Quirks::stop_notice),
        choice_key("stream-antennas", &Quirks::stream_antennas, {"all", "each", "carry-on"}),
        choice_key("stream-buffer", &Quirks::stream_refills_buffer, {"drain", "refill"}),
        trait_key("silent-low-voltage", &Quirks::silent_low_voltage),

        number_key("access-tries", &Quirks::access_tries, {}, 1, 1000),
        choice_key("access-errors", &Quirks::access_errors, {"select", "no-tag", "general"}),
        choice_key("permalock-order", &Quirks::big_endian_permalock, {"little", "big"}),

        number_key("temperature", &Quirks::temperature, {"35", "1000"}, -273, 1000),
        flag_key("low-voltage", &Quirks::low_voltage, {}),
        flag_key("usb", &Quirks::usb, {}),
        number_key("stream-status", &Quirks::stream_status, {}, 0, 0xFF),
    };
    return keys;
}

}  // namespace

KeyValues Quirks::describe() const {
    KeyValues described;
    for (const QuirkKey& key : quirk_keys()) {
        described.emplace_back(key.name, key.get(*this));
    }
    return described;
}

bool Quirks::set(std::string_view key, std::string_view text) {
    const auto found = std::ranges::find(quirk_keys(), key, &QuirkKey::name);
    if (found == quirk_keys().end()) {
        return false;
    }
    found->set(*this, text);
    return true;
}

std::vector<Switch> Quirks::switches() {
    std::vector<Switch> listed;
    for (const QuirkKey& key : quirk_keys()) {
        if (!key.tested.empty()) {
            listed.push_back({key.name, key.tested});
        }
    }
    return listed;
}

}  // namespace rfidsim::nur
