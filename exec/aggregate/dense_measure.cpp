#include "exec/aggregate/dense_measure.h"

#include <algorithm>
#include <cstring>

#include "common/runtime/error.h"
#include "common/types/ordering.h"

namespace coppice::exec {
namespace {

using enum expression::AggregateKind;

[[noreturn]] void overflow() {
  throw Error(sqlstate::numeric_out_of_range, "the sum is out of range: it has more than 38 digits");
}

void add_to(Int128& sum, int64_t value) {
  sum += value;
}

void add_to(Int128& sum, Int128 value) {
  if (__builtin_add_overflow(sum, value, &sum)) overflow();
}

void add_to(double& sum, double value) {
  sum += value;
}

template <typename T>
using SumOf = std::conditional_t<std::is_same_v<T, double>, double, Int128>;

/// Calls `step(state, value)` for each value that is not NULL.
template <typename State, typename T, typename Step>
void fold(State* __restrict states, const T* values, const uint8_t* nulls, size_t count, const uint32_t* cells,
          Step step) {
  if (nulls) {
    for (size_t i = 0; i < count; ++i) {
      if (!nulls[i]) step(states[cells ? cells[i] : 0], values[i]);
    }
  } else if (cells) {
    for (size_t i = 0; i < count; ++i) step(states[cells[i]], values[i]);
  } else {
    State state = *states;
    for (size_t i = 0; i < count; ++i) step(state, values[i]);
    *states = state;
  }
}

Vector filled(Type type, size_t size, int64_t value) {
  return Vector::constant(Value::of(type, value), size);
}

}  // namespace

bool DenseMeasure::supports(const expression::AggregateCall& call) {
  if (call.distinct || !call.order.empty()) return false;
  if (call.kind == CountRows || call.kind == Count) return true;
  const Type type = call.arguments[0]->type;
  if (call.kind == Sum || call.kind == Average) return type.is_numeric();
  const bool narrow = type.physical() == Physical::Int64 || type.physical() == Physical::Double;
  return narrow && (call.kind == Min || call.kind == Max || call.kind == BoolAnd || call.kind == BoolOr);
}

void DenseMeasure::serve(expression::AggregateKind kind) {
  wants_sum_ |= kind == Sum || kind == Average;
  wants_min_ |= kind == Min || kind == BoolAnd;
  wants_max_ |= kind == Max || kind == BoolOr;
}

void DenseMeasure::start(size_t cells) {
  cells_ = cells;
  if (wants_sum_) sums_ = filled(type_.id == TypeId::Double ? TypeId::Double : TypeId::HugeInt, cells, 0);
  if (wants_min_) least_ = filled(TypeId::BigInt, cells, INT64_MAX);
  if (wants_max_) greatest_ = filled(TypeId::BigInt, cells, INT64_MIN);
}

template <typename T>
void DenseMeasure::add_values(const Vector& values, const uint32_t* cells) {
  const auto run = [&](auto* states, auto step) {
    fold(states, values.data<T>(), values.nulls(), values.size(), cells, step);
  };
  if (wants_sum_) run(sums_.mutable_data<SumOf<T>>(), [](SumOf<T>& sum, T value) { add_to(sum, value); });
  if constexpr (!std::is_same_v<T, Int128>) {
    if (wants_min_) {
      run(least_.mutable_data<int64_t>(), [](int64_t& least, T value) { least = std::min(least, ordinal_of(value)); });
    }
    if (wants_max_) {
      run(greatest_.mutable_data<int64_t>(), [](int64_t& most, T value) { most = std::max(most, ordinal_of(value)); });
    }
  }
}

void DenseMeasure::add(const Vector& values, const uint32_t* cells) {
  if (values.nulls()) {
    null_counts_.resize(cells_);
    fold(null_counts_.data(), values.nulls(), nullptr, values.size(), cells,
         [](uint64_t& count, uint8_t null) { count += null; });
  }
  if (type_.physical() == Physical::Int64) add_values<int64_t>(values, cells);
  if (type_.physical() == Physical::Int128) add_values<Int128>(values, cells);
  if (type_.physical() == Physical::Double) add_values<double>(values, cells);
}

void DenseMeasure::merge(const DenseMeasure& other) {
  if (!other.null_counts_.empty()) null_counts_.resize(cells_);
  for (size_t i = 0; i < other.null_counts_.size(); ++i) null_counts_[i] += other.null_counts_[i];
  for (size_t i = 0; i < sums_.size(); ++i) {
    if (type_.id == TypeId::Double) {
      add_to(sums_.mutable_data<double>()[i], other.sums_.data<double>()[i]);
    } else {
      add_to(sums_.mutable_data<Int128>()[i], other.sums_.data<Int128>()[i]);
    }
  }
  for (size_t i = 0; i < least_.size(); ++i) {
    least_.mutable_data<int64_t>()[i] = std::min(least_.data<int64_t>()[i], other.least_.data<int64_t>()[i]);
  }
  for (size_t i = 0; i < greatest_.size(); ++i) {
    greatest_.mutable_data<int64_t>()[i] = std::max(greatest_.data<int64_t>()[i], other.greatest_.data<int64_t>()[i]);
  }
}

Vector DenseMeasure::averages(Rows cells, const Vector& counts) const {
  Vector result(TypeId::Double, cells.size());
  const auto unit = static_cast<long double>(power_of_ten(type_.scale));
  for (size_t i = 0; i < cells.size(); ++i) {
    const int64_t count = std::max<int64_t>(counts.data<int64_t>()[i], 1);
    result.mutable_data<double>()[i] =
        type_.id == TypeId::Double
            ? sums_.data<double>()[cells[i]] / static_cast<double>(count)
            : static_cast<double>(static_cast<long double>(sums_.data<Int128>()[cells[i]]) / (unit * count));
  }
  return result;
}

Vector DenseMeasure::result(const expression::AggregateCall& call, Rows cells, const uint64_t* row_counts) const {
  Vector counts(TypeId::BigInt, cells.size());
  for (size_t i = 0; i < cells.size(); ++i) {
    counts.mutable_data<uint64_t>()[i] = row_counts[cells[i]] - (null_counts_.empty() ? 0 : null_counts_[cells[i]]);
  }
  if (call.kind == Count || call.kind == CountRows) return counts;

  Vector result;
  if (call.kind == Average) {
    result = averages(cells, counts);
  } else {
    const Vector& states = call.kind == Sum ? sums_ : call.kind == Min || call.kind == BoolAnd ? least_ : greatest_;
    result = states.gather(cells).retyped(call.type);
  }
  const Int128 too_large = power_of_ten(max_decimal_digits);
  for (size_t i = 0; i < cells.size(); ++i) {
    if (counts.data<int64_t>()[i] == 0) {
      result.mutable_nulls()[i] = 1;
      std::memset(result.mutable_data<char>() + i * call.type.width(), 0, call.type.width());
    } else if (call.kind == Sum && call.type.id == TypeId::Decimal) {
      if (result.data<Int128>()[i] >= too_large || result.data<Int128>()[i] <= -too_large) overflow();
    } else if ((call.kind == Min || call.kind == Max) && type_.id == TypeId::Double) {
      const double value = double_of_ordinal(result.data<int64_t>()[i]);
      std::memcpy(result.mutable_data<double>() + i, &value, sizeof value);
    }
  }
  return result;
}

}  // namespace coppice::exec
