#include "common/types/value_set.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/types/ordering.h"

namespace coppice::inline common {
namespace {

constexpr int64_t least_ordinal = std::numeric_limits<int64_t>::min();
constexpr int64_t greatest_ordinal = std::numeric_limits<int64_t>::max();
constexpr Int128 greatest_int128 = static_cast<Int128>(~UInt128{0} >> 1);

bool is_least(const Value& value) {
  switch (value.type().physical()) {
    case Physical::Int64:
      return value.as<int64_t>() == least_ordinal;
    case Physical::Int128:
      return value.as<Int128>() == -greatest_int128 - 1;
    case Physical::Double:
      return value.as<double>() == -std::numeric_limits<double>::infinity();
    case Physical::Text:
      break;
  }
  return value.as<std::string_view>().empty();
}

int64_t ordinal_of_bound(const Value& value) {
  return value.type().physical() == Physical::Double ? ordinal_of(value.as<double>()) : value.as<int64_t>();
}

template <typename T>
void match_ordinals(std::span<const ClosedRange> ranges, const T* values, size_t size, uint8_t* __restrict out) {
  constexpr size_t few_ranges = 4;
  if (ranges.size() <= few_ranges) {
    std::fill_n(out, size, 0);
    for (const ClosedRange range : ranges) {
      const auto first = static_cast<uint64_t>(range.first);
      const uint64_t span = static_cast<uint64_t>(range.last) - first;
      for (size_t row = 0; row < size; ++row)
        out[row] |= static_cast<uint64_t>(ordinal_of(values[row])) - first <= span;
    }
    return;
  }
  for (size_t row = 0; row < size; ++row) {
    const int64_t ordinal = ordinal_of(values[row]);
    const ClosedRange* range = ranges.data();
    for (size_t left = ranges.size(); left > 1; left -= left / 2)
      range += range[left / 2].first <= ordinal ? left / 2 : 0;
    out[row] = range->first <= ordinal && ordinal <= range->last;
  }
}

template <typename T>
void match_ranges(std::span<const ValueRange> ranges, const T* values, size_t size, uint8_t* out) {
  if (ranges.size() == 1 && is_single_value(ranges[0])) {
    const T wanted = ranges[0].low->as<T>();
    for (size_t row = 0; row < size; ++row) out[row] = values[row] == wanted;
    return;
  }
  for (size_t row = 0; row < size; ++row) {
    const auto range = std::partition_point(ranges.begin(), ranges.end(), [&](const ValueRange& candidate) {
      return candidate.high && candidate.high->as<T>() <= values[row];
    });
    out[row] = range != ranges.end() && (!range->low || range->low->template as<T>() <= values[row]);
  }
}

}  // namespace

std::optional<Value> successor_of(const Value& value) {
  const Type type = value.type();
  switch (type.physical()) {
    case Physical::Int64:
      if (value.as<int64_t>() == greatest_ordinal) return std::nullopt;
      break;
    case Physical::Int128:
      if (value.as<Int128>() == greatest_int128) return std::nullopt;
      break;
    case Physical::Double: {
      constexpr double infinity = std::numeric_limits<double>::infinity();
      const auto number = value.as<double>();
      if (std::isnan(number)) return std::nullopt;
      return Value::real(number == infinity ? std::numeric_limits<double>::quiet_NaN()
                                            : std::nextafter(number, infinity));
    }
    case Physical::Text:
      return Value::of(type, std::string(value.as<std::string_view>()) + '\0');
  }
  return Value::of(type, value.as<Int128>() + 1);
}

bool is_single_value(const ValueRange& range) {
  return range.low && successor_of(*range.low) == range.high;
}

ValueSet::ValueSet(Type type, std::vector<ValueRange> ranges, bool has_null) : type_(type), has_null_(has_null) {
  std::erase_if(ranges, [](const ValueRange& range) {
    return range.high && (range.low ? !(*range.low < *range.high) : is_least(*range.high));
  });
  for (ValueRange& range : ranges) {
    if (range.low && is_least(*range.low)) range.low.reset();
  }
  const auto starts_earlier = [](const ValueRange& a, const ValueRange& b) {
    return b.low && (!a.low || *a.low < *b.low);
  };
  if (!std::ranges::is_sorted(ranges, starts_earlier)) std::ranges::sort(ranges, starts_earlier);
  for (ValueRange& range : ranges) {
    ValueRange* last = ranges_.empty() ? nullptr : &ranges_.back();
    if (last == nullptr || (last->high && range.low && *last->high < *range.low)) {
      ranges_.push_back(std::move(range));
    } else if (last->high && (!range.high || *last->high < *range.high)) {
      last->high = std::move(range.high);
    }
  }
  if (type.physical() != Physical::Int64 && type.physical() != Physical::Double) return;
  for (const ValueRange& range : ranges_) {
    ordinals_.push_back({range.low ? ordinal_of_bound(*range.low) : least_ordinal,
                         range.high ? ordinal_of_bound(*range.high) - 1 : greatest_ordinal});
  }
}

ValueSet ValueSet::of(Type type, std::span<const Value> values) {
  std::vector<ValueRange> ranges;
  ranges.reserve(values.size());
  for (const Value& value : values) ranges.push_back({value, successor_of(value)});
  return {type, std::move(ranges), false};
}

ValueSet ValueSet::below(const Value& value) {
  return {value.type(), {{std::nullopt, value}}, false};
}

ValueSet ValueSet::at_most(const Value& value) {
  return {value.type(), {{std::nullopt, successor_of(value)}}, false};
}

ValueSet ValueSet::above(const Value& value) {
  const auto next = successor_of(value);
  return next ? at_least(*next) : ValueSet(value.type());
}

ValueSet ValueSet::at_least(const Value& value) {
  return {value.type(), {{value, std::nullopt}}, false};
}

ValueSet ValueSet::united(const ValueSet& other) const {
  std::vector<ValueRange> ranges = ranges_;
  ranges.insert(ranges.end(), other.ranges_.begin(), other.ranges_.end());
  return {type_, std::move(ranges), has_null_ || other.has_null_};
}

ValueSet ValueSet::intersected(const ValueSet& other) const {
  std::vector<ValueRange> ranges;
  auto a = ranges_.begin();
  auto b = other.ranges_.begin();
  while (a != ranges_.end() && b != other.ranges_.end()) {
    const bool a_ends_first = a->high && (!b->high || *a->high < *b->high);
    const bool a_starts_last = a->low && (!b->low || *b->low < *a->low);
    ranges.push_back({a_starts_last ? a->low : b->low, a_ends_first ? a->high : b->high});
    ++(a_ends_first ? a : b);
  }
  return {type_, std::move(ranges), has_null_ && other.has_null_};
}

ValueSet ValueSet::complement() const {
  std::vector<ValueRange> gaps;
  std::optional<Value> from;
  for (const ValueRange& range : ranges_) {
    if (range.low) gaps.push_back({from, range.low});
    from = range.high;
  }
  if (ranges_.empty() || from) gaps.push_back({from, std::nullopt});
  return {type_, std::move(gaps), !has_null_};
}

ValueSet ValueSet::with_null(bool has_null) const {
  ValueSet result = *this;
  result.has_null_ = has_null;
  return result;
}

const ValueRange* ValueSet::first_range_ending_after(const Value& value) const {
  const auto range = std::ranges::partition_point(
      ranges_, [&](const ValueRange& candidate) { return candidate.high && !(value < *candidate.high); });
  return range == ranges_.end() ? nullptr : &*range;
}

bool ValueSet::contains(const Value& value) const {
  return value.is_null() ? has_null_ : overlaps(value, value);
}

bool ValueSet::overlaps(const Value& min, const Value& max) const {
  const ValueRange* range = first_range_ending_after(min);
  return range && (!range->low || !(max < *range->low));
}

bool ValueSet::covers(const Value& min, const Value& max) const {
  const ValueRange* range = first_range_ending_after(max);
  return range && (!range->low || !(min < *range->low));
}

void ValueSet::match(const Vector& values, uint8_t* out) const {
  const size_t size = values.size();
  with_physical_type(type_, [&]<typename T>() {
    if constexpr (sizeof(T) == sizeof(int64_t)) {
      match_ordinals(std::span(ordinals_), values.data<T>(), size, out);
    } else {
      match_ranges(std::span(ranges_), values.data<T>(), size, out);
    }
  });
  if (const uint8_t* nulls = values.nulls()) {
    const uint8_t null_matches = has_null_;
    for (size_t row = 0; row < size; ++row) out[row] = nulls[row] ? null_matches : out[row];
  }
}

std::vector<ClosedRange> ValueSet::positions_in(const Vector& sorted) const {
  std::vector<ClosedRange> positions;
  with_physical_type(type_, [&]<typename T>() {
    const T* begin = sorted.data<T>();
    const T* end = begin + sorted.size();
    const auto first_from = [&](const T* from, const Value& bound) {
      return std::partition_point(from, end,
                                  [key = comparable(bound.as<T>())](T value) { return comparable(value) < key; });
    };
    const T* next = begin;
    for (const ValueRange& range : ranges_) {
      const T* first = range.low ? first_from(next, *range.low) : begin;
      next = range.high ? first_from(first, *range.high) : end;
      if (first == next) continue;
      if (!positions.empty() && positions.back().last + 1 == first - begin) {
        positions.back().last = next - begin - 1;
      } else {
        positions.push_back({first - begin, next - begin - 1});
      }
    }
  });
  return positions;
}

bool ValueSet::operator==(const ValueSet& other) const {
  return type_ == other.type_ && has_null_ == other.has_null_ && ranges_ == other.ranges_;
}

}  // namespace coppice::inline common
