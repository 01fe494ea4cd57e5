#include "drivers/iur/air_filter.h"

#include "drivers/iur/guesses.h"
#include "drivers/iur/wire/requests.h"

namespace rfidd::iur {
namespace {

/// Half the time from a tag's answer until a reader at its factory settings wakes all tags again (5.15). Before that
/// timer runs, it may do so at any inventory.
constexpr auto select_lasts = 200ms;
/// More than miss a Select by chance, in any field in which the time that they take would not matter.
constexpr unsigned most_strangers = 3;
constexpr std::uint32_t factory_session = 2;

}  // namespace

Task<> AirFilter::apply(Antenna antenna, std::span<const Mask> masks) {
    const bool holds = first_answer_ && Clock::now() < *first_answer_ + select_lasts;
    if (holds && antenna == antenna_ && std::ranges::equal(masks, masks_)) {
        co_return;
    }
    masks_.assign(masks.begin(), masks.end());
    antenna_ = antenna;
    first_answer_.reset();
    strangers_ = 0;
    std::vector<Mask> usable = masks_;
    std::erase_if(usable, [](const Mask& mask) { return mask.bit_offset > last_mask_pointer; });
    co_await radio_.hold();
    co_await borrow_masks(select_fails_ ? usable : std::vector<Mask>());
    co_await radio_.turn_to(antenna);
    co_await send_selects(usable.empty() ? std::vector<Mask>(1) : usable);
}

Task<> AirFilter::send_selects(std::span<const Mask> masks) {
    const std::optional<std::uint32_t> known = co_await config_.peek(field::session);
    session_is_guessed_ = !known && !in_every_session_;
    const auto sessions = known || !in_every_session_ ? std::vector{known.value_or(factory_session)}
                                                      : std::vector<std::uint32_t>{0, 1, 2, 3};
    bool follows_another = false;
    for (const std::uint32_t session : sessions) {
        for (const Mask& mask : masks) {
            const std::uint8_t action = mask.select_action(&mask == masks.data());
            // A refusal shows as tags that answer all the same.
            co_await radio_.ask_tags(request::select(static_cast<std::uint8_t>(session), action, mask),
                                     std::exchange(follows_another, true));
        }
    }
}

void AirFilter::heard(const TagRead& tag) {
    if (!first_answer_ && !masks_.empty() && !select_fails_) {
        seen_.note(guess::select, "nothing speaks against it, which counts only if several tags were in view");
    }
    first_answer_ = first_answer_.value_or(Clock::now());
    const bool is_stranger = std::ranges::any_of(masks_, [&](const Mask& mask) { return mask.matches(tag) == false; });
    if (is_stranger && ++strangers_ > most_strangers) {
        distrust();
    }
}

void AirFilter::distrust() {
    masks_.clear();
    antenna_ = 0;
    (session_is_guessed_ ? in_every_session_ : select_fails_) = true;
    if (select_fails_) {
        seen_.note(guess::select, "no: tags answered that it had silenced");
    }
}

Task<> AirFilter::lift() {
    masks_.clear();
    first_answer_.reset();
    return borrow_masks({});
}

/// Masks that the user has set stay in force, so then there is nothing to borrow.
Task<> AirFilter::borrow_masks(std::vector<Mask> masks) {
    // To the reader, a mask of no bits is none at all. One that is negated would hide too much if it were cut short.
    std::erase_if(masks, [](const Mask& mask) {
        return mask.bit_count == 0 || (mask.negated && mask.bit_count > most_mask_bits);
    });
    for (int index = 0; index < mask_count && !masks.empty(); ++index) {
        const std::optional<Block> users = co_await config_.peek_as_found(first_block_of_mask(index));
        if (!users || mask_length(first_block_of_mask(index)).get(*users) != 0) {
            masks.clear();
        }
    }
    for (int index = 0; index < mask_count; ++index) {
        const Cfg first = first_block_of_mask(index);
        if (std::cmp_less(index, masks.size())) {
            // The bits go first: without the second block, a long mask would select the wrong tags.
            const Blocks wanted = required_mask(first, masks[index]);
            for (const Cfg block : {first + 1, first}) {
                if (co_await config_.borrow(block, [&](Block& bytes) { bytes = wanted.at(block); })) {
                    co_return co_await borrow_masks({});
                }
            }
        } else {
            co_await config_.give_back(first);
            co_await config_.give_back(first + 1);
        }
    }
}

}  // namespace rfidd::iur
