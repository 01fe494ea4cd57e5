#pragma once

#include "tests/system/crowd/call.h"
#include "tests/system/crowd/field.h"

namespace rfidd::test::crowd {

/// What a call is up against. It decides which limit the outcome counts towards.
enum class Case {
    Sound,
    Unsound,          ///< A worn tag, an operation that the tag must refuse, or a new EPC that another tag has.
    PrefixLookAlike,  ///< The reader matches the start of an EPC and has no Select, and a longer one is there.
    PrefixCrowd,      ///< The same reader, among too many tags to rule that out.
    TwinWithoutSerial,
    Absent,
    AnyInCrowd,
    FaintPair,  ///< Two tags match, and each misses one round in five.
    FaintPairForGood,
    Several,
    SeveralForGood,
    SeveralMissingSelects,  ///< A twin that does not hear a search's Select sits out all of its rounds.
    Indistinguishable,
};

/// What must never happen.
enum class Breach { WrongTag, SeveralTags, FalseSuccess, AnyInCrowd };

std::vector<const Tag*> named_by(const Call& call, const Field& field);
/// Whether there are several, and they agree in all that the reader can tell tags by.
bool look_like_one(const std::vector<const Tag*>& tags, const Field& field);

Case classify(const Call& call, const Field& field);

/// `field` is as it was before the call. `changed` are the tags that carried out a command, as they are now.
std::vector<Breach> judge(const Call& call, const Field& field, const Answer& answer, const std::vector<Tag>& changed);

}  // namespace rfidd::test::crowd
