#include <gtest/gtest.h>

#include <map>

#include "common/types/value_set.h"
#include "common/vectors/bitset.h"
#include "tests/support/random.h"
#include "tests/support/simd_targets.h"

namespace coppice {
namespace {

using testing_support::Random;

const std::vector<Type> types{TypeId::BigInt, TypeId::Double, TypeId::Varchar, TypeId::HugeInt};

TEST(Bitset, ListsAndCountsItsBitsOnEveryInstructionSet) {
  testing_support::for_each_simd_target([] {
    Random random(1);
    for (const double density : {0.0, 0.001, 0.01, 0.03, 0.06, 0.3, 1.0}) {
      Bitset bits(random.between(1, 20000));
      std::vector<uint32_t> expected;
      for (uint32_t bit = 0; bit < bits.size(); ++bit) {
        if (!random.chance(density)) continue;
        bits.set(bit);
        expected.push_back(bit + 7);
      }
      std::vector<uint32_t> positions(bits.size() + 16);
      positions.resize(positions_of_bits(bits.words(), 7, positions.data()));
      EXPECT_EQ(positions, expected) << random.trace();
      EXPECT_EQ(bits.count(), expected.size());
    }
  });
}

/// A random set, and whether each of `probes` is in it by plain comparisons.
std::pair<ValueSet, std::vector<bool>> random_set(Random& random, const Vector& probes, int depth) {
  std::vector<bool> members(probes.size());
  if (depth == 0) {
    const Value bound = random.value(probes.type(), 20, 0.3);
    const size_t form = random.below(5);
    for (size_t row = 0; row < probes.size(); ++row) {
      const int order = probes.value(row).compare(bound);
      const bool holds[] = {order < 0, order <= 0, 0 < order, order >= 0, order == 0};
      members[row] = !probes.is_null(row) && holds[form];
    }
    const ValueSet sets[] = {ValueSet::below(bound), ValueSet::at_most(bound), ValueSet::above(bound),
                             ValueSet::at_least(bound), ValueSet::of(bound.type(), {&bound, 1})};
    return {sets[form], members};
  }
  const auto [left, in_left] = random_set(random, probes, depth - 1);
  const auto [right, in_right] = random_set(random, probes, depth - 1);
  const size_t form = random.below(3);
  for (size_t row = 0; row < probes.size(); ++row) {
    members[row] = form == 0   ? in_left[row] || in_right[row]
                   : form == 1 ? in_left[row] && in_right[row]
                               : !in_left[row];
  }
  return {form == 0 ? left.united(right) : form == 1 ? left.intersected(right) : left.complement(), members};
}

TEST(ValueSet, AgreesWithComparingEachValue) {
  for (uint64_t seed = 0; seed < 300; ++seed) {
    Random random(seed);
    const Vector probes = random.vector(random.pick(types), 60, 24, 0.1, 0.3);
    const auto [set, members] = random_set(random, probes, static_cast<int>(random.below(4)));
    std::vector<uint8_t> matched(probes.size());
    set.match(probes, matched.data());
    for (size_t row = 0; row < probes.size(); ++row) {
      const Value value = probes.value(row);
      ASSERT_EQ(matched[row] != 0, members[row]) << random.trace();
      ASSERT_EQ(set.contains(value), members[row]) << random.trace();
      if (value.is_null()) continue;
      ASSERT_EQ(set.overlaps(value, value), members[row]) << random.trace();
      ASSERT_EQ(set.covers(value, value), members[row]) << random.trace();
    }
  }
}

}  // namespace
}  // namespace coppice
