#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace coppice::expression {

/// A compiled LIKE pattern. Matching never backtracks past a `%`, so no pattern takes exponential time.
class LikePattern {
 public:
  /// `escape` must be one character, or empty for none. Throws `invalid_escape_sequence` if it is longer, or if the
  /// pattern ends with it.
  LikePattern(std::string_view pattern, std::string_view escape);

  bool matches(std::string_view text) const;

  /// Writes 1 for each text that matches, and 0 for the others.
  void match_all(std::span<const std::string_view> texts, int64_t* out) const;

  /// The bytes that every match starts with.
  std::string_view prefix() const { return pieces_[0][0].literal; }

  /// is_literal() means that only the prefix itself matches, and is_prefix() that every text with the prefix does.
  bool is_literal() const { return pieces_.size() == 1 && is_plain(pieces_[0]); }
  bool is_prefix() const { return pieces_.size() == 2 && is_plain(pieces_[0]) && is_empty(pieces_[1]); }

 private:
  /// Literal bytes, followed by a number of `_` wildcards.
  struct Run {
    std::string literal;
    size_t wildcards = 0;
  };

  /// The part of the pattern between two `%` wildcards. It has at least one run.
  using Piece = std::vector<Run>;

  static bool is_plain(const Piece& piece) { return piece.size() == 1 && piece[0].wildcards == 0; }
  static bool is_empty(const Piece& piece) { return is_plain(piece) && piece[0].literal.empty(); }
  static bool take_from_front(const Piece& piece, std::string_view& text);
  static bool take_from_back(const Piece& piece, std::string_view& text);
  static bool take_through_first(const Piece& piece, std::string_view& text);

  std::vector<Piece> pieces_;
};

}  // namespace coppice::expression
