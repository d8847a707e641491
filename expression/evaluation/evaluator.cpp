#include "expression/evaluation/evaluator.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "expression/evaluation/cast.h"
#include "expression/evaluation/loops.h"
#include "expression/evaluation/step.h"
#include "expression/functions/function.h"

namespace coppice::expression {
namespace {

class ConstantStep final : public Step {
 public:
  explicit ConstantStep(const Value& value) : value_(Vector::constant(value, 1)) {}

  Vector evaluate(const Frame& /*frame*/) const override { return value_; }

 private:
  Vector value_;
};

class ColumnStep final : public Step {
 public:
  ColumnStep(const Expr& column, Layout layout)
      : position_(std::ranges::find(layout.columns, column.column) - layout.columns.begin()), type_(column.type) {
    if (position_ == layout.columns.size()) throw Bug("the column \"" + column.name + "\" is not in the layout");
  }

  Vector evaluate(const Frame& frame) const override {
    const Vector& column = frame.batch.columns[position_];
    Vector values = frame.rows ? column.gather({frame.rows, frame.size}) : column.slice(0, frame.size);
    return values.type() == type_ ? std::move(values) : values.retyped(type_);
  }

 private:
  size_t position_;
  Type type_;
};

class CastStep final : public Step {
 public:
  CastStep(const Expr& cast, Layout layout) : input_(compile(cast.children[0], layout)), type_(cast.type) {}

  Vector evaluate(const Frame& frame) const override { return cast_vector(input_->evaluate(frame), type_); }

 private:
  StepPtr input_;
  Type type_;
};

class CallStep final : public Step {
 public:
  CallStep(const Expr& call, Layout layout)
      : function_(*call.function), prepared_(function_.prepare ? function_.prepare(call) : nullptr), type_(call.type) {
    arguments_.reserve(call.children.size());
    for (const ExprPtr& child : call.children) arguments_.push_back(compile(child, layout));
  }

  Vector evaluate(const Frame& frame) const override {
    std::vector<Vector> arguments;
    arguments.reserve(arguments_.size());
    size_t rows = function_.is_volatile ? frame.size : 1;
    for (const StepPtr& step : arguments_) rows = std::max(rows, arguments.emplace_back(step->evaluate(frame)).size());
    Vector null_rows(type_, rows, nullptr, nullptr);
    if (function_.strict) {
      if (std::ranges::any_of(arguments, is_single_null)) return Vector::constant(Value::null(type_), 1);
      for (const Vector& argument : arguments) add_nulls(null_rows, argument);
    }
    Vector result = function_.kernel({arguments, rows, type_, null_rows.nulls(), prepared_.get()});
    add_nulls(result, null_rows);
    return result;
  }

 private:
  const Function& function_;
  std::shared_ptr<const void> prepared_;
  std::vector<StepPtr> arguments_;
  Type type_;
};

/// Whether all that varies in `expr` is one text column. It notes that column, and whether any work is done on it.
bool depends_on_one_text(const ExprPtr& expr, const ExprPtr*& column, bool& does_work) {
  if (expr->kind == ExprKind::Column) {
    if (column == nullptr) column = &expr;
    return expr->type.physical() == Physical::Text && expr->column == (*column)->column;
  }
  if (expr->kind == ExprKind::Call && expr->function->is_volatile) return false;
  does_work = does_work || expr->kind == ExprKind::Call || expr->kind == ExprKind::Cast || expr->kind == ExprKind::Case;
  return std::ranges::all_of(expr->children,
                             [&](const ExprPtr& child) { return depends_on_one_text(child, column, does_work); });
}

const ExprPtr* text_column_of_function(const ExprPtr& expr) {
  const ExprPtr* column = nullptr;
  bool does_work = false;
  return depends_on_one_text(expr, column, does_work) && does_work ? column : nullptr;
}

}  // namespace

void add_nulls(Vector& target, const Vector& source) {
  const uint8_t* added = source.nulls();
  const uint8_t* present = target.nulls();
  const size_t rows = target.size();
  if (added == nullptr || added == present || source.size() != rows) return;
  if (present == nullptr) return target.share_nulls(source);
  Vector united(target.type(), rows, nullptr, nullptr);
  uint8_t* __restrict out = united.mutable_nulls();
  for (size_t row = 0; row < rows; ++row) out[row] = added[row] | present[row];
  target.share_nulls(united);
}

void clear_where(const uint8_t* other, size_t rows, uint8_t* __restrict mask) {
  for (size_t row = 0; row < rows; ++row) mask[row] &= other[row] ^ 1;
}

void mask_of(const Vector& booleans, bool wanted, size_t rows, uint8_t* __restrict out) {
  const int64_t* values = booleans.data<int64_t>();
  if (booleans.size() == 1) {
    std::fill_n(out, rows, !booleans.is_null(0) && (values[0] != 0) == wanted);
    return;
  }
  loops::in_range(values, {wanted, wanted}, rows, out);
  if (booleans.nulls()) clear_where(booleans.nulls(), rows, out);
}

Vector booleans_of(const Mask& mask) {
  Vector result(TypeId::Boolean, mask.size());
  loops::widen(mask.data(), mask.size(), result.mutable_data<int64_t>());
  return result;
}

void Evaluator::Step::test(const Frame& frame, uint8_t* out) const {
  mask_of(evaluate(frame), true, frame.size, out);
}

StepPtr compile(const ExprPtr& expr, Layout layout) {
  if (const ExprPtr* column = layout.is_distinct ? nullptr : text_column_of_function(expr)) {
    return once_for_each_text(compile(*column, layout), compile(expr, {{&(*column)->column, 1}, true}));
  }
  switch (expr->kind) {
    case ExprKind::Constant:
      return std::make_unique<ConstantStep>(expr->value);
    case ExprKind::Parameter:
      throw Bug("a parameter was not filled in");
    case ExprKind::Column:
      return std::make_unique<ColumnStep>(*expr, layout);
    case ExprKind::Cast:
      return std::make_unique<CastStep>(*expr, layout);
    case ExprKind::Call:
      return expr->function->name == "choose" ? compile_branching(*expr, layout)
                                              : std::make_unique<CallStep>(*expr, layout);
    case ExprKind::And:
    case ExprKind::Or:
    case ExprKind::Case:
    case ExprKind::Coalesce:
      return compile_branching(*expr, layout);
    default:
      return compile_predicate(*expr, layout);
  }
}

Evaluator::Evaluator(const ExprPtr& expr, std::span<const ColumnKey> layout)
    : root_(compile(expr, {layout})), type_(expr->type) {}

Vector Evaluator::evaluate(const Batch& batch) const {
  if (batch.rows == 0) return {type_, 0};
  return expanded(root_->evaluate({batch, nullptr, batch.rows}), batch.rows);
}

size_t Evaluator::select(const Batch& batch, uint32_t* out) const {
  if (batch.rows == 0) return 0;
  Mask mask(batch.rows);
  root_->test({batch, nullptr, batch.rows}, mask.data());
  return loops::positions(mask.data(), batch.rows, out);
}

Value evaluate_constant(const ExprPtr& expr) {
  if (expr->kind == ExprKind::Constant) return expr->value;
  if (expr->kind == ExprKind::Cast) return cast_value(evaluate_constant(expr->children[0]), expr->type);
  const Batch one_row{{}, 1};
  return compile(expr, {})->evaluate({one_row, nullptr, 1}).value(0);
}

}  // namespace coppice::expression
