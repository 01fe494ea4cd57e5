#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/rfidsim/base/capture.h"
#include "tools/rfidsim/family.h"

namespace rfidsim::test {

/// A Port that only keeps what it is given.
struct FakePort : Port {
    struct Frame {
        Bytes bytes;
        Answer answer = Answer::Other;
        Line line;
        Time at{};
    };

    /// A connection that the reader asked for. The test plays the other end by calling its handlers.
    struct Call {
        std::uint16_t port = 0;
        Connection::Handlers handlers;
        Bytes sent;
        bool hung_up = false;
    };

    bool is_tcp() const override { return tcp; }
    void send(Bytes frame, Answer answer) override;
    bool congested() const override { return full; }
    void vanish(Duration /*absence*/) override { ++vanished; }
    void ignore_line(bool ignore) override { line_ignored = ignore; }
    std::unique_ptr<Connection> dial(std::uint16_t port, Connection::Handlers handlers) override;

    const Board* board = nullptr;
    bool tcp = false;
    bool full = false;
    bool line_ignored = false;
    int vanished = 0;
    std::vector<Frame> frames;
    std::vector<std::shared_ptr<Call>> calls;
};

/// One reader with its tags, on a clock that moves only in run().
struct Bench {
    /// `prepare` can change the Board before the reader is made.
    explicit Bench(const Family& family, const std::function<void(Board&)>& prepare = {});

    /// As the control command: "EPC [key=value...]".
    gen2::TagPtr add(std::string_view description);
    void run(Duration time) { clock.advance_to(clock.now() + time); }
    /// The frames sent since they were last taken.
    std::vector<Bytes> take_frames();
    /// The same, joined.
    Bytes take();
    /// Hands the reader a request, lets `time` pass and takes what it sent.
    Bytes exchange(ByteView request, Duration time = 2s);
    /// The same in hex; the answer has a space between bytes.
    std::string exchange(std::string_view request, Duration time = 2s);
    /// Congests the port, or ends that and tells the reader.
    void congest(bool full);
    /// One of the family's own status keys. Throws if there is none.
    std::string status(std::string_view key) const;

    Clock clock;
    gen2::Field field{clock, 1};
    FakePort port;
    Board board{clock, field, port};
    std::unique_ptr<Reader> reader;
};

/// A file of recordings, such as "nur.txt". Empty if it is not there: the test then skips.
std::optional<Capture> recordings(std::string_view file);

/// The case of that name, such as "A1". Throws if there is none.
const CaptureCase& find_case(const Capture& capture, std::string_view name);

}  // namespace rfidsim::test
