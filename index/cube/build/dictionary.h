#pragma once

#include <memory>
#include <vector>

#include "algorithms/key_table.h"
#include "common/types/value_set.h"
#include "common/vectors/vector.h"
#include "index/cube/build/ranking.h"

// A level's dictionary is a Vector of its distinct values in ascending order, with any NULL last. A value's code is its
// position there.
namespace coppice::index::cube {

struct EncodedValues {
  Vector dictionary;
  Codes codes;  ///< for each value given, in order
};

class DictionaryBuilder {
 public:
  explicit DictionaryBuilder(Type type) : values_({&type, 1}) {}

  /// Copies what it needs of `values`.
  void add(const Vector& values);
  /// May be called only once.
  EncodedValues finish();

 private:
  KeyTable values_;  // numbered in arrival order, so that only distinct values need sorting
  Codes codes_;
};

/// Returns the dictionary of `values`.
Vector dictionary_of(const Vector& values);

/// Returns the codes of the dictionary's values that are in `set`, in ascending order.
std::vector<ClosedRange> codes_in(const Vector& dictionary, const ValueSet& set);

}  // namespace coppice::index::cube
