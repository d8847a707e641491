#include "exec/stream.h"

#include <algorithm>
#include <atomic>

#include "common/runtime/parallel.h"

namespace coppice::exec {
namespace {

class MadeBatches final : public Stream {
 public:
  MadeBatches(size_t count, std::function<Batch(size_t)> make, const QueryContext& context)
      : count_(count), make_(std::move(make)), context_(context) {}

  Generator<Batch> in_order() override {
    std::vector<Batch> made;
    for (size_t first = 0; first < count_; first += made.size()) {
      // The first batch comes alone, since it is all that most LIMITs want.
      made.assign(first == 0 || count_ <= few_batches ? 1 : std::min(8 * worker_count(), count_ - first), Batch());
      parallel_for(made.size(), [&](size_t /*worker*/, size_t index) { made[index] = make_(first + index); });
      for (const Batch& batch : made) {
        for (size_t row = 0; row < batch.rows; row += batch_rows) co_yield piece(batch, row);
      }
    }
  }

  bool in_parallel(const Consumer& consume) override {
    std::atomic<bool> wanted{true};
    const size_t wave = count_ <= few_batches ? 1 : 1024 * worker_count();
    for (size_t first = 0; first < count_ && wanted; first += wave) {
      parallel_for(std::min(wave, count_ - first), [&](size_t worker, size_t index) {
        const Batch batch = wanted ? make_(first + index) : Batch();
        for (size_t row = 0; row < batch.rows && wanted; row += batch_rows) {
          if (!consume(worker, piece(batch, row))) wanted = false;
        }
      });
    }
    return wanted;
  }

 private:
  /// So few batches are not worth waking a thread for.
  static constexpr size_t few_batches = 4;

  Batch piece(const Batch& batch, size_t first) const {
    context_.check();
    return batch.rows <= batch_rows ? batch : batch.slice(first, std::min(batch_rows, batch.rows - first));
  }

  size_t count_;
  std::function<Batch(size_t)> make_;
  const QueryContext& context_;
};

class Generated final : public Stream {
 public:
  explicit Generated(std::function<Generator<Batch>()> start) : start_(std::move(start)) {}

  Generator<Batch> in_order() override {
    for (Batch& batch : start_()) {
      if (batch.rows > 0) co_yield std::move(batch);
    }
  }

 private:
  std::function<Generator<Batch>()> start_;
};

class Mapped final : public Stream {
 public:
  Mapped(StreamPtr input, std::function<Batch(const Batch&)> change)
      : input_(std::move(input)), change_(std::move(change)) {}

  Generator<Batch> in_order() override {
    for (const Batch& batch : input_->in_order()) {
      Batch changed = change_(batch);
      if (changed.rows > 0) co_yield std::move(changed);
    }
  }

  bool in_parallel(const Consumer& consume) override {
    return input_->in_parallel([&](size_t worker, const Batch& batch) {
      const Batch changed = change_(batch);
      return changed.rows == 0 || consume(worker, changed);
    });
  }

 private:
  StreamPtr input_;
  std::function<Batch(const Batch&)> change_;
};

class Expanded final : public Stream {
 public:
  Expanded(StreamPtr input, std::function<Generator<Batch>(const Batch&)> expand)
      : input_(std::move(input)), expand_(std::move(expand)) {}

  Generator<Batch> in_order() override {
    for (const Batch& batch : input_->in_order()) {
      for (Batch& result : expand_(batch)) {
        if (result.rows > 0) co_yield std::move(result);
      }
    }
  }

  bool in_parallel(const Consumer& consume) override {
    std::atomic<bool> wanted{true};
    return input_->in_parallel([&](size_t worker, const Batch& batch) {
      for (const Batch& result : expand_(batch)) {
        if (result.rows > 0 && !consume(worker, result)) wanted = false;
        if (!wanted) break;
      }
      return wanted.load();
    });
  }

 private:
  StreamPtr input_;
  std::function<Generator<Batch>(const Batch&)> expand_;
};

class Chained final : public Stream {
 public:
  Chained(size_t count, std::function<StreamPtr(size_t)> open) : count_(count), open_(std::move(open)) {}

  Generator<Batch> in_order() override {
    for (size_t index = 0; index < count_; ++index) {
      const StreamPtr part = open_(index);
      for (Batch& batch : part->in_order()) co_yield std::move(batch);
    }
  }

  bool in_parallel(const Consumer& consume) override {
    for (size_t index = 0; index < count_; ++index) {
      if (!open_(index)->in_parallel(consume)) return false;
    }
    return true;
  }

 private:
  size_t count_;
  std::function<StreamPtr(size_t)> open_;
};

}  // namespace

bool Stream::in_parallel(const Consumer& consume) {
  for (const Batch& batch : in_order()) {
    if (!consume(0, batch)) return false;
  }
  return true;
}

StreamPtr make_batches(size_t count, std::function<Batch(size_t)> make, const QueryContext& context) {
  return std::make_unique<MadeBatches>(count, std::move(make), context);
}

StreamPtr make_rows(size_t rows, std::function<Batch(size_t, size_t)> make, const QueryContext& context) {
  auto make_batch = [rows, make = std::move(make)](size_t index) {
    return make(index * batch_rows, std::min(batch_rows, rows - index * batch_rows));
  };
  return make_batches((rows + batch_rows - 1) / batch_rows, std::move(make_batch), context);
}

StreamPtr generate(std::function<Generator<Batch>()> start) {
  return std::make_unique<Generated>(std::move(start));
}

StreamPtr map_batches(StreamPtr input, std::function<Batch(const Batch&)> change) {
  return std::make_unique<Mapped>(std::move(input), std::move(change));
}

StreamPtr expand_batches(StreamPtr input, std::function<Generator<Batch>(const Batch&)> expand) {
  return std::make_unique<Expanded>(std::move(input), std::move(expand));
}

StreamPtr chain(size_t count, std::function<StreamPtr(size_t)> open) {
  return std::make_unique<Chained>(count, std::move(open));
}

}  // namespace coppice::exec
