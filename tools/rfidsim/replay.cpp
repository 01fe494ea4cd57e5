#include "tools/rfidsim/replay.h"

#include <utility>

#include "tools/rfidsim/mercury_replay.h"
#include "tools/rfidsim/register_replay.h"
#include "tools/rfidsim/uart.h"

namespace rfidsim {
namespace {

constexpr std::size_t longest_history = 32;

class MuteReader : public Reader {
public:
    explicit MuteReader(Board& board) : board_(board) {}

    void receive(ByteView /*bytes*/) override {}
    void reboot() override { ++board_.counters.reboots; }
    ReaderStatus status() const override { return {}; }

private:
    Board& board_;
};

/// It says what the records of later inventories hold.
bool is_nur_inventory_read(ByteView request) {
    constexpr std::size_t command_at = 6;
    constexpr std::uint8_t inventory_read = 0x41;
    return request.size() > command_at && request[command_at] == inventory_read;
}

/// It says which tags answer, and is read back.
bool is_m100_select(ByteView request) {
    constexpr std::size_t code_at = 2;
    constexpr std::uint8_t set_select = 0x0C;
    return request.size() > code_at && request[code_at] == set_select;
}

bool is_iur_command(ByteView request, std::uint8_t command) {
    constexpr std::size_t command_at = 4;
    return request.size() > command_at && request[command_at] == command;
}

/// A block of the configuration says whether an inventory lists TIDs.
bool is_iur_configuration(ByteView request) {
    constexpr std::uint8_t write_configuration = 0x81;
    return is_iur_command(request, write_configuration);
}

/// An IUR whose timer falls behind the host's is taken to have restarted, but one whose timer stands still is not. So
/// only the first reading is kept.
void stop_iur_timer(CaptureCase& trace) {
    constexpr std::uint8_t get_system_timer = 0x86;
    unsigned readings = 0;
    bool is_dropped = false;
    std::vector<CaptureFrame> kept;
    for (CaptureFrame& frame : trace.frames) {
        if (frame.from_host) {
            is_dropped = is_iur_command(frame.bytes, get_system_timer) && ++readings > 1;
        }
        if (!is_dropped) {
            kept.push_back(std::move(frame));
        }
    }
    trace.frames = std::move(kept);
}

}  // namespace

std::unique_ptr<Reader> make_replay(Board& board, Capture capture, std::unique_ptr<Reader> fallback) {
    if (capture.front().name == "indy" && !fallback) {
        return std::make_unique<RegisterReplay>(board, capture);
    }
    if (capture.front().name == "nur") {
        return std::make_unique<Replay>(board, capture, std::move(fallback), is_nur_inventory_read);
    }
    if (capture.front().name == "m100") {
        return std::make_unique<Replay>(board, capture, std::move(fallback), is_m100_select);
    }
    if (capture.front().name == "mercury") {
        return std::make_unique<MercuryReplay>(board, capture, std::move(fallback));
    }
    if (capture.front().name == "iur") {
        stop_iur_timer(capture.front());
        return std::make_unique<Replay>(board, capture, std::move(fallback), is_iur_configuration);
    }
    return std::make_unique<Replay>(board, capture, std::move(fallback));
}

Replay::Replay(Board& board, const Capture& capture, std::unique_ptr<Reader> fallback, SetsMode sets_mode)
    : board_(board),
      has_fallback_(fallback != nullptr),
      fallback_(fallback ? std::move(fallback) : std::make_unique<MuteReader>(board)),
      patience_(board.clock) {
    Frames* answer = &greeting_;
    const Occurrences* mode = nullptr;
    for (const CaptureCase& recorded : capture) {
        for (const CaptureFrame& frame : recorded.frames) {
            if (frame.from_host) {
                Occurrences& request = requests_[std::string(frame.bytes.begin(), frame.bytes.end())];
                request.add(exchanges_.size());
                mode = sets_mode != nullptr && sets_mode(frame.bytes) ? &request : mode;
                answer = &exchanges_.emplace_back(&request, mode).answer;
                request_sizes_.insert(frame.bytes.size());
            } else {
                answer->push_back(frame.bytes);
            }
        }
    }
}

void Replay::receive(ByteView bytes) {
    for (Bytes& frame : std::exchange(greeting_, {})) {
        board_.port.send(std::move(frame));
    }
    for (const std::uint8_t byte : bytes) {
        undecided_ += static_cast<char>(byte);
        if (!answer_if_recorded()) {
            std::size_t unmatched = 0;
            while (unmatched < undecided_.size() && !starts_a_request(std::string_view(undecided_).substr(unmatched))) {
                ++unmatched;
            }
            give_up(unmatched);
        }
    }
    if (has_fallback_) {
        // A request for the fallback may end in bytes with which a recorded one starts.
        patience_.start(3ms + 2 * byte_time(board_.line), [this] { give_up(undecided_.size()); });
    }
}

void Replay::reboot() {
    undecided_.clear();
    fallback_->reboot();
}

ReaderStatus Replay::status() const {
    ReaderStatus status = fallback_->status();
    status.extra.emplace_back("unmatched", std::to_string(unmatched_));
    return status;
}

void Replay::disconnected() {
    give_up(undecided_.size());
    fallback_->disconnected();
}

bool Replay::answer_if_recorded() {
    for (auto size = request_sizes_.lower_bound(undecided_.size()); size != request_sizes_.end(); ++size) {
        const auto request = requests_.find(std::string_view(undecided_).substr(undecided_.size() - *size));
        if (request == requests_.end()) {
            continue;
        }
        give_up(undecided_.size() - *size);

        const Frames& answer = answer_to(request->second);
        if (answer.empty() && has_fallback_) {
            pass_on(*size);
            return true;
        }
        undecided_.clear();
        ++board_.counters.frames;
        for (const Bytes& frame : answer) {
            board_.port.send(frame);
        }
        return true;
    }
    return false;
}

const Replay::Frames& Replay::answer_to(Occurrences& request) {
    const std::size_t chosen = request.pick([this](std::size_t each) {
        return has_fallback_ ? std::pair<bool, std::size_t>()
                             : std::pair(exchanges_[each].mode == mode_, shared_history(each));
    });
    mode_ = exchanges_[chosen].mode == &request ? &request : mode_;
    history_.push_front(&request);
    history_.resize(std::min(history_.size(), longest_history));
    return exchanges_[chosen].answer;
}

std::size_t Replay::shared_history(std::size_t exchange) const {
    std::size_t count = 0;
    while (count < std::min(exchange, history_.size()) && exchanges_[exchange - count - 1].request == history_[count]) {
        ++count;
    }
    return count;
}

bool Replay::starts_a_request(std::string_view bytes) const {
    const auto next = requests_.lower_bound(bytes);
    return next != requests_.end() && next->first.starts_with(bytes);
}

void Replay::pass_on(std::size_t count) {
    const Bytes bytes(undecided_.begin(), undecided_.begin() + static_cast<std::ptrdiff_t>(count));
    undecided_.erase(0, count);
    if (!bytes.empty()) {
        fallback_->receive(bytes);
    }
}

void Replay::give_up(std::size_t count) {
    unmatched_ += count;
    pass_on(count);
}

}  // namespace rfidsim
