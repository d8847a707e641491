#include "ingest/text/parsed_number.h"

#include <algorithm>

#include "common/text/names.h"
#include "common/text/text_cursor.h"
#include "common/text/value_text.h"

namespace coppice::ingest {
namespace {

constexpr std::string_view no_break_space = "\u00a0";

bool take(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::string_view group_separator_at(std::string_view text, char decimal_mark) {
  constexpr auto separators =
      std::to_array<std::string_view>({",", ".", " ", "'", no_break_space, "\u202f", "\u2009", "\u2019"});
  if (text.size() < 4 || text[0] == decimal_mark) return {};
  const auto* found = std::ranges::find_if(separators, [&](std::string_view mark) { return text.starts_with(mark); });
  return found == separators.end() ? std::string_view() : *found;
}

}  // namespace

size_t ParsedNumber::take_digits(std::string_view& text) {
  size_t count = 0;
  for (; count < text.size() && TextCursor::is_digit(text[count]); ++count) buffer_[size_ + count] = text[count];
  size_ += count;
  text.remove_prefix(count);
  return count;
}

/// Takes the digit groups after the first. Each has three digits, except that Indian grouping has two in all but the
/// last.
bool ParsedNumber::take_groups(std::string_view& text, char decimal_mark) {
  const std::string_view separator = group_separator_at(text, decimal_mark);
  if (separator.empty()) return true;
  if (whole_digits == 0 || whole_digits > 3 || buffer_[size_ - whole_digits] == '0') return false;
  size_t groups = 1;
  size_t last_size = 0;
  size_t pairs = 0;
  bool all_are_bytes = true;
  for (; take(text, separator); ++groups) {
    last_size = take_digits(text);
    if (last_size != 3 && (last_size != 2 || separator != ",")) return false;
    pairs += last_size == 2;
    whole_digits += last_size;
    all_are_bytes = all_are_bytes && sql().substr(size_ - last_size) <= "255";
  }
  is_grouped = true;
  const bool is_address = separator == "." && groups == 4 && all_are_bytes && text.empty();
  return last_size == 3 && (pairs == 0 || pairs == groups - 2) && !is_address;
}

bool ParsedNumber::read(std::string_view text, char decimal_mark) {
  if (text.empty() || text.size() >= buffer_.size()) return false;
  size_ = fraction_digits = 0;
  has_mark = has_exponent = is_word = is_grouped = false;
  const bool in_brackets = text.front() == '(' && text.back() == ')';
  is_accounting = in_brackets || text.back() == '-';
  if (is_accounting) text = text.substr(in_brackets, text.size() - 1 - in_brackets);
  const bool has_plus = !is_accounting && take(text, "+");
  if (is_accounting || (!has_plus && (take(text, "-") || take(text, "\u2212")))) buffer_[size_++] = '-';

  const bool starts_with_zero = text.starts_with('0');
  whole_digits = take_digits(text);
  is_identifier = false;
  if (whole_digits == 0 && !is_accounting &&
      (same_name(text, "nan") || same_name(text, "inf") || same_name(text, "infinity"))) {
    size_ += text.copy(buffer_.data() + size_, text.size());
    is_word = true;
    return true;
  }
  if (!take_groups(text, decimal_mark)) return false;
  if (take(text, {&decimal_mark, 1})) {
    has_mark = true;
    buffer_[size_++] = '.';
    fraction_digits = take_digits(text);
    if (decimal_mark == ',' && fraction_digits == 0) return false;
  }
  if (whole_digits + fraction_digits == 0) return false;
  constexpr size_t fewest_telephone_digits = 8;
  is_identifier =
      (starts_with_zero && whole_digits > 1) || (has_plus && !has_mark && whole_digits >= fewest_telephone_digits);
  if (text.empty()) return true;
  if (is_grouped || (text[0] != 'e' && text[0] != 'E') || !TextCursor::is_digit(text.back())) return false;
  has_exponent = true;
  size_ += text.copy(buffer_.data() + size_, text.size());
  return parse_double(sql()).has_value();
}

std::string_view trimmed(std::string_view text) {
  text = TextCursor(text).rest();
  while (take(text, no_break_space)) text = TextCursor(text).rest();
  while (text.ends_with(no_break_space)) text = TextCursor(text.substr(0, text.size() - no_break_space.size())).rest();
  return text;
}

bool is_null_word(std::string_view text) {
  constexpr auto words = std::to_array<std::string_view>(
      {"na", "n/a",    "n.a.",   "#n/a", "#na", "<na>", "nat",     "null",    "(null)", "none",  "nil",    "\\n",   "-",
       "--", "\u2013", "\u2014", "?",    ".",   "..",   "#div/0!", "#value!", "#num!",  "#ref!", "#name?", "#null!"});
  if (text.empty() || text.size() > 7 || TextCursor::is_digit(text[0])) return false;
  return std::ranges::any_of(
      words, [&](std::string_view word) { return word.size() == text.size() && same_name(word, text); });
}

}  // namespace coppice::ingest
