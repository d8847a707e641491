#include "expression/functions/text/like_pattern.h"

#include <span>

#include "common/runtime/error.h"
#include "common/text/utf8.h"
#include "expression/functions/text/text_search.h"

namespace coppice::expression {

LikePattern::LikePattern(std::string_view pattern, std::string_view escape) : pieces_(1, Piece(1)) {
  if (utf8::length(escape) > 1) throw Error(sqlstate::invalid_escape_sequence, "ESCAPE takes one character at most");
  bool after_percent = false;
  while (!pattern.empty()) {
    std::string_view character = utf8::take_first(pattern);
    const bool escaped = character == escape;
    if (escaped) {
      if (pattern.empty())
        throw Error(sqlstate::invalid_escape_sequence, "a LIKE pattern ends with its escape character");
      character = utf8::take_first(pattern);
    }
    const bool is_percent = !escaped && character == "%";
    if (is_percent) {
      if (!after_percent) pieces_.emplace_back(1);
    } else if (!escaped && character == "_") {
      ++pieces_.back().back().wildcards;
    } else {
      if (pieces_.back().back().wildcards > 0) pieces_.back().emplace_back();
      pieces_.back().back().literal += character;
    }
    after_percent = is_percent;
  }
}

bool LikePattern::take_from_front(const Piece& piece, std::string_view& text) {
  for (const Run& run : piece) {
    if (!text.starts_with(run.literal)) return false;
    text.remove_prefix(run.literal.size());
    for (size_t i = 0; i < run.wildcards; ++i) {
      if (text.empty()) return false;
      utf8::take_first(text);
    }
  }
  return true;
}

bool LikePattern::take_from_back(const Piece& piece, std::string_view& text) {
  for (auto run = piece.rbegin(); run != piece.rend(); ++run) {
    for (size_t i = 0; i < run->wildcards; ++i) {
      if (text.empty()) return false;
      utf8::take_last(text);
    }
    if (!text.ends_with(run->literal)) return false;
    text.remove_suffix(run->literal.size());
  }
  return true;
}

bool LikePattern::take_through_first(const Piece& piece, std::string_view& text) {
  while (!text.empty()) {
    const size_t start = find_text(text, piece[0].literal);
    if (start == std::string_view::npos) return false;
    text.remove_prefix(start);
    if (std::string_view rest = text; take_from_front(piece, rest)) {
      text = rest;
      return true;
    }
    utf8::take_first(text);
  }
  return false;
}

bool LikePattern::matches(std::string_view text) const {
  if (!take_from_front(pieces_.front(), text)) return false;
  if (pieces_.size() == 1) return text.empty();
  if (!take_from_back(pieces_.back(), text)) return false;
  for (const Piece& piece : std::span(pieces_).subspan(1, pieces_.size() - 2)) {
    if (!take_through_first(piece, text)) return false;
  }
  return true;
}

void LikePattern::match_all(std::span<const std::string_view> texts, int64_t* out) const {
  // Where nothing anchors the pattern, its longest literal is searched for in all the texts at once.
  constexpr size_t longest_searched = 32;
  std::string_view longest;
  if (prefix().empty() && pieces_.back().back().literal.empty()) {
    for (const Piece& piece : pieces_) {
      for (const Run& run : piece) {
        if (run.literal.size() > longest.size()) longest = run.literal;
      }
    }
  }
  if (longest.empty()) {
    for (const std::string_view text : texts) *out++ = matches(text);
    return;
  }
  mark_containing(texts, longest.substr(0, longest_searched), out);
  const bool is_infix = pieces_.size() == 3 && is_empty(pieces_[0]) && is_plain(pieces_[1]) && is_empty(pieces_[2]);
  if (is_infix && longest.size() <= longest_searched) return;
  for (size_t row = 0; row < texts.size(); ++row) out[row] = out[row] != 0 && matches(texts[row]);
}

}  // namespace coppice::expression
