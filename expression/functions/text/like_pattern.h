#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace coppice::expression {

/// A compiled LIKE pattern. Matching never goes back over a `%`, so no pattern takes exponential time.
class LikePattern {
 public:
  /// `escape` is one character, or empty for none. Throws 22025 otherwise, and where the pattern ends in it.
  LikePattern(std::string_view pattern, std::string_view escape);

  bool matches(std::string_view text) const;

  /// Writes 1 for each text that matches, and 0 for the others.
  void match_all(std::span<const std::string_view> texts, int64_t* out) const;

  /// The bytes that every match starts with.
  std::string_view prefix() const { return pieces_[0][0].literal; }

  /// Whether the prefix is the only match, or whether anything may follow it.
  bool is_literal() const { return pieces_.size() == 1 && is_plain(pieces_[0]); }
  bool is_prefix() const { return pieces_.size() == 2 && is_plain(pieces_[0]) && is_empty(pieces_[1]); }

 private:
  /// Bytes, and then a number of `_`.
  struct Run {
    std::string literal;
    size_t wildcards = 0;
  };

  /// What stands between two `%`. It has at least one run.
  using Piece = std::vector<Run>;

  static bool is_plain(const Piece& piece) { return piece.size() == 1 && piece[0].wildcards == 0; }
  static bool is_empty(const Piece& piece) { return is_plain(piece) && piece[0].literal.empty(); }
  static bool take_from_front(const Piece& piece, std::string_view& text);
  static bool take_from_back(const Piece& piece, std::string_view& text);
  static bool take_through_first(const Piece& piece, std::string_view& text);

  std::vector<Piece> pieces_;
};

}  // namespace coppice::expression
