#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace coppice::inline common {

/// Consumes ASCII tokens from the front of a text. A `take` method that finds no match consumes nothing.
class TextCursor {
 public:
  /// Spaces at both ends are dropped.
  explicit TextCursor(std::string_view text) : rest_(text) {
    skip_spaces();
    while (!rest_.empty() && is_space(rest_.back())) rest_.remove_suffix(1);
  }

  static bool is_space(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }
  static bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
  static bool is_letter(char letter) { return (letter | 0x20) >= 'a' && (letter | 0x20) <= 'z'; }

  std::string_view rest() const { return rest_; }
  bool at_end() const { return rest_.empty(); }
  bool at_digit() const { return !rest_.empty() && is_digit(rest_[0]); }
  void skip(size_t bytes) { rest_.remove_prefix(bytes); }
  void skip_spaces() { take_while(is_space); }

  bool take(char letter) {
    if (!rest_.starts_with(letter)) return false;
    skip(1);
    return true;
  }

  /// Takes a sign if there is one, and says whether it was a minus.
  bool take_sign() { return !take('+') && take('-'); }

  std::string_view take_digits() { return take_while(is_digit); }
  std::string_view take_letters() { return take_while(is_letter); }

  /// Consumes at least one digit and at most `most_digits`, which must not exceed 18.
  std::optional<int64_t> take_number(int most_digits) {
    if (!at_digit()) return std::nullopt;
    int64_t number = 0;
    for (; most_digits > 0 && at_digit(); --most_digits, skip(1)) number = number * 10 + (rest_[0] - '0');
    return number;
  }

 private:
  template <typename Test>
  std::string_view take_while(Test test) {
    size_t length = 0;
    while (length < rest_.size() && test(rest_[length])) ++length;
    const std::string_view taken = rest_.substr(0, length);
    skip(length);
    return taken;
  }

  std::string_view rest_;
};

}  // namespace coppice::inline common
