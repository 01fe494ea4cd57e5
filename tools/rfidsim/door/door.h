#pragma once

#include <array>
#include <list>
#include <string_view>
#include <vector>

#include "tools/rfidsim/base/text.h"
#include "tools/rfidsim/door/model.h"
#include "tools/rfidsim/gen2/field.h"

namespace rfidsim::door {

/// Puts tags of the field on pallets and shelves, where the model decides what each antenna hears of them.
class Door {
public:
    Door(Clock& clock, gen2::Field& field, std::uint32_t seed) : clock_(clock), field_(field), fading_(seed) {}

    // The control commands. Mistakes throw BadInput and change nothing.
    KeyValues configure(Arguments arguments);
    KeyValues pass(std::string_view direction, Arguments arguments);
    KeyValues shelve(Arguments arguments);

    /// How many pallets are under way.
    std::size_t moving() const { return pallets_.size(); }

private:
    class Ride;

    /// The tags of a command: those that it names, or else how many to make.
    struct Load {
        std::vector<gen2::TagPtr> named;
        std::uint32_t count = 0;
        std::uint32_t number = 0;
    };

    struct Pallet {
        explicit Pallet(Clock& clock) : arrival(clock) {}

        /// A ride has expired if its tag was moved, removed or sent on another since.
        std::vector<std::pair<gen2::TagPtr, std::weak_ptr<Ride>>> rides;
        Timer arrival;
    };

    Load take_load(Arguments& arguments, std::uint32_t last_number) const;
    std::vector<gen2::TagPtr> tags_of(const Load& load, Bytes (*epc)(std::uint32_t, std::uint32_t));
    void unload(const Pallet& pallet, bool generated);

    Clock& clock_;
    gen2::Field& field_;
    Fading fading_;
    std::array<std::uint32_t, 2> antennas_{0b01, 0b10};  ///< for each Side
    std::list<Pallet> pallets_;
    std::uint32_t last_pallet_ = 0;
    std::uint32_t last_shelf_ = 0;
};

}  // namespace rfidsim::door
