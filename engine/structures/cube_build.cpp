#include "engine/structures/cube_build.h"

#include <algorithm>
#include <cmath>

#include "common/runtime/error.h"
#include "engine/structures/definition.h"
#include "exec/execute.h"
#include "expression/tree/build.h"
#include "index/cube/build/run_writer.h"
#include "index/cube/design/layout.h"
#include "planner/statistics/sample.h"

namespace coppice::engine {
namespace {

namespace cube = index::cube;
using planner::RowSign;

// A run is merged with the later ones once it is less than this many times their total size. So a forest has few runs,
// and a cell is rewritten only a few times.
constexpr uint64_t run_size_ratio = 4;
constexpr size_t max_runs = 6;

// Limits the fan-in of a merge. It buffers some pages of each run, and a build with little memory makes hundreds of
// runs.
constexpr size_t max_merged_runs = 12;

// Preloading a new run may use the cache's budget divided by this.
constexpr size_t cache_parts = 32;

constexpr uint32_t min_rows_at_once = storage::block_rows;

/// Takes rows off the back of `rest`, which is in reverse order, until about `limit` are taken.
std::vector<storage::SegmentRows> take_rows(std::vector<storage::SegmentRows>& rest, uint64_t limit) {
  std::vector<storage::SegmentRows> taken;
  while (!rest.empty() && limit > 0) {
    storage::SegmentRows& part = taken.emplace_back(rest.back());
    if (part.end - part.begin > limit) {
      part.end = rest.back().begin = part.begin + static_cast<uint32_t>(limit);
    } else {
      rest.pop_back();
    }
    limit -= part.end - part.begin;
  }
  return taken;
}

uint64_t bytes_of(std::span<const cube::Run> runs) {
  uint64_t bytes = 0;
  for (const cube::Run& run : runs) bytes += run.file()->bytes();
  return bytes;
}

}  // namespace

CubeBuild::CubeBuild(storage::Store& store, const storage::StructureBuild& build, storage::Structure cube,
                     cube::Design design, QueryContext& context)
    : store_(store), build_(build), cube_(std::move(cube)), design_(std::move(design)), context_(context) {}

storage::Structure CubeBuild::from_all_rows() {
  star_ = star_to_build(build_, cube_.lookups, context_);
  design_.suspension_reason.clear();
  design_.layout = {};
  RowList rows;
  for (const storage::TableSegment& segment : star_.fact->segments) {
    rows.push_back({rows.size(), 0, segment.data->rows(), nullptr});
  }
  const expression::Exprs slices = slices_by_value();
  if (slices.empty()) {
    add_runs(rows, RowSign::Added, rows_at_once(star::count_rows(rows)));
  } else {
    // The layout is planned from the first run, so that run must have rows from every slice.
    std::ranges::reverse(rows);
    add_runs(take_rows(rows, cells_at_once()), RowSign::Added, UINT64_MAX);
    std::ranges::reverse(rows);
    for (const expression::ExprPtr& slice : slices) {
      star_.conditions = {slice};
      add_runs(rows, RowSign::Added, UINT64_MAX);
    }
    star_.conditions.clear();
  }
  merge_from(0);
  keep_max_size();
  return finish();
}

storage::Structure CubeBuild::with_changes(const storage::Changes& changes) {
  star_ = star_to_build(build_, cube_.lookups, context_);
  for (const auto& [number, file] : cube_.files) runs_.emplace_back(file, design_);
  const auto absorb = [&](const RowList& rows, RowSign sign) {
    if (!rows.empty()) add_runs(rows, sign, rows_at_once(star::count_rows(rows)));
  };
  absorb(changes.added, RowSign::Added);
  absorb(changes.removed, RowSign::Removed);
  size_t first = std::min(runs_.size(), max_runs) - 1;
  while (first > 0 && runs_[first - 1].file()->bytes() < run_size_ratio * bytes_of(std::span(runs_).subspan(first))) {
    --first;
  }
  merge_from(first);
  keep_max_size();
  return finish();
}

storage::Structure CubeBuild::suspended(std::string reason) {
  design_.suspension_reason = std::move(reason);
  return finish();
}

/// Returns how many cells fit in the part of the memory budget that a build may use.
uint64_t CubeBuild::cells_at_once() const {
  const size_t cell_bytes = 64 + 24 * design_.levels.size() + 48 * design_.states.size();
  return std::max<uint64_t>(std::min(memory_budget() / 3, size_t{8} << 30) / cell_bytes, min_rows_at_once);
}

double CubeBuild::estimated_cells() const {
  double combinations = 1;
  for (const cube::Dimension& dimension : design_.dimensions) {
    expression::Exprs levels;
    for (const size_t level : cube::levels_in(dimension.levels())) levels.push_back(design_.levels[level]);
    combinations *= planner::distinct_count(star_, levels, context_);
  }
  return combinations;
}

uint64_t CubeBuild::rows_at_once(uint64_t rows) const {
  const uint64_t cells = cells_at_once();
  return rows > cells && estimated_cells() <= static_cast<double>(cells) ? UINT64_MAX : cells;
}

/// Returns conditions on one level that partition the cells into slices, each built by its own pass over the table.
/// This helps if the cells do not fit in memory but are far fewer than the rows, since building by row ranges would
/// then write each cell many times. Returns no conditions if slicing does not help.
expression::Exprs CubeBuild::slices_by_value() const {
  constexpr double max_slices = 100;
  const uint64_t rows = star_.fact->row_count();
  if (rows <= cells_at_once()) return {};
  const double cells = estimated_cells();
  const double needed = std::ceil(cells / static_cast<double>(cells_at_once()));
  if (needed <= 1 || needed > max_slices || 2 * cells > static_cast<double>(rows)) return {};
  const auto count = static_cast<size_t>(needed);
  for (const expression::ExprPtr& level : std::span(design_.levels).subspan(design_.join_count)) {
    if (can_fail(*level)) continue;
    const Vector values = cube::dictionary_of(planner::sample(star_, {level}, context_).columns[0]);
    if (values.size() < 4 * count) continue;
    expression::Exprs slices;
    ValueSet rest = ValueSet::not_null(level->type).with_null(true);
    for (size_t i = 1; i <= count; ++i) {
      const ValueSet own =
          i < count ? rest.intersected(ValueSet::below(values.value(i * values.size() / count))) : rest;
      rest = rest.intersected(own.complement());
      slices.push_back(expression::make_in_set(level, own));
    }
    return slices;
  }
  return {};
}

cube::FinestCells CubeBuild::collect(RowList rows, RowSign sign) const {
  planner::PlanningContext planning{build_.snapshot(), context_};
  const planner::CubeColumns columns(design_, star_, planning);
  planner::ScanNode scan{{star_}};
  scan.star.rows = std::move(rows);
  const planner::PhysicalPlanPtr plan =
      planner::cells_of_rows(std::move(scan), sign, columns, planner::CellFields::all_of(design_), planning);
  cube::CellCollector collector(design_);
  exec::Execution execution(context_);
  for (const Batch& cells : execution.rows_of(*plan)) collector.add(cells);
  return collector.finish();
}

void CubeBuild::plan_layout(cube::FinestCells& cells, const RowList& rows) {
  RowList latest;
  auto wanted = static_cast<uint32_t>(cube::model_batch_rows);
  for (auto part = rows.rbegin(); part != rows.rend() && wanted > 0; ++part) {
    const uint32_t count = std::min(wanted, part->end - part->begin);
    latest.insert(latest.begin(), {part->segment, part->end - count, part->end, nullptr});
    wanted -= count;
  }
  cube::Vocabulary batch = collect(std::move(latest), RowSign::Added).vocabulary;
  cube::TableSize size{star_.fact->row_count()};
  for (const storage::TableSegment& segment : star_.fact->segments) size.bytes += segment.data->stored_bytes();
  cube::plan_layout(design_, cells, batch, size, context_);
}

/// Adds at least one run, each from at most `limit` rows. If there is no layout yet, it is planned from the cells of
/// the first run.
void CubeBuild::add_runs(const RowList& rows, RowSign sign, uint64_t limit) {
  RowList rest(rows.rbegin(), rows.rend());
  while (true) {
    RowList after = rest;
    const RowList taken = take_rows(after, limit);
    try {
      cube::FinestCells cells = collect(taken, sign);
      if (runs_.empty()) plan_layout(cells, rows);
      runs_.push_back(cube::write_run(store_, design_, std::move(cells), sign == RowSign::Removed, context_));
      rest = std::move(after);
      if (rest.empty()) return;
    } catch (const Error& error) {
      // Retry with fewer rows if memory ran out. A sample can miss most of the cells, and does not show the size of
      // sketches.
      limit = std::min(limit, star::count_rows(taken)) / 4;
      if (error.state() != sqlstate::out_of_memory || limit < min_rows_at_once / 4) throw;
    }
  }
}

void CubeBuild::merge_from(size_t first) {
  while (runs_.size() > first + 1) {
    for (size_t begin = first; begin + 1 < runs_.size(); ++begin) {
      const auto merged = std::span(runs_).subspan(begin, std::min(max_merged_runs, runs_.size() - begin));
      const bool is_signed =
          begin > 0 && std::ranges::any_of(merged, [](const auto& run) { return run.summary().is_signed; });
      runs_[begin] = cube::merge_runs(store_, design_, merged, is_signed, context_);
      const auto next = runs_.begin() + static_cast<ptrdiff_t>(begin) + 1;
      runs_.erase(next, next + std::ssize(merged) - 1);
    }
  }
}

void CubeBuild::keep_max_size() {
  if (design_.max_size == 0 || bytes_of(runs_) <= design_.max_size) return;
  merge_from(0);
  while (bytes_of(runs_) > design_.max_size) {
    if (!cube::leave_out_largest(design_, runs_[0], bytes_of(runs_) - design_.max_size)) {
      throw Error(sqlstate::configuration_limit_exceeded,
                  "max_size is {} bytes, but the cube needs {} even with each dimension on its own", design_.max_size,
                  bytes_of(runs_));
    }
    runs_[0] = cube::merge_runs(store_, design_, runs_, false, context_);
  }
}

storage::Structure CubeBuild::finish() {
  cube_.design = design_.serialize();
  cube_.coverage = build_.table().coverage();
  note_dimension_versions(cube_, *build_.snapshot());
  // Preload the new run. Reading a page costs more than answering most queries, and the run that it replaces was in
  // use.
  if (!runs_.empty()) runs_.back().preload(store_.cache().budget() / cache_parts, context_);
  cube_.files.clear();
  for (const cube::Run& run : runs_) cube_.files.emplace(cube_.files.size(), run.file());
  return std::move(cube_);
}

}  // namespace coppice::engine
