#include <algorithm>
#include <memory>
#include <mutex>

#include "algorithms/key_table.h"
#include "exec/window/functions.h"
#include "expression/aggregates/accumulator.h"

namespace coppice::exec {
namespace {

using States = std::unique_ptr<expression::Accumulator>;

/// A list of merges of one state into another, to be made in one call.
class Merges {
 public:
  explicit Merges(size_t most) : targets_(most), sources_(most) {}

  void add(size_t target, size_t source) {
    targets_[size_] = static_cast<uint32_t>(target);
    sources_[size_++] = static_cast<uint32_t>(source);
  }

  void apply(expression::Accumulator& to, const expression::Accumulator& from) const {
    to.merge(Rows(targets_).first(size_), from, Rows(sources_).first(size_));
  }

 private:
  Buffer<uint32_t> targets_;
  Buffer<uint32_t> sources_;
  size_t size_ = 0;
};

/// What both ways of aggregating frames start from.
struct FrameInputs {
  States make_states(size_t count) const {
    States states = make_accumulator(call, context);
    states->grow(count);
    return states;
  }

  /// Adds the rows from `first` on to `groups`.
  void add_rows(size_t first, Rows groups, expression::Accumulator& states) const {
    context.check();
    states.add(groups, rows.slice(first, groups.size()).columns);
  }

  void add_rows(RowRange range, uint32_t group, expression::Accumulator& states) const {
    if (!range.empty()) add_rows(range.first, Buffer<uint32_t>(range.size(), group), states);
  }

  const expression::AggregateCall& call;
  Batch rows;
  const QueryContext& context;
};

/// Aggregates with small states, in a constant time a row however long the frames are.
///
/// The ends of a batch's frames cut the rows into pieces, and each piece is aggregated once. Frames that reach over one
/// cut, the pivot, are then a run of pieces up to it merged with a run from it on, and each run is the one before plus
/// a piece. Nothing is ever subtracted, so min, max and floating-point sums are as good as over the frame alone.
class SlidingAggregate {
 public:
  explicit SlidingAggregate(FrameInputs inputs) : inputs_(std::move(inputs)) {}

  Vector compute(Buffer<RowRange> frames) {
    const Buffer<uint32_t> cuts = cut_into_pieces(frames);
    const size_t pieces = cuts.size() - 1;
    const States to_pivot = aggregate_pieces(cuts);
    const States from_pivot = inputs_.make_states(pieces);
    const Buffer<uint32_t> every_piece = consecutive_rows(0, pieces);
    from_pivot->merge(every_piece, *to_pivot, every_piece);

    Merges backwards(pieces);
    Merges forwards(pieces);
    Merges heads(frames.size());
    Merges tails(frames.size());
    size_t pivot = 0;
    size_t unchained = 0;
    for (size_t i = 0; i < frames.size(); ++i) {
      const RowRange frame = frames[i];
      if (frame.empty()) continue;
      if (frame.first >= pivot) {
        pivot = frame.end;
        unchained = pivot + 1;
        for (size_t piece = pivot - 1; piece > frame.first; --piece) backwards.add(piece - 1, piece);
      }
      for (; unchained < frame.end; ++unchained) forwards.add(unchained, unchained - 1);
      heads.add(i, frame.first);
      if (frame.end > pivot) tails.add(i, frame.end - 1);
    }
    backwards.apply(*to_pivot, *to_pivot);
    forwards.apply(*from_pivot, *from_pivot);
    const States results = inputs_.make_states(frames.size());
    heads.apply(*results, *to_pivot);
    tails.apply(*results, *from_pivot);
    return results->finish(0, frames.size());
  }

 private:
  /// Each level of the tree has a state for so many rows, or states of the level below.
  static constexpr uint32_t fanout = 256;

  /// Returns the ascending cuts, and makes `frames` count pieces in place of rows.
  static Buffer<uint32_t> cut_into_pieces(std::span<RowRange> frames) {
    Buffer<uint32_t> cuts(2 * frames.size());
    cuts[0] = frames[0].first;
    uint32_t last = 0;
    const auto number = [&](uint32_t& row) {
      last += row != cuts[last] ? 1 : 0;
      cuts[last] = std::exchange(row, last);
    };
    // A frame's start never comes after its end, so the starts run out first.
    for (size_t start = 0, end = 0; end < frames.size();) {
      const bool is_start = start < frames.size() && frames[start].first <= frames[end].end;
      number(is_start ? frames[start++].first : frames[end++].end);
    }
    cuts.resize(last + 1);
    return cuts;
  }

  States aggregate_pieces(Rows cuts) {
    States states = inputs_.make_states(cuts.size() - 1);
    Buffer<uint32_t> groups;  // of the short pieces just before
    groups.reserve(cuts.size());
    for (uint32_t piece = 0; piece + 1 < cuts.size(); ++piece) {
      const RowRange rows{cuts[piece], cuts[piece + 1]};
      if (rows.size() < 2 * fanout) {
        for (uint32_t i = 0; i < rows.size(); ++i) groups.push_back(piece);
        continue;
      }
      inputs_.add_rows(rows.first - groups.size(), groups, *states);
      groups.clear();
      add_long_piece(rows, piece, *states);
    }
    inputs_.add_rows(cuts.back() - groups.size(), groups, *states);
    return states;
  }

  void add_long_piece(RowRange range, uint32_t piece, expression::Accumulator& states) {
    const std::span<const States> levels = tree();
    const auto add = [&](size_t level, RowRange part) {
      if (level == 0) return inputs_.add_rows(part, piece, states);
      states.merge(Buffer<uint32_t>(part.size(), piece), *levels[level - 1], consecutive_rows(part.first, part.size()));
    };
    size_t level = 0;
    for (; range.size() >= 2 * fanout; ++level) {
      const RowRange above{(range.first + fanout - 1) / fanout, range.end / fanout};
      add(level, {range.first, above.first * fanout});
      add(level, {above.end * fanout, range.end});
      range = above;
    }
    add(level, range);
  }

  /// Made on first use, since short frames never need it.
  std::span<const States> tree() {
    const std::lock_guard lock(mutex_);
    if (!tree_.empty()) return tree_;
    std::vector<States> levels;
    for (size_t count = inputs_.rows.rows; count >= size_t{2} * fanout; count /= fanout) {
      States level = inputs_.make_states(count / fanout + 1);
      for (size_t first = 0; first < count; first += batch_rows) {
        const Buffer<uint32_t> children = consecutive_rows(first, std::min(batch_rows, count - first));
        Buffer<uint32_t> parents = children;
        for (uint32_t& parent : parents) parent /= fanout;
        levels.empty() ? inputs_.add_rows(first, parents, *level) : level->merge(parents, *levels.back(), children);
      }
      levels.push_back(std::move(level));
    }
    tree_ = std::move(levels);
    return tree_;
  }

  FrameInputs inputs_;
  std::mutex mutex_;  // guards the making of tree_
  std::vector<States> tree_;
};

/// Aggregates whose state grows with the rows, and those with DISTINCT: each distinct frame is read in full.
class WholeFrameAggregate {
 public:
  explicit WholeFrameAggregate(FrameInputs inputs) : inputs_(std::move(inputs)) {}

  Vector compute(Buffer<RowRange> frames) {
    std::vector<Vector> results;
    Buffer<uint32_t> choices(frames.size());
    for (size_t i = 0; i < frames.size(); ++i) {
      if (i == 0 || frames[i] != frames[i - 1]) results.push_back(result_of(frames[i]));
      choices[i] = static_cast<uint32_t>(results.size() - 1);
    }
    return concatenate(inputs_.call.type, results).gather(choices);
  }

 private:
  struct Known {
    RowRange frame;
    Vector result;
  };

  /// A long frame may serve many batches, as a whole partition does, so the latest are kept.
  Vector result_of(RowRange frame) {
    constexpr size_t most_known = 64;
    if (frame.size() <= batch_rows) return aggregate(frame);
    {
      const std::lock_guard lock(mutex_);
      if (const auto it = std::ranges::find(known_, frame, &Known::frame); it != known_.end()) return it->result;
    }
    Vector result = aggregate(frame);
    const std::lock_guard lock(mutex_);
    if (known_.size() == most_known) known_.erase(known_.begin());
    known_.push_back({frame, result});
    return result;
  }

  Vector aggregate(RowRange frame) const {
    const States states = inputs_.make_states(1);
    std::optional<KeyTable> seen;
    if (needs_distinct_inputs(inputs_.call)) seen.emplace(types_of(accumulator_inputs(inputs_.call)));
    for (size_t first = frame.first; first < frame.end; first += batch_rows) {
      inputs_.context.check();
      Batch rows = inputs_.rows.slice(first, std::min(batch_rows, frame.end - first));
      if (seen) rows = rows.gather(seen->add_unseen(rows.columns, rows.rows));
      states->add(Buffer<uint32_t>(rows.rows, 0), rows.columns);
    }
    return states->finish(0, 1);
  }

  FrameInputs inputs_;
  std::mutex mutex_;  // guards known_
  std::vector<Known> known_;
};

template <typename Aggregate>
WindowFunction over_frames(FrameInputs inputs, Frames frames) {
  return [aggregate = std::make_shared<Aggregate>(std::move(inputs)), frames = std::move(frames)](
             const WindowRows& window_rows) { return aggregate->compute(frames.of(window_rows)); };
}

}  // namespace

WindowFunction make_frame_aggregate(const expression::AggregateCall& call, Batch inputs, Frames frames,
                                    const QueryContext& context) {
  const auto make = has_small_state(call) ? over_frames<SlidingAggregate> : over_frames<WholeFrameAggregate>;
  return make({call, std::move(inputs), context}, std::move(frames));
}

}  // namespace coppice::exec
