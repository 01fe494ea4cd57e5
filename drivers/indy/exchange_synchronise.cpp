// Getting in step with a receiver that takes every eight bytes as a frame, however they came (manual 4.1).

#include "drivers/indy/exchange.h"

namespace rfidd::indy {
namespace {

constexpr std::size_t most_zeros = 2 * frame_size;
constexpr auto zero_patience = 20ms;
constexpr auto echo_patience = 80ms;
constexpr auto interrupt_patience = 200ms;
/// CSL asks for 2 s of rest after an abort.
constexpr auto longest_rest = 2500ms;
constexpr auto longest_boot = 5s;
constexpr auto longest_hesitation = 1s;
constexpr auto settling_time = 10ms;

/// Zeros first: they complete a half frame in the least harmful way. Then an abort at each of the eight offsets, since
/// a reader that runs an inventory answers nothing else, and may be out of step too.
Bytes interruption() {
    Builder burst;
    burst.bytes(Bytes(most_zeros, 0));
    for (std::size_t offset = 0; offset < frame_size; ++offset) {
        burst.bytes(control_frame(Control::Abort)).u8(0);
    }
    return burst;
}

}  // namespace

Task<bool> Exchange::interrupt(Duration patience) {
    const TimePoint start = Clock::now();
    decoder_.reset();
    decoder_.expect(Decoder::Expect::Registers);
    answers_.clear();
    tags_.clear();
    running_ = false;
    aborting_ = true;
    link_.send(interruption());
    // Zeros from a line at the wrong speed look like a register's answer too, but not like a version.
    const auto is_version = [](const RegisterValue& answer) {
        return answer.reg == Reg::Version && answer.value >> 24U >= 1 && answer.value >> 24U <= 9;
    };
    const auto aborted = [&] { return abort_answered_ >= start; };
    const auto showed_itself = [&] { return aborted() || !tags_.empty() || std::ranges::any_of(answers_, is_version); };
    if (!co_await link_.until(showed_itself, patience, 256)) {
        co_return false;
    }
    observations_.note(guess::abort, co_await link_.until(aborted, echo_patience, 1024) ? "yes" : "no");
    co_return true;
}

/// Only an exact echo of a non-zero address proves it: if the stale bytes were zeros, eight more bring the version
/// while the stream is still out of step.
Task<bool> Exchange::is_in_step() {
    // A new address each time, so that a late answer cannot pass. None has a byte that starts a write or a control
    // frame.
    static constexpr auto harmless =
        std::to_array({Reg::AntennaPower, Reg::AntennaDwell, Reg::AccessPointer, Reg::AccessBank});
    const Reg reg = harmless.at(echoes_++ % harmless.size());
    // Let the answers to what went before end, so that the decoder starts at the start of an item.
    for (int tries = 0; tries < 20 && Clock::now() - link_.last_received() < settling_time; ++tries) {
        co_await link_.pause(settling_time);
    }
    decoder_.reset();
    answers_.clear();
    link_.send(read_frame(reg));
    co_return co_await link_.until([&] { return !answers_.empty() && answers_.back().reg == reg; }, echo_patience);
}

/// Sends single zeros until one completes a frame that is answered.
Task<bool> Exchange::fill_fifo(Duration wait_for_each) {
    const std::size_t before = bytes_received_;
    for (std::size_t sent = 0; sent < most_zeros; ++sent) {
        link_.send(std::array<std::uint8_t, 1>{});
        if (co_await link_.until([&] { return bytes_received_ > before; }, wait_for_each)) {
            co_return true;
        }
    }
    co_return false;
}

Task<> Exchange::synchronise() {
    shadow_.clear();
    const bool answered = co_await interrupt(interrupt_patience);
    if (!answered && Clock::now() - abort_answered_ > longest_rest) {
        throw Error(Errc::Timeout, "the reader does not answer; check its power and cable");
    }
    const TimePoint give_up = std::max(Clock::now() + 2s, abort_answered_ + longest_rest);
    // An adapter may hold an answer back until one zero too many has gone. Then the echo fails, and the wait is
    // doubled. Babble looks the same, so there is a limit: or the zeros would take seconds once the line is sound.
    for (Duration wait_for_each = zero_patience; !co_await is_in_step();) {
        if (Clock::now() > give_up) {
            throw Error(Errc::Protocol, "the reader answers, but does not get in step");
        }
        if (co_await fill_fifo(wait_for_each)) {
            wait_for_each = std::min<Duration>(2 * wait_for_each, echo_patience);
        }
    }
    aborting_ = false;
    complaints_ = 0;
}

Task<> Exchange::soft_reset() {
    // Its answer comes before the restart, if at all. The proof is that this is gone, which no firmware starts with.
    constexpr Assignment mark{Reg::AntennaDwell, 1234};
    const Setup setup{mark};
    co_await apply(setup);
    link_.send(control_frame(Control::SoftReset));
    const TimePoint start = Clock::now();
    do {
        co_await link_.pause(interrupt_patience);
        while (!co_await interrupt(interrupt_patience)) {
            if (Clock::now() > start + longest_boot) {
                throw Error(Errc::Timeout, "the reader did not come back after its reset");
            }
        }
        co_await synchronise();
        if (co_await read(mark.reg) != mark.value) {
            observations_.note(guess::soft_reset, "yes");
            co_return;
        }
    } while (Clock::now() < start + longest_hesitation);
    const Error error(Errc::NotSupported,
                      "the reader did not restart; switch it off and on (request 40 02, and register 0705 still gives "
                      "the old answer)");
    observations_.note(guess::soft_reset, "no");
    observations_.lacks(soft_reset_frame, error);
    throw Error(error);
}

}  // namespace rfidd::indy
