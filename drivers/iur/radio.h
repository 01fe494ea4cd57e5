#pragma once

#include <span>

#include "drivers/iur/configuration.h"

namespace rfidd::iur {

/// The RF field, and whether the reader or the host drives it.
///
/// In every mode but Host the reader reads by itself and refuses tag commands, until RF Output holds it (7.6). The
/// driver keeps it held except during an inventory, which takes no change of configuration and so no login.
class Radio {
public:
    Radio(Exchange& exchange, Configuration& config) : exchange_(exchange), config_(config) {}

    /// Finds out the mode, and holds the reader.
    Task<> take_over();
    Mode mode() const { return mode_; }
    /// Those of the settings.
    Task<std::vector<Antenna>> antennas();

    Task<> switch_off();
    /// Tag commands go out on this antenna.
    Task<> switch_on(Antenna antenna);
    /// The same, unless it has been done since the last `rest`.
    Task<> turn_to(Antenna antenna);
    /// Lets a reader that is not in Host mode read by itself.
    Task<> release();
    /// Switches on, and has `rest` leave it so: tags keep what Select and Challenge did only while they have power.
    Task<> keep_on(Antenna antenna);
    Task<> rest();

    /// Resets the session flags, so that tags which have been read answer again.
    Task<> wake_tags(std::span<const Antenna> antennas);
    /// Whether the last `switch_off` has had that effect already.
    bool tags_are_awake(std::span<const Antenna> antennas) const;
    /// A Host or EpcHost request. `directly` is as for Exchange.
    Task<Reply> ask_tags(Request request, bool directly = false);

private:
    Task<Mode> mode_by_behaviour();
    Task<> set_output(Request request);

    Exchange& exchange_;
    Configuration& config_;
    Mode mode_ = Mode::Host;
    bool kept_on_ = false;
    bool just_switched_on_ = false;
    bool used_since_off_ = false;
    std::optional<Antenna> last_antenna_;
    /// Known before an inventory begins, because nothing may be asked between its pages.
    Duration response_time_{};
};

}  // namespace rfidd::iur
