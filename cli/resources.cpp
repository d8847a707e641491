#include "cli/resources.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "common/runtime/memory.h"
#include "common/runtime/parallel.h"
#include "common/runtime/simd.h"
// clang-format off
#include <hwy/targets.h>
// clang-format on

namespace coppice::cli {
namespace {

constexpr size_t least_memory = size_t{32} << 20;

/// Returns the smallest of the machine's memory and the limits of our cgroup and its ancestors.
size_t available_memory() {
  size_t bytes = static_cast<size_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  const auto lower_to = [&](const std::string& file) {
    if (size_t limit = 0; std::ifstream(file) >> limit) bytes = std::min(bytes, limit);
  };
  lower_to("/sys/fs/cgroup/memory/memory.limit_in_bytes");
  lower_to("/sys/fs/cgroup/memory.max");
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (!line.starts_with("0::/")) continue;
    for (std::string group = line.substr(3); !group.empty(); group.erase(group.rfind('/'))) {
      lower_to("/sys/fs/cgroup" + group + "/memory.max");
    }
  }
  return bytes;
}

void limit_instruction_sets(const Arguments& arguments) {
  const std::string widest = arguments.text("simd");
  if (widest == "auto") return;
  if (widest != "avx2" && widest != "off") arguments.refuse("simd", "auto, avx2 or off");
  hwy::DisableTargets(~(HWY_STATIC_TARGET | (widest == "avx2" ? HWY_AVX2 : 0)));
}

/// Each connection and each segment takes a descriptor.
void allow_many_open_files() {
  rlimit files{};
  if (getrlimit(RLIMIT_NOFILE, &files) != 0) return;
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
}

}  // namespace

std::vector<Option> resource_options() {
  return {
      {"threads", "N", "Threads that work on one query. Default: all that the cgroup allows."},
      {"memory-limit", "SIZE", "For caches and running work together. Default: 75% of what the cgroup allows."},
      {"cache-size", "SIZE", "For column blocks, bitmaps and cube pages. Default: half of the memory limit."},
      {"simd", "auto|avx2|off", "The widest vector instructions that kernels may use.", "auto"},
      {"auto-tune", "on|off", "Build indexes and cubes for the queries that repeat. Off leaves that to TUNE.", "on"},
      {"tune-budget", "SIZE", "For those of each table. Default: half of its size, and at least 64MB."}};
}

engine::DatabaseOptions claim_resources(const Arguments& arguments) {
  const size_t limit = arguments.has("memory-limit") ? arguments.size("memory-limit") : available_memory() / 4 * 3;
  if (arguments.has("memory-limit") && limit < least_memory) arguments.refuse("memory-limit", "32MB or more");
  const size_t cache = arguments.has("cache-size") ? arguments.size("cache-size") : limit / 2;
  if (cache > limit) arguments.refuse("cache-size", "within the memory limit");
  if (arguments.has("threads")) set_worker_count(arguments.count("threads", 1, 1024));
  limit_instruction_sets(arguments);
  set_memory_limit(limit);
  allow_many_open_files();
  engine::use_deep_stacks();
  engine::DatabaseOptions options{.directory = arguments.text("data"), .cache_bytes = cache};
  options.auto_tune = arguments.flag("auto-tune");
  if (arguments.has("tune-budget")) options.tune_budget = arguments.size("tune-budget");
  return options;
}

}  // namespace coppice::cli
