#pragma once

#include <deque>
#include <optional>
#include <string>

#include "tools/rfidsim/ex10/firmware.h"
#include "tools/rfidsim/ex10/framing.h"
#include "tools/rfidsim/ex10/radio.h"
#include "tools/rfidsim/ex10/records.h"
#include "tools/rfidsim/ex10/rom.h"
#include "tools/rfidsim/family.h"
#include "tools/rfidsim/keys.h"

namespace rfidsim::ex10 {

/// Of the version and the product code (1.3.2, 1.3.14).
inline constexpr std::size_t text_size = 16;

/// Of a command that goes on the air, other than the inventory.
inline constexpr Duration air_time = 20ms;
inline constexpr Duration boot_time = 500ms;

// Their names in `refuse`.
std::string name_of(Command command);
std::string name_of(Block block);

/// The main board. reader.cpp has what the host sees of it, and control.cpp what the user sees.
class Mainboard final : public Reader {
public:
    explicit Mainboard(Board& board);

    void receive(ByteView bytes) override;
    void reboot() override;
    void drained() override { keep_scanning(); }
    void disconnected() override { deframer_.abandon(); }

    ReaderStatus status() const override;
    void board_changed() override;
    std::optional<std::string> get(std::string_view key) const override;
    bool set(std::string_view key, std::string_view value) override;
    std::vector<Switch> switches() const override { return keys_.switches(); }
    std::vector<std::string> refusable() const override;
    void overflow() override { database_.overflow(); }

private:
    std::vector<Key> frame_switches();
    std::vector<Key> radio_switches();
    std::vector<Key> other_keys();
    Keys make_keys();

    void accept(Request request);
    void begin(Request request);
    bool understands(const Request& request) const;
    Duration time_for(const Request& request) const;
    Duration answer_time(const Request& request, Status status) const;
    void serve(const Request& request, Duration spent);
    void refuse(Command command);
    void conclude(Command command, const Reply& reply);
    void take_next();
    Reply execute(Command command, Cursor arguments);
    void send(Command command, const Reply& reply, Answer answer = Answer::Other);

    Block take_block(Cursor& arguments) const;
    Reply text_reply(std::string text, Cursor arguments) const;
    Reply inventory(Cursor arguments);
    Reply read_records(Cursor arguments);
    Reply count_records(Cursor arguments) const;
    Reply clear_records(Cursor arguments);
    Reply switch_rf(Cursor arguments);
    Bytes in_wire_order(Block block, ByteView bytes) const;
    Reply read_block(Cursor arguments) const;
    Reply write_block(Cursor arguments);
    Reply default_block(Cursor arguments);
    Reply store_block(Block block, ByteView bytes);
    Reply update_firmware(Cursor arguments);

    bool recording() const { return rom_.continuous() && quirks_.database != Database::Unused; }
    Duration restart_time() const { return quirks_.restart_time.value_or(board_.work_time(boot_time)); }
    RfSwitch rf_at_start() const { return quirks_.starts_with_rf_off ? RfSwitch::Off : RfSwitch::Auto; }
    bool scanning() const;
    void keep_scanning();
    void scan();
    void announce(std::span<const Record> records);
    void adopt_line();

    Board& board_;
    Quirks quirks_;
    Rom rom_;
    Radio radio_{board_, rom_, quirks_};
    RecordBuffer database_;
    Updater updater_;
    Deframer deframer_{board_.counters.bad_frames};

    std::string version_ = "EX10-SIM-1.0.0";
    std::string next_version_ = "EX10-SIM-1.0.1";
    // What the Board was last given. The ROM may hold other values that wait for a restart.
    Line line_ = factory_line;
    unsigned address_ = factory_address;

    std::optional<Command> serving_;
    std::deque<Request> waiting_;
    bool restart_due_ = false;
    bool update_waits_ = false;
    std::optional<Time> last_poll_;
    std::uint64_t polls_ = 0;
    std::uint64_t naks_ = 0;
    std::uint64_t database_clears_ = 0;

    Timer work_{board_.clock};
    Timer boot_{board_.clock};
    Timer scan_{board_.clock};
    Timer gap_{board_.clock};

    Keys keys_ = make_keys();
};

}  // namespace rfidsim::ex10
