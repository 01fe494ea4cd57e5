#include "tests/tools/rfidsim/support/bench.h"

#include <unistd.h>

#include <utility>

#include "tools/rfidsim/gen2/describe.h"

namespace rfidsim::test {
namespace {

class FakeConnection : public Connection {
public:
    explicit FakeConnection(std::shared_ptr<FakePort::Call> call) : call_(std::move(call)) {}
    ~FakeConnection() override { call_->hung_up = true; }
    void send(ByteView bytes) override { append(call_->sent, bytes); }

private:
    std::shared_ptr<FakePort::Call> call_;
};

}  // namespace

void FakePort::send(Bytes frame, Answer answer) {
    frames.push_back({std::move(frame), answer, board->line, board->clock.now()});
}

std::unique_ptr<Connection> FakePort::dial(std::uint16_t port, Connection::Handlers handlers) {
    calls.push_back(std::make_shared<Call>(Call{.port = port, .handlers = std::move(handlers)}));
    return std::make_unique<FakeConnection>(calls.back());
}

Bench::Bench(const Family& family, const std::function<void(Board&)>& prepare) {
    port.board = &board;
    board.line = family.line;
    board.address = family.address;
    board.serial = family.serial;
    field.custom_defaults = family.custom_tag_state;
    if (prepare) {
        prepare(board);
    }
    reader = family.make(board);
}

gen2::TagPtr Bench::add(std::string_view description) {
    return gen2::add_described(field, words_of(description));
}

std::vector<Bytes> Bench::take_frames() {
    std::vector<Bytes> taken;
    for (FakePort::Frame& frame : std::exchange(port.frames, {})) {
        taken.push_back(std::move(frame.bytes));
    }
    return taken;
}

Bytes Bench::take() {
    Bytes joined;
    for (const Bytes& frame : take_frames()) {
        append(joined, frame);
    }
    return joined;
}

Bytes Bench::exchange(ByteView request, Duration time) {
    reader->receive(request);
    run(time);
    return take();
}

std::string Bench::exchange(std::string_view request, Duration time) {
    return to_hex(exchange(from_hex(request), time), " ");
}

void Bench::congest(bool full) {
    if (std::exchange(port.full, full) && !full) {
        reader->drained();
    }
}

std::string Bench::status(std::string_view key) const {
    for (const auto& [name, value] : reader->status().extra) {
        if (name == key) {
            return value;
        }
    }
    throw std::out_of_range("no status key " + quote(key));
}

std::optional<Capture> recordings(std::string_view file) {
    const std::string path = RFIDD_CAPTURES "/" + std::string(file);
    return ::access(path.c_str(), F_OK) == 0 ? std::optional(load_capture(path)) : std::nullopt;
}

const CaptureCase& find_case(const Capture& capture, std::string_view name) {
    const auto found = std::ranges::find(capture, name, &CaptureCase::name);
    if (found == capture.end()) {
        throw std::out_of_range("no recorded case " + quote(name));
    }
    return *found;
}

}  // namespace rfidsim::test
