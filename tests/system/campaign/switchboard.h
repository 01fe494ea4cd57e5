#pragma once

#include <condition_variable>
#include <list>
#include <mutex>

#include "tools/rig/client.h"

namespace rfidd::test {

/// A few clients of the bus, shared by many threads. One thread pumps them; the others wait to be told.
class Switchboard {
public:
    /// What signals have said about the reader on one port.
    struct View {
        std::string path;  ///< Empty while there is no reader.
        bool recovering = false;
        std::map<std::string, TimePoint> first_reads;  ///< By EPC.
        std::size_t losses = 0;
        std::size_t departures = 0;
        TimePoint last_read;
        Duration longest_gap{};
    };

    struct Call {
        std::string member;
        TimePoint sent;
        TimePoint answered;
        std::optional<Message> answer;
    };

    /// One thread's share.
    class Extension {
    public:
        explicit Extension(Switchboard& board) : board_(board) {}

        /// Calls the reader, each time through another client. Look at the call only in or after a wait for it.
        std::shared_ptr<Call> begin(const std::string& member, const Client::Arguments& arguments);
        /// False if `done` does not hold in time.
        bool wait(const std::function<bool(const View&)>& done, Duration limit = patience);
        View view() const;
        /// Gives the view, and starts its lists afresh.
        View take_view();

    private:
        friend Switchboard;
        Switchboard& board_;
        std::condition_variable changed_;
        View view_;
        std::string last_path_;
    };

    explicit Switchboard(const std::string& bus_address);

    Extension& connect(const std::string& port);
    void pump();
    std::size_t stray_replies() const;

private:
    struct OpenCall {
        Client::Pending pending;
        std::shared_ptr<Call> call;
        Extension* owner;
    };

    void hear(const Message& signal);

    mutable std::mutex mutex_;
    Client listener_;
    std::deque<Client> callers_;
    std::size_t calls_made_ = 0;
    std::list<OpenCall> open_calls_;
    std::map<std::string, Extension> by_port_;
    std::map<std::string, Extension*> by_path_;
};

}  // namespace rfidd::test
