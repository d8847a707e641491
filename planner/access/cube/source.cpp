#include "planner/access/cube/source.h"

#include <fmt/core.h>

#include "planner/cost/scan_cost.h"

namespace coppice::planner {
namespace {

// Nanoseconds.
constexpr double search_cost = 2000;
constexpr double descent_cost = 40;
constexpr double cell_cost = 3;
constexpr double value_cost = 2;

std::string counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace

std::shared_ptr<const CubeSource> CubeSource::make(const storage::StructurePtr& cube,
                                                   std::vector<cube::LevelFilter> filters, CellFields fields,
                                                   cube::LevelSet needed, QueryContext& context) {
  auto source = std::make_shared<CubeSource>(cube, std::move(filters), std::move(fields));
  for (const cube::Run& run : source->forest_->runs) {
    const cube::StoredNode* node = run.smallest_node_with(needed);
    if (!node) return nullptr;
    source->searches_.emplace_back(run, *node, source->filters_, context);
  }
  return source;
}

CubeSource::CubeSource(storage::StructurePtr cube, std::vector<cube::LevelFilter> filters, CellFields fields)
    : cube_(std::move(cube)),
      forest_(cube::Forest::of(*cube_)),
      filters_(std::move(filters)),
      fields_(std::move(fields)) {}

void CubeSource::produce(Sink& sink, QueryContext& context) const {
  context.note_access(AccessPath::Cube);
  if (pages_read_.exchange(0) < 0) ++*cube_->uses;
  pages_read_ = static_cast<int64_t>(read(sink, context));
}

uint64_t CubeSource::read(Sink& sink, QueryContext& context) const {
  uint64_t pages = 0;
  for (const cube::Search& search : searches_) {
    const cube::Search::Outcome outcome = search.read(fields_.levels, fields_.states, sink, context);
    pages += outcome.pages;
    if (!outcome.wants_more) break;
  }
  return pages;
}

double CubeSource::estimated_rows() const {
  double cells = 0;
  for (const cube::Search& search : searches_) cells += search.estimated_cells();
  return cells;
}

double CubeSource::cost() const {
  const auto values = static_cast<double>(std::popcount(fields_.levels) + fields_.states.size());
  double total = estimated_rows() * (cell_cost + value_cost * values);
  for (const cube::Search& search : searches_) total += search_cost + descent_cost * search.estimated_descents();
  return total;
}

double cost_of_cube_cells(double cells, size_t levels, size_t aggregates) {
  const auto values = static_cast<double>(levels + aggregates);
  return search_cost + cells * (cell_cost + (value_cost + cost::hashed_row) * values);
}

bool CubeSource::is_distinct_on(cube::LevelSet levels) const {
  return searches_.size() == 1 && searches_[0].is_distinct_on(levels);
}

std::vector<std::string> CubeSource::describe() const {
  uint64_t cells = 0;
  for (const cube::Search& search : searches_) cells += search.node().cells;
  std::vector<std::string> lines{
      "Cube " + cube_->name,
      fmt::format("node: {}, {} in {}", describe_levels(*forest_->design, searches_.front().node().levels),
                  counted(cells, "cell"), counted(searches_.size(), "run"))};
  std::string where;
  for (const cube::LevelFilter& filter : filters_) {
    if (filter.level < forest_->design->join_count) continue;
    where += (where.empty() ? "where: " : " AND ") + expression::to_sql(*filter.condition);
  }
  if (!where.empty()) lines.push_back(std::move(where));
  if (pages_read_ >= 0) lines.push_back(fmt::format("pages read: {}", pages_read_.load()));
  return lines;
}

std::string describe_levels(const cube::Design& design, cube::LevelSet levels) {
  std::string text;
  for (const cube::LevelSet grain : design.grains_of(levels & ~design.join_levels())) {
    for (const size_t level : cube::levels_in(grain)) {
      text += (text.empty() ? "" : ", ") + expression::to_sql(*design.levels[level]);
    }
  }
  return text.empty() ? "the grand total" : "(" + text + ")";
}

}  // namespace coppice::planner
