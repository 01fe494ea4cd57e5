#pragma once

#include "tools/rfidsim/iur/auto_read.h"
#include "tools/rfidsim/iur/host_commands.h"
#include "tools/rfidsim/iur/info.h"
#include "tools/rfidsim/iur/notifier.h"

namespace rfidsim::iur {

/// Takes requests one at a time, hands each to the part that it concerns, and resets the parts together.
/// The control commands are in controls.cpp.
class Firmware final : public Reader {
public:
    explicit Firmware(Board& board);

    void receive(ByteView bytes) override;
    void reboot() override;
    void drained() override;
    void disconnected() override { receiver_ = {}; }
    void board_changed() override;

    ReaderStatus status() const override;
    std::optional<std::string> get(std::string_view key) const override;
    bool set(std::string_view key, std::string_view value) override;
    std::vector<Switch> switches() const override { return Variant::switches(); }
    std::vector<std::string> refusable() const override;
    void input(unsigned pin, bool level) override;
    void overflow() override;

private:
    enum class Reset { None, Controller, System };

    void handle(Receiver::Event event);
    Reply answer(const Request& request);
    Reply execute(Command command, Cursor& request);
    Reply execute_buffer_command(Command command, Cursor& request);
    Reply switch_rf(Cursor& request);
    Reply set_date(Cursor& request);
    Reply configured(Reply reply);
    Identity identity() const;

    void apply_config();
    Duration restart_time(Reset reset) const;
    void restart(Reset reset);
    void deliver(std::shared_ptr<DataSet> set);

    bool set_config(std::string_view key, std::string_view value);
    bool set_notification(std::string_view key, std::string_view value);
    void preset_mode(std::string_view name);
    void preset_block(unsigned number, std::string_view hex);
    void preset_line();

    Board& board_;
    Variant variant_;
    Condition condition_ = Condition::Ok;
    Config config_;
    Settings settings_;
    Interfaces interfaces_;
    SystemTime time_;
    Io io_;
    Air air_;
    HostCommands host_;
    DataBuffer buffer_;
    Notifier notifier_;
    AutoRead auto_read_;

    Receiver receiver_;
    Timer idle_line_;
    Timer working_;
    Timer booting_;
    Reset reset_after_reply_ = Reset::None;
    std::optional<Command> previous_command_;
};

}  // namespace rfidsim::iur
