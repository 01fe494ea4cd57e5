#include "tools/rfidsim/nur/background.h"

#include <utility>

namespace rfidsim::nur {

void Background::start(Activity activity, Duration limit, Stepper stepper) {
    stop();
    activity_ = activity;
    stepper_ = std::move(stepper);
    deadline_ = limit != Duration::zero() ? std::optional(board_.clock.now() + limit) : std::nullopt;
    begin_step();
}

void Background::stop() {
    timer_.stop();
    activity_ = Activity::None;
    stepper_ = nullptr;
    step_.reset();
}

void Background::stop(Activity activity) {
    if (activity_ == activity) {
        stop();
    }
}

void Background::suspend() {
    suspended_ = true;
    end_step();
}

void Background::resume() {
    suspended_ = false;
    begin_step();
}

void Background::drained() {
    if (step_ && !timer_.running() && !board_.port.congested()) {
        end_step();
        begin_step();
    }
}

void Background::begin_step() {
    if (suspended_ || step_ || activity_ == Activity::None) {
        return;
    }
    step_ = stepper_(deadline_ && board_.clock.now() >= *deadline_);
    timer_.start(step_->air_time + board_.round_gap(), [this] { drained(); });
}

void Background::end_step() {
    timer_.stop();
    std::optional<Step> step = std::exchange(step_, std::nullopt);
    if (step && step->notification) {
        board_.port.send(std::move(*step->notification));
    }
    if (step && step->last) {
        stop();
    }
}

}  // namespace rfidsim::nur
