#pragma once

#include <optional>
#include <vector>

#include "drivers/common/gen2/gen2.h"
#include "drivers/nur/exchange.h"
#include "drivers/nur/repertoire.h"
#include "drivers/nur/wire/image.h"
#include "drivers/nur/wire/pins.h"
#include "drivers/nur/wire/search.h"
#include "drivers/nur/wire/setup.h"

namespace rfidd::nur {

/// What a reader is and has. It changes only with the firmware.
struct Hardware {
    Mode mode = Mode::Application;
    ReaderInfo info;
    Features features;
    std::optional<FirmwareInfo> firmware;
    std::vector<Antenna> antennas;
    unsigned pins = 0;

    bool has_sensor(unsigned sensor) const;
};

/// 1 to `count`.
std::vector<Antenna> first_antennas(std::size_t count);

/// Memory that an inventory reads from each tag.
struct Fetch {
    Bank bank = Bank::Tid;
    std::uint32_t first_word = 0;
    std::uint32_t words = 0;
    bool in_place_of_epc = false;  ///< The reader then merges records by these words, and no longer by EPC.
};

/// One round for the tag, one that is empty, and one that only a reader makes which does not stop there.
inline constexpr unsigned telling_rounds = 3;

struct SearchResult {
    SearchCounts counts;
    std::vector<TagRead> tags;
    bool overflowed = false;
};

/// The reader as the dialogs share it: the way to it, and a copy of its setup that every change goes through.
class Module {
public:
    Module(Link& link, Exchange::Owner& owner, Observations& observations)
        : exchange_(link, owner), observations_(observations) {}

    Exchange& exchange() { return exchange_; }
    Observations& observations() { return observations_; }
    Repertoire& repertoire() { return repertoire_; }
    const Hardware& hardware() const { return hardware_; }
    const Setup& setup() const { return setup_; }
    bool can_fetch() const {
        return hardware_.features.has(Feature::InventoryRead) && repertoire_.has(Op::InventoryRead);
    }

    /// For a command that rfidd can do without. One that is refused, or whose reply `parse` refuses, leaves the
    /// repertoire and gives nothing.
    template <typename Result>
    Task<std::optional<Result>> ask_nicely(Request request, Result (*parse)(ByteView), Patience patience = {}) {
        if (repertoire_.has(request.op)) {
            const Reply reply = co_await exchange_.ask(request, patience);
            try {
                co_return interpret(request, reply, parse);
            } catch (const Error& error) {
                do_without(request.op, reply.status, error);
            }
        }
        co_return std::nullopt;
    }
    /// The same for one whose reply has nothing to say. Gives whether it was obeyed.
    Task<bool> tell_nicely(Request request, Patience patience = {});

    Task<> take_over();
    /// Undoes what `take_over` set.
    Task<> hand_back();
    /// Whether the reader still has the setup that it was given. If not, it has restarted unnoticed.
    Task<bool> has_kept_setup();

    Task<> load_setup();
    /// Sends those of the fields that differ from the reader's.
    Task<> change_setup(Setup changes);
    Task<> store(std::uint8_t groups);

    std::vector<Antenna> antennas_in_use() const;
    Setup setup_for(const std::vector<Antenna>& antennas) const;
    /// Each antenna's own level, or `follows_tx_level`. Empty if the reader has no such thing.
    Bytes antenna_levels() const;
    Setup setup_for_levels(const Bytes& levels) const;

    /// Runs `work` on these antennas, if any are given, and with inventories reading `fetch`. Then puts both back.
    Task<> with(std::vector<Antenna> antennas, Fetch fetch, Task<> work);
    /// For `work` that reads other words in the course of it.
    Task<> set_fetch(Fetch fetch);
    /// One command on these antennas.
    Task<Bytes> call_on(std::vector<Antenna> antennas, Request request, Patience patience);

    /// Runs one extended inventory, and takes its tags out of the ID buffer.
    Task<SearchResult> run_search(Search search);
    /// Whether it goes on when no tag is left. Known once a tag has answered a search of `telling_rounds`.
    std::optional<bool> makes_all_rounds() const { return makes_all_rounds_; }
    /// The tag with this TID, as a rule without its PC. Nothing if it does not answer, for whatever reason.
    Task<std::optional<TagRead>> identify(Tid tid);
    Task<> clear_id_buffer();
    bool id_buffer_is_empty() const { return id_buffer_is_empty_; }
    /// Before a stream, which fills it at will.
    void give_up_id_buffer() { id_buffer_is_empty_ = false; }
    /// Ends whatever continuous command is running.
    Task<> stop();

    /// Sends a command that restarts the reader, waits up to `usual_time` for its boot notification, and finds it
    /// again.
    Task<> restart(Request request, Duration usual_time = 2s);

private:
    Task<> identify_loader();
    Task<> identify_application();
    Task<> discover_setup();
    Task<std::optional<Error>> add_setup_fields(std::uint32_t flags);
    Task<> try_settings_commands();
    Task<> make_idle_inputs_report();
    Task<> silence_inputs_again();
    Task<> displace(Setup changes, Fetch fetch);
    Task<> put_back();
    void do_without(Op op, Status status, const Error& cause);
    void note_search(const Search& search, const Reply& reply, const SearchCounts& counts);
    Field antenna_mask_field() const;
    Task<bool> answers_after_restart(bool at_any_speed);
    Setup own_op_flags(std::uint32_t from) const;

    Exchange exchange_;
    Observations& observations_;
    Repertoire repertoire_{observations_};
    Hardware hardware_;
    Setup setup_;
    std::optional<std::uint32_t> found_op_flags_;
    std::map<unsigned, PinConfig> found_idle_inputs_;
    /// What `with` has yet to put back. It outlasts a line fault, so that `take_over` does it.
    Setup displaced_;
    std::optional<bool> makes_all_rounds_;
    bool fetching_ = false;
    bool id_buffer_is_empty_ = false;
};

}  // namespace rfidd::nur
