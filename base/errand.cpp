#include "base/errand.h"

#include <mutex>
#include <system_error>
#include <thread>

namespace rfidd {

struct Errand::State {
    std::function<void()> work;
    std::function<void()> on_done;
    bool done = false;
    std::mutex mutex;
    std::optional<Executor> executor;  ///< Nothing once the errand is destroyed, since the loop may be too.
};

Errand::Errand(const Executor& executor, std::function<void()> work, std::function<void()> on_done)
    : state_(std::make_shared<State>()) {
    state_->work = std::move(work);
    state_->on_done = std::move(on_done);
    state_->executor = executor;
    const auto run = [state = state_] {
        state->work();
        const std::scoped_lock lock(state->mutex);
        if (state->executor) {
            defer(*state->executor, [state] {
                state->done = true;
                if (state->executor) {
                    state->on_done();
                }
            });
        }
    };
    try {
        std::thread(run).detach();
    } catch (const std::system_error&) {
        run();  // No thread is to be had, and a late loop is better than work left undone.
    }
}

Errand::~Errand() {
    const std::scoped_lock lock(state_->mutex);
    state_->executor.reset();
}

bool Errand::done() const {
    return state_->done;
}

}  // namespace rfidd
