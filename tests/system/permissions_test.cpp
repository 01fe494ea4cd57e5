// The daemon in system mode, on a private bus that has the shipped policy.

#include <fcntl.h>
#include <grp.h>
#include <pwd.h>

#include <fmt/core.h>

#include "drivers/families.h"
#include "tests/support/polkit.h"
#include "tests/support/quirks.h"
#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

using ::testing::HasSubstr;
using LockActions = std::map<std::string, std::string>;

constexpr const char* badge = "300011112222333344445555";
constexpr const char* kill_password = "12345678";
constexpr const char* manage_action = "org.rfidd1.manage";
constexpr const char* destroy_action = "org.rfidd1.destroy";

/// What every system bus has by default, with its stock limits, and room for the mock polkit.
constexpr std::string_view system_bus_defaults = R"(
    <policy context="default">
      <allow user="*"/>
      <deny own="*"/>
      <deny send_type="method_call"/>
      <allow send_type="signal"/>
      <allow send_requested_reply="true" send_type="method_return"/>
      <allow send_requested_reply="true" send_type="error"/>
      <allow receive_type="method_call"/>
      <allow receive_type="method_return"/>
      <allow receive_type="error"/>
      <allow receive_type="signal"/>
      <allow send_destination="org.freedesktop.DBus"/>
      <allow own="org.freedesktop.PolicyKit1"/>
      <allow send_destination="org.freedesktop.PolicyKit1"/>
    </policy>)";

struct Account {
    uid_t user = ::geteuid();
    gid_t group = ::getegid();

    static Account named(const char* name) {
        const passwd* entry = ::getpwnam(name);
        if (entry == nullptr) {
            throw std::runtime_error(fmt::format("this machine has no user {}", name));
        }
        return {entry->pw_uid, entry->pw_gid};
    }
};

bool runs_as_root() {
    return ::geteuid() == 0;
}

/// Its primary group stands in for `rfid`.
Account member_account() {
    return runs_as_root() ? Account::named("daemon") : Account();
}

std::string shipped_policy() {
    std::string policy = read_file(RFIDD_SOURCE "/dbus/org.rfidd1.conf");
    const auto substitute = [&](std::string_view from, const std::string& to) {
        policy.replace(policy.find(from), from.size(), to);
    };
    substitute(R"(group="rfid")", fmt::format(R"(group="{}")", ::getgrgid(member_account().group)->gr_name));
    substitute(R"(user="rfidd")", fmt::format(R"(user="{}")", ::getpwuid(::geteuid())->pw_name));
    substitute("</busconfig>", "");
    return std::string(system_bus_defaults) + policy.substr(policy.find("<policy "));
}

/// The bus takes a connection's credentials once, as it is made.
std::unique_ptr<Client> connect_as(const Account& account, const std::string& address) {
    const Account own;
    if (::setegid(account.group) != 0 || ::seteuid(account.user) != 0) {
        throw std::runtime_error("cannot become another user");
    }
    auto client = std::make_unique<Client>(address);
    if (::seteuid(own.user) != 0 || ::setegid(own.group) != 0) {
        throw std::runtime_error("cannot become the test's user again");
    }
    return client;
}

/// A value that passes the checks of a listed setting or argument, which come before the check of the caller.
Value sample_for(const Values& row) {
    const std::string& type = row.at("type").text();
    if (type == "b") {
        return false;
    }
    if (type == "as") {
        return Value::Texts();
    }
    if (type == "s" && row.contains("choices")) {
        return row.at("choices").texts().front();
    }
    const double least = row.at("min").real();
    if (type == "s") {
        return std::string(static_cast<std::size_t>(least) * (value_or(row, "unit", "") == Value("hex") ? 2 : 1), '1');
    }
    if (type == "d") {
        return least;
    }
    const auto number = static_cast<std::int64_t>(least);
    return type.starts_with('a') ? Value(Value::Integers{number}) : Value(number);
}

/// The action that is asked about first.
std::string first_action(const Values& row) {
    const std::string& permission = row.at("permission").text();
    return "org.rfidd1." + permission.substr(0, permission.find(','));
}

Strings family_names() {
    Strings names;
    for (const Family& family : families()) {
        names.emplace_back(family.name);
    }
    return names;
}

class Permissions : public ::testing::Test {
protected:
    /// The port is configured, since a member may not add it.
    void start(const std::string& family = "nur") {
        simulator_.emplace(family);
        simulator()(fmt::format("add {} name=badge kill={}", badge, kill_password));
        rig.configure(fmt::format("[[reader]]\nname = 'door'\ndriver = '{}'\nport = '{}'", family, simulator().port()));
        rig.start({"--probe", "none"}, quirks.environment());
        member->wait_for_readers(1);
    }

    void TearDown() override {
        if (rig.is_started()) {
            EXPECT_EQ(rig.stop(), 0);
        }
        if (HasFailure()) {
            std::cerr << "rfidd said:\n" << rig.log();
        }
    }

    Simulator& simulator() { return *simulator_; }
    Message try_call(const std::string& method, const Client::Arguments& arguments = {}) {
        return member->try_call(door, method, arguments);
    }
    Message try_lock(const LockActions& actions) { return try_call("Tags.Lock", {badge, actions, no_options}); }
    Client::Pending begin_kill(Client& client) const {
        return client.begin(door, "Tags.Kill", {badge, kill_password, no_options});
    }

    /// Runs a listed command with samples for its required arguments.
    Client::Pending begin_command(const Values& row) {
        Values arguments;
        for (const Values& argument : std::get<Value::Rows>(row.at("arguments").content())) {
            if (argument.at("required").flag() || argument.at("key").text() == "force") {
                arguments[argument.at("key").text()] =
                    argument.at("key").text() == "force" ? Value(true) : sample_for(argument);
            }
        }
        return member->begin(door, "Vendor.RunCommand", {row.at("name"), arguments});
    }

    const std::string door = "/org/rfidd1/reader/door";
    Quirks quirks;
    Rig rig{shipped_policy()};
    std::unique_ptr<Client> member = connect_as(member_account(), rig.address());

private:
    std::optional<Simulator> simulator_;
};

class PermissionsOfOthers : public Permissions {
protected:
    void SetUp() override {
        if (!runs_as_root()) {
            GTEST_SKIP() << "only root can connect as other users";
        }
        start();
    }
};

class PermissionsOfFamily : public Permissions, public ::testing::WithParamInterface<std::string> {};

/// A family, and a command of it that can do anything.
class PermissionsOfRawCommand : public Permissions,
                                public ::testing::WithParamInterface<std::pair<std::string, std::string>> {};

}  // namespace

TEST_F(PermissionsOfOthers, AnOutsiderCannotCall) {
    const auto outsider = connect_as(Account::named("nobody"), rig.address());
    const auto denied = FailsWith("org.freedesktop.DBus.Error.AccessDenied", "");
    EXPECT_THAT(outsider->try_call(manager, "Manager.ListPorts"), denied);
    EXPECT_THAT(outsider->try_call(manager, "org.freedesktop.DBus.ObjectManager.GetManagedObjects"), denied);
    EXPECT_THAT(outsider->try_call(door, "org.freedesktop.DBus.Properties.GetAll", {"org.rfidd1.Reader"}), denied);
    EXPECT_THAT(outsider->try_call(door, "Inventory.Scan", {no_options}), denied);
}

TEST_F(PermissionsOfOthers, AnOutsiderHearsNoSignal) {
    const auto outsider = connect_as(Account::named("nobody"), rig.address());
    Client root(rig.address());
    Strings heard;
    outsider->on_signal([&](const Message& signal) { heard.push_back(signal.member); });
    member->call(door, "Inventory.Start", {no_options});
    for (Client* allowed : {member.get(), &root}) {
        EXPECT_EQ(column(allowed->wait_signal("TagsArrived").rows(1), "epc"), Strings{badge});
    }
    // The bus's refusal of this call queues behind whatever it has passed on.
    outsider->try_call(manager, "Manager.ListPorts");
    EXPECT_EQ(heard, Strings());
}

/// Such a sender is a daemon whose name has just been taken over.
TEST_F(PermissionsOfOthers, AnOutsiderHearsNoSignalOfOursFromASenderWithoutTheName) {
    const Account nobody = Account::named("nobody");
    Process outsider({"dbus-monitor", "--system", "--profile", "type='signal'"},
                     {rig.environment(), nobody.user, nobody.group});
    while (!outsider.read_line().ends_with("NameAcquired")) {
    }
    std::vector<std::pair<std::string, std::string>> signals{{manager, "org.freedesktop.DBus.ObjectManager"}};
    for (const auto& file : std::filesystem::directory_iterator(RFIDD_SOURCE "/dbus/interfaces")) {
        signals.emplace_back(door, file.path().stem());
    }
    signals.emplace_back("/", "org.example.Last");
    for (const auto& [path, interface] : signals) {
        ASSERT_EQ(run({"busctl", "emit", path, interface, "Secret"}, {rig.environment()}).status, 0);
    }
    for (std::string line; !(line = outsider.read_line()).contains("org.example.Last");) {
        EXPECT_THAT(line, ::testing::Not(HasSubstr("Secret")));
    }
}

TEST_F(PermissionsOfOthers, RootNeedsNoPolkit) {
    Client root(rig.address());
    EXPECT_THAT(root.finish(begin_kill(root)), Succeeds());
    EXPECT_EQ(simulator().tag("badge", "killed"), "1");
    EXPECT_THAT(root.try_call(manager, "Manager.RemovePort", {simulator().port()}), Succeeds());
}

TEST_F(Permissions, AMemberReadsWritesAndLocksReversibly) {
    start();
    EXPECT_THAT(try_call("Tags.Write", {badge, "user", 0U, "CAFE", no_options}), Succeeds());
    EXPECT_EQ(member->call(door, "Tags.Read", {badge, "user", 0U, 1U, no_options}).text(), "CAFE");
    EXPECT_THAT(try_lock({{"user", "lock"}}), Succeeds());
    EXPECT_THAT(simulator().tag("badge", "locks"), HasSubstr("user:lock"));
    EXPECT_THAT(try_call("Config.SetSettings", {Values{{"power-dbm", 15.0}}, no_options}), Succeeds());
}

TEST_F(Permissions, WithoutPolkitAMemberDoesNothingPermanentToATag) {
    start();
    const auto before = simulator()("show badge");
    const auto refused = FailsWith("NotAuthorized", destroy_action);
    EXPECT_THAT(member->finish(begin_kill(*member)), refused);
    for (const char* area : {"kill", "access", "epc", "tid", "user"}) {
        EXPECT_THAT(try_lock({{area, "permalock"}}), refused) << area;
        EXPECT_THAT(try_lock({{area, "permaunlock"}}), refused) << area;
    }
    EXPECT_THAT(try_lock({{"access", "lock"}, {"epc", "permalock"}, {"user", "unlock"}}), refused);
    const Value::Rows steps{{{"op", "write"}, {"bank", "user"}, {"word", 0}, {"data", "DEAD"}},
                            {{"op", "lock"}, {"actions", Value::Rows{{{"user", "permalock"}}}}}};
    EXPECT_THAT(member->try_call(door, "Tags.Apply", {badge, steps, no_options}), refused);
    EXPECT_EQ(simulator()("show badge"), before);
}

TEST_F(Permissions, WithoutPolkitAMemberManagesNoPort) {
    start();
    Simulator other("nur");
    const auto refused = FailsWith("NotAuthorized", manage_action);
    EXPECT_THAT(member->try_call(manager, "Manager.AddPort", {other.port(), no_options}), refused);
    EXPECT_THAT(member->try_call(manager, "Manager.RemovePort", {simulator().port()}), refused);
    EXPECT_THAT(member->try_call(manager, "Manager.InhibitPort", {simulator().port()}), refused);
    EXPECT_EQ(other.count("connections"), 0U);
    EXPECT_EQ(member->property(door, "Reader.State"), Value("ready"));
}

TEST_F(Permissions, RevokingAnothersExclusiveUseNeedsManage) {
    start();
    Client holder(rig.address(), false);
    holder.call(door, "Reader.Acquire");
    ASSERT_THAT(try_call("Reader.Revoke"), FailsWith("NotAuthorized", manage_action));
    EXPECT_THAT(try_call("Config.GetSettings"), FailsWith("Busy", "acquired"));

    MockPolkit polkit(rig.address());
    const Client::Pending revoke = member->begin(door, "Reader.Revoke");
    const MockPolkit::Question question = polkit.wait_for_question();
    EXPECT_EQ(question.action, manage_action);
    polkit.answer(question, true);
    EXPECT_THAT(member->finish(revoke), Succeeds());
    EXPECT_THAT(try_call("Config.GetSettings"), Succeeds());
}

TEST_F(Permissions, WithoutPolkitAMemberManagesNoReader) {
    start();
    write_file(rig.path("image"), "firmware");
    const Descriptor image(::open(rig.path("image").c_str(), O_RDONLY | O_CLOEXEC));
    const Value region = member->call(door, "Config.GetSettings").values().at("region");
    const std::string before = simulator().status("config");
    const auto refused = FailsWith("NotAuthorized", manage_action);
    EXPECT_THAT(try_call("Firmware.Update", {image, no_options}), refused);
    EXPECT_THAT(try_call("Reader.Trace"), refused);
    EXPECT_THAT(try_call("Config.FactoryReset", {no_options}), refused);
    EXPECT_THAT(try_call("Config.SetSettings", {Values{{"power-dbm", 15.0}}, Values{{"store", true}}}), refused);
    EXPECT_THAT(try_call("Config.SetSettings", {Values{{"power-dbm", 15.0}, {"region", region}}, no_options}), refused);
    EXPECT_EQ(simulator().status("config"), before);
    EXPECT_EQ(simulator().count("flash-writes"), 0U);
}

TEST_P(PermissionsOfFamily, WithoutPolkitEveryGuardedSettingIsRefused) {
    start(GetParam());
    const std::string before = simulator().status("config");
    int guarded = 0;
    for (const Values& row : member->call(door, "Config.ListSettings").rows()) {
        if (row.at("writable").flag() && row.at("permission").text() != "none") {
            const std::string& key = row.at("key").text();
            EXPECT_THAT(try_call("Config.SetSettings", {Values{{key, sample_for(row)}}, no_options}),
                        FailsWith("NotAuthorized", first_action(row)))
                << key;
            ++guarded;
        }
    }
    EXPECT_GT(guarded, 0);
    EXPECT_EQ(simulator().status("config"), before);
}

TEST_P(PermissionsOfFamily, WithoutPolkitEveryGuardedCommandIsRefused) {
    start(GetParam());
    const auto before = simulator()("show badge");
    int guarded = 0;
    for (const Values& row : member->call(door, "Vendor.ListCommands").rows()) {
        if (row.at("permission").text() != "none") {
            EXPECT_THAT(member->finish(begin_command(row)), FailsWith("NotAuthorized", first_action(row)))
                << row.at("name");
            ++guarded;
        }
    }
    EXPECT_EQ(guarded > 0, GetParam() != "mercury");  // Its commands only ask the module something.
    EXPECT_EQ(simulator()("show badge"), before);
}

INSTANTIATE_TEST_SUITE_P(Each, PermissionsOfFamily, ::testing::ValuesIn(family_names()),
                         [](const auto& each) { return each.param; });

TEST_F(Permissions, OthersAreServedWhilePolkitDecidesAndItsYesIsObeyed) {
    start();
    MockPolkit polkit(rig.address());
    const Client::Pending kill = begin_kill(*member);
    const MockPolkit::Question question = polkit.wait_for_question();
    EXPECT_EQ(question.action, destroy_action);
    EXPECT_EQ(question.user, member_account().user);

    EXPECT_THAT(try_call("Tags.Read", {badge, "user", 0U, 1U, no_options}), Succeeds());
    EXPECT_FALSE(kill->has_value());
    EXPECT_EQ(simulator().tag("badge", "killed"), "0");

    polkit.answer(question, true);
    EXPECT_THAT(member->finish(kill), Succeeds());
    EXPECT_EQ(simulator().tag("badge", "killed"), "1");
}

TEST_F(Permissions, PolkitIsAskedAgainEachTimeAndItsNoIsObeyed) {
    start();
    MockPolkit polkit(rig.address());
    for (const bool verdict : {true, false}) {
        const Client::Pending trace = member->begin(door, "Reader.Trace");
        const MockPolkit::Question question = polkit.wait_for_question();
        EXPECT_EQ(question.action, manage_action);
        polkit.answer(question, verdict);
        EXPECT_EQ(member->finish(trace).error, verdict ? "" : "NotAuthorized");
    }
}

TEST_F(Permissions, AQuestionToPolkitIsWithdrawnWhenTheCallerLeavesOrTimeRunsOut) {
    start();
    MockPolkit polkit(rig.address());
    auto leaver = connect_as(member_account(), rig.address());
    begin_kill(*leaver);
    const MockPolkit::Question first = polkit.wait_for_question();
    leaver.reset();
    EXPECT_EQ(polkit.wait_for_cancellation(), first.cancellation_id);

    const Client::Pending kill = begin_kill(*member);
    const MockPolkit::Question second = polkit.wait_for_question();
    EXPECT_NE(second.cancellation_id, first.cancellation_id);
    quirks.set("monotonic-step", 24);
    EXPECT_EQ(polkit.wait_for_cancellation(), second.cancellation_id);
    EXPECT_THAT(member->finish(kill), FailsWith("NotAuthorized", "not granted within 24 s"));
    EXPECT_EQ(simulator().tag("badge", "killed"), "0");
}

TEST_F(Permissions, AClientWithAllTheCallsThatTheBusAllowsHasOneQuestionOpenAndBlocksNobody) {
    constexpr std::size_t stock_limit = 128;
    start();
    MockPolkit polkit(rig.address());
    std::vector<Client::Pending> calls(stock_limit);
    std::ranges::generate(calls, [&] { return member->begin(door, "Reader.Revoke"); });
    EXPECT_THAT(try_call("Reader.Revoke"), FailsWith("org.freedesktop.DBus.Error.LimitsExceeded", ""));
    MockPolkit::Question open = polkit.wait_for_question();

    const auto other = connect_as(member_account(), rig.address());
    const Client::Pending kill = begin_kill(*other);
    const MockPolkit::Question question = polkit.wait_for_question();
    ASSERT_EQ(question.action, destroy_action);
    polkit.answer(question, true);
    EXPECT_THAT(other->finish(kill), Succeeds());

    for (const Client::Pending& call : calls) {
        polkit.answer(open, false);
        EXPECT_THAT(member->finish(call), FailsWith("NotAuthorized", "grant the action"));
        open = call != calls.back() ? polkit.wait_for_question() : open;
    }
}

TEST_P(PermissionsOfRawCommand, NeedsBothActions) {
    const auto& [family, name] = GetParam();
    start(family);
    MockPolkit polkit(rig.address());
    const Value::Rows rows = member->call(door, "Vendor.ListCommands").rows();
    const auto row = std::ranges::find(rows, name, [](const Values& each) { return each.at("name").text(); });
    ASSERT_NE(row, rows.end());
    const Client::Pending command = begin_command(*row);
    for (const std::string_view action : {manage_action, destroy_action}) {
        const MockPolkit::Question question = polkit.wait_for_question();
        EXPECT_EQ(question.action, action);
        polkit.answer(question, action == manage_action);
    }
    EXPECT_THAT(member->finish(command), FailsWith("NotAuthorized", destroy_action));
}

INSTANTIATE_TEST_SUITE_P(Each, PermissionsOfRawCommand,
                         ::testing::Values(std::pair("indy", "write-register"), std::pair("iur", "write-config"),
                                           std::pair("nur", "custom-read"), std::pair("nur", "custom-write"),
                                           std::pair("nur", "custom-exchange")));

}  // namespace rfidd::test
