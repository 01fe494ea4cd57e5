#pragma once

#include "base/value.h"
#include "tools/rfidctl/terminal.h"

namespace rfidd::ctl {

struct Step {
    enum class Result { Worked, Failed, NoTag, Skipped };

    std::string name;
    Result result = Result::Worked;
    std::string detail;
    std::string error;  ///< Its name, if the step failed.
};

/// What a self-test has found.
struct Report {
    Values reader;  ///< Its properties.
    std::vector<Step> steps;
    Value::Rows guesses;
    Value::Rows lacks;

    std::size_t count(Step::Result result) const;
    std::vector<std::string> render(const Screen& screen) const;
    Values as_values() const;
};

}  // namespace rfidd::ctl
