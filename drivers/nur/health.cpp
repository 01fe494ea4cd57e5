#include "drivers/nur/health.h"

#include "drivers/nur/guesses.h"
#include "drivers/nur/wire/status.h"

namespace rfidd::nur {
namespace {

std::optional<Health::Trouble> trouble_between(const Report& before, const Report& now) {
    const auto trouble = [&](FaultKind kind, std::string_view text) {
        const std::string heat = now.celsius ? fmt::format(", at {} degrees Celsius", *now.celsius) : "";
        return Health::Trouble{kind, fmt::format("{} (NUR diagnostics{})", text, heat)};
    };
    if (now.is_too_hot) {
        return trouble(FaultKind::Heat, meaning_of(Status::TooHot));
    }
    if (now.has_low_voltage) {
        return trouble(FaultKind::Hardware, meaning_of(Status::LowVoltage));
    }
    if (now.conditions > before.conditions) {
        // It has passed, or the flags are not kept.
        constexpr int surely_cool = 50;
        return now.celsius && *now.celsius < surely_cool
                   ? trouble(FaultKind::Hardware, meaning_of(Status::LowVoltage))
                   : trouble(FaultKind::Heat, "the reader was too hot, or else its supply voltage too low");
    }
    if (now.antenna_errors > before.antenna_errors) {
        return trouble(FaultKind::Antenna, meaning_of(Status::BadAntenna));
    }
    return std::nullopt;
}

}  // namespace

bool Health::has_report() const {
    return module_.hardware().features.has(Feature::Diagnostics) && module_.repertoire().has(Op::Diagnostics);
}

Task<std::optional<Report>> Health::ask() {
    if (!has_report()) {
        co_return std::nullopt;
    }
    co_return co_await module_.ask_nicely(get_report(), parse_report);
}

Task<> Health::start_afresh() {
    report_ = co_await ask();
}

Task<std::optional<Health::Trouble>> Health::check(Listener& listener) {
    const std::optional<Report> before = std::exchange(report_, co_await ask());
    if (!report_) {
        report_warning_.clear();
        co_return std::nullopt;
    }
    std::optional<Trouble> trouble = trouble_between(before.value_or(*report_), *report_);
    if (trouble) {
        report_warning_ = trouble->message;
        listener.fault(trouble->kind, trouble->message);
        if (had_inventory_) {
            module_.observations().note(guess::stream_faults, "only in the diagnostics report");
        }
    } else if (had_inventory_) {
        report_warning_.clear();
    }
    had_inventory_ = false;
    co_return trouble;
}

void Health::take_status(Op op, Status status, bool was_inventory, Listener& listener) {
    if (const auto kind = fault_kind(status)) {
        status_warning_ = status_error(op, status).what();
        listener.fault(*kind, status_warning_);
        if (op == Op::InventoryStream) {
            module_.observations().note(guess::stream_faults, "in the stream's status");
        }
    } else if (was_inventory) {
        status_warning_.clear();
        had_inventory_ = true;
    }
}

Task<Values> Health::describe(Listener& listener) {
    if (has_report()) {
        co_await check(listener);
    } else {
        co_await module_.exchange().ask({Op::Ping});
    }
    Values values;
    Value::Texts warnings{status_warning_, report_warning_};
    if (report_) {
        values = report_->counters;
        if (report_->celsius) {
            values["module-celsius"] = static_cast<double>(*report_->celsius);
        }
        if (report_->is_warm && !report_->is_too_hot) {
            warnings.emplace_back("the reader is nearly too hot; let it rest or lower power-dbm");
        }
    }
    std::erase(warnings, "");
    values["warnings"] = warnings;
    co_return values;
}

}  // namespace rfidd::nur
