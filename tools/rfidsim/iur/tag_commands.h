// The host commands that act on tags (manual 8.3 to 8.14). Each takes the request from its MODE byte on.
#pragma once

#include "tools/rfidsim/iur/air.h"

namespace rfidsim::iur {

class TagCommands {
public:
    TagCommands(Air& air, const Settings& settings, const Variant& variant)
        : air_(air), settings_(settings), variant_(variant) {}

    Reply read(Cursor& request);
    Reply write(Cursor& request);
    Reply select(Cursor& request);
    Reply kill(Cursor& request);
    Reply lock(Cursor& request);
    Reply block_permalock(Cursor& request);
    Reply permalock_status(Cursor& request);
    Reply untraceable(Cursor& request);
    Reply authenticate(Cursor& request);
    Reply challenge(Cursor& request);
    Reply read_buffer(Cursor& request);

private:
    /// The fields that most requests start with.
    struct Target {
        std::uint8_t mode = 0;
        std::optional<ByteView> id;
        gen2::Bank bank = gen2::Bank::User;
        gen2::Password password;
    };

    /// `options` are the MODE bits that the command knows, beside those for addressing.
    Target take_target(Cursor& request, unsigned options) const;
    Target take_user_memory_target(Cursor& request) const;
    gen2::TagPtr find(const Target& target, Iddib kind);
    /// For the B3 commands, whose tables call the id an EPC.
    gen2::TagPtr find_for_epc_command(const Target& target);
    Reply report(const gen2::Outcome& outcome, Answer answer = Answer::Other) const;
    Status status_of_silence(gen2::Error error, Answer answer) const;

    Air& air_;
    const Settings& settings_;
    const Variant& variant_;
};

}  // namespace rfidsim::iur
