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

Background::Interruption Background::suspend(CutRound cut) {
    suspended_ = true;
    const Duration left = step_ && step_->ended
                              ? step_began_ + step_->air_time + board_.round_gap() - board_.clock.now()
                              : Duration::zero();
    if (left <= Duration::zero() || cut == CutRound::ReportBeforeReply) {
        report_step();
        return {};
    }
    if (cut == CutRound::Finish) {
        return {.wait = left};
    }
    return {.after_reply = end_step(cut == CutRound::Drop)};
}

void Background::resume() {
    suspended_ = false;
    begin_step();
}

void Background::drained() {
    if (step_ && !timer_.running() && !board_.port.congested()) {
        report_step();
        begin_step();
    }
}

void Background::begin_step() {
    if (suspended_ || step_ || activity_ == Activity::None) {
        return;
    }
    step_began_ = board_.clock.now();
    step_ = stepper_(deadline_ && board_.clock.now() >= *deadline_);
    timer_.start(step_->air_time + board_.round_gap(), [this] { drained(); });
}

std::optional<Bytes> Background::end_step(bool dropped) {
    timer_.stop();
    std::optional<Step> step = std::exchange(step_, std::nullopt);
    if (!step) {
        return std::nullopt;
    }
    tally_.rf_time += std::min(step->air_time, board_.clock.now() - step_began_);
    if (step->ended) {
        step->ended(dropped);
    }
    if (dropped) {
        return std::nullopt;
    }
    if (step->last) {
        stop();
    }
    return std::move(step->notification);
}

void Background::report_step() {
    if (std::optional<Bytes> notification = end_step()) {
        transmitter_.send(std::move(*notification));
    }
}

}  // namespace rfidsim::nur
