#include <gtest/gtest.h>

#include <array>
#include <vector>

#include "index/bitmap/codecs/in_place.h"
#include "index/bitmap/codecs/operations.h"
#include "index/bitmap/codecs/partition.h"
#include "index/bitmap/codecs/union.h"
#include "tests/support/random.h"
#include "tests/support/simd_targets.h"

namespace coppice::index {
namespace {

using testing_support::Random;
using Bits = std::vector<bool>;

constexpr std::array codecs{Codec::Plain, Codec::Positions, Codec::Val15, Codec::Val30, Codec::Val60, Codec::Wah};
constexpr std::array operations{Operation::And, Operation::Or, Operation::Xor, Operation::AndNot};

// Row ranges of very different lengths, each of them empty, full, sparse or noisy.
Bits random_bits(Random& random, size_t size) {
  Bits bits;
  const auto longest = random.pick<int64_t>({3, 70, 500, 100000});
  while (bits.size() < size) {
    const double density = random.pick({0.0, 0.0, 1.0, 0.01, 0.5, 0.99});
    for (int64_t left = random.between(1, longest); left > 0 && bits.size() < size; --left)
      bits.push_back(density == 1 || (density > 0 && random.chance(density)));
  }
  return bits;
}

size_t random_size(Random& random) {
  return random.pick<size_t>({1, 14, 15, 16, 59, 60, 61, 63, 64, 65, 128, 1260, 3001});
}

Bitset to_bitset(const Bits& bits) {
  Bitset plain(bits.size());
  for (size_t i = 0; i < bits.size(); ++i) {
    if (bits[i]) plain.set(i);
  }
  return plain;
}

Bitmap encode(const Bits& bits, Codec codec) {
  return convert(Bitmap::of_bits(to_bitset(bits)), codec);
}

Bits apply(Operation operation, const Bits& left, const Bits& right) {
  Bits result(left.size());
  for (size_t i = 0; i < left.size(); ++i) {
    const bool a = left[i];
    const bool b = right[i];
    result[i] = std::array{a && b, a || b, a != b, a && !b}[static_cast<size_t>(operation)];
  }
  return result;
}

bool holds(const Bitmap& bitmap, const Bitset& expected) {
  return bitmap.to_bits() == expected && bitmap.info().ones == expected.count();
}

TEST(BitmapCodecs, ThePapersExampleTakesOneWord) {
  Bits bits(1155);
  bits[3] = true;
  for (size_t i = 15 + 40 * 15; i < 1140; ++i) bits[i] = true;
  bits[1150] = true;
  const Bitmap bitmap = encode(bits, Codec::Val15);
  EXPECT_EQ(bitmap.info(), (BitmapInfo{Codec::Val15, 8, 527, 2, 2}));
  EXPECT_EQ(bitmap.words()[0], 0x6ULL << 60 | 1ULL << 10 << 45 | (1ULL << 14 | 35) << 30 | 40ULL << 15 | 1ULL << 3);
  EXPECT_EQ(encode(bits, Codec::Wah).bytes(), 5U * 8);
}

TEST(BitmapCodecs, ConvertsBetweenEveryPair) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const Bits bits = random_bits(random, seed < 2 ? 140000 : random_size(random));
    const Bitset expected = to_bitset(bits);
    for (const Codec from : codecs) {
      const Bitmap source = convert(Bitmap::of_bits(expected), from);
      ASSERT_TRUE(holds(compress(source), expected)) << name_of(from);
      for (const Codec to : codecs) ASSERT_TRUE(holds(convert(source, to), expected)) << name_of(from) << name_of(to);
    }
  }
}

TEST(BitmapCodecs, SplitsFillsThatOutgrowAnAtom) {
  constexpr uint32_t size = 1U << 20;
  const Bitmap last = convert(Bitmap::of_positions(size, std::array{size - 1}), Codec::Val15);
  EXPECT_EQ(last.info().fills, 5U);
  EXPECT_EQ(last.to_positions(), TrackedVector<uint32_t>{size - 1});
  EXPECT_EQ(complement(last).to_bits().count(), size - 1);
  EXPECT_EQ(combine(Operation::Or, complement(last), convert(last, Codec::Val60)).info().ones, size);
}

TEST(BitmapCodecs, CombinesEveryPairAsPlainBitsDo) {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const size_t size = seed == 0 ? 70000 : random_size(random);
    const Bits left = random_bits(random, size);
    const Bits right = random_bits(random, size);
    const Bitmap plain_left = encode(left, Codec::Plain);
    const Bitmap plain_right = encode(right, Codec::Plain);
    for (const Operation operation : operations) {
      const Bitset expected = to_bitset(apply(operation, left, right));
      for (const Codec a : codecs) {
        for (const Codec b : codecs) {
          for (const Translation translation : {Translation::Up, Translation::Down, Translation::Dynamic}) {
            ASSERT_TRUE(
                holds(combine(operation, convert(plain_left, a), convert(plain_right, b), translation), expected))
                << name_of(a) << " " << name_of(b) << " " << static_cast<int>(operation);
          }
        }
      }
    }
    const Bitset flipped = to_bitset(apply(Operation::Xor, left, Bits(size, true)));
    for (const Codec codec : codecs) ASSERT_TRUE(holds(complement(convert(plain_left, codec)), flipped));
  }
}

TEST(BitmapCodecs, CombinesInPlaceOnEveryInstructionSet) {
  testing_support::for_each_simd_target([] {
    for (uint64_t seed = 0; seed < 30; ++seed) {
      Random random(seed);
      SCOPED_TRACE(random.trace());
      const size_t size = seed == 0 ? 70000 : random_size(random);
      const Bits left = random_bits(random, size);
      const Bits right = random_bits(random, size);
      const Bitset plain_left = to_bitset(left);
      const Bitset plain_right = to_bitset(right);
      for (const Operation operation : operations) {
        const Bitset expected = to_bitset(apply(operation, left, right));
        for (const Codec codec : codecs) {
          const Bitmap operand = convert(Bitmap::of_bits(plain_right), codec);
          Bitset accumulator = plain_left;
          combine_into(accumulator, operation, operand);
          ASSERT_TRUE(accumulator == expected) << name_of(codec);
          ASSERT_TRUE(operation != Operation::And || count_common(plain_left, operand) == expected.count());
        }
      }
      Bitset both(size);
      intersect_into(
          both, std::array{PlainOperand{plain_left.words().data()}, PlainOperand{plain_right.words().data(), true}});
      ASSERT_TRUE(both == to_bitset(apply(Operation::AndNot, left, right)));
    }
  });
}

TEST(BitmapCodecs, UnitesAlikeInEveryOrderAndByEveryMethod) {
  for (uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    Bits all(random_size(random));
    std::vector<Bitmap> operands;
    for (int64_t left = random.between(1, 9); left > 0; --left) {
      const Bits bits = apply(Operation::And, random_bits(random, all.size()), random_bits(random, all.size()));
      all = apply(Operation::Or, all, bits);
      operands.push_back(encode(bits, codecs[random.below(codecs.size())]));
    }
    const Bitset expected = to_bitset(all);
    for (const Method method : {Method::Accumulating, Method::Reentrant, Method::InPlace}) {
      for (const Order order : {Order::AsGiven, Order::Size, Order::WeightedSize, Order::LongestSegment}) {
        for (const Translation translation : {Translation::Up, Translation::Down, Translation::Dynamic})
          ASSERT_TRUE(holds(unite(operands, {method, order, translation}), expected));
      }
    }
  }
}

TEST(BitmapCodecs, ChoosesTheCodecThatTheBitsCallFor) {
  Random random(1);
  const auto chosen = [&](auto bit) {
    Bits bits(200000);
    for (size_t i = 0; i < bits.size(); ++i) bits[i] = bit(i);
    return compress(encode(bits, Codec::Plain)).codec();
  };
  EXPECT_EQ(chosen([&](size_t) { return random.chance(0.3); }), Codec::Plain);
  EXPECT_EQ(chosen([&](size_t) { return random.chance(0.002); }), Codec::Positions);
  EXPECT_TRUE(is_val(chosen([](size_t i) { return i % 5000 < 2000; })));
}

TEST(BitmapCodecs, MergesOnlyWhatIsSparse) {
  const std::vector<BitmapInfo> runs(4, {Codec::Val30, 16, 5000, 2, 2});
  EXPECT_NE(choose_union_strategy(runs, 1U << 20).method, Method::InPlace);
  const std::vector<BitmapInfo> noise(4, {Codec::Val30, 80000, 10000, 10000, 10000});
  EXPECT_EQ(choose_union_strategy(noise, 1U << 20).method, Method::InPlace);
}

TEST(BitmapCodecs, PartitionsRowsIntoFewGroupsAndMany) {
  Random random(2);
  for (const uint32_t count : {1, 5, 32, 33, 200}) {
    std::vector<uint32_t> groups(1000);
    for (uint32_t& group : groups) group = random.chance(0.1) ? UINT32_MAX : random.below(count + 2);
    uint32_t next = 0;
    partition_rows(groups, count, [&](const Bitmap& bitmap) {
      Bits expected;
      for (const uint32_t group : groups) expected.push_back(group == next);
      EXPECT_TRUE(holds(bitmap, to_bitset(expected))) << next << " of " << count;
      ++next;
    });
    EXPECT_EQ(next, count);
  }
}

}  // namespace
}  // namespace coppice::index
