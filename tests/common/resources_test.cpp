#include <gtest/gtest.h>

#include <array>
#include <atomic>

#include "common/runtime/error.h"
#include "common/runtime/memory.h"
#include "common/runtime/parallel.h"
#include "common/runtime/query_context.h"

namespace coppice {
namespace {

constexpr size_t megabyte = 1 << 20;

template <typename Action>
std::string_view code_of_failure(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.state().code;
  }
  return "none";
}

class MemoryLimit : public testing::Test {
 protected:
  void SetUp() override { set_memory_limit(memory_in_use() + 32 * megabyte); }
  void TearDown() override { set_memory_limit(SIZE_MAX); }
};

TEST_F(MemoryLimit, RefusesWhatDoesNotFitAndGoesOn) {
  const size_t before = memory_in_use();
  auto held = allocate_shared_bytes(20 * megabyte);
  EXPECT_EQ(code_of_failure([] { allocate_shared_bytes(20 * megabyte); }), "53200");
  held = nullptr;
  EXPECT_EQ(code_of_failure([] { allocate_shared_bytes(20 * megabyte); }), "none");
  EXPECT_EQ(memory_in_use(), before);
}

TEST_F(MemoryLimit, EmptiesCachesBeforeItRefuses) {
  auto cached = allocate_shared_bytes(20 * megabyte);
  const auto handle = add_memory_reclaimer([&](size_t) { cached = nullptr; });
  EXPECT_EQ(code_of_failure([] { allocate_shared_bytes(20 * megabyte); }), "none");
  EXPECT_EQ(cached, nullptr);
}

TEST_F(MemoryLimit, ChargesEachStatementForItsOwnThreadsAndLeavesTheRestToOthers) {
  MemoryReservation first;
  std::array<std::shared_ptr<std::byte>, 8> held;
  {
    const MemoryScope scope(&first);
    parallel_for(held.size(), [&](size_t, size_t task) { held[task] = allocate_shared_bytes(2 * megabyte); });
    held[0] = nullptr;
    EXPECT_EQ(memory_budget(), memory_limit());
  }
  EXPECT_EQ(first.bytes(), 14 * megabyte);
  EXPECT_EQ(first.peak_bytes(), 16 * megabyte);

  MemoryReservation second;
  const MemoryScope scope(&second);
  EXPECT_EQ(memory_budget(), memory_limit() - 14 * megabyte);
  EXPECT_EQ(code_of_failure([] { allocate_shared_bytes(20 * megabyte); }), "53200");
  EXPECT_EQ(second.peak_bytes(), 0);
}

TEST(ParallelFor, RunsEachTaskOnceAlsoWhenNested) {
  set_worker_count(4);
  std::vector<std::atomic<int>> runs(2500);
  parallel_for(50, [&](size_t, size_t outer) {
    parallel_for(50, [&](size_t worker, size_t inner) { runs[outer * 50 + inner] += worker < 4 ? 1 : 100; });
  });
  for (const auto& count : runs) ASSERT_EQ(count, 1);
}

TEST(ParallelFor, HandsTheFailureToTheCaller) {
  set_worker_count(4);
  QueryContext context;
  const auto task = [&](size_t, size_t index) {
    if (index == 10) context.cancel();
    context.check();
  };
  EXPECT_EQ(code_of_failure([&] { parallel_for(1000, task); }), "57014");
}

}  // namespace
}  // namespace coppice
