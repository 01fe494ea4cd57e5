#include "tools/rfidsim/iur/variant.h"

#include <algorithm>
#include <functional>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tools/rfidsim/iur/protocol.h"

namespace rfidsim::iur {
namespace {

struct VariantKey {
    std::string_view name;
    std::vector<std::string> tested;  ///< empty if it is no switch
    std::function<std::string(const Variant&)> get;
    std::function<void(Variant&, std::string_view)> set;
};

template <typename Enum>
VariantKey choice_key(std::string_view name, Enum Variant::* member, const std::vector<std::string>& values) {
    return {name, values, [=](const Variant& variant) { return values.at(std::to_underlying(variant.*member)); },
            [=](Variant& variant, std::string_view value) {
                const auto found = std::ranges::find(values, value);
                if (found == values.end()) {
                    throw BadInput(
                        fmt::format("{} must be one of {}, not {}", name, fmt::join(values, ", "), quote(value)));
                }
                variant.*member = static_cast<Enum>(found - values.begin());
            }};
}

VariantKey flag_key(std::string_view name, bool Variant::* member, std::vector<std::string> tested = {}) {
    return {name, std::move(tested), [=](const Variant& variant) { return std::string(variant.*member ? "1" : "0"); },
            [=](Variant& variant, std::string_view value) { variant.*member = parse_switch(name, value); }};
}

VariantKey number_key(std::string_view name, std::size_t Variant::* member, std::uint32_t min, std::uint32_t max,
                      std::vector<std::string> tested = {}) {
    return {name, std::move(tested), [=](const Variant& variant) { return std::to_string(variant.*member); },
            [=](Variant& variant, std::string_view value) { variant.*member = parse_number(name, value, min, max); }};
}

const std::vector<VariantKey>& variant_keys() {
    static const std::vector<VariantKey> keys{
        choice_key("rf-off", &Variant::rf_off, {"until-command", "until-on"}),
        choice_key("tag-antenna", &Variant::tag_antenna, {"answered", "selected", "scanned"}),
        choice_key("persistence-timer", &Variant::persistence_timer, {"first-answer", "last-answer"}),
        choice_key("after-access", &Variant::after_access, {"unchanged", "quiet"}),
        choice_key("host-select", &Variant::host_select, {"filters", "session", "sl", "ignored"}),
        flag_key("merge", &Variant::merge, {"1", "0"}),
        number_key("page-size", &Variant::page_size, 1, Variant::largest_page, {"255", "4"}),
        choice_key("id-match", &Variant::id_match, {"prefix", "exact"}),
        choice_key("lock-id", &Variant::lock_id, {"idd", "epc"}),
        choice_key("silent-tag", &Variant::silent_tag, {"by-cause", "01", "83"}),
        choice_key("cfg4-write", &Variant::cfg4_write, {"at-once", "refused", "at-reset"}),
        choice_key("mode-change", &Variant::mode_change, {"at-once", "at-reset"}),
        choice_key("controller-reset", &Variant::controller_reset, {"reloads", "keeps-ram"}),
        number_key("restart-extra-ms", &Variant::restart_extra_ms, 0, 60'000, {"0", "2000"}),
        choice_key("reserved-blocks", &Variant::reserved_blocks, {"in-ram", "refused"}),
        number_key("tx-buf", &Variant::tx_buffer_size, Variant::smallest_tx_buffer, 0xFFFF, {"512", "2048"}),
        choice_key("full-buffer", &Variant::full_buffer, {"drops-new", "drops-old"}),
        flag_key("ack-reply", &Variant::ack_reply, {"0", "1"}),
        flag_key("scan-pc", &Variant::scan_pc, {"0", "1"}),
        choice_key("request-layout", &Variant::request_layout, {"either", "long", "short"}),
        choice_key("reply-layout", &Variant::reply_layout, {"usual", "other"}),
        number_key("search-limit", &Variant::search_limit, 0, 0xFFFFFFFF),
        number_key("multiplexer", &Variant::multiplexer_channel, 0, 8),
        flag_key("noise", &Variant::noise),
    };
    return keys;
}

const VariantKey* find_variant_key(std::string_view name) {
    const auto found = std::ranges::find(variant_keys(), name, &VariantKey::name);
    return found != variant_keys().end() ? &*found : nullptr;
}

}  // namespace

std::size_t Variant::max_reply_data() const {
    return tx_buffer_size - reply_overhead;
}

std::vector<Switch> Variant::switches() {
    std::vector<Switch> all;
    for (const VariantKey& key : variant_keys()) {
        if (!key.tested.empty()) {
            all.push_back({std::string(key.name), key.tested});
        }
    }
    return all;
}

std::optional<std::string> Variant::get(std::string_view key) const {
    const VariantKey* found = find_variant_key(key);
    return found != nullptr ? std::optional(found->get(*this)) : std::nullopt;
}

bool Variant::set(std::string_view key, std::string_view value) {
    const VariantKey* found = find_variant_key(key);
    if (found != nullptr) {
        found->set(*this, value);
    }
    return found != nullptr;
}

}  // namespace rfidsim::iur
