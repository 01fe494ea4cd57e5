#pragma once

#include <thread>

#include "base/watch.h"
#include "daemon/config/state.h"
#include "systemd/log.h"

namespace rfidd {

/// The state, and its file, which is replaced atomically after each change. Syncing to a slow flash disk can take
/// seconds, so that one step runs on a thread of its own.
class StateFile {
public:
    /// A damaged file is set aside and reported.
    StateFile(Executor executor, const std::string& directory);

    const State& get() const { return state_; }
    void change(const std::function<void(State&)>& edit);
    /// Returns when every change so far is on disk, or throws Uncertain with the cause. It goes on trying by itself.
    Task<> flush(TimePoint deadline);

private:
    void save_soon();
    void save();
    void fail(int problem);

    Executor executor_;
    std::string path_;
    Log log_{path_};
    State state_;
    std::string saved_;
    bool saving_ = false;
    std::optional<Error> failure_;
    Timer soon_;
    Condition changed_;
    std::jthread writer_;
};

}  // namespace rfidd
