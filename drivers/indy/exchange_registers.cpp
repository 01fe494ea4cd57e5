// Reading and writing registers, and finding out which the firmware lacks, or does not read back.

#include <utility>

#include "drivers/indy/exchange.h"
#include "drivers/indy/wire/status.h"

namespace rfidd::indy {
namespace {

constexpr auto register_patience = 500ms;
/// The depth of the reader's queue is not documented. Its manual sends ten frames in a row.
constexpr std::size_t reads_per_batch = 12;
/// Every firmware answers for it, so it can mark the end of frames that may go unanswered.
constexpr Reg end_marker = Reg::AccessBank;

Error no_register_answer(Reg reg) {
    return Error(Errc::Timeout,
                 "the reader did not answer a register read; check its power and cable (request {}, no answer)",
                 to_hex(read_frame(reg), " "));
}

bool is_blank(std::optional<std::uint32_t> value) {
    return !value || value == 0U || value == ~0U;
}

}  // namespace

std::string Exchange::Trial::quoted(Reg reg) const {
    const std::string answer = !value                               ? (complained ? "eight FF" : "none")
                               : is_secret(reg) && !is_blank(value) ? "another value"
                                                                    : fmt::format("{:08X}", *value);
    return error == 0 ? answer : fmt::format("{}, and MAC error {:04X}", answer, error);
}

/// Sends `writes` and reads `reg`. The error is that of the writes if there are any, and else of the read.
Task<Exchange::Trial> Exchange::try_out(Reg reg, Bytes writes) {
    check_undisturbed();
    const Reg marker = reg == end_marker ? Reg::AccessPointer : end_marker;
    const Bytes error = reg == Reg::CurrentError ? Bytes() : read_frame(Reg::CurrentError);
    // The first read of the error clears an old one. The next access may clear the new one.
    Builder frames;
    frames.bytes(error).bytes(writes).bytes(writes.empty() ? read_frame(reg) : error);
    frames.bytes(writes.empty() ? error : read_frame(reg)).bytes(read_frame(marker));
    answers_.clear();
    link_.send(frames.view());
    if (!co_await link_.until([&] { return !answers_.empty() && answers_.back().reg == marker; }, register_patience)) {
        check_undisturbed();
        throw no_register_answer(marker);
    }
    Trial trial{.complained = std::exchange(complaints_, 0) > 0};
    for (const RegisterValue& answer : answers_) {
        if (answer.reg == reg) {
            trial.value = answer.value;
        } else if (answer.reg == Reg::CurrentError) {
            trial.error = answer.value;
        }
    }
    // A firmware that lacks the error register may give all ones for it.
    trial.error = trial.error == ~0U ? 0 : trial.error;
    co_return trial;
}

/// A refusal counts only if it comes twice alike.
Task<std::uint32_t> Exchange::read(Reg reg) {
    Trial first;
    for (const bool is_first : {true, false}) {
        const Trial trial = co_await try_out(reg, {});
        if (trial.value && (trial.error == 0 || !is_blank(trial.value))) {
            co_return *trial.value;
        }
        if (!is_first && trial != first) {
            throw Error(Errc::Protocol, "two readings of {} differed; check the cable and its shielding", name_of(reg));
        }
        first = trial;
    }
    observations_.note(guess::unknown_register, first.quoted(reg));
    throw Error(Errc::InvalidArgument, "the reader does not give {} (request {}, answer {})", name_of(reg),
                to_hex(read_frame(reg), " "), first.quoted(reg));
}

Task<std::optional<std::uint32_t>> Exchange::read_nice(Reg reg) {
    try {
        if (!observations_.is_lacking(name_of(reg))) {
            co_return co_await read(reg);
        }
    } catch (const Error& error) {
        if (error.disturbs_line()) {
            throw;
        }
        observations_.lacks(name_of(reg), error);
    }
    co_return std::nullopt;
}

Task<std::string> Exchange::serial_number() {
    serial_.reset();
    answers_.clear();
    decoder_.expect(Decoder::Expect::SerialNumber);
    link_.send(Builder().bytes(control_frame(Control::SerialNumber)).bytes(read_frame(end_marker)).view());
    const bool answered = co_await link_.until([this] { return !answers_.empty(); }, register_patience, 256);
    decoder_.expect(Decoder::Expect::Registers);
    complaints_ = 0;
    if (!answered) {
        throw Error(Errc::Timeout,
                    "the reader fell silent when asked for its serial number (request C0 06, no answer)");
    }
    co_return serial_.value_or("");
}

const Error* Exchange::refusal(const Assignment& assignment) const {
    for (const auto value : {std::optional<std::uint32_t>(), std::optional(assignment.value)}) {
        if (const auto known = refusals_.find({assignment.reg, value}); known != refusals_.end()) {
            return &known->second;
        }
    }
    const auto chooser = page_register(assignment.reg);
    return chooser && assignment.page != 0 ? refusal({*chooser, assignment.page}) : nullptr;
}

void Exchange::count_as_refused(const Assignment& assignment, const Error& cause) {
    refusals_.try_emplace({assignment.reg, assignment.value}, cause);
    shadow_.clear();
}

/// Repeats a write that did not read back, by itself. Gives false unless the firmware is the cause, and not the line.
Task<bool> Exchange::explain(Assignment written) {
    // The echo is asked of another register each time, and that may be the very one that is lacking.
    if (!co_await is_in_step() && !co_await is_in_step()) {
        co_return false;
    }
    complaints_ = 0;
    const Reg reg = written.reg;
    const auto chooser = page_register(reg);
    Builder writes;
    if (chooser && refusal({*chooser, written.page}) == nullptr) {
        writes.bytes(write_frame(*chooser, written.page)).bytes(read_frame(Reg::CurrentError));
    }
    writes.bytes(write_frame(reg, written.value));
    const Trial trial = co_await try_out(reg, writes);
    const bool reads_back = trial.value && ((*trial.value ^ written.value) & vital_bits(reg)) == 0;
    if ((reads_back && trial.error == 0) || trial != co_await try_out(reg, writes)) {
        co_return false;
    }
    const bool is_chooser = page_register(Reg{static_cast<std::uint16_t>(std::to_underlying(reg) + 1)}) == reg;
    if (trial.error == 0 && is_blank(trial.value) && !is_chooser) {
        observations_.note(guess::buffers_read, fmt::format("no: {} gives {}", name_of(reg), trial.quoted(reg)));
        write_only_.insert(reg);
        co_return true;
    }
    const bool is_whole = MacError{trial.error} == MacError::BadRegister || MacError{trial.error} == MacError::ReadOnly;
    const Error cause(is_whole || trial.error == 0 ? Errc::NotSupported : mac_error(trial.error).code(),
                      "the reader refuses {}{} (request {}, answer to reading it back {})",
                      is_whole ? "" : "that value for ", name_of(reg), quoted(written), trial.quoted(reg));
    refusals_.try_emplace({reg, is_whole ? std::nullopt : std::optional(written.value)}, cause);
    if (is_whole) {
        observations_.note(guess::unknown_register, trial.quoted(reg));
    }
    if (is_whole || can_do_without(written)) {
        observations_.lacks(name_of(reg), cause);
    }
    co_return true;
}

void Exchange::note_read_back(const Assignment& written, std::uint32_t value) {
    const std::string_view way = value == written.value ? "yes" : "no";
    if (written.reg == Reg::OptionalPackets) {
        observations_.note(guess::keep_alive, way);
    } else if (written.reg == Reg::AntennaPort && written.value != 0) {
        observations_.note(guess::rx_port, way);
    } else if (is_buffer(written.reg) && !is_blank(value) && write_only_.empty()) {
        observations_.note(guess::buffers_read, way);
    }
}

void Exchange::forget(Reg reg) {
    std::erase_if(shadow_, [reg](const auto& entry) { return entry.first.first == reg; });
}

/// Gives false if it has learnt something about the firmware instead.
Task<bool> Exchange::transact(Batch batch) {
    const auto asked = [this](const Expectation& each) {
        return write_only_.contains(each.assignment.reg) ? end_marker : each.assignment.reg;
    };
    answers_.clear();
    link_.send(batch.frames.view());
    co_await link_.until([&] { return answers_.size() + complaints_ >= batch.reads.size(); }, register_patience,
                         batch.reads.size() * frame_size);
    for (std::size_t i = 0; i < batch.reads.size(); ++i) {
        const auto& [wanted, was_written] = batch.reads[i];
        const bool is_answered = i < answers_.size() && answers_[i].reg == asked(batch.reads[i]);
        const Trial seen{is_answered ? std::optional(answers_[i].value) : std::nullopt, 0, complaints_ > 0};
        if (seen.value && write_only_.contains(wanted.reg)) {
            continue;
        }
        if (seen.value && ((*seen.value ^ wanted.value) & vital_bits(wanted.reg)) == 0) {
            note_read_back(wanted, *seen.value);
            answering_.insert(wanted.reg);
            continue;
        }
        const bool may_be_firmware =
            was_written && !write_only_.contains(wanted.reg) && (is_answered || !answering_.contains(wanted.reg));
        const bool was_silent = answers_.size() <= i && complaints_ == 0;
        if (may_be_firmware && co_await explain(wanted)) {
            // What came behind it may have gone to another page.
            for (const Expectation& each : batch.reads) {
                forget(each.assignment.reg);
            }
            co_return false;
        }
        throw was_silent ? no_register_answer(wanted.reg)
                         : Error(Errc::Protocol,
                                 "{} does not hold what was written: the line is noisy, or the reader has restarted "
                                 "(request {}, answer to reading it back {})",
                                 name_of(wanted.reg), quoted(wanted), seen.quoted(wanted.reg));
    }
    check_undisturbed();
    co_return true;
}

bool Exchange::holds(const Assignment& wanted) const {
    const auto known = shadow_.find({wanted.reg, wanted.page});
    return known != shadow_.end() && known->second == wanted.value;
}

/// A register that cannot be checked is written again instead.
void Exchange::put(Batch& batch, const Assignment& wanted) {
    if (const auto chooser = page_register(wanted.reg);
        chooser && !holds({*chooser, wanted.page}) && refusal({*chooser, wanted.page}) == nullptr) {
        put(batch, {*chooser, wanted.page});
    }
    const bool is_write_only = write_only_.contains(wanted.reg);
    const bool writes = is_write_only || !holds(wanted);
    if (writes) {
        batch.frames.bytes(write_frame(wanted.reg, wanted.value));
        shadow_[{wanted.reg, wanted.page}] = wanted.value;
    }
    batch.frames.bytes(read_frame(is_write_only ? end_marker : wanted.reg));
    batch.reads.push_back({wanted, writes});
}

Task<bool> Exchange::try_apply(Setup setup, Check check) {
    for (const Assignment& wanted : setup) {
        if (const Error* cause = refusal(wanted); cause != nullptr && !can_do_without(wanted)) {
            throw Error(*cause);
        }
    }
    std::erase_if(setup, [this](const Assignment& wanted) { return refusal(wanted) != nullptr; });
    const bool everything = shadow_in_doubt_ || check == Check::Everything;
    // A reader that restarts says nothing, and is then at 30 dBm with no Select. The first data register gives it away,
    // or else the dwell time.
    const bool data_tells = !write_only_.contains(Reg::Data);
    Batch batch;
    if (const auto dwell = shadow_.find({Reg::AntennaDwell, 0}); !data_tells && dwell != shadow_.end()) {
        put(batch, {Reg::AntennaDwell, dwell->second});
    }
    for (const Assignment& wanted : setup) {
        if (everything || !holds(wanted) || (data_tells && wanted.reg == Reg::Data && wanted.page == 0)) {
            put(batch, wanted);
        }
        if (batch.reads.size() >= reads_per_batch && !co_await transact(std::exchange(batch, {}))) {
            co_return false;
        }
    }
    if (!batch.reads.empty() && !co_await transact(batch)) {
        co_return false;
    }
    shadow_in_doubt_ = false;
    co_return true;
}

Task<> Exchange::apply(const Setup& setup, Check check) {
    while (!co_await try_apply(setup, check)) {
    }
}

Task<> Exchange::apply_anew(std::function<Setup()> make) {
    while (!co_await try_apply(make(), Check::Changes)) {
    }
}

void Exchange::write_blind(Reg reg, std::uint32_t value) {
    link_.send(write_frame(reg, value));
    shadow_in_doubt_ = true;  // Nothing shows whether the frame went to the right address.
}

Task<std::uint32_t> Exchange::write_raw(Reg reg, std::uint32_t value) {
    shadow_.clear();
    co_return (co_await try_out(reg, write_frame(reg, value))).error;
}

}  // namespace rfidd::indy
