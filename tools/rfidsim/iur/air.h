// The RF side, which all operating modes share: the carrier, inventory rounds and persistence.
#pragma once

#include <array>
#include <random>
#include <utility>
#include <vector>

#include "tools/rfidsim/iur/chip.h"
#include "tools/rfidsim/iur/settings.h"

namespace rfidsim::iur {

/// How one antenna heard a tag.
struct Signal {
    std::uint8_t antenna = 0;
    std::uint8_t rssi = 0;     ///< in dB below a milliwatt
    std::uint16_t phase = 0;   ///< in 4096ths of a turn
    std::uint8_t channel = 0;  ///< of the multiplexer on that antenna output, if there is one

    /// As data sets give it (9.4).
    std::uint8_t antenna_number() const { return static_cast<std::uint8_t>(10 * channel + antenna); }
};

struct Sighting {
    gen2::TagPtr tag;
    std::vector<Signal> signals;
};

struct Sweep {
    std::vector<Sighting> sightings;
    bool complete = true;  ///< false if time ran out or a collision was left unresolved
};

struct Identifier {
    Iddib iddib = Iddib::Epc;
    Bytes idd{};  ///< PC, EPC and perhaps TID

    /// TR-TYPE, IDDIB, IDD-LEN and IDD. Without an IDD all are zero.
    void append_to(Bytes& out) const;
};

class Air {
public:
    Air(Board& board, const Settings& settings, const Variant& variant)
        : board_(board), settings_(settings), variant_(variant) {}

    bool carrier() const;
    /// The one selected last, on which tag commands go out.
    unsigned antenna() const { return antenna_; }
    std::uint64_t selects() const { return selects_; }
    /// Those of them with a mask of no bits.
    std::uint64_t empty_selects() const { return empty_selects_; }

    void switch_on(unsigned antenna);
    void switch_off();
    /// RF OFF also makes the tags answer again (7.6).
    void wake_and_switch_off();
    /// The same at the host's request, which may keep the carrier off.
    void host_switches_off();
    /// A gap in the carrier, too short for any session but S0 to notice.
    void interrupt() { board_.field.power_off(); }
    void restart();

    /// One inventory round on each of the antennas, which stops after `limit` tags.
    Sweep sweep(unsigned antennas, Duration time_per_tag, std::size_t limit);
    /// The host's own Select (8.6). Several add up until the next sweep.
    void select(const gen2::Select& select);
    /// The tags at the selected antenna, whatever their flags.
    std::vector<gen2::TagPtr> reachable();
    /// One attempt to reach one of these tags. Null if none answers.
    gen2::TagPtr singulate(std::vector<gen2::TagPtr> tags) { return board_.field.singulate(std::move(tags)); }
    /// A tag command has reached its tag.
    void accessed();

    Identifier identify(const gen2::Tag& tag) const;
    bool addressed_by(const gen2::Tag& tag, Iddib kind, ByteView id) const;
    /// The access password that CFG4 has the reader use by itself.
    gen2::Password stored_password() const;
    /// Whether the tag passes the authentication that CFG4 asks for, if any.
    bool genuine(const gen2::Tag& tag) const;

    gen2::Outcome authenticate(const gen2::Tag& tag, const chip::Tam& tam) {
        return chip::authenticate(tag, tam, random_);
    }
    Bytes draw_challenge();

private:
    /// What the host's Selects have done since the last sweep.
    struct Selection {
        bool sl = false;
        bool session = false;         ///< the one that inventories use
        unsigned reset_antennas = 0;  ///< where the persistence reset went out ahead of them
    };

    void transmit();
    bool hears_anything() const;
    gen2::Round query(unsigned antenna);
    void wake(unsigned antenna);
    bool reset_due(unsigned antenna) const;
    unsigned reading_point(unsigned antenna) const;
    bool persistence_over(unsigned antenna) const;
    void start_persistence(unsigned antenna, Duration delay);
    void follow_inventory(unsigned scanned, unsigned answered);
    std::optional<Signal> measure(const gen2::Tag& tag, unsigned antenna) const;
    Bytes visible_tid(const gen2::Tag& tag) const;
    Bytes reported_tid(const gen2::Tag& tag) const;

    Board& board_;
    const Settings& settings_;
    const Variant& variant_;
    std::mt19937 random_;
    unsigned antenna_ = 1;
    bool carrier_ = false;
    bool kept_off_ = false;
    Selection selection_;
    std::uint64_t selects_ = 0;
    std::uint64_t empty_selects_ = 0;
    std::array<Time, antenna_count> quiet_until_{};
};

}  // namespace rfidsim::iur
