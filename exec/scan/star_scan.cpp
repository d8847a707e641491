#include "exec/scan/star_scan.h"

#include <algorithm>
#include <atomic>

#include "common/runtime/parallel.h"

namespace coppice::exec {
namespace {

using storage::block_rows;

constexpr size_t words_in_block = block_rows / 64;

void clear_bits(uint64_t* words, size_t begin, size_t end) {
  for (size_t bit = begin; bit < end;) {
    const size_t count = std::min(64 - bit % 64, end - bit);
    words[bit / 64] &= ~(UINT64_MAX >> (64 - count) << (bit % 64));
    bit += count;
  }
}

}  // namespace

/// The passing rows of a block, kept until their turn comes.
struct StarScan::FilteredBlock {
  size_t block = 0;
  uint32_t rows = 0;
  TrackedVector<uint64_t> mask;
};

struct StarScan::Worker {
  star::BlockReader reader;
  Selection selection;
  FilterChain filters;
  index::SegmentSelection indexed;
};

StarScan::StarScan(const planner::ScanNode& node, QueryContext& context)
    : star_(node.star),
      selector_(node.selector.get()),
      context_(context),
      filters_(node.star),
      workers_(worker_count()) {
  context.note_access(selector_ ? AccessPath::Bitmap : AccessPath::Scan);
  if (selector_) selector_->note_use();
  if (star_.rows) {
    for (const storage::SegmentRows& rows : *star_.rows) add_tasks(rows);
    return;
  }
  for (size_t i = 0; i < star_.fact->segments.size(); ++i)
    add_tasks({i, 0, star_.fact->segments[i].data->rows(), nullptr});
}

StarScan::~StarScan() = default;

void StarScan::add_tasks(const storage::SegmentRows& rows) {
  const storage::Segment& segment = *star_.fact->segments[rows.segment].data;
  longest_block_ = std::max(longest_block_, std::min(segment.rows(), block_rows));
  const uint32_t step = selector_ && segment.is_stored() ? storage::segment_rows : block_rows;
  for (uint32_t begin = rows.begin; begin < rows.end;) {
    const uint32_t end = std::min((begin / step + 1) * step, rows.end);
    tasks_.push_back({rows.segment, begin, end, rows.only.get()});
    begin = end;
  }
}

StarScan::Worker& StarScan::worker(size_t number) {
  if (!workers_[number]) {
    workers_[number] =
        std::make_unique<Worker>(Worker{{star_, context_}, Selection(longest_block_), FilterChain(filters_), {}});
  }
  return *workers_[number];
}

void StarScan::select_given_rows(const Task& task, size_t block, const Bitset* indexed, Selection& selection) const {
  const storage::TableSegment& segment = star_.fact->segments[task.segment];
  const uint32_t first = block * block_rows;
  const uint32_t rows = std::min(segment.data->rows() - first, block_rows);
  if (indexed) {
    selection.select_mask_or_list(rows, indexed->words().data() + block * words_in_block);
  } else {
    selection.select_all(rows);
  }
  const Bitset* listed = task.only ? task.only : segment.deleted.get();
  if (selection.count() == 0 || (!listed && task.begin <= first && task.end >= first + rows)) return;

  uint64_t* mask = selection.mask();
  if (listed) {
    const uint64_t* words = listed->words().data() + block * words_in_block;
    const uint64_t flip = task.only ? 0 : UINT64_MAX;
    for (size_t i = 0, count = selection.word_count(); i < count; ++i) mask[i] &= words[i] ^ flip;
  }
  if (task.begin > first) clear_bits(mask, 0, task.begin - first);
  clear_bits(mask, task.end - first, rows);
  selection.mask_changed();
}

bool StarScan::run(const Task& task, size_t worker_number, const Visit& visit) {
  auto& [reader, selection, filters, indexed] = worker(worker_number);
  const storage::Segment& segment = *star_.fact->segments[task.segment].data;
  size_t first_block = task.begin / block_rows;
  // Bitmaps know nothing of zone maps, and are not worth reading for a segment that those rule out.
  for (; selector_; ++first_block) {
    if (first_block * block_rows >= task.end) return true;
    reader.move_to(task.segment, first_block);
    if (!filters.rules_out(reader)) break;
  }
  const bool has_bitmaps = selector_ && selector_->select(segment, indexed, context_);
  if (selector_ && !has_bitmaps) context_.note_access(AccessPath::Scan);
  filters.settle(has_bitmaps ? &indexed : nullptr);

  context_.check();
  size_t scanned = 0;
  bool wanted = true;
  for (size_t block = first_block; wanted && block * block_rows < task.end; ++block) {
    select_given_rows(task, block, has_bitmaps ? &indexed.rows : nullptr, selection);
    const size_t given = selection.count();
    if (given == 0) continue;
    reader.move_to(task.segment, block);
    if (filters.apply(reader, selection)) scanned += given;
    wanted = selection.count() == 0 || visit(worker_number, reader, selection);
  }
  context_.rows_scanned += scanned;
  return wanted;
}

bool StarScan::in_parallel(const Visit& visit) {
  // Waking another thread takes longer than a few small blocks do.
  constexpr size_t least_rows_to_share = block_rows / 2;
  size_t rows = 0;
  for (const Task& task : tasks_) rows += task.end - task.begin;
  if (rows < least_rows_to_share) {
    return std::ranges::all_of(tasks_, [&](const Task& task) { return run(task, 0, visit); });
  }
  std::atomic<bool> wanted{true};
  parallel_for(tasks_.size(), [&](size_t worker_number, size_t index) {
    if (wanted && !run(tasks_[index], worker_number, visit)) wanted = false;
  });
  return wanted;
}

std::vector<std::vector<StarScan::FilteredBlock>> StarScan::filter_tasks(size_t first, size_t count) {
  std::vector<std::vector<FilteredBlock>> results(count);
  parallel_for(count, [&](size_t worker_number, size_t index) {
    run(tasks_[first + index], worker_number, [&](size_t /*worker*/, star::BlockReader& reader, Selection& selection) {
      const uint64_t* mask = selection.mask();
      results[index].push_back({reader.block_position(), selection.rows(), {mask, mask + selection.word_count()}});
      return true;
    });
  });
  return results;
}

Generator<StarScan::PassingRows> StarScan::in_order() {
  // Waves start small, so that a LIMIT reads little.
  const size_t longest_wave = star_.conditions.empty() ? 1 : 16 * worker_count();
  size_t wave = 1;
  for (size_t first = 0; first < tasks_.size(); first += wave, wave = std::min(2 * wave, longest_wave)) {
    const auto results = filter_tasks(first, std::min(wave, tasks_.size() - first));
    const PassingRows passing{&worker(0).reader, &worker(0).selection};
    for (size_t index = 0; index < results.size(); ++index) {
      for (const FilteredBlock& filtered : results[index]) {
        passing.reader->move_to(tasks_[first + index].segment, filtered.block);
        passing.selection->select_mask(filtered.rows, filtered.mask.data());
        co_yield passing;
      }
    }
  }
}

}  // namespace coppice::exec
