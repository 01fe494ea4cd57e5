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
    std::vector<Setting> settings() const override;
    Task<Values> get_settings() override;
    Task<> set_settings(const Values& values, bool store) override;
    std::vector<Guess> guesses() const override { return {guess::all.begin(), guess::all.end()}; }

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

    bool has(Reg reg) const;
    bool has(MacCommand command) const;
    std::vector<Antenna> antennas() const;
    std::set<Capability> capabilities() const;
    Task<std::optional<std::uint32_t>> read_within(Reg reg, std::uint32_t bits, std::uint32_t lowest,
                                                   std::uint32_t highest);
    Task<> read_radio();
    Task<> apply_link_profile(std::uint32_t profile);
    Task<> pin_frequency(std::uint32_t khz);
    Task<> quieten();

    /// What every command relies on.
    Setup common_setup() const;
    Task<> run_simple(MacCommand command);
    Rounds with_usable_algorithm(Rounds rounds, std::uint8_t fixed_q) const;
    bool took_algorithm(const Rounds& rounds, std::uint32_t status);
    Task<std::uint32_t> dwell_on(Antenna antenna, const InventoryPlan& plan, Duration dwell);
    void check_status(MacCommand command, std::uint32_t status);

    Setup match_setup(const Epc& epc) const;
    Task<Exchange::Outcome> wake_tags(Antenna antenna, std::uint32_t dwell_ms, std::uint32_t rounds);
    Task<> learn_rounds(Antenna antenna);
    void check_access(const Access& access, MacCommand command, Password password);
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
    /// Whether register 0707 counts rounds, as CSL has it. The manual's words suggest tags (4.4.8).
    std::optional<bool> counts_rounds_;
};

}  // namespace rfidd::indy
