#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "common/types/bytes.h"
#include "planner/plan/logical_plan.h"
#include "storage/catalog/snapshot.h"

namespace coppice::planner {

/// A description of one query's read of one star, including its constants. It keeps no table alive.
struct Read {
  storage::TableId table = 0;
  std::vector<storage::Lookup> lookups;
  Exprs conditions;
  bool is_aggregate = false;
  Exprs outputs;  ///< an aggregate's groups, or else the columns that are read
  std::vector<expression::AggregateCall> calls;

  /// `aggregate` may be null. Its expressions are over the star.
  static Read of(const Star& star, const AggregateNode* aggregate, const Exprs& outputs);

  /// `format` is the version of the file that holds the bytes. Format 1 did not store the types of probes, so they are
  /// taken from `snapshot`.
  static Read parse(ByteReader& in, uint32_t format, const storage::Snapshot& snapshot);
  void write(ByteWriter& out) const;

  /// Returns a hash that is equal for reads that differ only in their constants and in the order of their conditions
  /// and joins.
  uint64_t shape() const;

  /// Returns the approximate number of expression nodes and value ranges that it holds.
  size_t size() const;

  /// Returns the expressions that are computed for each row that meets the conditions.
  Exprs computed() const;

  /// Binds the read to the tables of `snapshot`. Returns nullopt if a table or a column has been dropped, or a join key
  /// is no longer unique.
  std::optional<Star> star_in(const storage::Snapshot& snapshot, QueryContext& context) const;

  AggregateNode aggregate() const;
};

using ReadPtr = std::shared_ptr<const Read>;

/// The reads of one statement, in the order that they are planned.
using Reads = std::vector<ReadPtr>;

}  // namespace coppice::planner
