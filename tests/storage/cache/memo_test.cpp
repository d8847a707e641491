#include "storage/cache/memo.h"

#include <gtest/gtest.h>

#include "common/runtime/memory.h"

namespace coppice::storage {
namespace {

constexpr size_t megabyte = 1 << 20;

struct Derived {
  uint64_t key = 0;
  TrackedVector<char> memory = TrackedVector<char>(2 * megabyte);

  size_t bytes() const { return memory.size(); }
};

class MemoTest : public testing::Test {
 protected:
  std::shared_ptr<const Derived> get(uint64_t key) {
    return memo_.get<Derived>(key, [&] {
      ++made_;
      return Derived{key};
    });
  }
  uint64_t cached_bytes() const { return cache_->statistics()[static_cast<size_t>(CacheKind::Derived)].bytes; }

  std::shared_ptr<Cache> cache_ = std::make_shared<Cache>(9 * megabyte);
  Memo memo_{cache_};
  int made_ = 0;
};

TEST_F(MemoTest, StaysWithinTheCachesBudgetAndMakesAgainWhatWasEvicted) {
  for (const uint64_t key : {1, 1, 2, 1}) EXPECT_EQ(get(key)->key, key);
  EXPECT_EQ(made_, 2);
  for (uint64_t key = 3; key <= 20; ++key) get(key);
  EXPECT_LE(cached_bytes(), cache_->budget());
  EXPECT_EQ(get(2)->key, 2);
  EXPECT_EQ(made_, 21);
}

TEST_F(MemoTest, FindsAnEvictedResultThatIsStillHeld) {
  const auto held = get(1);
  cache_->clear();
  EXPECT_EQ(get(1), held);
}

TEST_F(MemoTest, TakesItsResultsOutOfTheCacheWhenItIsReplaced) {
  get(1);
  EXPECT_GT(cached_bytes(), 0);
  memo_ = Memo(cache_);
  EXPECT_EQ(cached_bytes(), 0);
}

TEST_F(MemoTest, DoesNotChargeAStatementForWhatTheCacheKeeps) {
  MemoryReservation statement;
  const MemoryScope scope(&statement);
  const auto own = allocate_shared_bytes(5 * megabyte);
  for (uint64_t key = 0; key < 20; ++key) get(key);
  EXPECT_EQ((statement.bytes() + megabyte / 2) / megabyte, 5);
}

}  // namespace
}  // namespace coppice::storage
