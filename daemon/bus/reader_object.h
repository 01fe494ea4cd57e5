#pragma once

#include <map>
#include <memory>

#include "daemon/bus/reader_part.h"

namespace rfidd {

std::string reader_path(std::string_view id);

/// A reader on the bus, with the interfaces that it supports, for as long as this exists.
class ReaderObject {
public:
    ReaderObject(dbus::Bus& bus, std::shared_ptr<Reader> reader);
    ReaderObject(const ReaderObject&) = delete;
    ReaderObject& operator=(const ReaderObject&) = delete;
    ~ReaderObject();

private:
    void update();

    dbus::Bus& bus_;
    std::shared_ptr<Reader> reader_;
    std::map<MakePart*, std::shared_ptr<ReaderPart>> parts_;
};

}  // namespace rfidd
