#include "daemon/bus/image.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>

#include "base/watch.h"

namespace rfidd {
namespace {

constexpr std::size_t largest_image = 32 << 20;
constexpr std::size_t image_piece = 256 << 10;

/// Reads one piece onto `image`, and gives false at the end.
bool append_piece(Bytes& image, int fd, bool seekable) {
    const std::size_t size = image.size();
    image.resize(size + image_piece);
    // A file is taken from its start, wherever the client left its position.
    const ssize_t count = seekable ? ::pread(fd, &image[size], image_piece, static_cast<off_t>(size))
                                   : ::read(fd, &image[size], image_piece);
    const int problem = count < 0 ? errno : 0;
    image.resize(size + std::max<ssize_t>(count, 0));
    if (problem != 0 && problem != EAGAIN && problem != EINTR) {
        throw Error(Errc::InvalidArgument, "cannot read the image: {}", describe_errno(problem));
    }
    if (image.size() > largest_image) {
        throw Error(Errc::BadImage, "the image is larger than {} MiB", largest_image >> 20);
    }
    return count != 0;
}

}  // namespace

Task<Bytes> copy_image(Descriptor source, TimePoint deadline) {
    struct stat status{};
    ::fstat(source.get(), &status);
    if (!S_ISREG(status.st_mode) && !S_ISFIFO(status.st_mode) && !S_ISSOCK(status.st_mode)) {
        throw Error(Errc::BadImage, "the image must be a file or a pipe");
    }
    Bytes image;
    if (S_ISREG(status.st_mode)) {
        while (append_piece(image, source.get(), true)) {
            co_await sleep_for(0s);  // Lets the loop turn.
        }
    } else {
        ::fcntl(source.get(), F_SETFL, ::fcntl(source.get(), F_GETFL) | O_NONBLOCK);
        Condition changed;
        Watch pipe(co_await boost::asio::this_coro::executor, std::move(source));
        while (append_piece(image, pipe.fd(), false)) {
            bool readable = false;
            pipe.when_readable([&] {
                readable = true;
                changed.notify();
            });
            co_await changed.wait([&] { return readable; }, deadline);
            if (Clock::now() >= deadline) {
                throw Error(Errc::Timeout, "the image had not ended after {} bytes; the reader was not touched",
                            image.size());
            }
        }
    }
    if (image.empty()) {
        throw Error(Errc::BadImage, "the image is empty");
    }
    co_return image;
}

}  // namespace rfidd
