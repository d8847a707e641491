#include "index/bitmap/query/evaluation.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace coppice::index {
namespace {

using Kind = Formula::Kind;

bool is_bitmap(const Formula& formula) {
  return formula.kind == Kind::Bitmap && !formula.negated;
}

}  // namespace

/// A Bitset with unspecified contents, borrowed from the scratch list and returned on destruction.
class SegmentEvaluator::Accumulator {
 public:
  explicit Accumulator(std::vector<Bitset>& scratch) : scratch_(scratch) {
    const auto spare = std::ranges::find_if(scratch, &Bitset::size);
    place_ = spare - scratch.begin();
    if (spare == scratch.end()) scratch.emplace_back();
    std::swap(bits, scratch[place_]);
  }
  ~Accumulator() { std::swap(bits, scratch_[place_]); }

  Accumulator(const Accumulator&) = delete;
  Accumulator& operator=(const Accumulator&) = delete;

  Bitset bits;

 private:
  std::vector<Bitset>& scratch_;
  size_t place_;
};

const BitmapInfo& SegmentEvaluator::info_of(const Formula& leaf) const {
  return file_of(leaf).summary->bitmaps[leaf.source->part_of(leaf.bitmap)];
}

const Bitmap& SegmentEvaluator::fetch(const Formula& leaf) {
  const std::pair key{leaf.source, leaf.bitmap};
  if (const auto found = fetched_.find(key); found != fetched_.end()) return found->second;
  return fetched_.emplace(key, file_of(leaf).load(leaf.source->part_of(leaf.bitmap), context_)).first->second;
}

Formula SegmentEvaluator::reduce(const Formula& formula) const {
  if (formula.kind == Kind::Bitmap) {
    const uint32_t ones = info_of(formula).ones;
    return ones == 0 || ones == rows_ ? Formula::constant((ones != 0) != formula.negated) : formula;
  }
  if (formula.terms.empty()) return formula;
  const bool is_and = formula.kind == Kind::And;
  Formula reduced = Formula::constant(is_and);
  for (const Formula& term : formula.terms) {
    is_and ? reduced &= reduce(term) : reduced |= reduce(term);
    if (reduced.is(!is_and)) break;
  }
  return reduced;
}

UnionStrategy SegmentEvaluator::strategy_for(const Formula& formula) const {
  std::vector<BitmapInfo> operands;
  formula.for_each_bitmap([&](const Formula& leaf) { operands.push_back(info_of(leaf)); });
  return choose_union_strategy(operands, rows_);
}

// If a union of stored bitmaps is needed as uncompressed words anyway, merging it in compressed form first gains
// nothing.
bool SegmentEvaluator::stays_compressed(const Formula& formula, bool is_counted) const {
  if (formula.terms.empty()) return false;
  if (!is_counted && formula.kind == Kind::Or && std::ranges::all_of(formula.terms, is_bitmap)) return false;
  return strategy_for(formula).method != Method::InPlace;
}

Bitmap SegmentEvaluator::evaluate_compressed(const Formula& formula) {
  if (formula.kind == Kind::Bitmap) return formula.negated ? complement(fetch(formula)) : fetch(formula);
  std::vector<Bitmap> operands;
  std::vector<Bitmap> excluded;
  for (const Formula& term : formula.terms) {
    if (formula.kind == Kind::And && term.negated) {
      excluded.push_back(fetch(term));
    } else {
      operands.push_back(evaluate_compressed(term));
    }
  }
  if (formula.kind == Kind::Or) return unite(operands, strategy_for(formula));
  if (operands.empty()) return complement(unite(excluded, strategy_for(formula)));
  std::ranges::sort(operands, {}, &Bitmap::bytes);
  Bitmap result = operands.front();
  for (const Bitmap& operand : std::span(operands).subspan(1)) result = combine(Operation::And, result, operand);
  for (const Bitmap& operand : excluded) result = combine(Operation::AndNot, result, operand);
  return result;
}

void SegmentEvaluator::apply(Operation operation, const Formula& term, Bitset& out) {
  if (operation == Operation::Or && is_bitmap(term)) return combine_into(out, operation, fetch(term));
  Accumulator operand(scratch_);
  evaluate(term, operand.bits);
  combine_into(out, operation, operand.bits);
}

// Uncompressed bitmaps are read together in one pass. A negated compressed bitmap only clears its own bits.
void SegmentEvaluator::intersect(const std::vector<Formula>& terms, Bitset& out) {
  std::vector<PlainOperand> plain;
  std::vector<const Formula*> excluded;
  bool has_started = false;
  for (const Formula& term : terms) {
    if (term.kind == Kind::Bitmap && info_of(term).codec == Codec::Plain) {
      plain.push_back({fetch(term).words().data(), term.negated});
    } else if (term.negated) {
      excluded.push_back(&term);
    } else if (std::exchange(has_started, true)) {
      apply(Operation::And, term, out);
    } else {
      evaluate(term, out);
    }
  }
  // The CPU cannot prefetch more streams than this at once.
  constexpr size_t max_streams = 8;
  for (size_t first = 0; first < plain.size() || !has_started; first += max_streams) {
    std::array<PlainOperand, max_streams + 1> pass;
    size_t count = std::min(max_streams, plain.size() - first);
    std::copy_n(plain.begin() + first, count, pass.begin());
    if (std::exchange(has_started, true)) pass[count++] = {out.words().data()};
    intersect_into(out, std::span(pass).first(count));
  }
  for (const Formula* term : excluded) combine_into(out, Operation::AndNot, fetch(*term));
}

void SegmentEvaluator::evaluate(const Formula& formula, Bitset& out) {
  if (formula.is(true) || formula.is(false)) return out.assign(rows_, formula.is(true));
  if (out.size() != rows_) out.assign(rows_, false);
  if (formula.kind == Kind::Bitmap) {
    assign_to(out, fetch(formula));
    if (formula.negated) flip(out);
    return;
  }
  context_.check();
  if (stays_compressed(formula, false)) return assign_to(out, evaluate_compressed(formula));
  if (formula.kind == Kind::And) return intersect(formula.terms, out);
  // The first term is evaluated straight into `out`, so choose one that would otherwise need a temporary accumulator.
  const Formula* first = &*std::ranges::min_element(formula.terms, {}, is_bitmap);
  evaluate(*first, out);
  for (const Formula& term : formula.terms) {
    if (&term != first) apply(Operation::Or, term, out);
  }
}

uint64_t SegmentEvaluator::count(const Formula& formula) {
  if (formula.kind == Kind::Bitmap) return formula.negated ? rows_ - info_of(formula).ones : info_of(formula).ones;
  if (formula.terms.empty()) return formula.is(true) ? rows_ : 0;
  if (stays_compressed(formula, true)) return evaluate_compressed(formula).info().ones;
  Accumulator picked(scratch_);
  evaluate(formula, picked.bits);
  return picked.bits.count();
}

uint64_t SegmentEvaluator::count(const Formula& formula, const Bitset& among) {
  if (formula.is(false)) return 0;
  if (is_bitmap(formula)) return count_common(among, fetch(formula));
  Accumulator picked(scratch_);
  evaluate(formula, picked.bits);
  combine_into(picked.bits, Operation::And, among);
  return picked.bits.count();
}

std::string SegmentEvaluator::describe(const Formula& formula, bool is_counted) const {
  std::map<std::pair<const BitmapStatistics*, uint32_t>, Codec> read;
  formula.for_each_bitmap([&](const Formula& leaf) { read[{leaf.source, leaf.bitmap}] = info_of(leaf).codec; });
  if (read.empty()) return "no bitmap to read";
  std::map<Codec, size_t> counts;
  for (const auto& [bitmap, codec] : read) ++counts[codec];
  std::string text;
  for (const auto& [codec, count] : counts) text += fmt::format("{} {}, ", count, name_of(codec));
  return text + "combined " +
         index::describe(stays_compressed(formula, is_counted) ? strategy_for(formula) : UnionStrategy{});
}

}  // namespace coppice::index
