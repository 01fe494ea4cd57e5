#pragma once

#include "daemon/inventory/current_faults.h"
#include "daemon/inventory/feed.h"
#include "drivers/common/contract/listener.h"
#include "systemd/log.h"

namespace rfidd {

/// Takes what a driver reports unasked to where it belongs.
class Reports final : public Listener {
public:
    struct Hooks {
        std::function<void()> rebooted;
        std::function<void()> pass_complete;  ///< Of the inventory, not of a scan.
    };

    Reports(Feed& feed, const ReaderEvents& events, Statistics& statistics, Log& log, Hooks hooks)
        : feed_(feed), events_(events), statistics_(statistics), log_(log), hooks_(std::move(hooks)) {}

    /// Whether anyone wants the inventory, and on which antennas. None stands for all.
    void set_feeding(bool feeding);
    void set_antennas(std::vector<Antenna> antennas) { own_antennas_.antennas = std::move(antennas); }
    /// The reader begins to hear all that the inventory would. If it has been `paused` for long, reads are lost.
    void begin_looking();
    void end_looking(bool paused);
    /// While there is a scan it gets the reads and passes, and the inventory overhears the reads.
    void set_scan(Listener* scan) { scan_ = scan; }
    /// Gives the inventory a read that was made for a call, as if it had made it itself.
    void overhear(TagRead read);
    CurrentFaults& faults() { return faults_; }
    /// Whether the reader has given a read or finished a pass since the inventory was asked for.
    bool has_looked() const { return has_looked_; }
    /// What has kept the reader from hearing tags since then, whether or not that has been told yet.
    std::optional<std::string> hindrance_since(TimePoint time) const;
    /// `is_safe` tells whether the reader's events so far are stored, where they are to be.
    void set_safekeeping(std::function<bool()> is_safe) { is_safe_ = std::move(is_safe); }

    void tag_read(const TagRead& read) override;
    void pass_complete() override;
    bool publish_reads() override;
    void reads_lost(std::uint64_t count, std::string_view reason) override;
    void bad_frame() override;
    void fault(FaultKind kind, std::string_view message) override;
    void advice(std::string_view message) override { log_.warning("{}", message); }
    void rebooted() override { hooks_.rebooted(); }
    void pin_changed(std::string_view pin, bool level) override { events_.pin_changed(std::string(pin), level); }
    void event(std::string_view name, const Values& values) override { events_.vendor(std::string(name), values); }

private:
    void note_news();

    Feed& feed_;
    const ReaderEvents& events_;
    Statistics& statistics_;
    Log& log_;
    Hooks hooks_;
    std::function<bool()> is_safe_;
    bool feeding_ = false;
    TimePoint paused_since_ = never;
    Listener* scan_ = nullptr;
    ReadFilter own_antennas_;
    std::size_t own_tid_words_ = 0;
    CurrentFaults faults_;
    std::map<FaultKind, TimePoint> quiet_until_;
    TimePoint noise_quiet_until_;
    TimePoint last_noise_;
    bool has_looked_ = false;
    TimePoint last_news_;     ///< A read or a pass, or else the inventory's start.
    TimePoint last_silence_;  ///< The end of the last long time without news.
};

}  // namespace rfidd
