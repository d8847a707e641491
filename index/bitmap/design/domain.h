#pragma once

#include <cstdint>
#include <string>

#include "common/runtime/memory.h"
#include "common/types/bytes.h"
#include "index/bitmap/kinds/bucket_set.h"

namespace coppice::index {

/// Divides the values of one key into buckets. Buckets are numbered in the order of their values.
class Domain {
 public:
  /// These numbers are stored in files, so add new ones only at the end.
  enum class Form : uint8_t { Values, Bins, Offsets };

  /// Makes one bucket for each of `values`, which must be ascending and have no NULL.
  static Domain of_values(Vector values);

  /// Makes one bin for each edge, from that edge up to but excluding the next. The last bin ends at `max`, inclusive.
  /// There must be at least one edge.
  static Domain of_bins(Vector edges, Value max);

  /// Makes one bucket for each of the `size` consecutive values that start at `origin`. The type must be stored as
  /// Physical::Int64.
  static Domain of_offsets(Type type, int64_t origin, uint32_t size);

  static Domain read(ByteReader& in);
  void write(ByteWriter& out) const;

  Form form() const { return form_; }
  Type type() const { return listed_.type(); }
  uint32_t size() const { return size_; }
  uint32_t null_bucket() const { return size_; }
  uint32_t outlier_bucket() const { return size_ + 1; }

  /// Returns the values or the bins' edges. It is empty for Form::Offsets.
  const Vector& listed() const { return listed_; }

  /// Returns the lowest value of an ordinary bucket, or NULL for the NULL bucket.
  Value lowest(uint32_t bucket) const;

  BucketMatch match(const ValueSet& set) const;

  /// Returns text such as "50 values" or "100 bins".
  std::string describe() const;

  /// Returns text such as 'a', 1..9 or [0.5, 2).
  std::string label(ClosedRange buckets) const;

 private:
  friend class Locator;

  Domain(Form form, Vector listed, uint32_t size) : listed_(std::move(listed)), size_(size), form_(form) {}

  // Each returns whether the set may also contain an outlier.
  bool match_values(const ValueSet& set, BucketMatch& match) const;
  bool match_bins(const ValueSet& set, BucketMatch& match) const;
  bool match_offsets(const ValueSet& set, BucketMatch& match) const;

  Vector listed_;
  Value max_;
  int64_t origin_ = 0;
  uint32_t size_;
  Form form_;
};

/// Maps vectors of values to the buckets of one domain. Thread-safe.
class Locator {
 public:
  explicit Locator(Domain domain);

  const Domain& domain() const { return domain_; }
  TrackedVector<uint32_t> locate(const Vector& values) const;

 private:
  template <typename T>
  void search(const Vector& values, uint32_t* buckets) const;

  Domain domain_;
  // A direct lookup table, built if the values are densely packed integers.
  TrackedVector<uint32_t> bucket_at_offset_;
};

enum class Repeats : uint8_t { Keep, Drop };

/// Returns the non-NULL values in ascending order, in newly allocated memory.
Vector sorted_values(const Vector& values, Repeats repeats);

/// Returns how many values of `sorted` are less than `value`.
size_t count_below(const Vector& sorted, const Value& value);

}  // namespace coppice::index
