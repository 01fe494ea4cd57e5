#pragma once

#include "daemon/inventory/filter.h"
#include "daemon/inventory/tag_table.h"
#include "drivers/common/contract/listener.h"

namespace rfidd {

/// The tags of one scan: each with its strongest read, and how often it was read.
class Tally final : public Listener {
public:
    Tally(const ReadFilter& filter, std::function<void()> on_pass) : filter_(filter), on_pass_(std::move(on_pass)) {}

    void pass_complete() override { on_pass_(); }
    void tag_read(const TagRead& tag) override {
        if (!filter_.passes(tag)) {
            return;
        }
        Sighting& entry = table_.touch(tag).sighting;
        if (tag.rssi > entry.tag.rssi) {
            entry.tag = tag;
        }
        entry.time = std::chrono::system_clock::now();
        ++entry.count;
        if (table_.overfull()) {
            table_.pop_oldest();
            ++dropped_;
        }
    }

    std::vector<Sighting> sightings() const { return table_.sightings(); }
    std::uint64_t dropped() const { return dropped_; }

private:
    const ReadFilter& filter_;
    std::function<void()> on_pass_;
    TagTable table_;
    std::uint64_t dropped_ = 0;
};

}  // namespace rfidd
