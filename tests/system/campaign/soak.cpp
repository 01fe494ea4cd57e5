#include "tests/system/campaign/soak.h"

#include <algorithm>
#include <unordered_set>

#include <fmt/core.h>

#include "tests/system/campaign/traits.h"
#include "tools/rig/rig.h"

namespace rfidd::test {
namespace {

constexpr std::size_t stages = 10;
constexpr std::size_t warm_up_stages = 3;
/// The allocator keeps the high-water mark of a queue that backed up once. A byte for each read of the long run is
/// more.
constexpr std::size_t tolerated_growth_kib = 8 << 10;

/// A reader behind a symlink, as a USB device is.
class Socket {
public:
    Socket(const FaultTraits& traits, std::string name, std::string link, Strings options)
        : traits_(traits), name_(std::move(name)), link_(std::move(link)), options_(std::move(options)) {}

    std::string path() const { return "/org/rfidd1/reader/" + name_; }
    Simulator& simulator() { return *simulator_; }

    void plug(Client& client) {
        simulator_.emplace(traits_.name, options_ + Strings{"--link", link_});
        client.call(manager, "Manager.AddPort", {link_, Values{{"name", name_}, {"driver", traits_.name}}});
        client.call(path(), "Inventory.Start", {Values()});
        client.wait_until("a read", [&] { return reads(client) > 0; });
    }

    void unplug(Client& client) {
        simulator_->unplug();
        client.wait_until("a reader to go", [&] { return !client.try_call(path(), "Reader.GetStatistics").ok(); });
    }

    std::size_t reads(Client& client) const {
        return client.call(path(), "Reader.GetStatistics").values().at("reads").integer<std::size_t>();
    }

private:
    const FaultTraits& traits_;
    std::string name_;
    std::string link_;
    Strings options_;
    std::optional<Simulator> simulator_;
};

}  // namespace

Strings Soak::judge(const std::vector<Sample>& samples) {
    const Soak::Sample& warm = samples.at(warm_up_stages - 1);
    Strings violations;
    if (samples.back().resident_kib > warm.resident_kib + tolerated_growth_kib) {
        violations.push_back(
            fmt::format("memory grew from {} to {} KiB", warm.resident_kib, samples.back().resident_kib));
    }
    // The state file is open now and then, so the least of the last few counts.
    const auto last = std::span(samples).last(warm_up_stages);
    if (const std::size_t open = std::ranges::min(last, {}, &Soak::Sample::descriptors).descriptors;
        open > warm.descriptors) {
        violations.push_back(fmt::format("descriptors grew from {} to {}", warm.descriptors, open));
    }
    return violations;
}

Soak::Result Soak::run() const {
    Rig rig;
    // The history grows until it is full, so it must be that within the warm-up. For the long run this is the default.
    rig.configure(fmt::format("history.max-events = {}", std::max<std::size_t>(epcs / stages, 1)));
    // AddressSanitizer holds freed memory back, by default 256 MiB of it.
    rig.start({"--session", "--probe", "none"}, {"ASAN_OPTIONS=quarantine_size_mb=2"});
    Client client(rig.address(), false);
    std::unordered_set<std::size_t> seen;
    client.listen_to("TagsArrived");
    client.on_signal([&](const Message& signal) {
        for (const Values& tag : std::get<Value::Rows>(signal.arguments.at(1).content())) {
            seen.insert(std::hash<std::string>()(tag.at("epc").text()));
        }
    });

    std::deque<Socket> streaming;
    std::deque<Socket> replugged;
    // Every simulator counts through the same EPCs, so the fastest alone must reach the goal.
    const std::size_t reads_of_each = std::max<std::size_t>(1, reads / epcs / fault_traits.size());
    const std::string rate = std::to_string(std::max<std::size_t>(reads / 200, 500));
    for (const FaultTraits& traits : fault_traits) {
        const std::string name = traits.name;
        streaming.emplace_back(traits, name, rig.path(name), flat_out(name) + Strings{"--read-rate", rate})
            .plug(client);
        streaming.back().simulator()(fmt::format("churn {}", reads_of_each));
        replugged
            .emplace_back(traits, name + "_usb", rig.path(name + "_usb"),
                          Strings{"--no-pace", "--tags", "3", "--read-rate", "300"})
            .plug(client);
    }

    Result result;
    Sample now;
    for (std::size_t stage = 1; stage <= stages; ++stage) {
        for (; now.replugs < replugs * stage / stages; ++now.replugs) {
            Socket& socket = replugged[now.replugs % replugged.size()];
            socket.unplug(client);
            socket.plug(client);
        }
        do {
            const TimePoint next_look = Clock::now() + 100ms;
            client.wait_until("more reads", [&] { return seen.size() > now.epcs && Clock::now() > next_look; });
            now.epcs = seen.size();
            now.reads = 0;
            for (const Socket& socket : streaming) {
                now.reads += socket.reads(client);
            }
        } while (now.reads < reads * stage / stages || now.epcs < epcs * stage / stages);
        now.resident_kib = rig.daemon().status_field("VmRSS");
        now.descriptors = rig.daemon().open_descriptors();
        result.samples.push_back(now);
    }
    result.violations = judge(result.samples);
    if (const int status = rig.stop(); status != 0) {
        result.violations.push_back(fmt::format("rfidd ended with status {}:\n{}", status, rig.log()));
    }
    return result;
}

std::string Soak::Result::report() const {
    std::string text =
        fmt::format("{:>10} {:>9} {:>8} {:>13} {:>12}\n", "reads", "EPCs", "replugs", "resident KiB", "descriptors");
    for (const Sample& sample : samples) {
        text += fmt::format("{:10} {:9} {:8} {:13} {:12}\n", sample.reads, sample.epcs, sample.replugs,
                            sample.resident_kib, sample.descriptors);
    }
    for (const std::string& violation : violations) {
        text += fmt::format("VIOLATED: {}\n", violation);
    }
    return text;
}

}  // namespace rfidd::test
