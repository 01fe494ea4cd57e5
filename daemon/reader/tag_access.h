#pragma once

// Tag operations, the same for every reader: choosing the tag, splitting, reading back, and what to make of a lost
// reply. Each runs within a turn.

#include "daemon/reader/reader.h"
#include "daemon/reader/tag_request.h"

namespace rfidd {

/// The one tag that the request names. Throws NoTag or Ambiguous.
Task<Target> choose_tag(Reader& reader, const TagRequest& request);

Task<Bytes> read_words(Reader& reader, const Target& target, Words words);

Task<Bytes> read_tag(Reader& reader, const TagRequest& request, Words words);
Task<> write_tag(Reader& reader, const TagRequest& request, Words words, ByteView data);
Task<> write_tag_epc(Reader& reader, const TagRequest& request, const Epc& epc);
Task<> lock_tag(Reader& reader, const TagRequest& request, LockBits bits);
Task<> kill_tag(Reader& reader, const TagRequest& request, Password kill_password);

/// Runs something that must not be sent twice. If its reply is lost, the error is Uncertain.
Task<> at_most_once(Reader& reader, std::string_view what, Task<> operation);

}  // namespace rfidd
