#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "common/types/bytes.h"
#include "planner/plan/logical_plan.h"
#include "storage/catalog/snapshot.h"

namespace coppice::planner {

/// One query's read of one star, constants and all. It holds on to no table.
struct Read {
  storage::TableId table = 0;
  std::vector<storage::Lookup> lookups;
  Exprs conditions;
  bool is_aggregate = false;
  Exprs outputs;  ///< an aggregate's groups, or else the columns that are read
  std::vector<expression::AggregateCall> calls;

  /// `aggregate` may be null. Its expressions are over the star.
  static Read of(const Star& star, const AggregateNode* aggregate, const Exprs& outputs);

  /// `format` is the version of the file that holds the bytes. Format 1 left the types of probes to `snapshot`.
  static Read parse(ByteReader& in, uint32_t format, const storage::Snapshot& snapshot);
  void write(ByteWriter& out) const;

  /// The same for reads that differ only in their constants and in the order of their conditions and joins.
  uint64_t shape() const;

  /// About the nodes and ranges that it holds.
  size_t size() const;

  /// Everything that is computed for a row that passes.
  Exprs computed() const;

  /// Nothing where a table or a column has been dropped, or a joined key is no longer unique.
  std::optional<Star> star_in(const storage::Snapshot& snapshot, QueryContext& context) const;

  AggregateNode aggregate() const;
};

using ReadPtr = std::shared_ptr<const Read>;

/// The reads of one statement, as the optimiser meets them.
using Reads = std::vector<ReadPtr>;

}  // namespace coppice::planner
