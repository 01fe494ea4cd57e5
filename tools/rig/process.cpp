#include "tools/rig/process.h"

#include <fcntl.h>
#include <grp.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <fstream>
#include <sstream>
#include <thread>

#include <fmt/core.h>

namespace rfidd::test {
namespace {

std::pair<Descriptor, Descriptor> make_pipe() {
    std::array<int, 2> ends{};
    if (::pipe2(ends.data(), O_CLOEXEC) != 0) {
        throw std::runtime_error("cannot make a pipe");
    }
    return {Descriptor(ends[0]), Descriptor(ends[1])};
}

std::vector<char*> pointers_to(Strings& strings) {
    std::vector<char*> pointers;
    for (std::string& each : strings) {
        pointers.push_back(each.data());
    }
    pointers.push_back(nullptr);
    return pointers;
}

Strings environment_with(Strings additions) {
    const Strings added = additions;
    for (char** each = environ; *each != nullptr; ++each) {
        const std::string_view entry = *each;
        const std::string_view name = entry.substr(0, entry.find('=') + 1);
        if (std::ranges::none_of(added, [name](const std::string& own) { return own.starts_with(name); })) {
            additions.emplace_back(entry);
        }
    }
    return additions;
}

}  // namespace

void eventually(const std::string& what, const std::function<bool()>& done) {
    const TimePoint give_up = Clock::now() + patience;
    while (!done()) {
        if (Clock::now() > give_up) {
            throw std::runtime_error("waited in vain for " + what);
        }
        std::this_thread::sleep_for(5ms);
    }
}

Strings operator+(Strings first, const Strings& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

std::string read_file(const std::filesystem::path& path) {
    std::ostringstream content;
    content << std::ifstream(path, std::ios::binary).rdbuf();
    return content.str();
}

void write_file(const std::filesystem::path& path, std::string_view content) {
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path, std::ios::binary) << content;
}

TemporaryDirectory::TemporaryDirectory() {
    std::string pattern = std::filesystem::temp_directory_path() / "rfidd-test-XXXXXX";
    if (::mkdtemp(pattern.data()) == nullptr) {
        throw std::runtime_error("cannot make a temporary directory");
    }
    path_ = pattern;
    using enum std::filesystem::perms;
    std::filesystem::permissions(path_,
                                 owner_all | group_exec | others_exec);  // Some tests run clients as other users.
}

TemporaryDirectory::~TemporaryDirectory() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

Process::Process(const Strings& command, const Options& options) : errors_(::memfd_create("stderr", MFD_CLOEXEC)) {
    std::signal(SIGPIPE, SIG_IGN);
    auto [child_input, input] = make_pipe();
    auto [output, child_output] = make_pipe();
    Strings arguments = command;
    Strings environment = environment_with(options.environment);
    const std::vector<char*> argv = pointers_to(arguments);
    const std::vector<char*> envp = pointers_to(environment);
    pid_ = ::fork();
    if (pid_ == 0) {
        ::dup2(child_input.get(), STDIN_FILENO);
        ::dup2(child_output.get(), STDOUT_FILENO);
        ::dup2(errors_.get(), STDERR_FILENO);
        std::signal(SIGPIPE, SIG_DFL);
        const gid_t group = options.group.value_or(options.user.value_or(0));
        if (!options.user || (::setgroups(1, &group) == 0 && ::setgid(group) == 0 && ::setuid(*options.user) == 0)) {
            ::prctl(PR_SET_PDEATHSIG, SIGKILL);
            ::execvpe(argv[0], argv.data(), envp.data());
        }
        ::_exit(127);
    }
    input_ = std::move(input);
    output_ = std::move(output);
}

Process::~Process() {
    if (!status_ && pid_ > 0) {
        ::kill(pid_, SIGKILL);
        ::waitpid(pid_, nullptr, 0);
    }
}

void Process::write(std::string_view text) {
    if (::write(input_.get(), text.data(), text.size()) != std::ssize(text)) {
        throw std::runtime_error("a child process takes no input: " + errors());
    }
}

bool Process::read_more() {
    pollfd wanted{output_.get(), POLLIN, 0};
    if (::poll(&wanted, 1, static_cast<int>(patience / 1ms)) != 1) {
        throw std::runtime_error("a child process says nothing: " + errors());
    }
    std::array<char, 4096> buffer{};
    const ssize_t count = ::read(output_.get(), buffer.data(), buffer.size());
    unread_.append(buffer.data(), std::max<ssize_t>(count, 0));
    return count > 0;
}

std::string Process::read_line() {
    while (!unread_.contains('\n')) {
        if (!read_more()) {
            throw std::runtime_error("a child process has ended: " + errors());
        }
    }
    std::string line = unread_.substr(0, unread_.find('\n'));
    unread_.erase(0, line.size() + 1);
    return line;
}

std::string Process::read_to_end() {
    while (read_more()) {
    }
    return std::exchange(unread_, {});
}

std::string Process::errors() const {
    return read_file(fmt::format("/proc/self/fd/{}", errors_.get()));
}

void Process::wait_for_errors(const std::string& text) const {
    eventually("the message '" + text + "'", [&] { return errors().contains(text); });
}

void Process::signal(int number) const {
    if (!status_) {
        ::kill(pid_, number);
    }
}

bool Process::is_running() {
    if (int status = 0; !status_ && ::waitpid(pid_, &status, WNOHANG) == pid_) {
        status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    }
    return !status_;
}

int Process::wait() {
    eventually("a child process to end", [this] { return !is_running(); });
    return *status_;
}

std::size_t Process::open_descriptors() const {
    return std::distance(std::filesystem::directory_iterator(fmt::format("/proc/{}/fd", pid_)), {});
}

bool Process::holds_open(const std::string& path) const {
    return std::ranges::any_of(std::filesystem::directory_iterator("/proc/" + std::to_string(pid_) + "/fd"),
                               [&](const auto& entry) {
                                   std::error_code closed_meanwhile;
                                   const std::string target = std::filesystem::read_symlink(entry, closed_meanwhile);
                                   return target == path || target == path + " (deleted)";
                               });
}

std::size_t Process::status_field(const std::string& name) const {
    const std::string status = read_file(fmt::format("/proc/{}/status", pid_));
    return std::stoul(status.substr(status.find("\n" + name + ":") + name.size() + 2));
}

Outcome run(const Strings& command, const Process::Options& options, std::string_view input) {
    Process process(command, options);
    process.write(input);
    process.close_input();
    std::string output = process.read_to_end();
    const int status = process.wait();
    return {status, std::move(output), process.errors()};
}

}  // namespace rfidd::test
