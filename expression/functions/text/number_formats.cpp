// to_char of a number and to_number, by a pattern such as `FM9,990.00`.
#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "common/runtime/error.h"
#include "common/text/names.h"
#include "common/text/utf8.h"
#include "common/text/value_text.h"
#include "expression/functions/compiled_argument.h"
#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"

namespace coppice::expression {
namespace {

enum class Part : uint8_t { Literal, Digit, Point, Comma, Minus, Plus, Sign };

/// Where the sign goes if no MI or SG gives it a place.
enum class SignStyle : uint8_t { MinusOrSpace, Leading, Trailing, Brackets, Placed };

/// A number that has been rounded to a pattern. `whole` has no leading zero.
struct Digits {
  bool negative = false;
  std::string whole;
  std::string fraction;
};

/// `plain` is a number with no exponent. Halves go away from zero.
Digits rounded(std::string_view plain, size_t places) {
  const bool negative = plain.starts_with('-');
  plain.remove_prefix(negative ? 1 : 0);
  const size_t point = std::min(plain.find('.'), plain.size());
  std::string digits =
      "0" + std::string(plain.substr(0, point)).append(plain.substr(std::min(point + 1, plain.size())));
  digits.resize(1 + point + places + 1, '0');
  const bool goes_up = digits.back() >= '5';
  digits.pop_back();
  if (goes_up) {
    const size_t last = digits.find_last_not_of('9');
    ++digits[last];
    std::fill(digits.begin() + static_cast<ptrdiff_t>(last) + 1, digits.end(), '0');
  }
  const size_t first = digits.find_first_not_of('0');
  const size_t start = std::min(first, 1 + point);
  return {negative && first != std::string::npos, digits.substr(start, 1 + point - start), digits.substr(1 + point)};
}

class NumberPattern {
 public:
  explicit NumberPattern(std::string_view pattern) {
    while (!pattern.empty()) take_item(pattern);
  }

  /// `plain` is a number with no exponent, or nothing for one that is not finite.
  void write(TextWriter& out, std::optional<std::string_view> plain) const {
    const Digits number = fitted(plain);
    const size_t blanks = whole_places_ - number.whole.size();
    const std::string digits = number.whole + number.fraction;
    size_t place = 0;
    bool has_started = false;
    for (const Item& item : items_) {
      const bool is_shown = item.part == Part::Point || (item.part == Part::Digit && place >= blanks);
      if (is_shown && !std::exchange(has_started, true)) out.append(sign_before(number.negative));
      if (item.part == Part::Digit && is_shown && place - blanks < digits.size()) out.append(digits[place - blanks]);
      if (item.part == Part::Digit && !is_shown) out.append(blank());
      if (item.part != Part::Digit) out.append(text_of(item, has_started, number.negative));
      place += item.part == Part::Digit;
      if (&item == &items_[last_of_number_]) out.append(sign_after(number.negative));
    }
  }

  /// Each item of the pattern takes one character of `text`, and a digit may have a space and a sign before it.
  Numeric read(const std::string_view text) const {
    std::string_view rest = text;
    std::string digits;
    size_t places = 0;
    bool negative = false;
    bool after_point = false;
    const auto take_sign = [&](std::string_view signs) {
      if (rest.empty() || signs.find(rest[0]) == std::string_view::npos) return;
      negative = negative || rest[0] != '+';
      rest.remove_prefix(1);
    };
    for (const Item& item : items_) {
      const bool is_number = item.part == Part::Digit || item.part == Part::Point;
      if (is_number && rest.starts_with(' ')) rest.remove_prefix(1);
      if (is_number && digits.empty()) take_sign(sign_style_ == SignStyle::Brackets ? "+-<" : "+-");
      if (rest.empty()) break;
      const bool is_digit = rest[0] >= '0' && rest[0] <= '9';
      if (item.part == Part::Comma
              ? rest[0] != ','
              : !is_number && (is_digit || rest[0] == '.') && (item.part != Part::Literal || item.text == "$"))
        continue;
      if (is_number && is_digit && (!after_point || places < fraction_places_)) {
        digits += rest[0];
        places += after_point;
      }
      after_point = after_point || (is_number && has_point_ && rest[0] == '.');
      negative = negative || (item.part >= Part::Minus && rest[0] == '-');
      rest.remove_prefix(utf8::offset_after(rest, item.part == Part::Literal ? utf8::length(item.text) : 1));
      negative =
          negative || (is_number && !digits.empty() && sign_style_ != SignStyle::Placed && rest.starts_with('-'));
    }
    if (digits.empty())
      throw Error(sqlstate::invalid_text_representation, "\"{:.100}\" has no digit where the pattern has one", text);
    return Numeric::of_digits(negative, digits, static_cast<int>(places));
  }

 private:
  struct Item {
    Part part;
    std::string text;
  };

  static bool take(std::string_view& pattern, std::string_view keyword) {
    if (!pattern.starts_with(keyword) && !pattern.starts_with(lower_case(keyword))) return false;
    pattern.remove_prefix(keyword.size());
    return true;
  }

  void take_item(std::string_view& pattern) {
    for (const std::string_view other : {"EEEE", "RN", "TH", "V", "B", "C"}) {
      if (!take(pattern, other)) continue;
      throw Error(sqlstate::feature_not_supported,
                  "{} in the pattern of a number is not supported; if it is plain text, put it in double quotes",
                  other);
    }
    if (pattern[0] == '9' || pattern[0] == '0') {
      add_digit(utf8::take_first(pattern) == "0");
    } else if (take(pattern, ".") || take(pattern, "D")) {
      if (std::exchange(has_point_, true))
        throw Error(sqlstate::syntax_error, "the pattern of a number has two points");
      last_of_number_ = items_.size();
      items_.push_back({Part::Point, "."});
    } else if (take(pattern, ",") || take(pattern, "G")) {
      items_.push_back({Part::Comma, ","});
    } else if (take(pattern, "FM")) {
      is_padded_ = false;
    } else if (take(pattern, "L")) {
      items_.push_back({Part::Literal, "$"});
    } else if (take(pattern, "\"")) {
      const size_t length = std::min(pattern.find('"'), pattern.size());
      items_.push_back({Part::Literal, std::string(pattern.substr(0, length))});
      pattern.remove_prefix(std::min(length + 1, pattern.size()));
    } else if (!take_sign(pattern)) {
      items_.push_back({Part::Literal, std::string(utf8::take_first(pattern))});
    }
  }

  bool take_sign(std::string_view& pattern) {
    if (take(pattern, "PL")) {
      items_.push_back({Part::Plus});
    } else if (const bool is_minus = take(pattern, "MI"); is_minus || take(pattern, "SG")) {
      items_.push_back({is_minus ? Part::Minus : Part::Sign});
      sign_style_ = SignStyle::Placed;
    } else if (take(pattern, "PR")) {
      sign_style_ = SignStyle::Brackets;
    } else if (take(pattern, "S")) {
      sign_style_ = whole_places_ > 0 || has_point_ ? SignStyle::Trailing : SignStyle::Leading;
    } else {
      return false;
    }
    return true;
  }

  void add_digit(bool is_zero) {
    last_of_number_ = items_.size();
    items_.push_back({Part::Digit});
    ++(has_point_ ? fraction_places_ : whole_places_);
    if (!has_point_ && (is_zero || least_whole_digits_ > 0)) ++least_whole_digits_;
    if (has_point_ && is_zero) least_fraction_digits_ = fraction_places_;
  }

  /// With the zeros that the pattern shows, or all `#` where it has too few places.
  Digits fitted(std::optional<std::string_view> plain) const {
    Digits number = rounded(plain.value_or("0"), fraction_places_);
    if (!plain || number.whole.size() > whole_places_) {
      return {number.negative, std::string(whole_places_, '#'), std::string(fraction_places_, '#')};
    }
    while (!is_padded_ && number.fraction.size() > least_fraction_digits_ && number.fraction.back() == '0') {
      number.fraction.pop_back();
    }
    const size_t least = std::max<size_t>(least_whole_digits_, number.fraction.empty() && whole_places_ > 0 ? 1 : 0);
    if (number.whole.size() < least) number.whole.insert(0, least - number.whole.size(), '0');
    return number;
  }

  std::string_view blank() const { return is_padded_ ? " " : ""; }

  std::string_view text_of(const Item& item, bool has_started, bool negative) const {
    if (item.part == Part::Minus) return negative ? "-" : blank();
    if (item.part == Part::Plus) return negative ? blank() : "+";
    if (item.part == Part::Sign) return negative ? "-" : "+";
    return item.part == Part::Comma && !has_started ? blank() : item.text;
  }

  std::string_view sign_before(bool negative) const {
    if (sign_style_ == SignStyle::Leading) return negative ? "-" : "+";
    if (sign_style_ == SignStyle::MinusOrSpace) return negative ? "-" : blank();
    if (sign_style_ == SignStyle::Brackets) return negative ? "<" : blank();
    return "";
  }

  std::string_view sign_after(bool negative) const {
    if (sign_style_ == SignStyle::Trailing) return negative ? "-" : "+";
    if (sign_style_ == SignStyle::Brackets) return negative ? ">" : blank();
    return "";
  }

  std::vector<Item> items_;
  size_t last_of_number_ = 0;
  size_t whole_places_ = 0;
  size_t fraction_places_ = 0;
  size_t least_whole_digits_ = 0;
  size_t least_fraction_digits_ = 0;
  SignStyle sign_style_ = SignStyle::MinusOrSpace;
  bool has_point_ = false;
  bool is_padded_ = true;
};

using PatternArgument = CompiledArgument<NumberPattern, 1>;

std::optional<Type> bind_number_and_pattern(Exprs& arguments) {
  if (arguments.size() != 2 || !arguments[0]->type.is_numeric() || !is_passable(*arguments[1], TypeId::Varchar)) {
    return std::nullopt;
  }
  arguments[1] = make_cast(arguments[1], TypeId::Varchar);
  return TypeId::Varchar;
}

Vector format_numbers(const Invocation& call) {
  constexpr size_t longest_plain_double = 400;
  const Vector& numbers = call.arguments[0];
  PatternArgument pattern(call);
  std::array<char, longest_plain_double> buffer{};
  std::string exact_text;
  const auto plain_text = [&](size_t row) -> std::optional<std::string_view> {
    if (numbers.type().id != TypeId::Double) return value_text(numbers, row, exact_text);
    const double number = numbers.data<double>()[row];
    if (!std::isfinite(number)) return std::nullopt;
    return {{buffer.data(), std::to_chars(buffer.begin(), buffer.end(), number, std::chars_format::fixed).ptr}};
  };
  return compute_text_rows(call, [&](TextWriter& out, size_t row) {
    pattern.at(row).write(out, plain_text(numbers.size() == 1 ? 0 : row));
    return out.finish();
  });
}

Vector read_numbers(const Invocation& call) {
  const Operand<std::string_view> texts(call.arguments[0]);
  PatternArgument pattern(call);
  return compute_byte_rows(call, [&](std::string& out, size_t row) {
    pattern.at(row).read(texts[row]).encode(out);
    return true;
  });
}

}  // namespace

Functions number_format_functions() {
  return {{.name = "to_char",
           .kernel = format_numbers,
           .can_fail = PatternArgument::varies,
           .bind = bind_number_and_pattern,
           .prepare = PatternArgument::prepare},
          {.name = "to_number",
           .parameters = {types::varchar, types::varchar},
           .result = TypeId::Numeric,
           .kernel = read_numbers,
           .can_fail = on_some_input,
           .prepare = PatternArgument::prepare}};
}

}  // namespace coppice::expression
