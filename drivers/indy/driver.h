#pragma once

#include "drivers/common/contract/driver.h"
#include "drivers/indy/exchange.h"
#include "drivers/indy/settings.h"

namespace rfidd::indy {

class IndyDriver final : public Driver {
public:
    explicit IndyDriver(Link& link);

    // driver.cpp
    Task<bool> probe(Duration patience) override;
    Task<Identity> attach() override;
    Task<> ping() override;
    Task<> detach() override;
    Task<> reboot() override;
    std::vector<Setting> settings() const override { return Radio::table(); }
    Task<Values> get_settings() override;
    Task<> set_settings(const Values& values, bool store) override;

    // inventory.cpp
    Task<> inventory(const InventoryPlan& plan) override;
    Task<std::vector<Antenna>> antennas_in_use() override;

    // tag_access.cpp
    Task<Findings> search(const TagSearch& search) override;
    Task<std::vector<TagQuery>> reach(const TagRead& tag) override;
    Task<Bytes> read(const Target& target, Words words) override;
    Task<> write(const Target& target, Bank bank, std::uint32_t word, ByteView data, bool block) override;
    Task<> lock(const Target& target, LockBits bits) override;
    Task<> kill(const Target& target, Password kill_password) override;

    // reader_commands.cpp
    Task<Values> health() override;
    std::vector<Command> commands() override;

private:
    using Tags = std::vector<Exchange::Outcome::Tag>;

    void receive(ByteView bytes) override { exchange_.receive(bytes); }

    /// What every command relies on.
    Setup common_setup() const;
    Task<> run_simple(MacCommand command);
    Task<std::uint32_t> dwell_on(Antenna antenna, const InventoryPlan& plan, Duration dwell);
    void check_status(std::uint32_t status);

    Setup address_setup(const TagQuery& query, Antenna antenna, bool first_only) const;
    Task<Bytes> read_once(const Target& target, Words words);
    Task<Tags> read_all(const TagQuery& query, Antenna antenna, Words words, Password password);
    Task<std::vector<TagRead>> identify(const TagQuery& query, Antenna antenna);
    Task<bool> count_tags(const TagSearch& search, Antenna antenna, unsigned rounds, Findings& findings);
    Task<Findings> find_one(const TagSearch& search);
    Task<Access> alter(const Target& target, MacCommand command, const Setup& operands, Password kill_password = 0);
    Task<> disarm(std::size_t data_words);

    Task<Values> read_register(const Command::Call& call);
    Task<Values> write_register(const Command::Call& call);
    Task<Values> carrier_off();
    Task<Values> temperatures();
    Task<Values> last_error();

    Exchange exchange_;
    Radio radio_;
    bool power_known_ = false;
};

}  // namespace rfidd::indy
