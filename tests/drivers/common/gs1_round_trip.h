#pragma once

#include "drivers/common/gen2/gs1.h"

namespace rfidd::test {

/// The first form of a GS1 EPC that does not encode to an EPC with the same forms, or nothing. The bits themselves may
/// differ, in the padding or in a "+" scheme's alphabet.
inline std::string round_trip_failure(const Epc& epc) {
    const Gs1Forms forms = decode_epc(epc);
    EpcHints hints{.filter = epc.bytes()[1] >> 4U & 7U, .scheme = forms.scheme};
    if (!forms.tag_uri.empty()) {
        const std::string& uri = forms.identity.uri;
        const std::size_t fields = uri.find(':', std::string_view("urn:epc:id:").size()) + 1;
        hints.filter =
            forms.scheme == "gid-96"
                ? 0
                : std::stoul(forms.tag_uri.substr(forms.tag_uri.find(forms.scheme) + forms.scheme.size() + 1));
        if (!forms.identity.element_string.empty()) {
            hints.prefix_length = uri.find('.') - fields;
        }
    }
    for (const std::string& form : {forms.tag_uri, forms.identity.uri, forms.identity.element_string}) {
        if (form.empty()) {
            continue;
        }
        const Epc again = encode_epc(form, hints);
        const Gs1Forms same = decode_epc(again);
        if (same.tag_uri != forms.tag_uri || same.identity.element_string != forms.identity.element_string ||
            (forms.scheme.ends_with("-96") && again != epc)) {
            return form;
        }
    }
    return "";
}

}  // namespace rfidd::test
