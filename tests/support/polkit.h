#pragma once

#include <sys/types.h>

#include <deque>
#include <memory>
#include <string>

struct sd_bus;
struct sd_bus_message;

namespace rfidd::test {

/// Stands in for polkit on a private bus. It answers only when the test tells it to.
class MockPolkit {
public:
    struct Question {
        std::string action;
        uid_t user = 0;  ///< Of the connection that is asked about.
        std::string cancellation_id;
        std::shared_ptr<sd_bus_message> call;
    };

    explicit MockPolkit(const std::string& bus_address);

    Question wait_for_question();
    void answer(const Question& question, bool authorized);
    /// Gives its cancellation id. Throws if a question comes first.
    std::string wait_for_cancellation();

private:
    std::shared_ptr<sd_bus_message> wait_for(const std::string& method);

    std::shared_ptr<sd_bus> bus_;
    std::deque<std::shared_ptr<sd_bus_message>> calls_;
};

}  // namespace rfidd::test
