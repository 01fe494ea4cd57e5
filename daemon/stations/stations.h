#pragma once

#include "daemon/stations/station.h"

namespace rfidd {

/// Joins stations and readers, which both come and go. It passes on what the readers tell, and asks of each reader what
/// all its stations together want.
class Stations {
public:
    /// The way to the clients.
    struct Outlet {
        std::function<void(const std::shared_ptr<Station>&)> publish;
        std::function<void(const Station&)> withdraw;
    };

    Stations(const Executor& executor, Outlet outlet);

    /// Disturbs only the stations that have changed.
    void configure(const std::vector<StationPlan>& plans);
    void add(Reader& reader);
    void remove(const Reader& reader);
    /// Before the readers go.
    void shut_down();

private:
    template <typename Member, typename... Args>
    void tell_all(Member member, const Args&... args) {
        for (const auto& [name, station] : stations_) {
            (*station.*member)(args...);
        }
    }
    void create(const StationPlan& plan);
    void instruct_readers();
    void instruct(Reader& reader);

    Executor executor_;
    Outlet outlet_;
    Station::Readers readers_;
    std::map<std::string, std::shared_ptr<Station>> stations_;
    std::vector<std::pair<StationPlan::Pin, Duration>> pulses_;  ///< That no reader has been told of yet.
    Timer soon_;  ///< Stations change from within a reader's events, where that reader is best left alone.
};

}  // namespace rfidd
