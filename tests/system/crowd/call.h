#pragma once

#include <optional>
#include <vector>

#include "tests/system/crowd/tag.h"

namespace rfidd::test::crowd {

enum class Op { Read, Write, WriteEpc, Lock, Kill };

/// One operation, as a method of its own or as a step of Apply.
struct Step {
    Op op = Op::Read;
    std::string bank;
    std::uint32_t word = 0;
    std::uint32_t count = 0;
    std::string data;  ///< What is written, the new EPC, or the kill password.
    std::map<std::string, std::string> actions;
};

struct Call {
    std::string epc;
    std::string tid;
    std::vector<Step> steps;
    bool is_apply = false;

    bool is_for_any() const { return epc.empty() && tid.empty(); }
    bool names(const Tag& tag) const;
    /// A kill, or a permanent lock.
    bool is_irreversible() const;
    std::string describe() const;
};

struct Answer {
    std::string error;  ///< Empty on success.
    std::string message;
    Strings data;  ///< One for each read.
    /// Whom Apply says that it chose.
    std::string epc;
    std::string tid;

    bool ok() const { return error.empty(); }
};

/// What a call does to a sound tag, by Gen2's rules.
struct Effect {
    Effect(Tag before, const Call& call);

    /// Whether `actual` holds it, and `answer` gives its data.
    bool is_borne_out(const Tag& actual, const Answer& answer) const;

    Tag tag;
    bool is_legal = true;

private:
    struct Reading {
        std::string data;
        bool may_go_on = false;  ///< The EPC bank is longer than the EPC.
    };

    void write(const Step& step);
    void lock(const std::string& area, const std::string& action);

    std::vector<Reading> readings_;
};

}  // namespace rfidd::test::crowd
