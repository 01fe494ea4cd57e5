#pragma once

#include "tools/rfidsim/door/door.h"
#include "tools/rfidsim/io/loop.h"
#include "tools/rfidsim/options.h"
#include "tools/rfidsim/wire.h"

namespace rfidsim {

/// One reader with its tags and its line, put together as the options say. Its port is not open yet.
class Simulator {
public:
    Simulator(Loop& loop, const Options& options);

    KeyValues status() const;
    std::string get(std::string_view key) const;
    void set(std::string_view key, std::string_view value);

    std::unique_ptr<Transport> transport;
    gen2::Field field;
    door::Door door;
    Wire wire;
    Board board;
    std::unique_ptr<Reader> reader;

private:
    std::optional<std::string> get_on_board(std::string_view key) const;
    bool set_on_board(std::string_view key, std::string_view value);
};

}  // namespace rfidsim
