#include <fcntl.h>

#include <iostream>

#include "tools/rfidsim/control.h"
#include "tools/rfidsim/options.h"
#include "tools/rfidsim/simulator.h"

namespace {

/// If standard input or output is closed, the pty must not get its number.
void occupy_standard_descriptors() {
    while (rfidsim::Fd(open("/dev/null", O_RDWR)).get() <= STDERR_FILENO) {
        rfidsim::checked(open("/dev/null", O_RDWR), "cannot open /dev/null");
    }
}

int run(int argc, const char* const* argv) {
    const auto options = rfidsim::parse_options(argc, argv);
    if (!options) {
        return options.error();
    }
    occupy_standard_descriptors();

    rfidsim::Loop loop;
    rfidsim::Simulator simulator(loop, *options);
    simulator.transport->open();
    rfidsim::Control control(loop, simulator);
    rfidsim::Console::print(simulator.transport->name());
    loop.run([&] { control.serve(); });
    return 0;
}

}  // namespace

int main(int argc, char** argv) {
    try {
        return run(argc, argv);
    } catch (const rfidsim::BadInput& error) {
        std::cerr << "rfidsim: " << error.what() << '\n';
        return 2;
    } catch (const std::exception& error) {
        std::cerr << "rfidsim: " << error.what() << '\n';
        return 1;
    }
}
