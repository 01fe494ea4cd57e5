#pragma once

#include "tests/system/crowd/caller.h"
#include "tests/system/crowd/crowd.h"

namespace rfidd::test::crowd {

/// One thread's share of the fields. Each gets a new reader, so that the daemon never sees a switch change.
class Lane {
public:
    Lane(const Crowd& crowd, std::uint32_t number, const std::string& bus_address, Score& score);

    void play(std::uint32_t field_number);

private:
    std::string attach(const Simulator& simulator, const Field& field, std::uint32_t field_number);
    void record(const std::string& place, const Call& call, const Field& field, const Answer& answer,
                const std::vector<Tag>& changed);

    const Crowd& crowd_;
    std::uint32_t number_;
    Score& score_;
    Client client_;
};

}  // namespace rfidd::test::crowd
