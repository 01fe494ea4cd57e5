#pragma once

#include "tools/rfidsim/io/loop.h"
#include "tools/rfidsim/io/transport.h"

namespace rfidsim {

class Pty : public Transport {
public:
    /// `link`, unless empty, is kept as a symlink to the pty.
    Pty(Loop& loop, std::string link);
    ~Pty() override { remove_link(); }

    void open() override;
    std::string name() const override { return path_; }
    bool is_tcp() const override { return false; }
    bool has_host() const override { return host_present_; }
    std::optional<Line> host_line() const override;
    std::uint64_t connections() const override { return opens_; }

    std::size_t write(ByteView bytes) override;
    void hold_input(bool hold) override;
    void vanish(Duration absence) override;

private:
    void make_link() const;
    void remove_link() const;
    void watch_for_opens();
    void count_opens();
    void look_for_host();
    void on_master(int revents);
    void update_watch();

    std::string link_;
    std::string path_;
    Fd master_;
    Fd notifier_;
    Watch notifier_watch_;
    Watch master_watch_;
    Timer look_again_;
    Timer away_;

    bool host_present_ = false;
    bool input_held_ = false;
    bool output_blocked_ = false;
    std::uint64_t opens_ = 0;
};

}  // namespace rfidsim
