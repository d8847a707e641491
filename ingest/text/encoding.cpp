#include "ingest/text/encoding.h"

#include <unicode/ucnv.h>
#include <unicode/ucsdet.h>
#include <unicode/ustring.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <array>

#include "common/text/value_text.h"
#include "ingest/text/byte_search.h"

namespace coppice::ingest {
namespace {

using namespace std::string_view_literals;

constexpr size_t evidence_bytes = 1 << 20;

/// Decodes one encoding to UTF-8, a piece at a time.
class Decoder {
 public:
  explicit Decoder(const std::string& encoding) {
    UErrorCode status = U_ZERO_ERROR;
    // ICU would look for a name with a slash in it on the disk.
    const bool is_plain = encoding.find_first_of("/\\,\0"sv) == std::string::npos;
    if (is_plain) converter_.adoptInstead(ucnv_open(encoding.c_str(), &status));
    if (!is_plain || U_FAILURE(status)) {
      throw Error(sqlstate::invalid_parameter_value, "the option encoding names {}, which is not known",
                  shown(encoding));
    }
    ucnv_setToUCallBack(converter_.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &status);
  }

  /// Pass an empty `input` at the end of the text.
  std::string decode(std::string_view input) {
    std::u16string units(2 * input.size() + 16, u'\0');
    std::string text;
    const char* next = input.data();
    UErrorCode status = U_ZERO_ERROR;
    do {
      status = U_ZERO_ERROR;
      UChar* end = units.data();
      ucnv_toUnicode(converter_.getAlias(), &end, end + units.size(), &next, input.data() + input.size(), nullptr,
                     static_cast<UBool>(input.empty()), &status);
      const auto count = static_cast<int32_t>(end - units.data());
      const size_t before = text.size();
      text.resize(before + 3 * static_cast<size_t>(count));
      int32_t written = 0;
      UErrorCode ignored = U_ZERO_ERROR;
      u_strToUTF8WithSub(text.data() + before, 3 * count, &written, units.data(), count, 0xfffd, nullptr, &ignored);
      text.resize(before + written);
      if (U_FAILURE(status) && status != U_BUFFER_OVERFLOW_ERROR) text += '\xff';
    } while (U_FAILURE(status) && !input.empty());
    return text;
  }

 private:
  icu::LocalUConverterPointer converter_;
};

bool is_high(char byte) {
  return (byte & 0x80) != 0;
}

/// Damaged UTF-8 is still mostly well formed, and a code page hardly ever is.
bool is_mostly_utf8(std::string_view text) {
  int64_t balance = 0;
  while (text.remove_prefix(ascii_prefix(text)), !text.empty()) {
    const size_t length = utf8_character_length(text);
    balance += length > 0 ? 1 : -1;
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return balance >= 0;
}

/// Returns the fields that contain a non-ASCII byte. The numbers and codes around them would mislead the detector.
std::string non_ascii_fields(std::string_view text) {
  constexpr std::string_view separators = ",;\t\"\r\n";
  std::string fields;
  for (size_t at = ascii_prefix(text); at < text.size() && fields.size() < 8000; at = ascii_prefix(text)) {
    const size_t begin = text.find_last_of(separators, at) + 1;
    const size_t end = std::min(text.find_first_of(separators, at), text.size());
    fields.append(text.substr(begin, end - begin)).push_back('\n');
    text.remove_prefix(end);
  }
  return fields;
}

/// Returns whether the non-ASCII bytes are scattered, as accented letters are. In other scripts they come in runs.
bool looks_latin(std::string_view text) {
  constexpr std::string_view seldom_in_latin_text = "\x81\x82\x83\x86\x87\x88\x89\x90\x98";
  size_t high = 0;
  size_t odd = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (!is_high(text[i])) continue;
    ++high;
    const bool in_run = i >= 2 && is_high(text[i - 1]) && is_high(text[i - 2]);
    const bool whole_field = i >= 1 && is_high(text[i - 1]) && (i == 1 || text[i - 2] == '\n') && text[i + 1] == '\n';
    odd += in_run || whole_field || seldom_in_latin_text.find(text[i]) != std::string_view::npos;
  }
  return odd * 5 <= high;
}

/// Returns nullopt if the text is too short to tell.
std::optional<std::string> guess_code_page(const std::string& fields) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), fields.data(), static_cast<int32_t>(fields.size()), &status);
  int32_t count = 0;
  const UCharsetMatch** matches = ucsdet_detectAll(detector.getAlias(), &count, &status);
  const bool latin = looks_latin(fields);
  constexpr size_t fewest_bytes_for_statistics = 60;
  for (int32_t i = 0; U_SUCCESS(status) && i < count && fields.size() >= fewest_bytes_for_statistics; ++i) {
    const std::string name = ucsdet_getName(matches[i], &status);
    if (name.starts_with("UTF") || name.starts_with("IBM")) continue;
    if (ucsdet_getConfidence(matches[i], &status) < 25) break;
    const bool western = name == "ISO-8859-1" || name == "windows-1252";
    const bool central = name == "ISO-8859-2" || name == "windows-1250";
    const bool turkish = name == "ISO-8859-9" || name == "windows-1254";
    if (latin != (western || central || turkish)) continue;
    if (western) break;
    // The detector prefers the ISO code page if the bytes allow it, but real files nearly always use Windows' variant.
    if (latin) return central ? "windows-1250" : "windows-1254";
    return name == "EUC-KR" ? "windows-949" : name;
  }
  return latin ? std::optional("windows-1252") : std::nullopt;
}

/// Without a byte-order mark, UTF-16 is recognised by the zero byte in each delimiter, digit and line end.
std::optional<std::string> unmarked_utf16(std::string_view start) {
  std::array<size_t, 2> zeros{};
  for (size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0';
  if (zeros[1] * 8 > start.size() && zeros[0] * 8 < zeros[1]) return "UTF-16LE";
  if (zeros[0] * 8 > start.size() && zeros[1] * 8 < zeros[0]) return "UTF-16BE";
  return std::nullopt;
}

std::optional<std::string> take_byte_order_mark(Lookahead& source) {
  constexpr auto marks = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"\xef\xbb\xbf", "UTF-8"},
      {"\xff\xfe\0\0"sv, "UTF-32LE"},
      {"\0\0\xfe\xff"sv, "UTF-32BE"},
      {"\xff\xfe", "UTF-16LE"},
      {"\xfe\xff", "UTF-16BE"},
  });
  for (const auto& [mark, name] : marks) {
    if (source.peek(mark.size()) != mark) continue;
    source.skip(mark.size());
    return std::string(name);
  }
  return std::nullopt;
}

class Utf8Stream final : public ByteStream {
 public:
  Utf8Stream(Lookahead& source, const std::optional<std::string>& encoding, Report& report)
      : source_(source), report_(report), undecided_(!encoding) {
    if (encoding && ucnv_compareNames(encoding->c_str(), "UTF-8") != 0) decoder_.emplace(*encoding);
  }

  size_t read(char* buffer, size_t capacity) override {
    if (decoder_) return read_decoded(buffer, capacity);
    const std::string_view bytes(buffer, source_.read(buffer, capacity));
    const size_t ascii = undecided_ ? ascii_prefix(bytes) : bytes.size();
    if (ascii == bytes.size()) return ascii;
    const size_t line_start = bytes.find_last_of("\r\n", ascii) + 1;
    source_.unread(bytes.substr(line_start));
    decide(source_.peek(ascii - line_start + evidence_bytes));
    return line_start > 0 ? line_start : read(buffer, capacity);
  }

 private:
  void decide(std::string_view text) {
    undecided_ = false;
    if (is_mostly_utf8(text)) return;
    const std::string fields = non_ascii_fields(text);
    const std::optional<std::string> code_page = guess_code_page(fields);
    if (!code_page) return;
    decoder_.emplace(*code_page);
    report_.note("the text is not UTF-8 and is read as {}, giving {}; if that is wrong, set encoding", *code_page,
                 shown(Decoder(*code_page).decode(fields.substr(0, fields.find('\n')))));
  }

  size_t read_decoded(char* buffer, size_t capacity) {
    while (position_ == decoded_.size() && !ended_) {
      const std::string_view input = source_.peek(64 << 10);
      decoded_ = decoder_->decode(input);
      source_.skip(input.size());
      position_ = 0;
      ended_ = input.empty();
    }
    const size_t count = decoded_.copy(buffer, capacity, position_);
    position_ += count;
    return count;
  }

  Lookahead& source_;
  Report& report_;
  bool undecided_;
  std::optional<Decoder> decoder_;
  std::string decoded_;
  size_t position_ = 0;
  bool ended_ = false;
};

}  // namespace

std::unique_ptr<ByteStream> as_utf8(Lookahead& source, const std::optional<std::string>& encoding, Report& report) {
  if (const auto marked = take_byte_order_mark(source)) return std::make_unique<Utf8Stream>(source, marked, report);
  if (encoding) return std::make_unique<Utf8Stream>(source, encoding, report);
  const std::string_view start = source.peek(4096);
  const std::optional<std::string> wide = unmarked_utf16(start);
  if (wide) report.note("the text has no byte-order mark and is read as {}; if that is wrong, set encoding", *wide);
  const size_t controls = std::ranges::count_if(start, [](unsigned char byte) { return byte < '\t'; });
  if (!wide && controls > 8 && controls * 50 > start.size() && !is_mostly_utf8(start)) {
    throw Error(sqlstate::bad_file_format, "the file is not CSV, JSON or Parquet; if it is text, set encoding");
  }
  return std::make_unique<Utf8Stream>(source, wide, report);
}

size_t utf8_character_length(std::string_view bytes) {
  const auto available = static_cast<int32_t>(std::min<size_t>(bytes.size(), U8_MAX_LENGTH));
  const auto* units = reinterpret_cast<const uint8_t*>(bytes.data());
  int32_t length = 0;
  UChar32 character = 0;
  U8_NEXT(units, length, available, character);  // NOLINT(bugprone-*): the findings are inside ICU's macro
  return character < 0 ? 0 : length;
}

bool is_utf8(std::string_view bytes) {
  return is_valid_utf8(bytes.substr(ascii_prefix(bytes)));
}

std::string encoding_problem(std::string_view value) {
  constexpr size_t bytes_before = 30;
  size_t valid = 0;
  size_t from = 0;
  while (valid < value.size() && utf8_character_length(value.substr(valid)) > 0) {
    valid += utf8_character_length(value.substr(valid));
    while (from + bytes_before < valid) from += utf8_character_length(value.substr(from));
  }
  return shown(value.substr(from)) +
         " is not valid text in the file's encoding; if the file is not UTF-8, set encoding";
}

}  // namespace coppice::ingest
