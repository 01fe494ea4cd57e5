#pragma once

#include "drivers/iur/radio.h"

namespace rfidd::iur {

/// Whether the reader reports a tag with its TID, in which case it is also addressed by that (manual 5.5).
///
/// The driver chooses by borrowing CFG4. A reader leaves it no choice if it wants a login, refuses the write, or takes
/// it and goes on as before.
class Identifiers {
public:
    Identifiers(Configuration& config, Radio& radio, Observations& seen)
        : config_(config), radio_(radio), seen_(seen) {}

    /// False if there is no choice.
    Task<bool> choose(bool with_tids);
    Task<bool> can_choose();
    /// Takes the kind of identifier that an inventory has given.
    void heard(bool with_tids) { heard_ = have_tids_ = with_tids; }
    /// Whether the inventories since `choose` have shown that it had no effect, so that they must be repeated.
    Task<bool> were_not_as_chosen();

    /// As last seen, for when there is no choice.
    bool have_tids() const { return have_tids_; }
    /// Why there is none.
    Error refusal() const;
    /// What would let the reader tell twins apart.
    std::string remedy() const;

private:
    Task<> give_up(Error cause, std::string_view way);

    Configuration& config_;
    Radio& radio_;
    Observations& seen_;
    bool have_tids_ = false;
    std::optional<bool> heard_;  ///< Since `choose`.
    bool has_obeyed_ = false;
    std::optional<Error> fixed_;
};

}  // namespace rfidd::iur
