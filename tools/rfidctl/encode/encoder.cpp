#include "tools/rfidctl/encode/encoder.h"

#include "base/text.h"
#include "drivers/common/contract/tag_search.h"
#include "tools/rfidctl/encode/diagnosis.h"
#include "tools/rfidctl/interrupt.h"
#include "tools/rfidctl/reads.h"

namespace rfidd::ctl {
namespace {

constexpr std::uint32_t look_ms = 1;  ///< A scan still looks once at every antenna.
constexpr unsigned tries_for_a_label = 3;
constexpr auto pause_without_reader = 250ms;

bool is_one_of(const Failure& failure, std::initializer_list<Errc> codes) {
    return std::ranges::any_of(codes, [&](Errc code) { return failure.is(code); });
}

/// The label has answered, and will not take the row.
bool blames_label(const Failure& failure) {
    using enum Errc;
    return is_one_of(failure, {VerifyFailed, MemoryLocked, MemoryOverrun, WrongPassword, InsufficientPower});
}

/// Waiting can mend it.
bool blames_reader(const Failure& failure) {
    using enum Errc;
    return failure.name() == "NoDaemon" || is_one_of(failure, {Gone, Busy, Timeout, Protocol, ReaderFault});
}

Progress::Outlook outlook_after(const Failure& failure, unsigned tries) {
    using enum Progress::Outlook;
    if (blames_label(failure) && !failure.is(Errc::InsufficientPower)) {
        return IsBroken;
    }
    return tries < tries_for_a_label ? IsTriedAgain : IsGivenUp;
}

Tid tid_in(const Values& tag) {
    const Bytes bytes = value_or(tag, "tid", "").bytes();
    return Tid(ByteView(bytes).first(std::min<std::size_t>(bytes.size(), std::size_t{usual_tid_words} * 2)));
}

}  // namespace

Encoder::Encoder(Context& context, const Job& job, EncodeLog& log, Ledger& ledger, Progress& progress)
    : job_(job),
      log_(log),
      ledger_(ledger),
      progress_(progress),
      session_(context.arguments().has("--session")),
      path_(context.reader().path),
      chooses_by_tid_(std::ranges::count(context.reader().properties.at("Capabilities").texts(), "choose-by-tid") > 0),
      spare_header_(spare_header(job)) {
    if (std::ranges::any_of(job.rows(), [](const JobRow& row) { return row.password != 0; })) {
        context.require("lock", "command to lock a tag, so it cannot protect labels; leave out the column 'password'");
    }
}

void Encoder::run() {
    Absence of_work;
    while (interruption() == 0 && !(ledger_.free().empty() && (ledger_.in_doubt().empty() || of_work.is_long()))) {
        std::vector<Label> labels;
        ++of_work.looks;
        try {
            labels = labels_to_write();
        } catch (const Failure& failure) {
            wait_for_reader(failure);
            continue;
        }
        if (labels.size() > 1) {
            progress_.too_many(labels.size());
        } else if (labels.size() == 1 && interruption() == 0) {
            write(labels.front(), ledger_.row_for(labels.front()).value());
            of_work = {};
        }
    }
}

Message Encoder::call(std::string_view member, const std::vector<Argument>& arguments) {
    if (!bus_) {
        bus_.emplace(session_, Bus::Activation::Never);
    }
    const HeldInterrupts held;
    return bus_->call(path_, member, arguments);
}

void Encoder::wait_for_reader(const Failure& failure) {
    if (!blames_reader(failure)) {
        throw Failure(failure);
    }
    progress_.reader_is_away(failure);
    bus_.reset();  // The bus itself may have been restarted.
    poll_unless_interrupted({}, Clock::now() + pause_without_reader);
}

// This takes less time than a scan that reads TIDs, and it notices twins.
std::optional<Label> Encoder::identify(const Values& read) {
    Label label{Epc(read.at("epc").bytes())};
    if (const Value* pc = find(read, "pc")) {
        label.pc = Pc{pc->integer<std::uint16_t>()};
    }
    try {
        label.tid = tid_in(call("Tags.Apply", {Value(label.epc.hex()), Value(Value::Rows()), Values()}).values());
        return label;
    } catch (const Failure& failure) {
        if (blames_reader(failure) || failure.is(Errc::NotAuthorized)) {
            throw;
        }
        if (failure.is(Errc::Ambiguous)) {
            progress_.notice(fmt::format("More than one label answers to {}. Leave only one.", label.epc.hex()));
        } else if (!failure.is(Errc::NoTag)) {
            progress_.notice(fmt::format("Cannot read the TID of {}: {}", label.epc.hex(), printable(failure.cause())));
        }
        return std::nullopt;
    }
}

std::vector<Label> Encoder::unfinished_labels() {
    const Message scan = call("Inventory.Scan", {Values{{"duration-ms", look_ms}}});
    progress_.reader_is_there();
    const std::unordered_set<Epc> known = std::exchange(finished_in_field_, {});
    std::vector<Values> unknown;
    std::size_t strangers = 0;
    for (const Values& read : scan.rows()) {
        if (const Epc epc(read.at("epc").bytes()); known.contains(epc)) {
            finished_in_field_.insert(epc);
        } else {
            unknown.push_back(read);
            strangers += job_.row_with(epc) ? 0 : 1;
        }
    }
    // Only labels that have failed are left out later, so the TIDs of a crowd need not be read.
    if (strangers > setbacks_.size() + 1) {
        progress_.too_many(strangers);
        return {};
    }
    std::vector<Label> labels;
    bool all_are_known = true;
    for (const Values& read : unknown) {
        const std::optional<Label> label = interruption() == 0 ? identify(read) : std::nullopt;
        all_are_known = all_are_known && label;
        if (label && ledger_.is_finished(*label)) {
            finished_in_field_.insert(label->epc);
        } else if (label) {
            labels.push_back(*label);
        }
    }
    return all_are_known ? labels : std::vector<Label>();
}

std::vector<Label> Encoder::labels_to_write() {
    std::vector<Label> labels = unfinished_labels();
    for (auto& [tid, setback] : setbacks_) {
        ++setback.absence.looks;
        if (std::ranges::count(labels, tid, &Label::tid) > 0) {
            setback.absence = {};
        }
    }
    std::erase_if(setbacks_, [](const auto& entry) { return entry.second.absence.is_long(); });
    std::erase_if(labels, [this](const Label& label) {
        // By its EPC, a write could reach the good label.
        if (const std::optional<std::size_t> row = ledger_.copied_row(label); row && !can_choose(label)) {
            progress_.notice(fmt::format("The label with the TID {} is a copy of {}. Destroy it.", label.tid.hex(),
                                         job_.rows()[*row].name));
            return true;
        }
        const auto setback = setbacks_.find(label.tid);
        return (setback != setbacks_.end() && setback->second.tries >= tries_for_a_label) || !ledger_.row_for(label);
    });
    return labels;
}

bool Encoder::can_choose(const Label& label) const {
    return chooses_by_tid_ && has_serial_number(label.tid);
}

Tid Encoder::apply(const Label& label, const JobRow& row, const Recipe& recipe) {
    Values options = can_choose(label) ? Values{{"tid", label.tid.hex()}} : Values();
    const auto send = [&] {
        return tid_in(call("Tags.Apply", {Value(label.epc.hex()), Value(recipe.steps()), options}).values());
    };
    try {
        return send();
    } catch (const Failure& failure) {
        // A write that was not seen to end may have gone as far as to protect the label.
        if (label.epc != row.epc || row.password == 0 || blames_reader(failure)) {
            throw;
        }
    }
    options["password"] = fmt::format("{:08X}", row.password);
    return send();
}

void Encoder::write(const Label& label, std::size_t row) {
    using enum LogEntry::Result;
    const JobRow& wanted = job_.rows()[row];
    const Recipe recipe(wanted, label, spare_header_);
    const bool was_in_doubt = ledger_.in_doubt().contains(row);
    LogEntry entry{
        .row = wanted.name, .tid = label.tid, .old_epc = label.epc, .new_epc = wanted.epc, .by_tid = can_choose(label)};
    record(entry, Writing);
    try {
        const PassingLine shown = progress_.writing(entry);
        entry.tid = apply(label, wanted, recipe);
    } catch (const Failure& failure) {
        // A label that was not reached says nothing about what an earlier write has left on it.
        const bool is_free = recipe.stopped_short(failure) && (!was_in_doubt || blames_label(failure));
        entry.error = failure.name();
        record(entry, is_free ? Failed : Uncertain);
        if (is_one_of(failure, {Errc::NotAuthorized, Errc::NotSupported, Errc::InvalidArgument})) {
            throw failure.without_steps();
        }
        // If the label cannot be known again, each further try could put another row in doubt.
        const bool is_hopeless = blames_label(failure) || (!is_free && !entry.by_tid && !blames_reader(failure));
        const bool reader_is_away = failure.name() == "NoDaemon" || is_one_of(failure, {Errc::Gone, Errc::Busy});
        Setback& setback = setbacks_[label.tid];
        setback = {is_hopeless ? tries_for_a_label : setback.tries + (reader_is_away ? 0 : 1)};
        progress_.failed(entry, failure, diagnose(failure, recipe.failed_part(failure)),
                         outlook_after(failure, setback.tries));
        if (reader_is_away) {
            wait_for_reader(failure);
        }
        return;
    }
    record(entry, Ok);
    setbacks_.erase(label.tid);
    finished_in_field_.insert(wanted.epc);
    progress_.succeeded(entry);
}

void Encoder::record(LogEntry& entry, LogEntry::Result result) {
    entry.time = iso_time(static_cast<std::int64_t>(microseconds_of(std::chrono::system_clock::now())));
    entry.result = result;
    log_.append(entry);
    ledger_.enter(entry);
}

}  // namespace rfidd::ctl
