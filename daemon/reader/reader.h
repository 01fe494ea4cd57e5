#pragma once

#include <memory>
#include <string>

#include "daemon/inventory/demand.h"
#include "daemon/inventory/reports.h"
#include "daemon/reader/connection.h"
#include "daemon/reader/kept_settings.h"
#include "daemon/reader/pulses.h"
#include "daemon/reader/tracer.h"
#include "daemon/reader/wiring.h"
#include "daemon/scheduler/turns.h"

namespace rfidd {

/// One reader as clients know it. It outlives a lost connection: its port detects it again, and hands it a new one.
///
/// `serve` is its life cycle. That coroutine owns the wire: it gets back in step after a fault, and otherwise does what
/// its Turns say.
class Reader {
public:
    enum class State { Ready, Recovering, Updating, Bootloader, Failed };

    /// The states in which an operation makes sense.
    enum class Needs {
        Radio,        ///< Only a reader that has taken its settings.
        Application,  ///< One that has refused them too, so that it can be put right.
        Contact,      ///< Even one in its boot loader.
    };

    struct Job {
        Claim claim;
        Needs needs = Needs::Application;
        Duration cost = 2s;  ///< It does not start with less time than this left.
    };

    /// What lets a reader go on as before, if it is unplugged and soon returns.
    struct Wishes {
        Profile profile;
        Values chosen;
        bool detached = false;
    };

    Reader(const Executor& executor, std::string id, std::string port);

    // For its port.

    /// Takes over a connection, and applies the settings.
    Task<> adopt(Connection connection);
    /// Returns, without the connection, after `retire` or when the reader no longer answers.
    Task<> serve();
    /// Has `serve` finish what must not be cut, leave the reader quiet and return.
    void retire();
    /// The reader has not come back, so calls fail at once with `reason` until it does.
    void give_up_calls(const Error& reason);
    bool is_same(const Family& family, const Identity& identity) const;
    void set_profile(Profile profile);
    void set_port(std::string port);
    void set_broadcasts_reads(bool broadcasts) { broadcasts_reads_ = broadcasts; }
    Wishes wishes() const { return {settings_.profile(), settings_.chosen(), demand_.is_detached()}; }
    /// Before `set_profile`.
    void restore(Wishes wishes);

    // For calls.

    /// Waits for the wire, and then runs `operation`, which has not started yet.
    Task<> run(Turn& turn, Job job, Task<> operation);
    template <typename T>
    Task<T> run(Turn& turn, Job job, Task<T> operation) {
        T result;
        co_await run(turn, job, keep_result(std::move(operation), result));
        co_return result;
    }
    Task<> take_turn(Turn& turn, Job job) const;
    /// Throws if the reader's state rules the operation out.
    void check_state(Needs needs) const;

    // Within a turn.

    /// Between two pieces of work: lets others have the wire if they are due. Throws if the call has been
    /// cancelled or has less than `needed` left, and the driver must then be left alone.
    Task<> pause(Duration needed = {}, Needs needs = Needs::Radio);
    /// Runs an inventory of the driver until its holder is to yield, or until `Driver::set_stopping`.
    Task<> listen(const InventoryPlan& plan);

    Driver& driver() const { return *connection_.driver; }
    Link& link() const { return *connection_.link; }

    /// Calls the driver that is there when the task starts.
    template <typename T, typename... Params, typename... Args>
    Task<T> tell(Task<T> (Driver::*request)(Params...), Args... args) {
        co_return co_await (driver().*request)(args...);
    }
    /// Calls the driver for something that is harmless to repeat.
    template <typename T, typename... Params, typename... Args>
    Task<T> ask(Task<T> (Driver::*request)(Params...), Args... args) {
        return with_second_try([this, request, ... args = std::move(args)] { return (driver().*request)(args...); });
    }
    /// Runs the task that `start` gives, and after a fault on the line one more.
    template <typename Start>
    std::invoke_result_t<Start> with_second_try(Start start) {
        std::optional<Error> fault;
        try {
            co_return co_await start();
        } catch (const Error& error) {
            fault = error;
        }
        co_await recover_from(*fault);
        co_return co_await start();
    }
    /// If `error` is a fault on the line, the reader is resynchronised before anything else is sent.
    void note(const Error& error);
    bool is_out_of_step() const { return step_ != Step::In; }
    /// Gets back in step if `error` is a fault on the line. Throws it if it is not, or if that fails.
    Task<> recover_from(const Error& error);
    /// Runs something that restarts the reader, and attaches again. The object stays while the reader re-enumerates.
    Task<> restart(Task<> operation);
    /// Probes and attaches again. With `afresh` a new driver does, unless the old one is dear.
    Task<> reattach(bool afresh);
    /// The driver may now remember something that a client has set and the reader does not tell.
    void hold_driver_dear() { driver_is_dear_ = true; }
    /// `values` have been checked. They are restored after every recovery.
    Task<> change_settings(const Values& values, bool store);
    Task<Values> current_settings();
    void set_updating(bool updating);

    const std::string& id() const { return id_; }
    const std::string& port() const { return port_; }
    const Family& family() const { return *connection_.family; }
    const Identity& identity() const { return connection_.identity; }
    const std::optional<LineSettings>& line() const { return line_; }
    std::optional<std::uint8_t> address() const { return address_; }
    /// For their descriptions. To run one, take it from the driver.
    const std::vector<Command>& command_rows() const { return command_rows_; }
    const std::vector<Guess>& guesses() const { return guesses_; }
    /// As of the end of the last turn.
    const Observations& observations() const { return observations_; }
    State state() const { return state_; }
    const std::string& state_reason() const { return state_reason_; }
    bool broadcasts_reads() const { return broadcasts_reads_; }
    bool is_restarting() const { return restarting_; }
    bool has_radio() const { return !settings_.refusal() && !identity().in_bootloader; }
    bool inventory_running() const { return demand_.any() && has_radio(); }
    /// Those that the inventory uses only because a station names them.
    const std::vector<Antenna>& added_antennas() const { return added_antennas_; }

    ReaderEvents& events() { return events_; }
    Statistics& statistics() { return statistics_; }
    KeptSettings& settings() { return settings_; }
    Turns& turns() { return turns_; }
    Pulses& pulses() { return pulses_; }
    Wiring& wiring() { return wiring_; }
    Demand& demand() { return demand_; }
    Feed& feed() { return feed_; }
    Reports& reports() { return reports_; }
    Tracer& tracer() { return tracer_; }
    Log& log() { return log_; }

private:
    /// Whether host and reader are in step. `Lost` means that attaching again has failed, so the port must detect it.
    enum class Step { In, Out, Lost };

    // reader.cpp: the life cycle.
    Task<> work();
    Task<> resynchronise();
    Task<> attach_if_it_answers(Error first_failure);
    Task<> attach_again();
    Task<> configure();
    void hide_secrets(const Values& changes);
    void enter(State state, std::string reason);
    void show_outage(std::string reason);
    void settle();
    void refresh();
    void take_observations();
    void drop_connection(const std::string& reason);

    // reader_turns.cpp: what the wire is spent on.
    void plan();
    void wake() const;
    Task<> spend_turn();
    Task<> do_timed_work();
    Task<> read_tags();
    std::vector<Antenna> choose_antennas(std::vector<Antenna> of_settings);
    Task<> idle();
    Task<> end_access();
    void demand_changed();
    void inventory_works();

    std::string id_;
    std::string port_;
    Log log_;
    ReaderEvents events_;
    Statistics statistics_;
    Feed feed_;
    Reports reports_;
    Tracer tracer_;
    Turns turns_;
    Demand demand_;
    KeptSettings settings_{feed_, log_};
    Pulses pulses_;
    Wiring wiring_{events_, pulses_, log_, [this] { plan(); }};

    Connection connection_;
    std::any unfinished_;  ///< Of the last driver.
    std::optional<LineSettings> line_;
    std::optional<std::uint8_t> address_;
    std::vector<Command> command_rows_;
    std::vector<Guess> guesses_;
    Observations observations_;

    State state_ = State::Ready;
    std::string state_reason_;
    Step step_ = Step::In;
    TimePoint last_resync_;
    bool restarting_ = false;
    bool retiring_ = false;
    bool driver_is_dear_ = false;
    bool broadcasts_reads_ = true;

    struct Setbacks {
        unsigned count = 0;  ///< Since the inventory's last pass.
        TimePoint rest_until;
        std::string lasting;  ///< The cause, once it is no passing fault.
    } setbacks_;
    std::any inventory_bookmark_;
    struct Antennas {
        std::vector<Antenna> of_settings;
        std::vector<Antenna> in_use;
    };
    std::optional<Antennas> antennas_;  ///< While the inventory has the wire, on a reader that lets it choose.
    std::vector<Antenna> added_antennas_;
    bool has_read_ = false;  ///< Since the inventory was asked for.
};

std::string_view name_of(Reader::State state);

}  // namespace rfidd
