#include "index/bitmap/query/formula.h"

#include <algorithm>
#include <utility>

namespace coppice::index {
namespace {

using Kind = Formula::Kind;

void join(Formula& left, Kind kind, Formula right) {
  const bool neutral = kind == Kind::And;
  if (right.is(neutral) || left.is(!neutral)) return;
  if (left.is(neutral) || right.is(!neutral)) {
    left = std::move(right);
    return;
  }
  if (left.kind != kind) {
    Formula first = std::exchange(left, {kind});
    left.terms.push_back(std::move(first));
  }
  if (right.kind != kind) return left.terms.push_back(std::move(right));
  for (Formula& term : right.terms) left.terms.push_back(std::move(term));
}

}  // namespace

size_t Formula::bitmap_count() const {
  std::vector<std::pair<const BitmapStatistics*, uint32_t>> read;
  for_each_bitmap([&](const Formula& leaf) { read.emplace_back(leaf.source, leaf.bitmap); });
  std::sort(read.begin(), read.end());
  return std::unique(read.begin(), read.end()) - read.begin();
}

bool Formula::value_for_zeros() const {
  if (kind == Kind::And) return std::ranges::all_of(terms, &Formula::value_for_zeros);
  if (kind == Kind::Or) return std::ranges::any_of(terms, &Formula::value_for_zeros);
  return kind == Kind::Bitmap ? negated : is(true);
}

Formula& Formula::operator&=(Formula other) {
  join(*this, Kind::And, std::move(other));
  return *this;
}

Formula& Formula::operator|=(Formula other) {
  join(*this, Kind::Or, std::move(other));
  return *this;
}

Formula operator&(Formula left, Formula right) {
  left &= std::move(right);
  return left;
}

Formula operator|(Formula left, Formula right) {
  left |= std::move(right);
  return left;
}

Formula operator~(Formula formula) {
  if (formula.kind == Kind::Bitmap) {
    formula.negated = !formula.negated;
  } else if (formula.terms.empty()) {
    formula = Formula::constant(formula.is(false));
  } else {
    formula.kind = formula.kind == Kind::And ? Kind::Or : Kind::And;
    for (Formula& term : formula.terms) term = ~std::move(term);
  }
  return formula;
}

}  // namespace coppice::index
