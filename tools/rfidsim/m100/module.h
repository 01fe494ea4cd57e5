#pragma once

#include <optional>
#include <string>

#include "tools/rfidsim/keys.h"
#include "tools/rfidsim/m100/access.h"
#include "tools/rfidsim/m100/frame.h"
#include "tools/rfidsim/m100/pins.h"
#include "tools/rfidsim/m100/poller.h"

namespace rfidsim::m100 {

inline constexpr Duration boot_time = 200ms;

/// Its name in `refuse` and `watchdog`.
std::string name_of(Code code);

/// The firmware. module.cpp has what the host sees of it, and control.cpp what the user sees.
class Module final : public Reader {
public:
    explicit Module(Board& board);

    void receive(ByteView bytes) override;
    void reboot() override;
    void drained() override { poller_.resume(); }

    ReaderStatus status() const override;
    void board_changed() override;
    std::optional<std::string> get(std::string_view key) const override { return keys_.get(key); }
    bool set(std::string_view key, std::string_view value) override { return keys_.set(key, value); }
    std::vector<Switch> switches() const override { return keys_.switches(); }
    std::vector<std::string> refusable() const override;
    void input(unsigned pin, bool level) override { pins_.drive(pin, level); }
    void overflow() override { poller_.lose_reads(); }

private:
    /// What command 03 can ask for.
    enum Text : std::uint8_t { HardwareText, FirmwareText, MakerText };

    std::vector<Key> switch_keys();
    std::vector<Key> other_keys();
    Key text_key(std::string_view name, Text which);
    Key setting_key(std::string_view name, Code setter);
    void arm_watchdog(std::string_view when);

    void accept(const Frame& request);
    void reject();
    void serve(const Frame& request);
    std::optional<Reply> execute(Code code, Cursor in);
    std::optional<Reply> use_radio(Code code, Cursor in);
    Bytes look_up(Code getter) const;
    std::string text(Text which) const;
    void conclude(Code code, const Reply& reply);
    void send(const Frame& frame, Answer answer = Answer::Other);

    bool deaf() const { return boot_.running(); }
    void count_idle_time();
    void drop_work();
    void fall_asleep();
    void wake();
    void restart();
    void bite();

    Board& board_;
    Quirks quirks_;
    Settings settings_{board_, quirks_};
    Radio radio_{board_, settings_, quirks_};
    Poller poller_{board_, radio_, quirks_, [this](const Frame& frame) { send(frame); }};
    Access access_{board_.clock, radio_, quirks_};
    Pins pins_{board_.clock, quirks_};
    Deframer deframer_;

    std::array<std::optional<std::string>, 3> texts_;  ///< those that the user has set
    std::string watchdog_ = "off";
    bool asleep_ = false;
    bool waking_ = false;  ///< it has answered nothing since it slept
    unsigned requests_to_lose_ = 0;
    std::uint8_t idle_minutes_ = 0;
    std::optional<Time> last_poll_;
    std::uint64_t factory_codes_ = 0;
    std::uint64_t unknown_codes_ = 0;
    std::uint64_t watchdog_resets_ = 0;

    Timer work_{board_.clock};
    Timer boot_{board_.clock};
    Timer gap_{board_.clock};
    Timer sleep_{board_.clock};
    Timer idle_{board_.clock};

    Keys keys_{switch_keys(), other_keys()};
};

}  // namespace rfidsim::m100
