#pragma once

#include <span>

#include "tests/system/campaign/dice.h"
#include "tests/system/sharing/scene.h"

namespace rfidd::test::sharing {

/// A client that does one job after another, in a random order, and checks every answer.
class Worker {
public:
    /// `number` counts from 0.
    Worker(Scene& scene, unsigned number);

    /// Until the daemon is stopped.
    void run();

    /// The jobs that the reader allows. The score counts each under its name when it was not refused.
    static std::vector<std::string_view> job_names(const Scene& scene);

private:
    struct Job;
    static std::vector<Job> jobs(const Scene& scene);
    std::vector<Job> jobs_left() const;

    // Each gives false if another client's Acquire, or the stop, got in its way.
    bool scan_plainly();
    bool scan_with_mask();
    bool scan_one_antenna();
    bool scan_for_tids();
    bool read_long();
    bool write_and_read();
    bool change_settings();
    bool pulse();
    bool acquire();
    bool die_in_a_call();
    bool die_holding_the_reader();

    /// `only` is the one tag that it may find.
    bool scan(Values options, const std::string& only = {});
    std::vector<Client::Pending> send_writes_and_reads(unsigned pairs);
    bool check_writes_and_reads(std::span<const Client::Pending> calls);
    /// Takes note of an error that has no excuse.
    bool succeeded(std::string_view member, const Message& reply);
    unsigned any_antenna() { return dice_.between(1, scene_.antennas); }

    Scene& scene_;
    unsigned number_;
    Dice dice_;
    Client client_;
    std::string own_epc_;
    unsigned times_out_ = 0;
    unsigned writes_sent_ = 0;
    unsigned last_written_ = 0;
    unsigned acquires_ended_before_ = 0;  ///< this job
};

}  // namespace rfidd::test::sharing
