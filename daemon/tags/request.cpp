#include "daemon/tags/request.h"

namespace rfidd {

std::vector<Param> TagRequest::options(const Identity& identity) {
    return {
        Param::password("password", "The tag's access password"),
        Param::hex("tid", 2, Tid::max_size, "Choose the tag whose TID starts with this"),
        Param::antenna(identity.antennas, "Use this antenna"),
    };
}

TagRequest TagRequest::from(const Identity& identity, const Epc& epc, const Values& options) {
    TagRequest request{.query = {.epc = epc, .tid = Tid(parse_words(value_or(options, "tid", "").text(), "tid"))},
                       .verify = value_or(options, "verify", true).flag(),
                       .block = value_or(options, "block", false).flag()};
    if (const Value* password = find(options, "password")) {
        request.password = parse_password(password->text(), "password");
    }
    if (const Value* antenna = find(options, "antenna")) {
        request.query.antenna = antenna->integer<Antenna>();
    }
    if (!request.query.tid.empty() && !identity.has(Capability::ChooseByTid)) {
        throw Error(Errc::NotSupported, "this reader cannot choose a tag by its TID; name it by its EPC");
    }
    if (request.query.antenna && !identity.has(Capability::ChooseAntenna)) {
        throw Error(Errc::NotSupported,
                    "this reader cannot choose an antenna for one operation; change the setting 'antennas'");
    }
    if (request.block && !identity.has(Capability::BlockWrite)) {
        throw Error(Errc::NotSupported, "this reader has no block write; leave out the option 'block'");
    }
    return request;
}

TagRequest TagRequest::parse(const Identity& identity, std::string_view epc, const Values& options, Does does) {
    std::vector<Param> params = TagRequest::options(identity);
    if (does >= Does::Write) {
        params.push_back(Param::flag("verify", "Read the data back"));
        params.push_back(Param::flag("block", "Use Gen2's BlockWrite"));
    }
    if (does >= Does::WriteEpc) {
        params.push_back(Param::integer("filter", 0, largest_epc_filter, "", "The filter of a new EPC"));
        params.push_back(Param::integer("prefix-length", shortest_company_prefix, longest_company_prefix, "",
                                        "The digits in its company prefix"));
        params.push_back(Param::choice("scheme", gs1_scheme_names(), "Its binary scheme"));
    }
    const Values checked = check_all(params, options, "option");
    TagRequest request = from(identity, parse_epc(epc, "epc"), checked);
    if (const Value* filter = find(checked, "filter")) {
        request.hints.filter = filter->integer<unsigned>();
    }
    if (const Value* length = find(checked, "prefix-length")) {
        request.hints.prefix_length = length->integer<unsigned>();
    }
    request.hints.scheme = value_or(checked, "scheme", "").text();
    return request;
}

Bytes parse_words(std::string_view text, std::string_view what) {
    Bytes bytes = parse_hex(text, what);
    if (bytes.size() % 2 != 0) {
        throw Error(Errc::InvalidArgument,
                    "{}: {} is an odd number of bytes; tag memory comes in words of 4 hex digits", what, bytes.size());
    }
    return bytes;
}

Epc parse_epc(std::string_view text, std::string_view what) {
    const Bytes bytes = parse_words(text, what);
    if (bytes.size() > Epc::max_size) {
        throw Error(Errc::InvalidArgument, "{}: an EPC has at most {} bytes, not {}", what, Epc::max_size,
                    bytes.size());
    }
    return Epc(bytes);
}

Words parse_range(std::string_view bank, std::uint32_t first, std::size_t count) {
    const Bank parsed = parse_bank(bank);
    if (count > most_words_a_call) {
        throw Error(Errc::InvalidArgument, "one call takes at most {} words, not {}", most_words_a_call, count);
    }
    const std::uint64_t last = std::uint64_t{first} + std::max<std::size_t>(count, 1) - 1;
    if (last >= address_space_words) {
        throw Error(Errc::InvalidArgument,
                    "words {} to {} are beyond the limit; the last word that can be addressed is {}", first, last,
                    address_space_words - 1);
    }
    return {parsed, first, static_cast<std::uint32_t>(count)};
}

}  // namespace rfidd
