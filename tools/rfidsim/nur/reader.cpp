#include "tools/rfidsim/nur/reader.h"

#include <utility>

#include <fmt/ranges.h>

#include "tools/rfidsim/nur/family.h"

namespace rfidsim::nur {
namespace {

constexpr Duration command_time = 300us;
constexpr Duration page_write_time = 4ms;
constexpr Duration boot_time = 150ms;
constexpr Duration usb_absence = 200ms;
/// More requests than this, sent without waiting for replies, overrun the receiver.
constexpr std::size_t most_waiting_requests = 8;

}  // namespace

Family family() {
    return {
        .name = "nur",
        .description = "Nordic ID NUR module",
        .line = {baud_rates[0]},
        .serial = "N000000001",
        .custom_tag_state = {{tag_state::eas, "0"},
                             {tag_state::read_protect, "0"},
                             {tag_state::qt_short_range, "0"},
                             {tag_state::qt_public, "0"},
                             {tag_state::hide_epc, "0"},
                             {tag_state::hide_tid, "0"},
                             {tag_state::hide_user, "0"}},
        .make = [](Board& board) -> std::unique_ptr<Reader> { return std::make_unique<NurReader>(board); },
    };
}

NurReader::NurReader(Board& board) : board_(board) {
    NurReader::board_changed();
}

void NurReader::receive(ByteView bytes) {
    if (booting_.running()) {
        return;
    }
    receiver_.feed(bytes);
    while (std::optional<Request> request = receiver_.next()) {
        if (request->intact && request->command == Command::Acknowledge) {
            ++acknowledgements_;
            continue;
        }
        board_.counters.overlaps += working_.running() ? 1 : 0;
        if (requests_.size() < most_waiting_requests) {
            requests_.push_back(std::move(*request));
        }
        serve();
    }
}

void NurReader::board_changed() {
    if (std::ranges::find(baud_rates, board_.line.baud) == baud_rates.end()) {
        throw BadInput(
            fmt::format("a NUR's baud rate is one of {}, not {}", fmt::join(baud_rates, ", "), board_.line.baud));
    }
    if (board_.line.parity != Parity::None) {
        throw BadInput("a NUR has no parity");
    }
    if (board_.line.baud != baud_) {
        stored_.baud = baud_ = board_.line.baud;
    }
    diagnostics_.check_conditions();
}

void NurReader::input(unsigned pin, bool level) {
    if (model_.gpio_pins() == 0) {
        throw BadInput(fmt::format("a {} has no inputs", model_.module.name));
    }
    if (pin < 1 || pin > model_.gpio_pins()) {
        throw BadInput(fmt::format("the pin must be 1 to {}", model_.gpio_pins()));
    }
    react(gpio_.drive(pin - 1, level));
}

void NurReader::serve() {
    if (working_.running()) {
        return;
    }
    if (requests_.empty()) {
        background_.resume();
        return;
    }
    Background::Interruption interruption = background_.suspend(cut_round());
    if (interruption.wait != Duration::zero()) {
        working_.start(interruption.wait, [this] { serve(); });
        return;
    }
    const Request request = std::move(requests_.front());
    requests_.pop_front();

    Reply reply = execute(request);
    if (quirks_.bare_errors && reply.status != Status::Ok) {
        reply.data.clear();
    }
    transmitting_ = reply.air_time != Duration::zero();
    interruptions_ += transmitting_ && background_.activity() != Activity::None ? 1 : 0;
    const Duration time =
        reply.air_time + board_.work_time(request.command == Command::WritePage ? page_write_time : command_time);
    working_.start(time, [this, command = request.command, held = std::move(reply),
                          late = std::move(interruption.after_reply)] { finish(command, held, late); });
}

CutRound NurReader::cut_round() const {
    if (quirks_.cut_round != CutRound::Auto) {
        return quirks_.cut_round;
    }
    return model_.firmware >= since::dropped_rounds ? CutRound::Drop : CutRound::ReportBeforeReply;
}

void NurReader::finish(Command command, const Reply& reply, const std::optional<Bytes>& late_notification) {
    tally_.rf_time += reply.air_time;
    transmitting_ = false;
    transmitter_.send(reply.frame(command), reply.answer);
    if (late_notification) {
        transmitter_.send(*late_notification);
    }
    if (reply.then) {
        reply.then();
    }
    serve();
}

void NurReader::restart(Mode wanted) {
    ++board_.counters.reboots;
    working_.stop();
    transmitting_ = false;
    requests_.clear();
    receiver_.clear();
    regions_ = {};
    inventory_.reset();
    diagnostics_.reset();
    restore_setup();
    background_.resume();
    use_baud(stored_.baud);
    mode_ = flash_.application_valid ? wanted : Mode::Loader;

    if (quirks_.usb) {
        board_.port.vanish(usb_absence);
    }
    booting_.start(std::max<Duration>(board_.work_time(boot_time), quirks_.least_restart), [this] {
        // Over USB it would leave before any host could have opened the new port.
        if (!quirks_.usb) {
            Bytes name;
            append_text(name, mode_ == Mode::Application ? "APP" : "LOADER");
            transmitter_.send(make_notification(Notification::Boot, Status::Ok, name));
        }
    });
}

void NurReader::restore_setup() {
    background_.stop();
    setup_ = stored_.setup;
    gpio_.restore(stored_.gpio);
    // The custom hop table is volatile even if its choice was stored.
    if (!regions_.has(setup_[Setting::Region], model_.regions())) {
        setup_.assign(Setting::Region, 0);
    }
}

void NurReader::use_baud(std::uint32_t baud) {
    board_.line.baud = baud_ = baud;
}

void NurReader::react(Trigger trigger) {
    if (mode_ != Mode::Application || booting_.running()) {
        return;
    }
    const bool nur2 = model_.module.series == Series::Nur2 || model_.module.series == Series::Nano;
    if (trigger.action != Action::Notify && holds(quirks_.idle_pin_actions, nur2)) {
        return;
    }
    switch (trigger.action) {
    case Action::None:
        break;
    case Action::Notify:
        transmitter_.send(make_notification(Notification::IoChange, Status::Ok, Bytes{trigger.source, trigger.level}));
        break;
    case Action::Scan:
        inventory_.notify_scan(trigger.source);
        break;
    case Action::Inventory:
        inventory_.start_triggered_stream();
        break;
    }
}

}  // namespace rfidsim::nur
