#include <algorithm>

#include "algorithms/sort_order.h"
#include "common/runtime/error.h"
#include "common/vectors/buffer.h"
#include "common/vectors/text_arena.h"
#include "expression/aggregates/accumulator.h"

namespace coppice::expression {
namespace {

/// Keeps every row (text, separator, sort keys), and for each group the numbers of its own.
class StringAccumulator final : public Accumulator {
 public:
  StringAccumulator(const AggregateCall& call, const QueryContext& context) : context_(context), type_(call.type) {
    const auto add_column = [&](Type type) { rows_.columns.emplace_back(type, 0); };
    add_column(TypeId::Varchar);
    add_column(TypeId::Varchar);
    for (const SortKey& key : call.order) {
      order_.push_back({rows_.columns.size(), key.descending, key.nulls_first});
      add_column(key.expr->type);
    }
    if (call.distinct) order_.insert(order_.end(), {{0}, {1}});
  }

  void grow(size_t groups) override { members_.resize(groups); }

  void add(Rows groups, std::span<const Vector> inputs) override {
    for (size_t row = 0; row < groups.size(); ++row) {
      if (!inputs[0].is_null(row)) keep(groups[row], inputs, row);
    }
  }

  void merge(Rows groups, const Accumulator& source, Rows source_groups) override {
    const auto& from = static_cast<const StringAccumulator&>(source);
    for (size_t i = 0; i < groups.size(); ++i) {
      context_.check();
      for (const uint32_t row : from.members_[source_groups[i]]) keep(groups[i], from.rows_.columns, row);
    }
  }

  Vector finish(size_t first, size_t count) override {
    Vector results = Vector::constant(Value::of(type_, ""), count);
    const auto arena = std::make_shared<TextArena>();
    for (size_t i = 0; i < count; ++i) {
      if (members_[first + i].empty()) {
        results.mutable_nulls()[i] = 1;
      } else {
        results.mutable_data<std::string_view>()[i] = join(sorted(members_[first + i]), *arena);
      }
    }
    arena->keep_alive(results.text_owner());
    results.set_text_owner(arena);
    return results;
  }

 private:
  void keep(uint32_t group, std::span<const Vector> inputs, size_t row) {
    if (rows_.rows == rows_.columns[0].size()) double_capacity();
    for (size_t column = 0; column < inputs.size(); ++column) {
      Vector& to = rows_.columns[column];
      if (inputs[column].is_null(row)) to.mutable_nulls()[rows_.rows] = 1;
      with_physical_type(to.type(), [&]<typename T>() {
        T value = inputs[column].is_null(row) ? T{} : inputs[column].data<T>()[row];
        if constexpr (std::is_same_v<T, std::string_view>) value = text_.add(value);
        to.mutable_data<T>()[rows_.rows] = value;
      });
    }
    members_[group].push_back(static_cast<uint32_t>(rows_.rows++));
  }

  void double_capacity() {
    if (rows_.rows > no_row / 2) throw Error(sqlstate::program_limit_exceeded, "too many rows for string_agg");
    for (Vector& column : rows_.columns) {
      const Vector halves[] = {column, Vector(column.type(), std::max<size_t>(rows_.rows, 16))};
      column = concatenate(column.type(), halves);
    }
  }

  Buffer<uint32_t> sorted(const Buffer<uint32_t>& members) const {
    if (order_.empty() || members.size() == 1) return members;
    Buffer<uint32_t> order = sort_order(rows_.gather(members), order_, context_);
    for (uint32_t& place : order) place = members[place];
    return order;
  }

  /// Each text but the first comes after its own row's separator.
  std::string_view join(Rows members, TextArena& arena) const {
    const auto* texts = rows_.columns[0].data<std::string_view>();
    const auto* separators = rows_.columns[1].data<std::string_view>();
    size_t size = texts[members[0]].size();
    for (const uint32_t row : members.subspan(1)) size += separators[row].size() + texts[row].size();
    char* const start = arena.allocate(size);
    char* end = std::ranges::copy(texts[members[0]], start).out;
    for (const uint32_t row : members.subspan(1)) {
      end = std::ranges::copy(texts[row], std::ranges::copy(separators[row], end).out).out;
    }
    return {start, size};
  }

  const QueryContext& context_;
  Type type_;
  std::vector<SortColumn> order_;
  Batch rows_;  // the columns have room for more
  TextArena text_;
  TrackedVector<Buffer<uint32_t>> members_;
};

std::optional<Type> bind_string_agg(Exprs& arguments) {
  const bool fits = convert_arguments(arguments, {TypeId::Varchar, TypeId::Varchar});
  return fits ? std::optional<Type>(TypeId::Varchar) : std::nullopt;
}

/// The bytes of arrays can be joined like text, with an empty separator.
std::optional<Type> bind_array_concatenation(Exprs& arguments) {
  return arguments[0]->type;
}

std::unique_ptr<Accumulator> make_string_agg(const AggregateCall& call, const QueryContext& context) {
  return std::make_unique<StringAccumulator>(call, context);
}

}  // namespace

AggregateFunctions string_agg_aggregates() {
  return {{.name = "string_agg",
           .bind = bind_string_agg,
           .make = make_string_agg,
           .ordering = AggregateFunction::Ordering::OfRows,
           .has_small_state = false},
          {.name = "array_concatenation",
           .bind = bind_array_concatenation,
           .make = make_string_agg,
           .ordering = AggregateFunction::Ordering::OfRows,
           .has_small_state = false,
           .is_internal = true}};
}

}  // namespace coppice::expression
