#include "algorithms/hyperloglog.h"

#include <gtest/gtest.h>

#include "common/runtime/error.h"
#include "common/types/hash.h"
#include "tests/support/random.h"

namespace coppice {
namespace {

HyperLogLog sketch_of(int64_t first, int64_t end) {
  HyperLogLog sketch;
  for (int64_t value = first; value < end; ++value) sketch.add(hash_of(value));
  return sketch;
}

TEST(HyperLogLog, CountsFewValuesExactlyAndManyWithinThreePercent) {
  for (const int64_t count : {0, 1, 100, 1000}) EXPECT_EQ(sketch_of(0, count).estimate(), count);
  for (const int64_t count : {3100, 20'000, 60'000, 1'000'000}) {
    EXPECT_NEAR(static_cast<double>(sketch_of(0, count).estimate()) / count, 1, 0.03) << count;
  }
}

TEST(HyperLogLog, BytesDependOnlyOnTheSet) {
  testing_support::Random random(1);
  SCOPED_TRACE(random.trace());
  for (const int64_t count : {10, 3000, 3072, 3073, 5000, 40'000}) {
    const int64_t cut = random.between(0, count);
    const HyperLogLog low = sketch_of(0, cut);
    HyperLogLog merged = sketch_of(cut / 2, count);
    HyperLogLog read = merged;
    merged.merge(low);
    read.merge_serialized(low.serialize());
    EXPECT_EQ(merged.serialize(), sketch_of(0, count).serialize());
    EXPECT_EQ(read.serialize(), merged.serialize());
  }
}

TEST(HyperLogLog, RefusesDamagedBytes) {
  const std::string dense = sketch_of(0, 10'000).serialize();
  for (const std::string& bytes : {std::string(), std::string("\x02"), std::string("\0\0", 2), dense.substr(0, 100),
                                   '\x01' + std::string(dense.size() - 1, '\xff')}) {
    EXPECT_THROW(HyperLogLog().merge_serialized(bytes), Error);
  }
}

}  // namespace
}  // namespace coppice
