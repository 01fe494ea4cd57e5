#include "tests/system/labels/labels.h"

#include <algorithm>
#include <csignal>
#include <thread>

#include <fmt/core.h>

#include "tests/system/campaign/dice.h"
#include "tools/rig/rig.h"

namespace rfidd::test::labels {
namespace {

// All words but the serial are even, so a worn chip turns an odd serial into the one before it. Blank labels end in
// the first serial, so five words of any row would give them the first row's EPC.
constexpr std::string_view product = "3074257AF7184E400000";
constexpr std::string_view blank_epc = "300833B2DDD9014000000002";
constexpr unsigned first_serial = 2;

enum class Mishap { Worn, Leaves, Pair, Weak, None };

class Operator {
public:
    explicit Operator(const Plan& plan) : plan_(plan), dice_(plan.seed, 0), simulator_(plan.family) {
        rig_.start();
        Client client(rig_.address(), false);
        const std::string reader =
            client.call(manager, "Manager.AddPort", {simulator_.port(), Values{{"driver", plan.family}}}).text();
        write_job(std::ranges::count(client.property(reader, "Reader.Capabilities").texts(), "lock") > 0);
    }

    Evidence work() {
        start_encoder();
        for (std::uint32_t number = 0, kills = 0; number < plan_.labels; ++number) {
            const bool kills_now = kills < plan_.kills && number >= (2 * kills + 1) * plan_.labels / (2 * plan_.kills);
            kills += kills_now ? 1 : 0;
            feed(kills_now);
        }
        // A new run has forgotten which labels have failed.
        stop_encoder(SIGINT);
        start_encoder();
        for (const auto& [label, since] : to_bring_back_) {
            // Its write may have ended well after all.
            const auto is_good = [&](const LogLine& line) { return line.tid == label.tid && line.result == "ok"; };
            if (std::ranges::any_of(log_since(since), is_good)) {
                continue;
            }
            const std::size_t mark = log_size();
            move(label, "1");
            wait_for_entry(mark, {label.tid}, true);
            move(label, "none");
            ++evidence_.mishaps["labels that came back unfinished"];
        }
        stop_encoder(SIGINT);
        return inspect();
    }

private:
    struct Fed {
        std::string name;
        std::string tid;
    };

    void write_job(bool can_lock) {
        std::string text = "epc,user,password\n";
        for (unsigned serial = first_serial; serial < first_serial + 2 * plan_.labels + 10; ++serial) {
            const Content row{fmt::format("{}{:04X}", product, serial),
                              dice_.one_in(5) ? "A" + dice_.words(2).substr(1) : "",
                              can_lock && dice_.one_in(5) ? "B" + dice_.words(2).substr(1) : ""};
            text += fmt::format("{},{},{}\n", row.epc, row.user, row.password);
            evidence_.rows.push_back(row);
        }
        write_file(rig_.path("job.csv"), text);
        write_file(rig_.path("log.csv"), "");
    }

    void start_encoder() {
        encoder_.emplace(Strings{"sh", "-c", R"(exec "$@" >/dev/null)", "sh", program("rfidctl"), "--session", "encode",
                                 rig_.path("job.csv"), "--log", rig_.path("log.csv")},
                         Process::Options{rig_.environment()});
        encoder_->wait_for_errors("Present one label");
    }

    void stop_encoder(int signal) {
        encoder_->signal(signal);
        encoder_->wait();
    }

    std::size_t log_size() const { return read_file(rig_.path("log.csv")).rfind('\n') + 1; }
    std::vector<LogLine> log_since(std::size_t mark) const {
        return log_lines(read_file(rig_.path("log.csv")).substr(mark));
    }

    /// Gives the result of the first entry after `mark` for one of those labels.
    std::string wait_for_entry(std::size_t mark, const Strings& tids, bool is_outcome) {
        std::string result;
        eventually("an entry for " + tids.front(), [&] {
            if (!encoder_->is_running()) {
                throw std::runtime_error("rfidctl has ended: " + encoder_->errors());
            }
            for (const LogLine& line : log_since(mark)) {
                if (result.empty() && std::ranges::count(tids, line.tid) > 0 &&
                    (line.result != "writing") == is_outcome) {
                    result = line.result;
                }
            }
            return !result.empty();
        });
        return result;
    }

    Fed make_label(Mishap mishap, bool has_serial) {
        const Fed label{
            fmt::format("label{}", names_.size()),
            has_serial ? fmt::format("E28011052000{:012X}", names_.size() + 1) : fmt::format("E200{:04X}", short_tid_)};
        simulator_(fmt::format("add {} name={} tid={} antennas=none worn={:d} weak={:d}", blank_epc, label.name,
                               label.tid, mishap == Mishap::Worn, mishap == Mishap::Weak));
        names_.push_back(label.name);
        return label;
    }

    void move(const Fed& label, std::string_view antennas) {
        simulator_(fmt::format("move {} antennas={}", label.name, antennas));
    }

    /// Says whether the label is still there for the next run.
    bool kill_in_mid_write(const Fed& label, std::size_t mark) {
        wait_for_entry(mark, {label.tid}, false);
        std::this_thread::sleep_for(dice_.between(0, 3000) * 1us);
        stop_encoder(SIGKILL);
        ++evidence_.mishaps["kills"];
        const bool stays = evidence_.mishaps["kills"] % 2 == 0;
        if (!stays) {
            move(label, "none");
        }
        start_encoder();
        return stays;
    }

    void feed(bool kills) {
        const bool is_unlucky = !kills && dice_.one_in(plan_.one_mishap_in);
        const Mishap mishap = is_unlucky ? static_cast<Mishap>(unlucky_++ % 4) : Mishap::None;
        const bool has_serial = !dice_.one_in(8);
        const Fed label = make_label(mishap, has_serial);
        evidence_.mishaps["labels with no serial number"] += has_serial ? 0 : 1;
        evidence_.mishaps["worn labels"] += mishap == Mishap::Worn ? 1 : 0;
        evidence_.mishaps["weak labels"] += mishap == Mishap::Weak ? 1 : 0;
        if (mishap == Mishap::Leaves) {
            simulator_(fmt::format("fault leave {} words={}", label.name, dice_.between(0, 7)));
            ++evidence_.mishaps["early removals"];
        }
        std::optional<Fed> earlier;
        if (!finished_.empty() && dice_.one_in(4)) {
            earlier = finished_[dice_.between(0, static_cast<unsigned>(finished_.size()) - 1)];
            move(*earlier, "1");
            ++evidence_.mishaps["good labels that came back"];
        }
        const std::size_t mark = log_size();
        Strings tids{label.tid};
        move(label, "1");
        if (mishap == Mishap::Pair) {
            const Fed twin = make_label(Mishap::None, true);
            tids.push_back(twin.tid);
            const std::string said = encoder_->errors();
            move(twin, "1");
            eventually("the twins to be noticed", [&] { return encoder_->errors() != said || log_size() != mark; });
            move(twin, "none");
            ++evidence_.mishaps["twins in the field together"];
        }
        const bool stays = !kills || kill_in_mid_write(label, mark);
        const std::string result = stays ? wait_for_entry(mark, tids, true) : "";
        move(label, "none");
        if (earlier) {
            move(*earlier, "none");
        }
        if (mishap == Mishap::None && stays) {
            left_in_peace_.push_back(label.name);
        }
        if (result == "ok" && mishap != Mishap::Pair) {
            finished_.push_back(label);
            return;
        }
        // The next label with this short TID would be taken for the one that has failed.
        short_tid_ += has_serial ? 0 : 1;
        if (mishap != Mishap::Pair && dice_.one_in(2)) {
            to_bring_back_.emplace_back(label, mark);
        }
    }

    Evidence inspect() {
        for (const std::string& name : names_) {
            const Simulator::Fields tag = simulator_("show " + name);
            const bool is_locked = tag.at("locks").contains("epc:lock");
            evidence_.labels.push_back(
                {tag.at("epc"), tag.at("user"), is_locked ? tag.at("access") : "", tag.at("tid")});
        }
        for (const std::string& name : left_in_peace_) {
            evidence_.left_in_peace.push_back(simulator_.tag(name, "epc"));
        }
        evidence_.log = log_since(0);
        return evidence_;
    }

    Plan plan_;
    Dice dice_;
    Simulator simulator_;
    Rig rig_;
    std::optional<Process> encoder_;
    Evidence evidence_;
    Strings names_;
    Strings left_in_peace_;
    std::vector<Fed> finished_;
    std::vector<std::pair<Fed, std::size_t>> to_bring_back_;  ///< With the size of the log when each first came.
    unsigned short_tid_ = 0;
    unsigned unlucky_ = 0;
};

}  // namespace

Evidence run_labels(const Plan& plan) {
    return Operator(plan).work();
}

}  // namespace rfidd::test::labels
