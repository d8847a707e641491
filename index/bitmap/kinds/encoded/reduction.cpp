#include "index/bitmap/kinds/encoded/reduction.h"

#include <numeric>
#include <span>

namespace coppice::index {
namespace {

constexpr uint8_t yes = 1;
constexpr uint8_t no = 2;

uint8_t answers_in(std::span<const uint8_t> table) {
  return std::reduce(table.begin(), table.end(), uint8_t{0}, std::bit_or());
}

// Shannon expansion: f = bit & f1 | ~bit & f0. If f0 or f1 is constantly true, the other term does not need the bit.
Formula expand(std::span<const uint8_t> table, std::span<const uint32_t> bits,
               const std::function<Formula(uint32_t)>& read) {
  const uint8_t answers = answers_in(table);
  if (answers != (yes | no)) return Formula::constant(answers == yes);
  const std::span<const uint8_t> low = table.first(table.size() / 2);
  const std::span<const uint8_t> high = table.last(table.size() / 2);
  const std::span<const uint32_t> rest = bits.first(bits.size() - 1);
  std::vector<uint8_t> merged(low.size());
  bool differs = false;
  for (size_t i = 0; i < low.size(); ++i) {
    merged[i] = low[i] | high[i];
    differs |= merged[i] == (yes | no);
  }
  if (!differs) return expand(merged, rest, read);
  Formula if_clear = expand(low, rest, read);
  Formula if_set = expand(high, rest, read);
  Formula bit = read(bits.back());
  if (if_set.is(true)) return std::move(bit) | std::move(if_clear);
  if (if_clear.is(true)) return ~std::move(bit) | std::move(if_set);
  return (bit & std::move(if_set)) | (~bit & std::move(if_clear));
}

}  // namespace

RetrievalFunction::RetrievalFunction(uint32_t bits) : bits_(bits), answers_(1U << bits), selectivities_(1U << bits) {
  std::iota(bits_.begin(), bits_.end(), 0);
}

void RetrievalFunction::set(uint32_t code, bool wanted, double selectivity) {
  answers_[code] = wanted ? yes : no;
  selectivities_[code] = static_cast<float>(selectivity);
}

std::optional<double> RetrievalFunction::false_positives_without(size_t position) const {
  const size_t mask = size_t{1} << position;
  double loss = 0;
  bool is_needed = false;
  for (size_t code = 0; code < answers_.size(); ++code) {
    const bool is_lost = answers_[code] == no && answers_[code ^ mask] == yes;
    is_needed |= is_lost;
    loss += is_lost ? selectivities_[code] : 0;
  }
  return is_needed ? std::optional(loss) : std::nullopt;
}

void RetrievalFunction::drop(size_t position) {
  const size_t mask = size_t{1} << position;
  size_t kept = 0;
  for (size_t code = 0; code < answers_.size(); ++code) {
    if ((code & mask) != 0) continue;
    const uint8_t both = answers_[code] | answers_[code | mask];
    answers_[kept] = (both & yes) != 0 ? yes : both;
    selectivities_[kept++] = selectivities_[code] + selectivities_[code | mask];
  }
  answers_.resize(kept);
  selectivities_.resize(kept);
  bits_.erase(bits_.begin() + position);
}

void RetrievalFunction::drop_redundant_bits() {
  for (size_t position = 0; position < bits_.size();) {
    if (false_positives_without(position)) {
      ++position;
    } else {
      drop(position);
    }
  }
}

bool RetrievalFunction::drop_cheapest_bit() {
  if (bits_.empty()) return false;
  std::pair<double, size_t> cheapest{2, 0};
  for (size_t position = 0; position < bits_.size(); ++position)
    cheapest = std::min(cheapest, {false_positives_without(position).value_or(0), position});
  drop(cheapest.second);
  drop_redundant_bits();
  return true;
}

double RetrievalFunction::selectivity() const {
  double selectivity = 0;
  for (size_t code = 0; code < answers_.size(); ++code) selectivity += answers_[code] == yes ? selectivities_[code] : 0;
  return std::min(selectivity, 1.0);
}

Formula RetrievalFunction::formula(const std::function<Formula(uint32_t)>& read) const {
  return expand(answers_, bits_, read);
}

}  // namespace coppice::index
