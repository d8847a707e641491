#include "ingest/json/json_format.h"

#include <algorithm>

#include "common/text/text_cursor.h"
#include "ingest/json/object_reader.h"
#include "ingest/text/byte_search.h"

namespace coppice::ingest {
namespace {

constexpr size_t nowhere = std::string_view::npos;

size_t skip_spaces(std::string_view text, size_t at) {
  while (at < text.size() && TextCursor::is_space(text[at])) ++at;
  return at;
}

/// Returns the position after the value that starts at `at`, judging only by brackets and quotes. Returns `nowhere` if
/// `text` ends first.
size_t end_of_value(std::string_view text, size_t at) {
  size_t depth = 0;
  for (const size_t begin = at; at < text.size(); ++at) {
    switch (text[at]) {
      case '"':
        for (++at; at < text.size() && text[at] != '"' && text[at] != '\n'; ++at) at += text[at] == '\\';
        break;
      case '{':
      case '[':
        ++depth;
        break;
      case '}':
      case ']':
        if (depth == 0) return std::max(at, begin + 1);
        if (--depth == 0) return at + 1;
        break;
      case ',':
      case '\n':
        if (depth == 0) return std::max(at, begin + 1);
        break;
      default:
        break;
    }
  }
  return nowhere;
}

/// One object per line. A malformed line does not affect the others.
class JsonLines final : public TextFormat {
 public:
  explicit JsonLines(const ReadJob& job) : job_(job) {}

  size_t whole_rows(std::string_view text, bool is_last) override {
    return is_last ? text.size() : after_last_line_end(text);
  }

  FieldGrid split(const Chunk& chunk) const override {
    ObjectReader objects(chunk, job_);
    for (std::string_view rest = chunk.text(); !rest.empty();) {
      std::string_view lines = rest.substr(0, rest.find('\n'));
      rest.remove_prefix(std::min(lines.size() + 1, rest.size()));
      while (!lines.empty()) {
        const std::string_view line = lines.substr(0, lines.find('\r'));
        lines.remove_prefix(std::min(line.size() + 1, lines.size()));
        if (const std::string_view record = TextCursor(line).rest(); !record.empty()) objects.add(record);
      }
    }
    return objects.finish();
  }

 private:
  const ReadJob& job_;
};

/// Objects that may span lines: the elements of an array, or one after another.
class JsonSequence final : public TextFormat {
 public:
  JsonSequence(const ReadJob& job, bool in_array, uint64_t first_line)
      : job_(job), in_array_(in_array), line_(first_line) {}

  size_t whole_rows(std::string_view text, bool is_last) override {
    size_t whole = 0;
    for (size_t at = 0; (at = after_separators(text, at)) < text.size();) {
      if (is_closed_) refuse(text, at, fmt::format("{} follows the end of the array", shown(text.substr(at, 20))));
      is_closed_ = in_array_ && text[at] == ']';
      at = is_closed_ ? at + 1 : end_of_value(text, at);
      if (at == nowhere) break;
      whole = at;
    }
    // A truncated file must fail, even if bad rows are skipped.
    if (is_last && in_array_ && !is_closed_) {
      refuse(text, after_separators(text, whole), "the array never closes; the file may be cut short");
    }
    if (is_last) whole = text.size();
    line_ += count_line_ends(text.substr(0, whole));
    return whole;
  }

  FieldGrid split(const Chunk& chunk) const override {
    ObjectReader objects(chunk, job_);
    const std::string_view text = chunk.text();
    for (size_t at = 0; (at = after_separators(text, at)) < text.size() && !(in_array_ && text[at] == ']');) {
      const size_t end = std::min(end_of_value(text, at), text.size());
      objects.add(text.substr(at, end - at));
      at = end;
    }
    return objects.finish();
  }

 private:
  static size_t after_separators(std::string_view text, size_t at) {
    while (at < text.size() && (text[at] == ',' || TextCursor::is_space(text[at]))) ++at;
    return at;
  }

  [[noreturn]] void refuse(std::string_view text, size_t at, std::string_view message) const {
    const uint64_t line = line_ + count_line_ends(text.substr(0, at));
    throw Error(sqlstate::bad_file_format, "line {}: {}", line, message).at({line, 0});
  }

  const ReadJob& job_;
  bool in_array_;
  uint64_t line_;
  bool is_closed_ = false;
};

/// Returns whether the first line is exactly one object or, if it is malformed, whether the second line starts another.
bool has_an_object_a_line(std::string_view text) {
  const std::string_view line = TextCursor(text.substr(0, text.find_first_of("\r\n"))).rest();
  const size_t end = end_of_value(line, 0);
  if (end != nowhere) return end == line.size();
  return line.size() > 1 && text.substr(skip_spaces(text, line.size())).starts_with("{\"");
}

}  // namespace

bool starts_as_json(std::string_view start) {
  const size_t first = skip_spaces(start, 0);
  const size_t second = skip_spaces(start, first + 1);
  if (second >= start.size() || (start[first] != '{' && start[first] != '[')) return false;
  const std::string_view may_follow = start[first] == '{' ? "\"}'" : "{[]\"-0123456789";
  return may_follow.find(start[second]) != nowhere;
}

TextLayout open_json(Lookahead& text, uint64_t first_line, const ReadJob& job) {
  const std::string_view start = text.peek(1 << 20);
  const size_t first = skip_spaces(start, 0);
  const bool is_array = start.substr(first).starts_with('[');
  TextLayout layout{.first_line = first_line + count_line_ends(start.substr(0, first)), .is_json = true};
  if (!is_array && has_an_object_a_line(start.substr(first))) {
    layout.format = std::make_unique<JsonLines>(job);
  } else {
    layout.format = std::make_unique<JsonSequence>(job, is_array, layout.first_line);
  }
  text.skip(first + (is_array ? 1 : 0));
  return layout;
}

}  // namespace coppice::ingest
