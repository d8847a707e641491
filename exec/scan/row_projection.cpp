#include "exec/scan/row_projection.h"

#include <algorithm>

namespace coppice::exec {
namespace {

using expression::ColumnKey;

constexpr size_t least_rows_for_each_code = 4;

}  // namespace

RowProjection::RowProjection(const expression::Exprs& exprs) {
  computations_.reserve(exprs.size());
  for (const expression::ExprPtr& expr : exprs) {
    Computation& computation = computations_.emplace_back(Computation{star::column_keys_of({expr})});
    if (expr->kind == expression::ExprKind::Column) continue;
    computation.evaluator.emplace(expr, computation.columns);
    computation.may_use_codes = computation.columns.size() == 1 && !storage::is_looked_up(computation.columns[0]) &&
                                star::can_evaluate_speculatively(*expr);
  }
}

std::optional<Vector> RowProjection::compute_by_code(Computation& computation, star::BlockReader& reader, Rows rows,
                                                     size_t rows_in_block) {
  const storage::Block& block = reader.block(storage::StarColumn::of(computation.columns[0]).column);
  if (!block.is_coded() || block.code_count >= rows_in_block / least_rows_for_each_code) return {};
  if (std::exchange(computation.by_code_visit, reader.visit()) != reader.visit()) {
    const Vector values = star::values_of_codes(block);
    computation.by_code = computation.evaluator->evaluate({{values}, values.size()});
  }
  codes_.resize(rows.size());
  block.with_codes([&](const auto* codes) {
    std::ranges::transform(rows, codes_.begin(), [=](uint32_t row) { return codes[row]; });
  });
  return computation.by_code.gather(codes_);
}

Batch RowProjection::apply(star::BlockReader& reader, Rows rows, size_t rows_in_block) {
  std::vector<std::pair<ColumnKey, Vector>> read;
  const auto column = [&](ColumnKey key) {
    const auto found = std::ranges::find(read, key, &std::pair<ColumnKey, Vector>::first);
    return found != read.end() ? found->second : read.emplace_back(key, reader.read(key, rows)).second;
  };
  Batch result{{}, rows.size()};
  result.columns.reserve(computations_.size());
  for (Computation& computation : computations_) {
    std::optional<Vector> values;
    if (!computation.evaluator) {
      values = column(computation.columns[0]);
    } else if (computation.may_use_codes) {
      values = compute_by_code(computation, reader, rows, rows_in_block);
    }
    if (!values) {
      Batch inputs{{}, rows.size()};
      for (const ColumnKey key : computation.columns) inputs.columns.push_back(column(key));
      values = computation.evaluator->evaluate(inputs);
    }
    result.columns.push_back(std::move(*values));
  }
  return result;
}

}  // namespace coppice::exec
