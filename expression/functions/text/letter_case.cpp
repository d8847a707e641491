#include "expression/functions/text/letter_case.h"

#include <unicode/uchar.h>

#include "common/text/utf8.h"

namespace coppice::expression {
namespace {

template <typename Map>
void append_mapped(TextWriter& out, std::string_view text, Map map) {
  while (!text.empty()) {
    const auto code = static_cast<UChar32>(utf8::decode(utf8::take_first(text)));
    out.append(utf8::Encoded(static_cast<char32_t>(map(code))).text());
  }
}

/// Changes the case of the 26 letters from `first` on.
void append_ascii(TextWriter& out, std::string_view text, char first) {
  char* to = out.extend(text.size());
  for (const char letter : text)
    *to++ = static_cast<char>(letter ^ (static_cast<uint8_t>(letter - first) < 26 ? 0x20 : 0));
}

}  // namespace

void append_lower_case(TextWriter& out, std::string_view text) {
  if (utf8::is_ascii(text)) return append_ascii(out, text, 'A');
  append_mapped(out, text, u_tolower);
}

void append_upper_case(TextWriter& out, std::string_view text) {
  if (utf8::is_ascii(text)) return append_ascii(out, text, 'a');
  append_mapped(out, text, u_toupper);
}

void append_capitalised(TextWriter& out, std::string_view text) {
  append_mapped(out, text, [in_word = false](UChar32 code) mutable {
    return std::exchange(in_word, u_isalnum(code) != 0) ? u_tolower(code) : u_toupper(code);
  });
}

}  // namespace coppice::expression
