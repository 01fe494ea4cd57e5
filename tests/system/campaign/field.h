#pragma once

#include <set>

#include "tests/system/campaign/dice.h"
#include "tests/system/campaign/switchboard.h"
#include "tools/rig/rig.h"

namespace rfidd::test {

/// One call of a round, and what it may do to its tag.
struct Order {
    std::string tag;
    std::string member;
    Client::Arguments arguments;
    std::string field;   ///< Of the simulator's `show`: the one that it changes, or reads.
    std::string wanted;  ///< That field afterwards, or the data read.
    std::string counter;
    unsigned most_steps = 0;  ///< How far the counter moves if the operation runs once.
    std::shared_ptr<Switchboard::Call> call;
};

/// The tags before one simulated reader: what clients ask of them, and whether the answers were true.
///
/// They are made to be mistaken for each other. All share their passwords, and the EPC of `sheet` starts that of
/// `safe`, which starts that of `witness`. Each gets at most one call in a round, so every change has one possible
/// cause.
class TagField {
public:
    TagField(Simulator& simulator, Dice& dice);

    Order read();
    Order write();
    Order lock();
    Order kill();
    Order rename();

    /// Brings in a tag that was never read, and gives its EPC. It is the one to be killed or renamed in the next round.
    std::string add_beacon();
    /// Compares every tag with what it was and what the answers say. Gives what is wrong, and drops the old beacon.
    Strings audit(const std::vector<Order>& orders, bool may_garble_writes);
    /// Whether a tag has left in mid-write. It is then put back.
    bool bring_back_sheet();
    bool has_held(const std::string& epc) const { return epcs_.contains(epc); }

private:
    void add(const std::string& name, const std::string& epc);
    const std::string& truth(const std::string& name, const std::string& field) const {
        return tags_.at(name).at(field);
    }

    Simulator& simulator_;
    Dice& dice_;
    std::map<std::string, Simulator::Fields> tags_;
    std::set<std::string> epcs_;
    std::string beacon_;
    std::string old_beacon_;
    unsigned beacons_ = 0;
};

}  // namespace rfidd::test
