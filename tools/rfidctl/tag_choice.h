#pragma once

#include "tools/rfidctl/command.h"

namespace rfidd::ctl {

/// The tag that a command is for, and how to reach it.
struct TagChoice {
    /// The flags that `from` reads, after `own`.
    static std::vector<Option> with_options(std::vector<Option> own);
    static Option epc_option();
    /// May ask for the password.
    static TagChoice from(const Arguments& arguments, std::string_view epc_name = "EPC");

    /// For a sentence: "the tag 3000…".
    std::string describe() const;

    std::string epc;  ///< Empty for the only tag in the field.
    Values options;
};

/// From `FLAG HEX` or `FLAG-file FILE`, checked; else from the terminal if `ask`.
std::optional<std::string> password_from(const Arguments& arguments, const std::string& flag, std::string_view what,
                                         bool ask);

}  // namespace rfidd::ctl
