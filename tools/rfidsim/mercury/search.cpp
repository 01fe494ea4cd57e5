#include "tools/rfidsim/mercury/search.h"

#include "tools/rfidsim/mercury/access.h"

namespace rfidsim::mercury {
namespace {

enum class FrameType : std::uint8_t { CycleEnd, Read, Statistics };

/// For each target of a visit. With a fixed Q, the tags that collided get this many tries.
constexpr int most_rounds = 8;
constexpr unsigned usual_first_q = 2;
constexpr std::size_t most_embedded_bytes = 128;
constexpr Duration temperature_interval = 250ms;

Bytes stream_head(const SearchRequest& request, FrameType type, std::optional<std::uint16_t> metadata = {}) {
    Bytes data = request.selection.echo(metadata.has_value());
    append_be(data, request.flags, 2);
    if (metadata) {
        append_be(data, *metadata, 2);
    }
    if (request.streams()) {
        data.push_back(std::to_underlying(type));
    }
    return data;
}

}  // namespace

Bytes tally_data(const SearchRequest& request, const Tally& tally) {
    Bytes data = stream_head(request, FrameType::CycleEnd);
    const bool long_count = (request.flags & search_flag::long_counts) != 0;
    append_be(data, long_count ? tally.records : std::min(tally.records, 0xFFU), long_count ? 4 : 1);
    if (request.embedded) {
        append(data, Bytes{1, std::to_underlying(request.embedded->opcode)});
        append_be(data, tally.successes, 2);
        append_be(data, tally.failures, 2);
        append(data, request.streams() ? ByteView() : tally.data);
    }
    return data;
}

Bytes read_data(const SearchRequest& request, const Record& record) {
    Bytes data = stream_head(request, FrameType::Read, request.metadata);
    append_record(data, record, request.metadata);
    return data;
}

Bytes temperature_data(const SearchRequest& request, int degrees) {
    // Statistic 0100 in groups of seven bits: as the list of all, and then before its length and value.
    Bytes data = stream_head(request, FrameType::Statistics);
    append(data, Bytes{0x82, 0x00, 0x82, 0x00, 1, static_cast<std::uint8_t>(degrees)});
    return data;
}

Bytes keep_alive_data(const SearchRequest& request, Duration cycle) {
    if (!request.selection.multi) {
        return tally_data(request, {});
    }
    Bytes data = stream_head(request, FrameType::Read, timestamp_flag);
    append_be(data, cycle / 1ms, 4);
    return data;
}

void Search::start(SearchRequest request, std::vector<Dwell> route) {
    request_ = std::move(request);
    route_ = std::move(route);
    place_ = 0;
    streamed_ = streamed_at_rest_ = 0;
    q_ = gen2::AdaptiveQ(radio_.settings.q(Parameter::FirstQ).value_or(usual_first_q));
    begin_cycle(radio_.warm_up());
    step_.start(radio_.warm_up(), [this] { enter_port(); });
    if (request_.streams() && request_.wants_temperature) {
        thermometer_.start(temperature_interval, [this] { report_temperature(); });
    }
}

void Search::stop() {
    while (!backlog_.empty()) {
        send_record();
    }
    abort();
}

void Search::abort() {
    pause();
    cycle_.stop();
    thermometer_.stop();
    backlog_.clear();
    reported_.clear();
}

void Search::pause() {
    step_.stop();
    stalled_ = false;
    board_.field.power_off();
}

void Search::drained() {
    while (!backlog_.empty() && !board_.port.congested()) {
        send_record();
    }
    if (std::exchange(stalled_, false)) {
        step_.start({}, [this] { step(); });
    }
}

void Search::overflow() {
    overflow_due_ = !streaming() && !step_.running();
    if (overflow_due_) {
        return;
    }
    ++overflows_;
    if (!request_.streams()) {
        end_timed_read(Status::BufferFull, {});
        return;
    }
    abort();
    report_(Opcode::Search, {Status::BufferFull});
    if (radio_.quirks.after_overflow == AfterOverflow::StopReply) {
        report_(Opcode::Stream, {.data = {std::to_underlying(StreamVerb::Stop)}});
    } else if (radio_.quirks.after_overflow == AfterOverflow::KeepAlive) {
        report_(Opcode::Search, {Status::NoTag});
    }
}

std::size_t Search::capacity() const {
    return radio_.quirks.large_buffer ? 1024 : radio_.model.is_m7e() ? 52 : 50;
}

void Search::begin_cycle(Duration delay) {
    tally_ = {};
    cycle_start_ = board_.clock.now() + delay;
    cycle_.start(delay + request_.on_time, [this] { end_cycle(); });
}

void Search::end_cycle() {
    const Quirks& quirks = radio_.quirks;
    const Status obstacle = radio_.obstacle();
    if (!request_.streams()) {
        end_timed_read(obstacle == Status::Ok && tally_.records == 0 ? Status::NoTag : obstacle, radio_.overrun());
        return;
    }
    if (tally_.records != 0 && quirks.counts_cycles) {
        report_(Opcode::Search, {.data = tally_data(request_, tally_)});
    }
    if (obstacle != Status::Ok) {
        report_(Opcode::Search, {obstacle});
        if (obstacle != Status::TooHot && quirks.antenna_ends_stream) {
            stop();
            return;
        }
    } else if (tally_.records == 0 || !quirks.keep_alive_only_if_empty) {
        report_(Opcode::Search,
                {Status::NoTag, quirks.bare_keep_alive ? Bytes() : keep_alive_data(request_, request_.on_time)});
    }
    if (request_.off_time == 0ms) {
        begin_cycle({});
    } else {
        pause();
        cycle_.start(request_.off_time, [this] {
            begin_cycle({});
            enter_port();
        });
    }
}

void Search::end_timed_read(Status status, Duration delay) {
    pause();
    Reply reply{status};
    const bool counted = status == Status::NoTag || status == Status::BufferFull;
    if (status == Status::Ok || (counted && !radio_.quirks.bare_failures)) {
        tally_.records = status == Status::NoTag ? 0 : static_cast<std::uint32_t>(buffer.unfetched());
        reply.data = tally_data(request_, tally_);
    }
    cycle_.start(delay, [this, reply] { done_(Opcode::Search, reply); });
}

void Search::report_temperature() {
    report_(Opcode::Search, {.data = temperature_data(request_, radio_.degrees())});
    thermometer_.start(temperature_interval, [this] { report_temperature(); });
}

void Search::enter_port() {
    // A timed read shares its time out, so that a crowd at one port does not hide the others.
    const Duration share = request_.streams() ? 24h : request_.on_time / static_cast<int>(route_.size());
    leave_at_ = board_.clock.now() + route_[place_].time.value_or(share);
    visit();
}

void Search::visit() {
    if (route_[place_].port == 0 || radio_.obstacle() != Status::Ok) {
        leave_port();
        return;
    }
    query_ = radio_.select(route_[place_].port, request_.selection);
    query_.q = radio_.settings.q(Parameter::Q);
    targets_ = radio_.settings.targets();
    rounds_ = 0;
    run_round();
}

void Search::run_round() {
    const unsigned port = route_[place_].port;
    query_.target = targets_.front();
    round_ = query_.q ? board_.field.query(port, query_) : board_.field.query(port, query_, q_);
    next_tag_ = 0;
    ++rounds_;
    step();
}

void Search::step() {
    // Without a read rate, or without a line rate, a stream has no speed of its own that the line could fall behind.
    const bool waits = radio_.quirks.waits_for_line || board_.read_rate == 0 || !board_.paced;
    const bool may_go_on = board_.clock.now() < leave_at_ && radio_.obstacle() == Status::Ok;
    if (may_go_on && next_tag_ < round_.tags.size()) {
        stalled_ = request_.streams() && waits && board_.port.congested();
        if (!stalled_) {
            step_.start(board_.read_time(), [this] { step(); });
            read(round_.tags[next_tag_++]);
        }
    } else if (may_go_on && round_.collisions != 0 && rounds_ < most_rounds) {
        run_round();
    } else if (may_go_on && targets_.size() > 1) {
        targets_.erase(targets_.begin());
        rounds_ = 0;
        run_round();
    } else {
        leave_port();
    }
}

void Search::leave_port() {
    board_.field.power_off();
    const bool stays = route_[place_].time && board_.clock.now() < leave_at_;
    if (!stays) {
        place_ = (place_ + 1) % route_.size();
    }
    Duration rest{};
    if (stays || place_ == 0) {
        const bool has_sent = std::exchange(streamed_at_rest_, streamed_) != streamed_;
        const bool fills_the_line = has_sent && board_.paced && board_.read_rate == 0;
        rest = fills_the_line ? 0ms : board_.round_gap();
    }
    step_.start(rest, [this, stays] { stays ? visit() : enter_port(); });
    if (overflow_due_) {
        overflow();
    }
}

void Search::read(const gen2::TagPtr& tag) {
    if (!board_.field.acknowledge(*tag, query_.session) || !request_.selection.admits(*tag)) {
        return;
    }
    Record record = radio_.record_of(*tag, route_[place_].port, cycle_start_);
    record.q = static_cast<std::uint8_t>(query_.q.value_or(q_.q()));
    record.target = std::to_underlying(query_.target);
    if (request_.embedded) {
        run_embedded(tag, record);
    }
    if (request_.streams()) {
        stream(std::move(record));
        return;
    }
    ++tally_.records;
    if (!buffer.add(std::move(record), radio_.settings, capacity())) {
        overflow();
    } else if (request_.tag_limit && buffer.unfetched() >= *request_.tag_limit) {
        end_timed_read(Status::Ok, {});
    }
}

void Search::run_embedded(const gen2::TagPtr& tag, Record& record) {
    Reply reply =
        board_.field.singulate({tag}) ? operate(*request_.embedded, *tag, radio_.quirks) : Reply{Status::TagFailed};
    if (reply.data.size() > most_embedded_bytes) {
        reply = {Status::ReadTooLarge};
    }
    if (reply.status == Status::Ok) {
        ++tally_.successes;
        tally_.data = record.data = std::move(reply.data);
    } else {
        ++tally_.failures;
        record.data_status = radio_.quirks.embedded_status ? reply.status : Status::Ok;
    }
}

void Search::stream(Record record) {
    const Settings& settings = radio_.settings;
    if (settings.is_on(Parameter::ReadFilter)) {
        const Time now = board_.clock.now();
        const Duration again_after = settings.number(Parameter::FilterTime) * 1ms;
        const auto [entry, is_new] = reported_.try_emplace(identity_of(record, settings), now);
        if (!is_new && (again_after == 0ms || now - entry->second < again_after)) {
            return;
        }
        entry->second = now;
    }
    if (backlog_.size() >= capacity()) {
        overflow();
        return;
    }
    backlog_.push_back(std::move(record));
    ++tally_.records;
    ++streamed_;
    drained();
    if (request_.tag_limit && streamed_ >= *request_.tag_limit) {
        stop();
        Bytes data{1};
        append_be(data, search_flag::tag_limit, 2);
        append_be(data, streamed_, 4);
        report_(Opcode::Search, {.data = data});
    }
}

void Search::send_record() {
    ++board_.counters.reads_sent;
    report_(Opcode::Search, {.data = read_data(request_, backlog_.front())});
    backlog_.pop_front();
}

}  // namespace rfidsim::mercury
