#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "expression/evaluation/evaluator.h"
#include "star/block_reader.h"

namespace coppice::exec {

/// Computes expressions of a star at rows of a block. Each worker has its own copy.
class RowProjection {
 public:
  explicit RowProjection(const expression::Exprs& exprs);

  /// `rows_in_block` is how many rows of this block will be asked for in all. Where a column has far fewer codes, an
  /// expression of that column alone is computed once for each code.
  Batch apply(star::BlockReader& reader, Rows rows, size_t rows_in_block);

 private:
  struct Computation {
    std::vector<expression::ColumnKey> columns;
    std::optional<expression::Evaluator> evaluator;  ///< none for a bare column
    bool may_use_codes = false;
    Vector by_code;
    uint64_t by_code_visit = 0;
  };

  std::optional<Vector> compute_by_code(Computation& computation, star::BlockReader& reader, Rows rows,
                                        size_t rows_in_block);

  std::vector<Computation> computations_;
  std::vector<uint32_t> codes_;
};

}  // namespace coppice::exec
