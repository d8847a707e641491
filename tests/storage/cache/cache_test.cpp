#include "storage/cache/cache.h"

#include <gtest/gtest.h>

#include <thread>

#include "common/runtime/memory.h"
#include "tests/support/random.h"

namespace coppice::storage {
namespace {

class CacheTest : public testing::Test {
 protected:
  explicit CacheTest(size_t budget = 100) : cache_(budget) {}
  ~CacheTest() override {
    for (CacheSlot& slot : slots_) cache_.forget(slot);
  }

  int put(size_t slot, size_t bytes = 10) {
    const auto object = cache_.insert(slots_[slot], CacheKind::Bitmap, std::make_shared<int>(slot), bytes);
    return *static_cast<const int*>(object.get());
  }
  CacheStatistics statistics() const { return cache_.statistics()[static_cast<size_t>(CacheKind::Bitmap)]; }

  Cache cache_;
  std::array<CacheSlot, 64> slots_;
};

TEST_F(CacheTest, EvictsWhatIsNotUsed) {
  for (size_t slot = 0; slot < 30; ++slot) {
    put(slot);
    EXPECT_NE(slots_[0].find(), nullptr);
  }
  EXPECT_FALSE(slots_[1].is_filled());
  EXPECT_TRUE(slots_[29].is_filled());
  EXPECT_EQ(statistics().bytes, 100);
  EXPECT_EQ(statistics().hits, 30);
  EXPECT_EQ(statistics().misses, 30);
  EXPECT_EQ(statistics().evictions, 20);
}

TEST_F(CacheTest, PinsHoldUpToHalfTheBudget) {
  for (size_t slot = 0; slot < 8; ++slot) cache_.set_pinned(slots_[slot], true);
  for (size_t slot = 0; slot < 40; ++slot) put(slot);
  EXPECT_EQ(statistics().pinned_bytes, 50);
  cache_.clear();
  EXPECT_EQ(statistics().entries, 0);
}

TEST_F(CacheTest, HandsOnWhatItCannotHold) {
  put(0);
  EXPECT_EQ(put(1, 101), 1);
  EXPECT_FALSE(slots_[1].is_filled());
  EXPECT_TRUE(slots_[0].is_filled());
}

class RoomyCacheTest : public CacheTest {
 protected:
  RoomyCacheTest() : CacheTest(SIZE_MAX) {}
};

TEST_F(RoomyCacheTest, GivesMemoryBackAtTheLimit) {
  constexpr size_t size = 8 << 20;
  cache_.set_pinned(slots_[0], true);
  for (size_t slot = 0; slot < 4; ++slot)
    cache_.insert(slots_[slot], CacheKind::Bitmap, allocate_shared_bytes(size), size);
  set_memory_limit(memory_in_use() + size / 2);
  EXPECT_NO_THROW(allocate_shared_bytes(2 * size));
  set_memory_limit(SIZE_MAX);
  EXPECT_LT(statistics().entries, 3);
  EXPECT_TRUE(slots_[0].is_filled());
}

TEST_F(CacheTest, ThreadsAlwaysFindTheirOwnObject) {
  std::vector<std::jthread> threads;
  threads.reserve(4);
  for (int seed = 0; seed < 4; ++seed) {
    threads.emplace_back([&, seed] {
      testing_support::Random random(seed);
      for (int round = 0; round < 20000; ++round) {
        const size_t slot = random.below(slots_.size());
        const auto found = slots_[slot].find();
        ASSERT_EQ(found ? *static_cast<const int*>(found.get()) : put(slot, 1 + slot % 9), slot);
        if (round % 50 == 0) cache_.set_pinned(slots_[slot], random.chance(0.5));
      }
    });
  }
  threads.clear();
  EXPECT_LE(statistics().bytes, 100);
  EXPECT_EQ(statistics().hits + statistics().misses, 80000);
}

}  // namespace
}  // namespace coppice::storage
