#pragma once

#include <string>
#include <vector>

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"

namespace coppice::inline common {

/// Rows that a plan reads from something other than a table: cube cells, bitmap counts, a system table.
class BatchSource {
 public:
  virtual ~BatchSource() = default;

  /// Yields the rows. It may be called more than once.
  virtual void produce(Sink& sink, QueryContext& context) const = 0;

  virtual double estimated_rows() const = 0;

  /// For EXPLAIN: a title, then any details.
  virtual std::vector<std::string> describe() const = 0;
};

}  // namespace coppice::inline common
