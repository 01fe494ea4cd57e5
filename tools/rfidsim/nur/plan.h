#pragma once

#include <vector>

#include "tools/rfidsim/nur/setup.h"

namespace rfidsim::nur {

enum class Target : std::uint8_t { A, B, Both };

/// The parameters of an inventory.
struct Plan {
    unsigned q = 0;  ///< 0: the reader adapts it
    gen2::Session session{};
    unsigned rounds = 0;  ///< 0: until no tag is left
    Target target{};
    gen2::Sel sel{};
    std::vector<gen2::Select> selects{};

    // These throw a Refusal with the error flags of section 7.3.7.

    /// Nothing, or Q and session, or those and rounds (section 7.3.1). The setup gives the rest.
    static Plan simple(Cursor in, const Setup& setup);
    /// Q, session, rounds and a select block (section 7.3.2).
    static Plan selective(Cursor in, const Setup& setup);
    /// What follows the flags of an extended inventory (section 11).
    static Plan extended(Cursor in, const Quirks& quirks);
};

/// What inventory+read (0x41) has each inventory read from its tags.
struct ReadAlong {
    bool on = false;
    bool replaces_epc = false;
    gen2::Bank bank{};
    std::uint32_t address = 0;
    std::uint8_t words = 0;

    /// The command: applies the parameters, if any, and returns the state.
    Bytes exchange(Cursor in);
    Bytes encode() const;
};

}  // namespace rfidsim::nur
