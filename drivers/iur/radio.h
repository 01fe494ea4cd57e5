#pragma once

#include <set>
#include <span>

#include "drivers/iur/configuration.h"

namespace rfidd::iur {

/// The RF field, and whether the reader or the host drives it.
///
/// In every mode but Host the reader reads by itself and refuses tag commands, until RF Output holds it (7.6). That
/// takes no change of configuration and so no login. It may be working for another host, so it is held only from the
/// first tag command until `rest`.
class Radio {
public:
    Radio(Exchange& exchange, Configuration& config) : exchange_(exchange), config_(config) {}

    /// Finds out the mode, and leaves the reader at rest.
    Task<> take_over();
    /// The same, after a write that may have changed the mode, or may only have asked for that.
    Task<> check_mode();
    Mode mode() const { return mode_; }
    /// In these modes the reader sends its reads to rfidd, so between inventories it has nobody to read for.
    void set_own_modes(std::set<Mode> modes) { own_modes_ = std::move(modes); }
    /// Those of the settings.
    Task<std::vector<Antenna>> antennas();

    /// Stops a reader that reads by itself.
    Task<> hold();
    /// Tag commands go out on this antenna.
    Task<> switch_on(Antenna antenna);
    /// The same, unless it has been done since the last `rest`.
    Task<> turn_to(Antenna antenna);
    /// Whether nothing has been sent on the air since the field was switched off.
    bool is_off() const { return !used_since_off_; }
    /// Lets a reader that is not in Host mode read by itself.
    Task<> release();
    /// After a command that may have done the same.
    void may_be_released();

    /// Switches the field off, or has the reader go on reading by itself.
    Task<> rest();
    /// Switches on, and has `rest` leave it so: tags keep what Select and Challenge did only while they have power.
    Task<> keep_on(Antenna antenna);
    /// Switches off, and has `rest` leave it so until the field is used again.
    Task<> keep_off();
    /// Ends both, and rests.
    Task<> let_go();

    /// Resets the session flags, so that tags which have been read answer again.
    Task<> wake_tags(std::span<const Antenna> antennas);
    /// Whether the last `switch_off` has had that effect already.
    bool tags_are_awake(std::span<const Antenna> antennas) const;
    /// A Host or EpcHost request. `directly` is as for Exchange.
    Task<Reply> ask_tags(Request request, bool directly = false);

private:
    enum class Kept { No, On, Off };
    enum class Driven { ByHost, ByReader, Unknown };

    Task<> find_mode(bool trust_eeprom);
    Task<> switch_off();
    Task<> set_output(Request request);

    Exchange& exchange_;
    Configuration& config_;
    Mode mode_ = Mode::Host;
    bool mode_in_doubt_ = false;
    std::set<Mode> own_modes_;
    Driven driven_ = Driven::Unknown;
    Kept kept_ = Kept::No;
    bool just_switched_on_ = false;
    bool used_since_off_ = false;
    std::optional<Antenna> last_antenna_;
    /// Known before an inventory begins, because nothing may be asked between its pages.
    Duration response_time_{};
};

}  // namespace rfidd::iur
