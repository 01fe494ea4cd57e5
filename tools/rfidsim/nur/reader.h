#pragma once

#include <array>
#include <deque>

#include "tools/rfidsim/nur/diagnostics.h"
#include "tools/rfidsim/nur/flash.h"
#include "tools/rfidsim/nur/gpio.h"
#include "tools/rfidsim/nur/inventory.h"

namespace rfidsim::nur {

/// In the order of the baud rate command's index (section 6.1).
constexpr std::array<std::uint32_t, 7> baud_rates{115'200, 230'400, 500'000, 1'000'000, 1'500'000, 38'400, 9600};

/// A NUR module. Its life cycle is in reader.cpp, its commands in commands.cpp and its control keys in keys.cpp.
class NurReader : public Reader {
public:
    explicit NurReader(Board& board);

    void receive(ByteView bytes) override;
    void reboot() override { restart(Mode::Application); }
    void drained() override { background_.drained(); }
    void board_changed() override;
    void input(unsigned pin, bool level) override;
    void overflow() override { inventory_.overflow_due = true; }

    ReaderStatus status() const override;
    std::optional<std::string> get(std::string_view key) const override;
    bool set(std::string_view key, std::string_view value) override;
    std::vector<Switch> switches() const override;
    std::vector<std::string> refusable() const override;

private:
    /// What survives a restart.
    struct Stored {
        Setup setup;
        Gpio::Config gpio{};
        std::uint32_t baud = baud_rates[0];
    };

    void serve();
    CutRound cut_round() const;
    void finish(Command command, const Reply& reply, const std::optional<Bytes>& late_notification);
    /// Into the loader, if that is wanted or no application is valid.
    void restart(Mode wanted);
    void restore_setup();
    void use_baud(std::uint32_t baud);
    void react(Trigger trigger);

    Reply execute(const Request& request);
    bool knows(Command command) const;
    std::uint32_t setup_flags() const;
    Reply dispatch(Command command, Cursor in);
    Reply dispatch_loader(Command command, Cursor in);
    Reply dispatch_application(Command command, Cursor in);
    Reply dispatch_radio(Command command, Cursor in);
    Reply ping(Cursor in);
    Reply baud(Cursor in);
    Reply toggle_mode();
    Reply beep(Cursor in);
    Reply region(Cursor in) const;
    Reply store_setup(Cursor in);
    Reply factory_reset(Cursor in);

    KeyValues describe() const;
    bool set_model(std::string_view key, std::string_view value);
    void become(const Module& module);

    Board& board_;
    Model model_;
    // The user has named these versions, so they stay when the module changes.
    bool firmware_named_ = false;
    bool loader_named_ = false;
    Quirks quirks_;
    Stored stored_{Setup(model_.module)};
    Setup setup_{model_.module};
    Tally tally_;
    Transmitter transmitter_{board_.port, tally_};
    Regions regions_;
    Gpio gpio_{board_.clock};
    Flash flash_{board_, model_};
    Radio radio_{board_, setup_, regions_, quirks_, tally_, transmitter_};
    Background background_{board_, tally_, transmitter_};
    Station station_{board_, model_, setup_, quirks_, tally_, transmitter_, radio_, background_};
    Inventory inventory_{station_};
    Diagnostics diagnostics_{station_};

    Mode mode_ = Mode::Application;
    std::uint32_t baud_ = 0;  ///< what the Board had when the reader last looked
    Receiver receiver_{board_, tally_};
    std::deque<Request> requests_;
    Timer working_{board_.clock};
    Timer booting_{board_.clock};
    bool transmitting_ = false;

    std::size_t acknowledgements_ = 0;
    std::size_t interruptions_ = 0;
    std::size_t beeps_ = 0;
    std::string last_beep_ = "none";
};

}  // namespace rfidsim::nur
