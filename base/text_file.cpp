#include "base/text_file.h"

#include <fcntl.h>
#include <iconv.h>
#include <sys/stat.h>

#include <memory>

#include "base/descriptor.h"
#include "base/error.h"

namespace rfidd {
namespace {

constexpr std::size_t largest_text_file = 1 << 20;

std::string from_utf16(std::string bytes, const char* encoding) {
    const std::unique_ptr<void, int (*)(iconv_t)> converter(::iconv_open("UTF-8", encoding), ::iconv_close);
    std::string text(bytes.size() * 2, '\0');
    char* in = bytes.data();
    char* out = text.data();
    std::size_t in_left = bytes.size();
    std::size_t out_left = text.size();
    ::iconv(converter.get(), &in, &in_left, &out, &out_left);
    if (in_left != 0) {
        throw Error(Errc::InvalidArgument, "it looks like UTF-16, but is broken at byte {}", bytes.size() - in_left);
    }
    text.resize(text.size() - out_left);
    return text;
}

}  // namespace

std::string decode_text(std::string_view bytes) {
    std::string text(bytes);
    // Without a byte-order mark, UTF-16 shows by the zero half of its first character.
    if (bytes.starts_with("\xFF\xFE") || (bytes.size() >= 2 && bytes[0] != 0 && bytes[1] == 0)) {
        text = from_utf16(std::move(text), "UTF-16LE");
    } else if (bytes.starts_with("\xFE\xFF") || (bytes.size() >= 2 && bytes[0] == 0 && bytes[1] != 0)) {
        text = from_utf16(std::move(text), "UTF-16BE");
    }
    constexpr std::string_view mark = "\xEF\xBB\xBF";
    while (text.starts_with(mark)) {
        text.erase(0, mark.size());
    }
    return text;
}

std::optional<std::string> read_text_file(const std::string& path) {
    struct stat status{};
    if (::stat(path.c_str(), &status) != 0 && errno == ENOENT) {
        return std::nullopt;
    }
    try {
        if (status.st_mode != 0 && !S_ISREG(status.st_mode) && path != "/dev/null") {
            throw Error(Errc::InvalidArgument, "it is not a regular file");
        }
        std::string bytes(std::min<std::size_t>(status.st_size, largest_text_file) + 1, '\0');
        const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
        const ssize_t size = file ? ::read(file.get(), bytes.data(), bytes.size()) : -1;
        if (size < 0) {
            throw Error(Errc::InvalidArgument, "{}", describe_errno(errno));
        }
        if (static_cast<std::size_t>(size) > largest_text_file) {
            throw Error(Errc::InvalidArgument, "it is larger than 1 MiB");
        }
        bytes.resize(size);
        return decode_text(bytes);
    } catch (const Error& error) {
        throw Error(error.code(), "{}: {}", path, error.what());
    }
}

}  // namespace rfidd
