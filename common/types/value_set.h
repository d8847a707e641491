#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "common/types/value.h"
#include "common/vectors/vector.h"

namespace coppice::inline common {

/// The half-open range [`low`, `high`). A missing bound means that the range is unbounded on that side.
struct ValueRange {
  std::optional<Value> low;
  std::optional<Value> high;
  bool operator==(const ValueRange&) const = default;
};

/// Ordinals (common/types/ordering.h) or positions from `first` to `last`, both included.
struct ClosedRange {
  int64_t first = 0;
  int64_t last = 0;
  bool operator==(const ClosedRange&) const = default;
};

/// The set of values, possibly with NULL, that satisfy a predicate. Scans, indexes and cubes all take filters in this
/// form. Half-open ranges can express any such set, because every value has a successor: for text, the same text with a
/// zero byte appended.
class ValueSet {
 public:
  /// The empty set.
  explicit ValueSet(Type type) : type_(type) {}

  /// `ranges` may overlap, be empty and come in any order.
  ValueSet(Type type, std::vector<ValueRange> ranges, bool has_null);

  static ValueSet only_null(Type type) { return {type, {}, true}; }
  static ValueSet not_null(Type type) { return {type, {ValueRange{}}, false}; }

  // These five take values that are not NULL.
  static ValueSet of(Type type, std::span<const Value> values);
  static ValueSet below(const Value& value);
  static ValueSet at_most(const Value& value);
  static ValueSet above(const Value& value);
  static ValueSet at_least(const Value& value);

  Type type() const { return type_; }
  bool has_null() const { return has_null_; }

  /// The ranges are sorted and not empty, and no two of them overlap or touch.
  const std::vector<ValueRange>& ranges() const { return ranges_; }

  bool is_empty() const { return ranges_.empty() && !has_null_; }
  bool has_every_value() const { return ranges_.size() == 1 && !ranges_[0].low && !ranges_[0].high; }

  ValueSet united(const ValueSet& other) const;
  ValueSet intersected(const ValueSet& other) const;

  /// All other values, including NULL if this set lacks it. SQL's NOT is `complement().with_null(false)`.
  ValueSet complement() const;
  ValueSet with_null(bool has_null) const;

  bool contains(const Value& value) const;

  /// Whether any, or every, value from `min` to `max` is in the set.
  bool overlaps(const Value& min, const Value& max) const;
  bool covers(const Value& min, const Value& max) const;

  /// Writes 1 for each row whose value is in the set, and 0 for the others.
  void match(const Vector& values, uint8_t* out) const;

  /// The ranges as ordinals, for the Int64 and Double forms. Empty for the others.
  const std::vector<ClosedRange>& ordinals() const { return ordinals_; }

  /// The positions of the members in `sorted`, which is ascending and has no NULL.
  std::vector<ClosedRange> positions_in(const Vector& sorted) const;

  bool operator==(const ValueSet& other) const;

 private:
  const ValueRange* first_range_ending_after(const Value& value) const;

  Type type_;
  std::vector<ValueRange> ranges_;
  std::vector<ClosedRange> ordinals_;
  bool has_null_ = false;
};

/// Returns the least value that is greater than `value`, or nothing if `value` is the greatest.
std::optional<Value> successor_of(const Value& value);

/// Whether `range` holds exactly one value, its `low`.
bool is_single_value(const ValueRange& range);

}  // namespace coppice::inline common
