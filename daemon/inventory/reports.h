#pragma once

#include "daemon/inventory/feed.h"
#include "drivers/common/contract/listener.h"
#include "systemd/log.h"

namespace rfidd {

/// Takes what a driver reports unasked to where it belongs.
class Reports final : public Listener {
public:
    using Collector = std::function<void(const TagRead&)>;

    Reports(Feed& feed, const ReaderEvents& events, Statistics& statistics, Log& log, std::function<void()> on_reboot)
        : feed_(feed), events_(events), statistics_(statistics), log_(log), on_reboot_(std::move(on_reboot)) {}

    /// Reads go to the feed while the inventory runs, to a collector during a scan, and otherwise nowhere.
    void set_feeding(bool feeding) { feeding_ = feeding; }
    void set_collector(Collector collector) { collector_ = std::move(collector); }

    void tag_read(const TagRead& read) override;
    void pass_complete() override;
    bool publish_reads() override { return feed_.flush(); }
    void reads_lost(std::uint64_t count, std::string_view reason) override;
    void bad_frame() override;
    void fault(FaultKind kind, std::string_view message) override;
    void advice(std::string_view message) override { log_.warning("{}", message); }
    void rebooted() override { on_reboot_(); }
    void pin_changed(std::string_view pin, bool level) override { events_.pin_changed(std::string(pin), level); }
    void event(std::string_view name, const Values& values) override { events_.vendor(std::string(name), values); }

private:
    Feed& feed_;
    const ReaderEvents& events_;
    Statistics& statistics_;
    Log& log_;
    std::function<void()> on_reboot_;
    bool feeding_ = false;
    bool feed_was_full_ = false;
    Collector collector_;
    std::map<FaultKind, TimePoint> quiet_until_;
    TimePoint noise_quiet_until_;
};

}  // namespace rfidd
