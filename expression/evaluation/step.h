#pragma once

#include <memory>
#include <span>
#include <vector>

#include "common/runtime/memory.h"
#include "expression/evaluation/evaluator.h"
#include "expression/evaluation/operand.h"

namespace coppice::expression {

/// The selected rows of a batch, on which a step is evaluated. There is at least one.
struct Frame {
  const Batch& batch;
  const uint32_t* rows = nullptr;  ///< null for all of them
  size_t size = 0;
};

/// A byte for each row of a frame, 0 or 1.
using Mask = TrackedVector<uint8_t>;

/// One node of a compiled expression.
class Evaluator::Step {
 public:
  virtual ~Step() = default;

  /// A value for each row of the frame, or one for all of them.
  virtual Vector evaluate(const Frame& frame) const = 0;

  /// Writes 1 for each row of the frame where a boolean is true, and 0 for the others.
  virtual void test(const Frame& frame, uint8_t* out) const;
};

using Step = Evaluator::Step;
using StepPtr = std::unique_ptr<const Step>;

/// The columns of the batches that a compiled expression will get.
struct Layout {
  std::span<const ColumnKey> columns;

  /// Whether the texts in the batch are already deduplicated, so that no step needs to do it again.
  bool is_distinct = false;
};

StepPtr compile(const ExprPtr& expr, Layout layout);

/// Compare, InList, InSet, IsNull and Not.
StepPtr compile_predicate(const Expr& expr, Layout layout);

/// And, Or, Case, Coalesce and choose(), which evaluate each child on only some of the rows.
StepPtr compile_branching(const Expr& expr, Layout layout);

/// Evaluates `function` once for each distinct text that `column` returns. The batches of `function` have only that
/// column.
StepPtr once_for_each_text(StepPtr column, StepPtr function);

/// Writes 1 for each row of `booleans` that equals `wanted`, and 0 for the others, including NULLs.
void mask_of(const Vector& booleans, bool wanted, size_t rows, uint8_t* out);
Vector booleans_of(const Mask& mask);

/// Sets `mask` to 0 wherever `other` is 1.
void clear_where(const uint8_t* other, size_t rows, uint8_t* mask);

}  // namespace coppice::expression
