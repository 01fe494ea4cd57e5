#include "drivers/common/gen2/gs1.h"

#include "base/text.h"
#include "drivers/common/gen2/gs1/binary.h"
#include "drivers/common/gen2/gs1/elements.h"
#include "drivers/common/gen2/gs1/uri.h"

namespace rfidd {
namespace gs1 {
namespace {

std::string hint_name(const EpcHints& hints, std::string_view name) {
    return hints.are_flags ? fmt::format("--{}", name) : fmt::format("the option '{}'", name);
}

void check_prefix_length(std::optional<unsigned> length) {
    if (length && (*length < shortest_company_prefix || *length > longest_company_prefix)) {
        throw Error(Errc::InvalidArgument, "a company prefix has {} to {} digits, not {}", shortest_company_prefix,
                    longest_company_prefix, *length);
    }
}

const Scheme* hinted_scheme(const EpcHints& hints) {
    const auto found = std::ranges::find_if(
        schemes(), [&hints](const Scheme& each) { return equal_ignoring_case(each.name, hints.scheme); });
    if (found == schemes().end() && !hints.scheme.empty()) {
        throw Error(Errc::InvalidArgument, "there is no scheme {}{}", quote(hints.scheme),
                    suggest(hints.scheme, gs1_scheme_names()));
    }
    return found == schemes().end() ? nullptr : &*found;
}

/// The first scheme of the same kind, with a tag URI, that the values fit. If there is none, the longest.
Parts in_shortest_scheme(Parts parts) {
    const Kind* kind = parts.scheme->kind;
    for (const Scheme& scheme : schemes()) {
        if (scheme.kind == kind && !scheme.is_plus() && !scheme.is_deprecated) {
            parts.scheme = &scheme;
            if (!flaw_of(parts)) {
                break;
            }
        }
    }
    return parts;
}

void check_values(const Parts& parts) {
    if (const auto flaw = flaw_of(parts)) {
        const Parts other = parts.scheme->is_plus() ? parts : in_shortest_scheme(parts);
        throw Error(Errc::InvalidArgument, "{}: {}{}", parts.scheme->name, *flaw,
                    flaw_of(other) ? "" : fmt::format("; it would fit {}", other.scheme->name));
    }
}

void check_agreement(const Parts& parts, const EpcHints& hints) {
    const auto check = [&hints](std::string_view name, const auto& hinted, const auto& own) {
        if (hinted != own) {
            throw Error(Errc::InvalidArgument, "{} says {}, but this EPC has {}", hint_name(hints, name), hinted, own);
        }
    };
    if (const Scheme* scheme = hinted_scheme(hints)) {
        check("scheme", scheme->name, parts.scheme->name);
    }
    if (hints.filter && parts.scheme->filter_bits > 0) {
        check("filter", *hints.filter, parts.filter);
    }
    if (hints.prefix_length && parts.scheme->has_company_prefix()) {
        check("prefix-length", *hints.prefix_length, parts.values[0].size());
    }
}

void check_kind(const Scheme& scheme, const Kind& kind) {
    if (scheme.kind != &kind) {
        throw Error(Errc::InvalidArgument, "the scheme {} does not hold this {}", scheme.name, kind.name);
    }
}

std::string ask_for_filter(const EpcHints& hints) {
    return fmt::format("give {}, such as 0 for any object, 1 for a retail item or 2 for a case",
                       hint_name(hints, "filter"));
}

Parts from_elements(const Elements& elements, const EpcHints& hints) {
    const bool has_date = !elements.date.empty();
    const Scheme* named = hinted_scheme(hints);
    const Scheme& scheme = named != nullptr ? *named : *std::ranges::find_if(schemes(), [&](const Scheme& each) {
        return each.kind == elements.kind && each.has_date() == has_date;
    });
    check_kind(scheme, *elements.kind);
    // Whoever gives the length of a prefix expects a scheme that has one.
    if (has_date && (!scheme.has_date() || (named == nullptr && hints.prefix_length))) {
        throw Error(Errc::InvalidArgument, "only dsgtin+ holds a date; leave the date out, or set {} to dsgtin+",
                    hint_name(hints, "scheme"));
    }
    if (!has_date && scheme.has_date()) {
        throw Error(Errc::InvalidArgument, "{} takes an element string with a date, such as (17)YYMMDD", scheme.name);
    }
    if (!scheme.is_plus() && !hints.prefix_length) {
        throw Error(
            Errc::InvalidArgument,
            "the {} {} does not show how long its company prefix is; give {}, from {} to {} as GS1 assigned it{}",
            elements.kind->key_name, quote(elements.key), hint_name(hints, "prefix-length"), shortest_company_prefix,
            longest_company_prefix, hints.filter ? "" : ", and " + ask_for_filter(hints));
    }
    const Parts parts{&scheme, 0, elements.values(scheme, hints.prefix_length.value_or(0))};
    return named != nullptr || scheme.is_plus() ? parts : in_shortest_scheme(parts);
}

Parts from_pure_uri(std::string_view uri, const EpcHints& hints) {
    Parts parts = in_shortest_scheme(parse_pure_uri(uri));
    if (const Scheme* named = hinted_scheme(hints)) {
        check_kind(*named, *parts.scheme->kind);
        if (named->is_plus()) {
            check_values(parts);
            return from_elements(Elements::of(parts), hints);
        }
        parts.scheme = named;
    }
    return parts;
}

Parts with_filter(Parts parts, const EpcHints& hints) {
    check_values(parts);
    if (!hints.filter && parts.scheme->filter_bits > 0) {
        throw Error(Errc::InvalidArgument, "{} has a filter, which is not part of the identity; {}", parts.scheme->name,
                    ask_for_filter(hints));
    }
    parts.filter = hints.filter.value_or(0);
    return parts;
}

Epc from_hex(std::string_view text, const EpcHints& hints) {
    if (starts_like(text, "urn:") || starts_like(text, "http")) {
        throw Error(Errc::InvalidArgument, "{} is no EPC; the URI of one starts with {} or {}", quote(text),
                    tag_uri_start, pure_uri_start);
    }
    const Bytes bytes = parse_hex(text, "the EPC " + quote(text));
    if (bytes.empty() || bytes.size() % 2 != 0 || bytes.size() > Epc::max_size) {
        throw Error(Errc::InvalidArgument, "the EPC {} has {} hex digits; an EPC is 1 to {} words of 4", quote(text),
                    2 * bytes.size(), Epc::max_size / 2);
    }
    const Epc epc(bytes);
    if (const Scheme* scheme = scheme_of(epc)) {
        if (const auto parts = unpack(*scheme, epc)) {
            check_agreement(*parts, hints);
        }
    }
    return epc;
}

Gs1Identity identity_of(const Parts& parts) {
    return {parts.scheme->is_plus() ? "" : pure_uri(parts),
            parts.scheme->kind->key_ai.empty() ? "" : Elements::of(parts).text()};
}

}  // namespace
}  // namespace gs1

EpcForm form_of(std::string_view text) {
    text = gs1::trimmed(text);
    if (gs1::starts_like(text, gs1::tag_uri_start)) {
        return EpcForm::TagUri;
    }
    if (gs1::is_pure_uri(text)) {
        return EpcForm::PureUri;
    }
    return text.starts_with('(') ? EpcForm::ElementString : EpcForm::Hex;
}

Epc encode_epc(std::string_view text, const EpcHints& hints) {
    gs1::check_prefix_length(hints.prefix_length);
    text = gs1::trimmed(text);
    gs1::Parts parts;
    switch (form_of(text)) {
    case EpcForm::Hex:
        return gs1::from_hex(text, hints);
    case EpcForm::TagUri:
        parts = gs1::parse_tag_uri(text);
        break;
    case EpcForm::PureUri:
        parts = gs1::with_filter(gs1::from_pure_uri(text, hints), hints);
        break;
    case EpcForm::ElementString:
        parts = gs1::with_filter(gs1::from_elements(gs1::Elements::parse(text), hints), hints);
        break;
    }
    gs1::check_values(parts);
    gs1::check_agreement(parts, hints);
    return gs1::pack(parts);
}

Gs1Identity gs1_identity(const Epc& epc, std::optional<Pc> pc) {
    const gs1::Scheme* scheme = gs1::scheme_of(epc);
    if (scheme == nullptr || (pc && pc->is_iso())) {
        return {};
    }
    const auto parts = gs1::unpack(*scheme, epc);
    return parts ? gs1::identity_of(*parts) : Gs1Identity();
}

Gs1Forms decode_epc(const Epc& epc, std::optional<unsigned> prefix_length) {
    gs1::check_prefix_length(prefix_length);
    const gs1::Scheme* scheme = gs1::scheme_of(epc);
    if (scheme == nullptr) {
        throw Error(Errc::InvalidArgument, "{} is no GS1 EPC: no scheme starts with {}", epc.hex(),
                    epc.hex().substr(0, 2));
    }
    const auto parts = gs1::unpack(*scheme, epc);
    if (!parts) {
        throw Error(Errc::InvalidArgument, "{} starts like {}, but {}", epc.hex(), scheme->name, parts.error());
    }
    Gs1Forms forms{std::string(scheme->name), scheme->is_plus() ? "" : gs1::tag_uri(*parts), gs1::identity_of(*parts)};
    if (scheme->is_plus() && prefix_length) {
        const gs1::Scheme& classic = *std::ranges::find(gs1::schemes(), scheme->kind, &gs1::Scheme::kind);
        forms.identity.uri = gs1::pure_uri({&classic, 0, gs1::Elements::of(*parts).values(classic, *prefix_length)});
    }
    return forms;
}

std::vector<std::string> gs1_scheme_names() {
    std::vector<std::string> names;
    for (const gs1::Scheme& scheme : gs1::schemes()) {
        names.emplace_back(scheme.name);
    }
    return names;
}

}  // namespace rfidd
