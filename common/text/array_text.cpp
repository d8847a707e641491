#include "common/text/array_text.h"

#include "common/runtime/error.h"
#include "common/text/names.h"

namespace coppice::inline common {
namespace {

constexpr std::string_view array_spaces = " \t\n\r\v\f";

class ArraySplitter {
 public:
  explicit ArraySplitter(std::string_view text) : whole_(text), rest_(text) {}

  ElementTexts elements() {
    ElementTexts found;
    if (!take('{')) refuse();
    if (!take('}')) {
      do {
        found.push_back(element());
      } while (take(','));
      if (!take('}')) refuse();
    }
    if (rest_.find_first_not_of(array_spaces) != std::string_view::npos) refuse();
    return found;
  }

 private:
  [[noreturn]] void refuse() const {
    throw Error(sqlstate::invalid_text_representation, "\"{:.40}\" is not an array such as {{1,2}}", whole_);
  }

  bool take(char symbol) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(array_spaces), rest_.size()));
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::optional<std::string> element() {
    if (take('{'))
      throw Error(sqlstate::feature_not_supported, "Coppice does not support arrays of several dimensions");
    const bool quoted = take('"');
    const std::string_view ends = quoted ? "\"" : ",{}\"";
    std::string text;
    size_t escaped_length = 0;
    for (; !rest_.empty() && ends.find(rest_[0]) == std::string_view::npos; rest_.remove_prefix(1)) {
      if (rest_[0] == '\\' && rest_.size() > 1) {
        rest_.remove_prefix(1);
        escaped_length = text.size() + 1;
      }
      text += rest_[0];
    }
    if (!quoted) text.resize(std::max(text.find_last_not_of(array_spaces) + 1, escaped_length));
    if (quoted ? !take('"') : text.empty()) refuse();
    return !quoted && escaped_length == 0 && same_name(text, "null") ? std::nullopt : std::optional(std::move(text));
  }

  std::string_view whole_;
  std::string_view rest_;
};

}  // namespace

ElementTexts split_array_text(std::string_view text) {
  return ArraySplitter(text).elements();
}

std::string join_array_text(const ElementTexts& elements) {
  std::string text = "{";
  for (const std::optional<std::string>& element : elements) {
    if (&element != elements.data()) text += ',';
    if (!element || (!element->empty() && !same_name(*element, "null") &&
                     element->find_first_of("{},\"\\ \t\n\r\v\f") == std::string::npos)) {
      text += element.value_or("NULL");
      continue;
    }
    text += '"';
    for (const char letter : *element) text.append(letter == '"' || letter == '\\' ? "\\" : "") += letter;
    text += '"';
  }
  return text + '}';
}

}  // namespace coppice::inline common
