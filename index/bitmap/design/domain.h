#pragma once

#include <cstdint>
#include <string>

#include "common/runtime/memory.h"
#include "common/types/bytes.h"
#include "index/bitmap/kinds/bucket_set.h"

namespace coppice::index {

/// How the values of one key fall into buckets. Buckets sort as their values do.
class Domain {
 public:
  /// These numbers are stored in files: add to the end only.
  enum class Form : uint8_t { Values, Bins, Offsets };

  /// A bucket for each of `values`, which ascend and have no NULL.
  static Domain of_values(Vector values);

  /// A bin runs from its edge up to the next, and the last up to `max`, included. There is at least one edge.
  static Domain of_bins(Vector edges, Value max);

  /// A bucket for each of `size` values from `origin` on. The type's form is Physical::Int64.
  static Domain of_offsets(Type type, int64_t origin, uint32_t size);

  static Domain read(ByteReader& in);
  void write(ByteWriter& out) const;

  Form form() const { return form_; }
  Type type() const { return listed_.type(); }
  uint32_t size() const { return size_; }
  uint32_t null_bucket() const { return size_; }
  uint32_t outlier_bucket() const { return size_ + 1; }

  /// The values or the edges. Empty for Form::Offsets.
  const Vector& listed() const { return listed_; }

  /// The least value of an ordinary bucket, and NULL for the NULL bucket.
  Value lowest(uint32_t bucket) const;

  BucketMatch match(const ValueSet& set) const;

  /// Such as "50 values" or "100 bins".
  std::string describe() const;

  /// Such as 'a', 1..9 or [0.5, 2).
  std::string label(ClosedRange buckets) const;

 private:
  friend class Locator;

  Domain(Form form, Vector listed, uint32_t size) : listed_(std::move(listed)), size_(size), form_(form) {}

  // Each returns whether the set may also hold an outlier.
  bool match_values(const ValueSet& set, BucketMatch& match) const;
  bool match_bins(const ValueSet& set, BucketMatch& match) const;
  bool match_offsets(const ValueSet& set, BucketMatch& match) const;

  Vector listed_;
  Value max_;
  int64_t origin_ = 0;
  uint32_t size_;
  Form form_;
};

/// Finds the buckets of many values. Any thread may use it.
class Locator {
 public:
  explicit Locator(Domain domain);

  const Domain& domain() const { return domain_; }
  TrackedVector<uint32_t> locate(const Vector& values) const;

 private:
  template <typename T>
  void search(const Vector& values, uint32_t* buckets) const;

  Domain domain_;
  TrackedVector<uint32_t> bucket_at_offset_;  // where the values are integers that lie close together
};

/// The values other than NULL in ascending order, in memory of their own.
enum class Repeats : uint8_t { Keep, Drop };
Vector sorted_values(const Vector& values, Repeats repeats);

/// How many of `sorted` are below `value`.
size_t count_below(const Vector& sorted, const Value& value);

}  // namespace coppice::index
