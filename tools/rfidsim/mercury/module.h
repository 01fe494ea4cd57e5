#pragma once

#include <deque>
#include <optional>
#include <string>

#include "tools/rfidsim/keys.h"
#include "tools/rfidsim/mercury/access.h"
#include "tools/rfidsim/mercury/flash.h"
#include "tools/rfidsim/mercury/frame.h"
#include "tools/rfidsim/mercury/search.h"

namespace rfidsim::mercury {

inline constexpr Duration usual_boot_time = 120ms;

bool is_baud_rate(std::uint32_t baud);
/// Its name in `refuse`.
std::string name_of(Opcode opcode);

/// module.cpp has what the host sees of it, and control.cpp what the user sees.
class Module final : public Reader {
public:
    explicit Module(Board& board);

    void receive(ByteView bytes) override;
    void reboot() override;
    void drained() override { search_.drained(); }
    void disconnected() override { deframer_.abandon(); }

    ReaderStatus status() const override;
    void board_changed() override;
    std::optional<std::string> get(std::string_view key) const override;
    bool set(std::string_view key, std::string_view value) override;
    std::vector<Switch> switches() const override { return keys_.switches(); }
    std::vector<std::string> refusable() const override;
    void input(unsigned pin, bool level) override { radio_.pins.input(pin, level); }
    void overflow() override { search_.overflow(); }

private:
    std::vector<Key> switch_keys();
    std::vector<Key> state_keys();
    std::optional<Parameter> parameter_named(std::string_view key) const;
    void become(const Model& model);
    void set_region(std::string_view text);
    void set_streaming(bool on);

    bool asleep() const;
    bool busy() const { return work_.running() || access_.running() || (search_.running() && !search_.streaming()); }
    void accept(Request request);
    void serve(const Request& request);
    Duration time_for(const Request& request) const;
    void conclude(Opcode opcode, const Reply& reply);
    void send(Opcode opcode, const Reply& reply);

    // These are empty if the reply comes later.
    std::optional<Reply> answer(Opcode opcode, Cursor request);
    std::optional<Reply> run_application(Opcode opcode, Cursor request);
    std::optional<Reply> run_either(Opcode opcode, Cursor request);
    Reply run_loader(Opcode opcode, Cursor request);
    Bytes version() const;
    Bytes hardware_info(Cursor request) const;
    Bytes fetch(Cursor request);
    Bytes keep_profile(Cursor request);
    Reply control_stream(Cursor request);
    Reply start_stream(Cursor request);
    Reply run_wrapped(Cursor request);
    void start_search(SearchRequest request);
    void require_radio() const;
    void draw_power(int power);

    /// Forgets all that is not saved, but for the baud rate.
    void halt();
    void power_up();
    void adopt(Settings settings);
    void use_baud(std::uint32_t baud);
    Configurator configurator() { return {settings_, model_, quirks_, board_}; }
    Parser parser() const { return {model_, quirks_}; }

    Board& board_;
    Radio radio_{board_};
    const Model& model_ = radio_.model;
    Quirks& quirks_ = radio_.quirks;
    Settings& settings_ = radio_.settings;
    Settings saved_ = settings_;
    Flash flash_;
    Deframer deframer_;
    Access access_;
    Search search_;

    bool in_loader_ = false;
    bool on_usb_ = false;
    bool sends_crc_ = true;  ///< as of the last frame
    std::optional<int> brown_out_dbm_;
    bool brown_out_vanishes_ = false;
    std::deque<Request> waiting_;
    /// While it sleeps between requests: from when, and until when, it hears.
    Time awake_from_{};
    Time awake_until_{};
    std::optional<Time> last_poll_;
    std::uint64_t stream_starts_ = 0;
    std::uint64_t brown_outs_ = 0;

    Timer work_{board_.clock};
    Timer boot_{board_.clock};
    Timer gap_{board_.clock};
    Timer sag_{board_.clock};

    Keys keys_{switch_keys(), state_keys()};
};

}  // namespace rfidsim::mercury
