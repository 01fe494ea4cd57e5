#pragma once

// The driver contract. docs/writing-a-driver.md walks through it.

#include <any>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "drivers/common/contract/identity.h"
#include "drivers/common/contract/listener.h"
#include "drivers/common/contract/observations.h"
#include "drivers/common/contract/setting.h"
#include "drivers/common/contract/tag_search.h"
#include "drivers/common/gen2/gen2.h"
#include "drivers/common/link/link.h"

namespace rfidd {

struct InventoryPlan {
    /// Where the driver keeps its place. The daemon stops an inventory or a scan whenever someone else needs the wire,
    /// and goes on with the same bookmark.
    std::any& bookmark;
    /// Set for a scan, which should see every tag in the field, whatever earlier rounds did to its session flags. The
    /// daemon ends it when the time is up and a pass is complete; a driver needs this only to share the time out.
    std::optional<Duration> duration;
    std::vector<Antenna> antennas;  ///< Empty for those of the settings.
    /// All must match. The reader applies the first Identity::max_masks, and may use the rest to thin the field.
    std::vector<Mask> masks;
    bool tid = false;  ///< Fetch TIDs where that is cheap. The daemon reads the missing ones afterwards.
    /// Whether the user chose `session` or `target`. If not, a tag at rest must be read again and again, whatever an
    /// earlier program has left in the reader.
    bool session_is_chosen = false;

    template <typename Place>
    Place& place() const {
        return bookmark.has_value() ? std::any_cast<Place&>(bookmark) : bookmark.emplace<Place>();
    }
};

/// The tag to act on. Driver::reach says which others would answer too.
struct Target {
    /// As `search` gave it, with the changes that were written since. A read may have just a TID with a serial number.
    TagRead tag;
    Password password = 0;
    bool by_tid = false;  ///< The way that was chosen goes by its TID, with or without a serial number.
};

struct Words {
    Bank bank = Bank::User;
    std::uint32_t first = 0;
    std::uint32_t count = 0;
};

enum class PinRole { Input, Output };

/// One row of a family's table of vendor commands.
struct Command {
    struct Call {
        Values arguments;  ///< Checked against the row.
        Target target;     ///< If the row is `on_tag`.
    };

    std::string name;
    std::string help;
    std::vector<Param> arguments;
    std::function<Task<Values>(const Call&)> run;
    Permission permission = Permission::Manage;
    /// The daemon adds the arguments `epc`, `password`, `tid` and `antenna`, and finds the tag.
    bool on_tag = false;
    /// It goes to whichever tag answers unless it has the argument `epc`, so the daemon makes sure that there is one
    /// only.
    bool on_any_tag = false;
    /// It alters a tag, or the reader for good. A lost reply then gives Uncertain.
    bool alters = false;
    /// If not empty, why it runs only with the argument `force`.
    std::string needs_force;
    /// If set, whether it could raise the transmit power with these arguments. It is then refused under a limit.
    std::function<bool(const Values& arguments)> may_raise_power;
};

/// One reader's side of a link.
///
/// The daemon runs one of these coroutines at a time. Each throws Error. Timeout, Protocol and Gone say that the line
/// is in doubt, and the daemon then calls `attach` again; so a driver neither retries nor resynchronises, and uses
/// those three for nothing else. Whatever has a default here is optional, and answers NotSupported.
class Driver {
public:
    using Progress = std::function<void(std::string_view phase, std::size_t done, std::size_t total)>;

    explicit Driver(Link& link);
    Driver(const Driver&) = delete;
    Driver& operator=(const Driver&) = delete;
    virtual ~Driver();

    /// Before the first probe: keeps it to one of Family::framings.
    virtual void set_framing(std::string_view /*name*/) {}
    /// Whether such a reader answers at the link's present line settings. Changes nothing in it, or in a reader of
    /// another family. `patience` is the `think` time for Link::until.
    virtual Task<bool> probe(Duration patience) = 0;
    /// Takes over, from any state: gets in step, so that no late reply can pass for the next one; stops what the reader
    /// is doing; forgets what it has cached; sets what it relies on. Never raises power, changes the region or writes
    /// flash. The daemon then restores the settings.
    virtual Task<Identity> attach() = 0;
    /// What keeps the reader from using its radio until a setting is given, and how to give it. The daemon asks after
    /// each change of settings, and shows the reader as failed meanwhile. No I/O.
    virtual std::optional<std::string> obstacle() const { return std::nullopt; }
    /// A cheap sign of life from an idle reader.
    virtual Task<> ping() = 0;
    /// Shorter for a driver whose `ping` also polls the inputs.
    virtual Duration ping_interval() const { return 3s; }
    /// Before the daemon lets go: leaves the reader quiet, and as far as possible as it was found.
    virtual Task<> detach();
    /// What `detach` would have had to undo, when the link is lost. The reader's next driver inherits it once attached.
    virtual std::any unfinished() const { return {}; }
    virtual void inherit(const std::any& /*unfinished*/) {}
    /// Returns once the reader can be attached again.
    virtual Task<> reboot();

    /// Sends reads to the listener until `stopping()`, and returns soon after with the reader idle. It goes on with the
    /// antenna that it had not finished. A reader that falls silent is a Timeout.
    virtual Task<> inventory(const InventoryPlan& plan) = 0;
    /// Those of the settings, without asking the reader. Needed only with Capability::ChooseAntenna.
    virtual Task<std::vector<Antenna>> antennas_in_use();

    /// Looks for tags, whatever their session flags, without telling the listener. The reader filters if it can. Until
    /// a tag is known, it gives TIDs where the reader can address by them or needs them to tell twins apart.
    virtual Task<Findings> search(const TagSearch& search) = 0;
    /// One short step, from 0 on, of what must be tried out before `reach`. Gives whether there is another.
    virtual Task<bool> try_out_reach(const TagRead& tag, unsigned step);
    /// For each way of addressing `tag`, the best first, the tags that would answer. By default there is one: its TID
    /// if that has a serial number, and else its exact EPC.
    virtual Task<std::vector<TagQuery>> reach(const TagRead& tag);
    /// After a run of searches and tag commands, which may keep the field on between them.
    virtual Task<> end_access();

    // These throw NoTag only if nothing has happened, since the daemon then sends them again.

    /// At most Identity::max_read_words.
    virtual Task<Bytes> read(const Target& target, Words words) = 0;
    /// At most Identity::max_write_words. `block` comes only with Capability::BlockWrite. If part of the data may be on
    /// the tag the error is PartialWrite; if the reader cannot say whether the tag obeyed, Uncertain.
    virtual Task<> write(const Target& target, Bank bank, std::uint32_t word, ByteView data, bool block) = 0;
    /// By default, one write of the PC and the EPC.
    virtual Task<> write_epc(const Target& target, Pc pc, const Epc& epc, bool block);
    virtual Task<> lock(const Target& target, LockBits bits);
    virtual Task<> kill(const Target& target, Password kill_password) = 0;

    /// The rows of the family's table that this reader has, with its own limits. The daemon asks again whenever the
    /// driver has found something lacking, as it does for `commands`.
    virtual std::vector<Setting> settings() const = 0;
    /// Caches one more part of what `get_settings` needs, if reading it all takes long. False once none is left.
    virtual Task<bool> fetch_some_settings();
    /// May leave out what the reader does not give away, and leaves out secrets.
    virtual Task<Values> get_settings() = 0;
    /// `values` are checked against the rows. Refuses a bad combination before applying any; keeps the bytes that it
    /// does not know; writes flash only for a change; follows the reader to a new baud rate or address.
    virtual Task<> set_settings(const Values& values, bool store) = 0;
    virtual Task<> factory_reset();

    virtual Task<std::map<std::string, bool>> get_pins();
    /// With a `pulse` the pin returns by itself. That comes only with Capability::TimedOutput.
    virtual Task<> set_pin(const std::string& pin, bool level, std::optional<Duration> pulse);
    /// Throws InvalidArgument, which says the cure, unless the pin can serve in that role now. An input must tell the
    /// listener of both its edges. Changes nothing.
    virtual Task<> check_pin(const std::string& pin, PinRole role);
    /// Whether a station depends on the inputs, so that the shortest pulses that the reader allows must be caught. The
    /// daemon says it again after every `attach` and change of settings.
    virtual void watch_inputs(bool /*closely*/) {}

    /// Temperatures as `…-celsius`, and `warnings`, a list of strings.
    virtual Task<Values> health();
    /// `frequencies` in kHz, and beside it those of `vswr`, `return-loss-db` and `reflected-dbm` that are known.
    virtual Task<Values> measure_antenna(Antenna antenna);

    /// Throws BadImage. No I/O.
    virtual void check_image(ByteView image) const;
    /// Returns once the reader can be attached again. `progress` takes "preparing", "writing", "verifying" and
    /// "restarting".
    virtual Task<> update_firmware(ByteView image, Progress progress);

    virtual std::vector<Command> commands();

    /// The bus address that reaches the reader now, for a family that has one.
    virtual std::optional<std::uint8_t> address() const { return std::nullopt; }

    /// The points on which it notes which way the reader goes.
    virtual std::vector<Guess> guesses() const { return {}; }
    Observations& observations() { return observations_; }
    const Observations& observations() const { return observations_; }

    // For the daemon.
    void set_listener(Listener& listener) { listener_ = &listener; }
    void set_stopping(bool stopping);

protected:
    /// Gets every byte as it arrives. Does not throw or wait, and allocates nothing for a read.
    virtual void receive(ByteView bytes) = 0;

    Link& link() const { return link_; }
    Listener& listener() const { return *listener_; }
    /// Whether the inventory is to end. When it turns true, the link's current wait asks its `done` again.
    bool stopping() const { return stopping_; }

private:
    Link& link_;
    Observations observations_;
    Listener deaf_;
    Listener* listener_ = &deaf_;
    bool stopping_ = false;
};

}  // namespace rfidd
