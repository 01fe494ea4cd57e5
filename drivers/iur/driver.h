#pragma once

#include <memory>

#include "drivers/common/contract/driver.h"
#include "drivers/common/contract/family.h"
#include "drivers/iur/air_filter.h"
#include "drivers/iur/notifications.h"
#include "drivers/iur/setting_rows.h"
#include "drivers/iur/wire/reports.h"
#include "drivers/iur/wire/requests.h"
#include "drivers/iur/wire/scan_text.h"

namespace rfidd::iur {

Family family();

/// Pepperl+Fuchs IUR-F800, which speaks FEIG's host protocol. Each group of members is defined in the file it names.
class IurDriver final : public Driver {
public:
    IurDriver(Link& link, std::optional<std::uint8_t> address);

    // driver.cpp
    Task<bool> probe(Duration patience) override;
    Task<Identity> attach() override;
    Task<> ping() override;
    Task<> detach() override;
    Task<> reboot() override;
    Task<> factory_reset() override;
    Task<Values> health() override;
    std::optional<std::uint8_t> address() const override { return exchange_.contact().address; }

    // inventory.cpp
    Task<> inventory(const InventoryPlan& plan) override;

    // tag_search.cpp
    Task<Findings> search(const TagSearch& search) override;

    // tag_access.cpp
    Task<std::vector<TagQuery>> reach(const TagRead& tag) override;
    Task<> end_access() override;
    Task<Bytes> read(const Target& target, Words words) override;
    Task<> write(const Target& target, Bank bank, std::uint32_t word, ByteView data, bool block) override;
    Task<> lock(const Target& target, LockBits bits) override;
    Task<> kill(const Target& target, Password kill_password) override;

    // settings.cpp
    std::vector<Setting> settings() const override;
    Task<Values> get_settings() override;
    Task<> set_settings(const Values& values, bool store) override;

    // pins.cpp
    Duration ping_interval() const override;
    Task<std::map<std::string, bool>> get_pins() override;
    Task<> set_pin(const std::string& pin, bool level, std::optional<Duration> pulse) override;

    // commands.cpp
    std::vector<Command> commands() override;

private:
    using Call = Command::Call;

    struct TimerReading {
        std::chrono::milliseconds time_of_day;
        TimePoint taken;
    };

    struct Round {
        std::vector<TagRead> tags;
        Status status = Status::Ok;

        bool is_complete() const;
    };

    struct DrivenOutput {
        bool level = false;
        TimePoint until;
    };

    // driver.cpp
    void receive(ByteView bytes) override;
    Task<> keep_watch();
    Task<bool> timer_has_restarted();
    Task<> restart(Contact expected);
    Contact contact_for(const Block& interface) const;
    void forget_volatile_state();

    // inventory.cpp
    Task<> read_tags(const InventoryPlan& plan);
    Task<> poll(const InventoryPlan& plan);
    Task<Status> inventory_round(std::span<const Antenna> antennas, const ReadSink& sink, bool follows_another);
    Task<std::optional<Duration>> longest_silence(std::span<const Antenna> antennas);
    Task<> diagnose(std::span<const Antenna> antennas, bool tags_answer);
    void report(const RadioState& state);
    ReadSink to_listener();

    // auto_read.cpp
    Task<bool> read_by_itself();
    Task<bool> can_hear_reader();
    Task<bool> fetch_buffer();
    Task<> take_notification();
    Task<bool> deliver(const Reply& reply);
    void listen_on(std::uint16_t port);

    // tag_search.cpp
    Task<Findings> list_tags(const TagSearch& search, bool exclude_known);
    Task<Round> list_once(Antenna antenna, bool follows_another);
    Task<bool> ignores_select(Antenna antenna);

    // tag_access.cpp
    Task<bool> hides_weak_tags();
    Task<Addressee> approach(const Target& target);
    Task<Reply> conclude(Request request, std::optional<Request> other_layout = std::nullopt);
    Task<Bytes> query_tag(Request request, std::optional<Request> other_layout = std::nullopt);
    Task<> alter_tag(Request request, std::optional<Request> other_layout = std::nullopt);

    // settings.cpp
    void set_own_settings(const Values& values);
    Task<> write_blocks(const Blocks& ram, const Blocks& eeprom);
    Task<> adopt_line(Contact contact);

    // pins.cpp
    Duration input_poll_interval() const;
    Task<> read_inputs();
    void note_inputs(std::uint8_t inputs);
    Task<> drive_output(const std::string& pin, OutputMode mode, std::optional<Duration> time, unsigned flash_hz);

    // commands.cpp
    std::vector<Command> control_commands();
    std::vector<Command> configuration_commands();
    Task<Values> run_request(Request request, Values (*parse)(ByteView) = nullptr);
    Task<Values> set_clock(Request request);
    Task<Values> reset_controller();
    Task<Values> read_config(const Call& call);
    Task<Values> write_config(const Call& call);
    Task<Values> reset_config(const Call& call);
    Task<Values> set_password(const Call& call);
    Task<Values> lock_region();
    Task<Values> initialize_buffer();
    Task<Values> buffer_info();

    // tag_commands.cpp
    std::vector<Command> memory_commands();
    std::vector<Command> crypto_commands();
    Task<Values> broadcast(const Call& call, Request request);
    Task<Values> read_bank(const Call& call);
    Task<Values> recommission(const Call& call);
    Task<Values> block_permalock(const Call& call);
    Task<Values> permalock_status(const Call& call);
    Task<Values> untraceable(const Call& call);
    Task<Values> authenticate(const Call& call);
    Task<Values> read_tag_buffer(const Call& call);

    Exchange exchange_;
    Configuration config_{exchange_};
    Radio radio_{exchange_, config_};
    AirFilter filter_{config_, radio_};
    HardwareInfo hardware_;

    TimePoint next_input_poll_;
    TimePoint next_restart_check_;
    TimePoint next_diagnosis_;
    std::optional<TimerReading> last_timer_;
    std::optional<std::uint8_t> inputs_;
    bool inputs_watched_ = false;
    std::map<std::string, DrivenOutput, std::less<>> driven_outputs_;

    std::optional<TagQuery> last_query_;  ///< Within one call.
    bool identifiers_have_tids_ = false;  ///< As last seen. Without a login, nothing else tells.

    Bytes undeleted_records_;  ///< Given to the listener, and perhaps still in the reader's buffer.
    bool left_in_buffer_ = false;
    Duration time_in_pass_{};  ///< Adds up over the pauses of an inventory.
    std::unique_ptr<NotificationPort> notifications_;
    std::optional<ScanDecoder> scan_decoder_;

    Values own_settings_;
    bool user_chose_persistence_ = false;
};

}  // namespace rfidd::iur
