// What Gen2 version 2 adds to a tag, and only this family can reach: hidden memory and AES authentication.
// The state is in gen2::Tag::custom, where `add` sets it and `show` prints it.
#pragma once

#include <map>
#include <random>
#include <string>

#include "tools/rfidsim/gen2/tag.h"
#include "tools/rfidsim/iur/aes.h"

namespace rfidsim::iur::chip {

// Manual 11.4.
constexpr auto not_supported = gen2::Error{0x01};
constexpr auto crypto_suite_error = gen2::Error{0x05};

constexpr std::size_t challenge_size = 10;

std::map<std::string, std::string> first_state();
/// Throws BadInput if that key of the state cannot have that value.
void check_state(std::string_view key, std::string_view value);

/// The fields of an Untraceable command (manual 8.11).
struct Concealment {
    bool hide_epc = false;
    unsigned epc_words = 0;
    unsigned hide_tid = 0;
    bool hide_user = false;
    unsigned range = 0;
};

gen2::Outcome conceal(gen2::Tag& tag, const Concealment& concealment, gen2::Password password);

// As those of gen2::Tag, except that hidden memory does not exist in the open state.
gen2::Outcome read(const gen2::Tag& tag, gen2::Bank bank, std::size_t address, std::size_t count,
                   gen2::Password password);
gen2::Outcome write(gen2::Tag& tag, gen2::Bank bank, std::size_t address, ByteView data, gen2::Password password);

enum class Protection : std::uint8_t { Plain, Cbc, Cmac, CbcAndCmac };

/// A TAM1 message, or with custom data a TAM2 message (manual 8.12).
struct Tam {
    struct CustomData {
        gen2::Bank bank = gen2::Bank::User;
        std::size_t address = 0;
        std::size_t words = 0;
        Protection protection = Protection::Plain;
    };

    std::uint8_t key = 0;
    Bytes challenge{};
    std::optional<CustomData> custom{};
};

/// Empty if it is malformed. A message may lack its challenge, for the reader to add one.
std::optional<Tam> parse_tam(ByteView message);
std::optional<AesKey> key_of(const gen2::Tag& tag, std::uint8_t index);
/// The cryptographic response.
gen2::Outcome authenticate(const gen2::Tag& tag, const Tam& tam, std::mt19937& random);

Bytes response_buffer(const gen2::Tag& tag);
void fill_response_buffer(gen2::Tag& tag, ByteView response);

}  // namespace rfidsim::iur::chip
