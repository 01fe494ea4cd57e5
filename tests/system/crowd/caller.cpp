#include "tests/system/crowd/caller.h"

namespace rfidd::test::crowd {
namespace {

Values row_of(const Step& step) {
    switch (step.op) {
    case Op::Read:
        return {{"op", "read"}, {"bank", step.bank}, {"word", step.word}, {"count", step.count}};
    case Op::Write:
        return {{"op", "write"}, {"bank", step.bank}, {"word", step.word}, {"data", step.data}};
    case Op::WriteEpc:
        return {{"op", "write-epc"}, {"new_epc", step.data}};
    default:
        return {{"op", "lock"}, {"actions", Argument(step.actions).value}};
    }
}

std::pair<const char*, Client::Arguments> method_for(const Call& call, const Values& options) {
    if (call.is_apply) {
        Value::Rows rows;
        std::ranges::transform(call.steps, std::back_inserter(rows), row_of);
        return {"Tags.Apply", {call.epc, rows, options}};
    }
    const Step& step = call.steps.front();
    switch (step.op) {
    case Op::Read:
        return {"Tags.Read", {call.epc, step.bank, step.word, step.count, options}};
    case Op::Write:
        return {"Tags.Write", {call.epc, step.bank, step.word, step.data, options}};
    case Op::WriteEpc:
        return {"Tags.WriteEpc", {call.epc, step.data, options}};
    case Op::Lock:
        return {"Tags.Lock", {call.epc, step.actions, options}};
    default:
        return {"Tags.Kill", {call.epc, step.data, options}};
    }
}

}  // namespace

Answer send(Client& client, const std::string& reader, const Call& call, const std::string& access_password) {
    Values options;
    if (!call.tid.empty()) {
        options["tid"] = call.tid;
    }
    if (access_password != "00000000") {
        options["password"] = access_password;
    }
    const auto [method, arguments] = method_for(call, options);
    const Message reply = client.try_call(reader, method, arguments);
    if (reply.error.contains('.')) {
        throw std::runtime_error(std::string(method) + " gave " + reply.error + ": " + reply.error_message);
    }
    if (!reply.ok() || reply.arguments.empty()) {
        return {reply.error, reply.error_message};
    }
    if (!call.is_apply) {
        return {.data = {reply.text()}};
    }
    const Values result = reply.values();
    return {.data = result.at("data").texts(), .epc = result.at("epc").text(), .tid = result.at("tid").text()};
}

}  // namespace rfidd::test::crowd
