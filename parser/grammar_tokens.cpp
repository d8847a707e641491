#include "parser/grammar_tokens.h"

#include <algorithm>
#include <initializer_list>
#include <utility>

namespace coppice::parser {
namespace {

using Role = GrammarToken::Role;

class Grouper {
 public:
  explicit Grouper(std::span<const Token> tokens) : tokens_(tokens) {}

  std::vector<GrammarToken> run() {
    for (size_t i = 0, skipped = 0; i < tokens_.size(); i += out_.back().tokens.size() + std::exchange(skipped, 0)) {
      if (is(i, {"OPERATOR"}) && is(i + 1, {"("}) && is(i + 2, {"pg_catalog"}) && is(i + 3, {"."}) &&
          is(i + 5, {")"})) {
        out_.push_back({tokens_.subspan(i + 4, 1)});
        skipped = 5;
        continue;
      }
      if (is(i, {"("})) {
        open(i);
        continue;
      }
      const bool after_dot = i > 0 && tokens_[i].kind == TokenKind::Word && is(i - 1, {"."});
      out_.push_back({tokens_.subspan(i, 1), after_dot ? Role::Name : Role::Plain});
      if (is(i, {")"}) && !brackets_.empty()) close(i);
    }
    if (is(0, {"CREATE"}) && is(1, {"INDEX"})) mark_index_keys();
    return std::move(out_);
  }

 private:
  struct Bracket {
    size_t output = 0;         ///< its place in `out_`
    bool is_row = false;       ///< of VALUES
    bool holds_query = false;  ///< and nothing else, in any number of further brackets
  };

  bool is(size_t i, std::initializer_list<std::string_view> any) const {
    return i < tokens_.size() && std::ranges::any_of(any, [&](std::string_view text) { return tokens_[i].is(text); });
  }

  /// The keys are in the last outermost bracket, other than that of the options after WITH or of a WHERE clause.
  void mark_index_keys() {
    GrammarToken* keys = nullptr;
    int depth = 0;
    for (GrammarToken& token : out_) {
      const Token& first = token.tokens[0];
      if (token.role == Role::LiteralList) continue;
      if (depth == 0 && token.role == Role::Plain && (first.is("WITH") || first.is("WHERE"))) break;
      if (first.is("(") && depth++ == 0) keys = &token;
      if (first.is(")")) --depth;
    }
    if (keys != nullptr) keys->role = Role::KeysOpen;
  }

  void open(size_t i) {
    const bool is_row = i > 0 && (is(i - 1, {"VALUES"}) || (i == row_end_ + 1 && is(row_end_, {","})));
    const size_t list_end = is_row || (i > 0 && is(i - 1, {"IN"})) ? end_of_literal_list(i) : 0;
    if (list_end > 0) {
      out_.push_back({tokens_.subspan(i, list_end - i), Role::LiteralList});
      if (is_row) row_end_ = list_end;
      return;
    }
    const bool is_query = is(i + 1, {"SELECT", "WITH", "TABLE"}) || (is(i + 1, {"VALUES"}) && is(i + 2, {"("}));
    brackets_.push_back({out_.size(), is_row, is_query});
    out_.push_back({tokens_.subspan(i, 1), is_query ? Role::QueryOpen : Role::Plain});
  }

  void close(size_t i) {
    const Bracket inner = brackets_.back();
    brackets_.pop_back();
    if (inner.is_row) row_end_ = i + 1;
    if (!inner.holds_query || brackets_.empty() || brackets_.back().output + 1 != inner.output) return;
    Bracket& outer = brackets_.back();
    const bool query_goes_on = is(i + 1, {"UNION", "INTERSECT", "EXCEPT", "ORDER", "LIMIT", "OFFSET", "FETCH"});
    outer.holds_query = query_goes_on || is(i + 1, {")"});
    if (query_goes_on) out_[outer.output].role = Role::QueryOpen;
  }

  /// The place after the closing bracket, or 0 where the list holds anything but plain literals.
  size_t end_of_literal_list(size_t bracket) const {
    for (size_t i = bracket + 1; i + 1 < tokens_.size(); i += 2) {
      if (!tokens_[i].is_literal() && !is(i, {"NULL", "TRUE", "FALSE"})) {
        if (!is(i, {"DATE", "TIMESTAMP"}) || tokens_[i + 1].kind != TokenKind::String) return 0;
        ++i;
      }
      if (!is(i + 1, {","})) return is(i + 1, {")"}) ? i + 2 : 0;
    }
    return 0;
  }

  std::span<const Token> tokens_;
  std::vector<GrammarToken> out_;
  std::vector<Bracket> brackets_;
  size_t row_end_ = tokens_.size();  ///< the place after the latest row of VALUES
};

}  // namespace

std::vector<GrammarToken> grammar_tokens(std::span<const Token> tokens) {
  return Grouper(tokens).run();
}

}  // namespace coppice::parser
