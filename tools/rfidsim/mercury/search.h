#pragma once

#include <deque>
#include <functional>
#include <map>

#include "tools/rfidsim/mercury/radio.h"

namespace rfidsim::mercury {

/// What a timed read, or a cycle of a stream, has counted.
struct Tally {
    std::uint32_t records = 0;
    // Of the embedded command.
    std::uint16_t successes = 0;
    std::uint16_t failures = 0;
    Bytes data{};
};

// The data of the frames with opcode 22.
Bytes tally_data(const SearchRequest& request, const Tally& tally);
Bytes read_data(const SearchRequest& request, const Record& record);
Bytes temperature_data(const SearchRequest& request, int degrees);
Bytes keep_alive_data(const SearchRequest& request, Duration cycle);

/// A timed read or a stream. It visits the ports in turn: the carrier comes on, the Selects are sent, and rounds follow
/// until no tags collide.
class Search {
public:
    using Send = std::function<void(Opcode, const Reply&)>;

    /// `done` gets the reply to a timed read, and `report` the frames of a stream.
    Search(Radio& radio, Send done, Send report) : radio_(radio), done_(std::move(done)), report_(std::move(report)) {}

    void start(SearchRequest request, std::vector<Dwell> route);
    /// Sends the records that wait for the line, and nothing more.
    void stop();
    /// The same without those records.
    void abort();
    void drained();
    /// Ends the search that runs, or else the next one, as a full buffer does.
    void overflow();

    bool running() const { return cycle_.running(); }
    bool streaming() const { return running() && request_.streams(); }
    bool radiating() const { return running() && (step_.running() || stalled_) && radio_.obstacle() == Status::Ok; }
    const std::vector<Dwell>& route() const { return route_; }
    std::uint64_t overflows() const { return overflows_; }

    TagBuffer buffer;

private:
    void begin_cycle(Duration delay);
    void end_cycle();
    void end_timed_read(Status status, Duration delay);
    void report_temperature();
    void pause();

    void enter_port();
    void visit();
    void run_round();
    void step();
    void leave_port();
    void read(const gen2::TagPtr& tag);
    void run_embedded(const gen2::TagPtr& tag, Record& record);
    void stream(Record record);
    void send_record();
    std::size_t capacity() const;

    Radio& radio_;
    Board& board_ = radio_.board;
    Send done_;
    Send report_;

    SearchRequest request_;
    Time cycle_start_{};
    Tally tally_;
    std::uint32_t streamed_ = 0;
    std::map<Bytes, Time> reported_;  ///< the read filter of a stream
    std::deque<Record> backlog_;
    bool overflow_due_ = false;
    std::uint64_t overflows_ = 0;

    std::vector<Dwell> route_;
    std::size_t place_ = 0;
    Time leave_at_{};
    std::uint32_t streamed_at_rest_ = 0;
    std::vector<gen2::Flag> targets_;  ///< the present one first
    gen2::Query query_;
    gen2::AdaptiveQ q_;
    gen2::Round round_;
    std::size_t next_tag_ = 0;
    int rounds_ = 0;
    bool stalled_ = false;  ///< until the line has drained

    Timer cycle_{board_.clock};
    Timer step_{board_.clock};
    Timer thermometer_{board_.clock};
};

}  // namespace rfidsim::mercury
