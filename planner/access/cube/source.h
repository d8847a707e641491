#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "common/vectors/batch_source.h"
#include "index/cube/search/search.h"
#include "planner/access/cube/columns.h"

namespace coppice::planner {

/// The stored cells that pass some filters, from the smallest node of each run that has the levels asked for.
class CubeSource final : public BatchSource {
 public:
  /// `needed` has at least the levels of `fields` and of the filters. Null where no stored node has them.
  static std::shared_ptr<const CubeSource> make(const storage::StructurePtr& cube,
                                                std::vector<cube::LevelFilter> filters, CellFields fields,
                                                cube::LevelSet needed, QueryContext& context);

  CubeSource(storage::StructurePtr cube, std::vector<cube::LevelFilter> filters, CellFields fields);

  void produce(Sink& sink, QueryContext& context) const override;
  double estimated_rows() const override;
  std::vector<std::string> describe() const override;

  /// As produce, but not counted as a use of the cube. Returns the pages read.
  uint64_t read(Sink& sink, QueryContext& context) const;

  double cost() const;

  /// Whether no two of its cells have the same values in `levels`. It may say false when unsure.
  bool is_distinct_on(cube::LevelSet levels) const;

 private:
  storage::StructurePtr cube_;
  std::shared_ptr<const cube::Forest> forest_;
  std::vector<cube::LevelFilter> filters_;
  CellFields fields_;
  std::vector<cube::Search> searches_;
  mutable std::atomic<int64_t> pages_read_{-1};  // by the last call of produce
};

/// The declared levels among `levels`, as `(region, nation)`.
std::string describe_levels(const cube::Design& design, cube::LevelSet levels);

/// What a cube that is not built yet would cost a query that reads and aggregates so many of its cells.
double cost_of_cube_cells(double cells, size_t levels, size_t aggregates);

}  // namespace coppice::planner
