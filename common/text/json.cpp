#include "common/text/json.h"

#include <algorithm>
#include <charconv>
#include <vector>

#include "common/runtime/error.h"
#include "common/runtime/memory.h"
#include "common/text/text_cursor.h"
#include "common/text/utf8.h"
#include "common/text/value_text.h"

namespace coppice::inline common {
namespace {

constexpr std::string_view json_spaces = " \t\n\r";
constexpr std::string_view escape_letters = "\"\\bfnrt/";
constexpr std::string_view escaped_characters = "\"\\\b\f\n\r\t/";

std::string_view without_leading_spaces(std::string_view text) {
  while (!text.empty() && text[0] <= ' ' && json_spaces.find(text[0]) != std::string_view::npos) text.remove_prefix(1);
  return text;
}

std::optional<char32_t> take_code_unit(std::string_view& text) {
  uint32_t code = 0;
  if (text.size() < 4 || std::from_chars(text.begin(), text.begin() + 4, code, 16).ptr != text.begin() + 4)
    return std::nullopt;
  text.remove_prefix(4);
  return code;
}

/// Each `take` method consumes what it names, or returns false and stops at the error.
class JsonValidator {
 public:
  explicit JsonValidator(std::string_view text) : rest_(text) {}

  size_t remaining() const { return rest_.size(); }

  bool take_value(int depth) {
    rest_ = without_leading_spaces(rest_);
    const bool is_valid = take("{")                ? take_items("}", depth)
                          : take("[")              ? take_items("]", depth)
                          : rest_.starts_with('"') ? take_string()
                                                   : take("true") || take("false") || take("null") || take_number();
    if (is_valid) rest_ = without_leading_spaces(rest_);
    return is_valid;
  }

 private:
  bool take(std::string_view token) {
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  bool take_items(std::string_view closer, int depth) {
    if (depth == max_json_nesting)
      throw Error(sqlstate::program_limit_exceeded, "JSON may be nested {} levels deep at most", max_json_nesting);
    rest_ = without_leading_spaces(rest_);
    if (take(closer)) return true;
    do {
      if (closer == "}" && !(without_leading_spaces(rest_).starts_with('"') && take_value(depth) && take(":")))
        return false;
      if (!take_value(depth + 1)) return false;
    } while (take(","));
    return take(closer);
  }

  bool take_string() {
    for (take("\""); !rest_.empty() && rest_[0] != '"';) {
      if (take("\\u")) {
        if (!take_code_unit(rest_)) return false;
      } else if (take("\\") ? rest_.empty() || escape_letters.find(rest_[0]) == std::string_view::npos
                            : static_cast<uint8_t>(rest_[0]) < ' ') {
        return false;
      } else {
        rest_.remove_prefix(1);
      }
    }
    return take("\"");
  }

  bool take_digits() {
    const size_t before = rest_.size();
    while (!rest_.empty() && TextCursor::is_digit(rest_[0])) rest_.remove_prefix(1);
    return rest_.size() < before;
  }

  bool take_number() {
    take("-");
    if ((!take("0") && !take_digits()) || (take(".") && !take_digits())) return false;
    if (!take("e") && !take("E")) return true;
    if (!take("+")) take("-");
    return take_digits();
  }

  std::string_view rest_;
};

/// Takes the value at the front of `text`, and the spaces and the separator after it.
std::string_view take_json_value(std::string_view& text) {
  size_t end = 0;
  if (!text.starts_with('"') && !text.starts_with('{') && !text.starts_with('[')) {
    end = std::min(text.find_first_of(",]} \t\n\r", 1), text.size());
  } else {
    for (int depth = 0; end < text.size() && (depth > 0 || end == 0); ++end) {
      const char letter = text[end];
      depth += int{letter == '{' || letter == '['} - int{letter == '}' || letter == ']'};
      if (letter != '"') continue;
      for (++end; end < text.size() && text[end] != '"';) end += text[end] == '\\' ? 2 : 1;
    }
  }
  const std::string_view value = text.substr(0, end);
  text = without_leading_spaces(text.substr(value.size()));
  if (text.starts_with(',') || text.starts_with(':')) text = without_leading_spaces(text.substr(1));
  return value;
}

/// `text` follows a `\u`.
char32_t take_escaped_code_point(std::string_view& text) {
  constexpr char32_t first_low_surrogate = 0xdc00;
  char32_t code = take_code_unit(text).value_or(0);
  if (code >= utf8::first_surrogate && code < first_low_surrogate && text.starts_with("\\u")) {
    text.remove_prefix(2);
    const char32_t low = take_code_unit(text).value_or(0);
    if (low >= first_low_surrogate && low <= utf8::last_surrogate)
      code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
  }
  if (code == 0 || (code >= utf8::first_surrogate && code <= utf8::last_surrogate)) {
    throw Error(sqlstate::invalid_text_representation,
                "the JSON escape \\u{:04x} is not a character that text can hold", uint32_t{code});
  }
  return code;
}

void append_normalized_object(std::string& out, std::string_view json) {
  TrackedVector<std::pair<std::string, std::string_view>> members;
  for (JsonItems items(json); items.next();) members.emplace_back(json_string_value(items.key()), items.value());
  std::ranges::stable_sort(
      members, {}, [](const auto& member) { return std::pair(member.first.size(), std::string_view(member.first)); });
  out += '{';
  std::string_view separator;
  for (size_t i = 0; i < members.size(); ++i) {
    if (i + 1 < members.size() && members[i].first == members[i + 1].first) continue;
    append_json_string(out.append(std::exchange(separator, ", ")), members[i].first);
    append_normalized_json(out.append(": "), members[i].second);
  }
  out += '}';
}

}  // namespace

std::optional<size_t> find_json_error(std::string_view text) {
  JsonValidator validator(text);
  if (validator.take_value(0) && validator.remaining() == 0) return std::nullopt;
  return text.size() - validator.remaining();
}

JsonKind json_kind(std::string_view json) {
  json = without_leading_spaces(json);
  switch (json.empty() ? 'n' : json[0]) {
    case 'n':
      return JsonKind::Null;
    case 't':
    case 'f':
      return JsonKind::Boolean;
    case '"':
      return JsonKind::String;
    case '[':
      return JsonKind::Array;
    case '{':
      return JsonKind::Object;
    default:
      return JsonKind::Number;
  }
}

JsonItems::JsonItems(std::string_view json) : is_object_(json_kind(json) == JsonKind::Object) {
  if (json_kind(json) >= JsonKind::Array) rest_ = without_leading_spaces(without_leading_spaces(json).substr(1));
}

bool JsonItems::next() {
  if (rest_.empty() || rest_[0] == '}' || rest_[0] == ']') return false;
  if (is_object_) key_ = take_json_value(rest_);
  value_ = take_json_value(rest_);
  return true;
}

bool JsonItems::has_key(std::string_view name) const {
  if (key_.size() < name.size() + 2) return false;
  return key_.find('\\') == std::string_view::npos ? key_.substr(1, key_.size() - 2) == name
                                                   : json_string_value(key_) == name;
}

std::string json_string_value(std::string_view quoted) {
  if (quoted.size() < 2) return {};
  std::string_view rest = quoted.substr(1, quoted.size() - 2);
  std::string text;
  for (size_t escape = 0; (escape = rest.find('\\')) != std::string_view::npos && escape + 1 < rest.size();) {
    text += rest.substr(0, escape);
    const size_t known = escape_letters.find(rest[escape + 1]);
    rest.remove_prefix(escape + 2);
    text += known == std::string_view::npos ? utf8::Encoded(take_escaped_code_point(rest)).text()
                                            : escaped_characters.substr(known, 1);
  }
  return text.append(rest);
}

void append_json_string(std::string& out, std::string_view text) {
  out += '"';
  for (const char letter : text) {
    if (static_cast<uint8_t>(letter) >= ' ' && letter != '"' && letter != '\\') {
      out += letter;
    } else if (const size_t known = escaped_characters.find(letter); known != std::string_view::npos) {
      out.append("\\") += escape_letters[known];
    } else {
      out += fmt::format("\\u{:04x}", int{letter});
    }
  }
  out += '"';
}

void append_normalized_json(std::string& out, std::string_view json) {
  json = TextCursor(json).rest();
  switch (json_kind(json)) {
    case JsonKind::Object:
      return append_normalized_object(out, json);
    case JsonKind::String:
      return append_json_string(out, json_string_value(json));
    case JsonKind::Array: {
      out += '[';
      std::string_view separator;
      for (JsonItems items(json); items.next();)
        append_normalized_json(out.append(std::exchange(separator, ", ")), items.value());
      out += ']';
      return;
    }
    case JsonKind::Number: {
      const auto number = parse_numeric(json);
      if (!number) throw Error(sqlstate::numeric_out_of_range, "{:.40} is out of range for a number in JSONB", json);
      out += number->to_text(std::max(number->scale(), 0));
      return;
    }
    default:
      out += json;
  }
}

}  // namespace coppice::inline common
