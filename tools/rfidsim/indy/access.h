#pragma once

#include "tools/rfidsim/family.h"
#include "tools/rfidsim/indy/packets.h"
#include "tools/rfidsim/indy/registers.h"

namespace rfidsim::indy {

/// What a read, write, lock, kill or erase does to each tag that it singulates.
class Access {
public:
    Access(const Registers& registers, const Quirks& quirks, Command command, gen2::Password password)
        : registers_(registers), quirks_(quirks), command_(command), password_(password) {}

    /// What is wrong with the registers, if anything.
    MacError check() const;
    /// About as long as in the manual's dumps.
    Duration air_time() const;
    Answer answer() const;
    AccessReport perform(gen2::Tag& tag) const;

private:
    gen2::Bank bank() const { return static_cast<gen2::Bank>(bits(registers_[Reg::AccessBank], 1, 0)); }
    std::size_t offset() const { return registers_[Reg::AccessOffset]; }
    unsigned count() const { return registers_[Reg::AccessCount]; }
    std::uint32_t data_register(unsigned index) const;

    Operation operation() const;
    AccessError error_of(gen2::Error silence, const gen2::Tag& tag) const;
    AccessReport report_of(Operation operation, const gen2::Tag& tag, gen2::Outcome outcome) const;
    gen2::Outcome write(gen2::Tag& tag) const;
    gen2::Outcome block_write(gen2::Tag& tag) const;
    AccessReport lock(gen2::Tag& tag) const;
    AccessReport kill(gen2::Tag& tag) const;

    const Registers& registers_;
    const Quirks& quirks_;
    Command command_;
    gen2::Password password_;
};

}  // namespace rfidsim::indy
