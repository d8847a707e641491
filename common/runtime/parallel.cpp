#include "common/runtime/parallel.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <fstream>
#include <list>
#include <mutex>
#include <thread>
#include <vector>

#include "common/runtime/background.h"
#include "common/runtime/memory.h"

namespace coppice::inline common {
namespace {

struct Job {
  const std::function<void(size_t, size_t)>& task;
  const size_t count;
  MemoryReservation* const memory = MemoryScope::current();
  std::atomic<size_t> next{0};
  std::atomic<size_t> helpers{0};  // changed under the pool's mutex
  std::atomic_flag failed;
  std::exception_ptr failure;

  /// Returns false when no task is left.
  bool run_one(size_t worker) {
    const size_t index = next++;
    if (index >= count) return false;
    try {
      task(worker, index);
    } catch (...) {
      next = count;
      if (!failed.test_and_set()) failure = std::current_exception();
    }
    return true;
  }
};

/// Waking a sleeping thread takes as long as a short task, so a thread spins briefly before it sleeps.
template <typename Condition>
void spin_briefly(Condition done) {
  const auto until = std::chrono::steady_clock::now() + std::chrono::microseconds(60);
  while (!done() && std::chrono::steady_clock::now() < until) std::this_thread::yield();
}

class Pool {
 public:
  Pool() { resize(available_processors()); }
  ~Pool() { resize(1); }

  size_t size() const { return size_; }

  void resize(size_t size) {
    {
      const std::lock_guard lock(mutex_);
      stopping_ = true;
    }
    work_arrived_.notify_all();
    threads_.clear();
    stopping_ = false;
    size_ = std::max<size_t>(size, 1);
  }

  void run(Job& job) {
    {
      const std::lock_guard lock(mutex_);
      // Threads start with the first job, so they inherit the signal mask that the program has set by then.
      while (threads_.size() + 1 < size_) threads_.emplace_back([this, worker = threads_.size() + 1] { help(worker); });
      jobs_.push_back(&job);
      open_jobs_ = jobs_.size();
    }
    work_arrived_.notify_all();
    while (job.run_one(0)) {
    }
    spin_briefly([&] { return job.helpers == 0; });
    std::unique_lock lock(mutex_);
    close(job);
    helper_left_.wait(lock, [&] { return job.helpers == 0; });
  }

 private:
  void close(Job& job) {
    jobs_.remove(&job);
    open_jobs_ = jobs_.size();
  }

  void help(size_t worker) {
    while (true) {
      spin_briefly([&] { return open_jobs_ > 0; });
      std::unique_lock lock(mutex_);
      work_arrived_.wait(lock, [&] { return stopping_ || !jobs_.empty(); });
      if (stopping_) return;
      // Jobs are served round-robin, so that a long one cannot starve a short one.
      Job& job = *jobs_.front();
      jobs_.splice(jobs_.end(), jobs_, jobs_.begin());
      ++job.helpers;
      lock.unlock();
      for (const MemoryScope scope(job.memory); job.run_one(worker) && open_jobs_ == 1;) {
      }
      lock.lock();
      if (job.next >= job.count) close(job);
      if (--job.helpers == 0) helper_left_.notify_all();
    }
  }

  std::mutex mutex_;  // guards jobs_, stopping_ and the start of threads_
  std::condition_variable work_arrived_;
  std::condition_variable helper_left_;
  std::list<Job*> jobs_;
  std::atomic<size_t> open_jobs_{0};
  std::vector<std::jthread> threads_;
  size_t size_ = 1;
  bool stopping_ = false;
};

thread_local bool works_alone = false;

Pool& pool() {
  static Pool instance;
  return instance;
}

}  // namespace

size_t available_processors() {
  cpu_set_t allowed;
  size_t count = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
  size_t quota = 0;
  size_t period = 0;
  if (std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period && period > 0) {
    count = std::min(count, (quota + period - 1) / period);
  }
  return std::max<size_t>(count, 1);
}

void set_worker_count(size_t count) {
  pool().resize(count);
}

size_t worker_count() {
  return pool().size();
}

void yield_to_other_threads() {
  constexpr int low_priority = 10;
  works_alone = true;
  setpriority(PRIO_PROCESS, gettid(), low_priority);
}

void parallel_for(size_t count, const std::function<void(size_t, size_t)>& task) {
  if (count <= 1 || works_alone || worker_count() == 1) {
    for (size_t index = 0; index < count; ++index) task(0, index);
    return;
  }
  Job job{task, count};
  pool().run(job);
  if (job.failure) std::rethrow_exception(job.failure);
}

}  // namespace coppice::inline common
