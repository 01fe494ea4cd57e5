#include "tools/rfidsim/register_replay.h"

#include <array>

namespace rfidsim {
namespace {

constexpr std::size_t register_frame_size = 8;
constexpr std::uint16_t command_register = 0xF000;
constexpr std::uint32_t read_command = 0x10;
/// Bank, offset and count.
constexpr std::array<std::uint16_t, 3> range_registers{0x0A02, 0x0A03, 0x0A04};
/// Each selector, with the last of the registers behind it that it pages.
constexpr auto paged_registers = std::to_array<std::pair<std::uint16_t, std::uint16_t>>(
    {{0x0701, 0x0707}, {0x0800, 0x080C}, {0x0902, 0x0905}, {0x0A08, 0x0A18}, {0x0C01, 0x0C03}});

struct RegisterFrame {
    explicit RegisterFrame(ByteView bytes) {
        Cursor cursor(bytes);
        kind = cursor.be16();
        address = cursor.le16();
        value = cursor.le32();
    }

    bool is_read() const { return kind == 0x0000; }
    bool is_write() const { return kind == 0x0100; }
    bool is_command() const { return is_write() && address == command_register; }
    bool is_cancel() const { return kind == 0x4001; }
    bool is_abort() const { return kind == 0x4003; }
    /// Eight FF.
    bool is_complaint() const { return kind == 0xFFFF && address == 0xFFFF && value == 0xFFFFFFFF; }

    std::uint16_t kind = 0;
    std::uint16_t address = 0;
    std::uint32_t value = 0;
};

/// How much of `answers` goes with a read: all up to the value of its register, or else a complaint.
std::size_t share_of_read(const RegisterFrame& read, ByteView answers) {
    for (std::size_t at = 0; at + register_frame_size <= answers.size(); ++at) {
        if (const RegisterFrame answer(answers.subspan(at)); answer.is_read() && answer.address == read.address) {
            return at + register_frame_size;
        }
    }
    return answers.size() >= register_frame_size && RegisterFrame(answers).is_complaint() ? register_frame_size : 0;
}

}  // namespace

void RegisterReplay::Written::take(ByteView frame) {
    if (const RegisterFrame write(frame); write.is_write() && !write.is_command()) {
        values_[{write.address, page_of(write.address)}] = write.value;
    }
}

std::optional<std::uint32_t> RegisterReplay::Written::at(std::uint16_t address) const {
    const auto found = values_.find({address, page_of(address)});
    return found != values_.end() ? std::optional(found->second) : std::nullopt;
}

int RegisterReplay::Written::differences_from(const Written& other) const {
    return static_cast<int>(std::ranges::count_if(values_, [&](const auto& own) {
        const auto others = other.values_.find(own.first);
        return others != other.values_.end() && others->second != own.second;
    }));
}

std::uint32_t RegisterReplay::Written::page_of(std::uint16_t address) const {
    for (const auto& [selector, last] : paged_registers) {
        if (address > selector && address <= last) {
            return at(selector).value_or(0);
        }
    }
    return 0;
}

RegisterReplay::RegisterReplay(Board& board, const Capture& capture) : board_(board) {
    ByteView request;
    Bytes answer;
    for (const CaptureCase& recorded : capture) {
        for (const CaptureFrame& frame : recorded.frames) {
            if (frame.from_host) {
                learn(std::exchange(request, frame.bytes), std::exchange(answer, {}));
            } else {
                append(answer, frame.bytes);
            }
        }
    }
    learn(request, answer);
    registers_ = {};
}

/// Single bytes, with which the host got in step, are passed over: a replay starts in step.
void RegisterReplay::learn(ByteView request, ByteView answer) {
    for (Cursor frames(request), answers(answer); frames.left() >= register_frame_size;) {
        const Bytes bytes = frames.copy(register_frame_size);
        const RegisterFrame frame(bytes);
        const std::size_t share = frames.left() < register_frame_size ? answers.left()
                                  : frame.is_read() ? share_of_read(frame, answer.last(answers.left()))
                                                    : 0;
        ByteView own = answers.take(share);
        // Whether the host cancels a command is a matter of time, so each is played to its end.
        if (frame.is_cancel() && last_command_) {
            const bool was_late =
                own.size() >= register_frame_size && RegisterFrame(own.last(register_frame_size)).is_complaint();
            append(exchanges_[*last_command_].answer, own.first(own.size() - (was_late ? register_frame_size : 0)));
            own = {};
        }
        registers_.take(bytes);
        last_command_ = frame.is_command() ? exchanges_.size() : last_command_;
        frames_[bytes].add(exchanges_.size());
        const bool is_after_abort = frame.is_abort() || (!exchanges_.empty() && exchanges_.back().is_after_abort);
        exchanges_.push_back({registers_, Bytes(own.begin(), own.end()), is_after_abort});
    }
}

void RegisterReplay::receive(ByteView bytes) {
    for (const std::uint8_t byte : bytes) {
        fifo_.push_back(byte);
        if (fifo_.size() == register_frame_size) {
            play(std::exchange(fifo_, {}));
        }
    }
}

/// A register's value must be the one that was written, and a tag's memory the part that was asked for.
bool RegisterReplay::could_answer(const Exchange& exchange, ByteView frame) const {
    const auto agrees = [&](std::uint16_t address) { return exchange.registers.at(address) == registers_.at(address); };
    const RegisterFrame request(frame);
    if (request.is_read()) {
        return agrees(request.address) || !registers_.at(request.address);
    }
    return !request.is_command() || request.value != read_command || std::ranges::all_of(range_registers, agrees);
}

void RegisterReplay::play(const Bytes& frame) {
    registers_.take(frame);
    const RegisterFrame request(frame);
    const auto fit = [&](std::size_t each) {
        const Exchange& recorded = exchanges_[each];
        const int distance = request.is_command() ? recorded.registers.differences_from(registers_) : 0;
        return std::tuple(could_answer(recorded, frame), recorded.is_after_abort, -distance);
    };
    const auto known = frames_.find(frame);
    const Exchange* exchange = known != frames_.end() ? &exchanges_[known->second.pick(fit)] : nullptr;
    const auto written = request.is_read() ? registers_.at(request.address) : std::nullopt;
    Bytes answer;
    if (exchange != nullptr && could_answer(*exchange, frame)) {
        answer = exchange->answer;
    } else if (written) {
        append(answer, ByteView(frame).first(register_frame_size - sizeof *written));
        append_le(answer, *written, sizeof *written);
    } else if (!request.is_write() || request.is_command()) {
        unmatched_ += frame.size();
        return;
    }
    ++board_.counters.frames;
    if (!answer.empty()) {
        board_.port.send(std::move(answer));
    }
}

void RegisterReplay::reboot() {
    ++board_.counters.reboots;
    registers_ = {};
    fifo_.clear();
}

ReaderStatus RegisterReplay::status() const {
    return {.extra = {{"unmatched", std::to_string(unmatched_)}}};
}

}  // namespace rfidsim
