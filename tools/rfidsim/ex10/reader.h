#pragma once

#include <optional>
#include <string>

#include "tools/rfidsim/ex10/firmware.h"
#include "tools/rfidsim/ex10/framing.h"
#include "tools/rfidsim/ex10/radio.h"
#include "tools/rfidsim/ex10/records.h"
#include "tools/rfidsim/ex10/rom.h"
#include "tools/rfidsim/family.h"

namespace rfidsim::ex10 {

/// Of the version and the product code (1.3.2, 1.3.14).
inline constexpr std::size_t text_size = 16;

/// Of a command that goes on the air, other than the inventory.
inline constexpr Duration air_time = 20ms;

enum class SpontaneousFormat { Inventory, Ids, Records, Text };

/// Behaviour that the manual leaves open, and that a host must cope with either way.
struct Quirks {
    bool broadcast = true;             ///< it answers address FF besides its own
    bool line_change_at_once = false;  ///< rather than at the next restart
    bool short_product_code = false;   ///< the reply gives length 2, as 1.3.14 prints it
    SpontaneousFormat spontaneous_format = SpontaneousFormat::Inventory;
    /// Until a tag command reports that no tag answered, paced or not. If empty, as long as any other answer.
    std::optional<Duration> absent_time;
};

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
    void overflow() override { database_.overflow(); }

private:
    struct Setting;
    static std::span<const Setting> settings();

    void accept(Request request);
    Duration time_for(const Request& request) const;
    Duration answer_time(const Request& request, Status status) const;
    void serve(const Request& request, Duration spent);
    void conclude(Command command, const Reply& reply);
    Reply execute(Command command, Cursor arguments);
    void send(Command command, const Reply& reply, Answer answer = Answer::Other);

    Reply inventory(Cursor arguments);
    Reply read_records(Cursor arguments);
    Reply count_records(Cursor arguments) const;
    Reply clear_records(Cursor arguments);
    Reply switch_rf(Cursor arguments);
    Reply read_block(Cursor arguments) const;
    Reply write_block(Cursor arguments);
    Reply default_block(Cursor arguments);
    Reply store_block(Block block, ByteView bytes);
    Reply update_firmware(Cursor arguments);

    bool scanning() const;
    void keep_scanning();
    void scan();
    void announce(std::span<const Record> records);
    void adopt_line();

    Board& board_;
    Rom rom_;
    Radio radio_{board_, rom_};
    RecordBuffer database_;
    Updater updater_;
    Deframer deframer_{board_.counters.bad_frames};
    Quirks quirks_;

    std::string version_ = "EX10-SIM-1.0.0";
    std::string next_version_ = "EX10-SIM-1.0.1";
    // What the Board was last given. The ROM may hold other values that wait for a restart.
    Line line_ = factory_line;
    unsigned address_ = factory_address;

    std::optional<Command> serving_;
    bool restart_due_ = false;
    std::optional<Time> last_poll_;
    std::uint64_t polls_ = 0;
    std::uint64_t naks_ = 0;

    Timer work_{board_.clock};
    Timer boot_{board_.clock};
    Timer scan_{board_.clock};
    Timer gap_{board_.clock};
};

}  // namespace rfidsim::ex10
