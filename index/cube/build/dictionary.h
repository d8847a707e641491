#pragma once

#include <memory>
#include <vector>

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
  static std::unique_ptr<DictionaryBuilder> make(Type type);
  virtual ~DictionaryBuilder() = default;

  /// It holds on to none of their memory.
  virtual void add(const Vector& values) = 0;

  /// Call it once.
  virtual EncodedValues finish() = 0;
};

/// The codes of the dictionary's values that are in `set`, ascending.
std::vector<ClosedRange> codes_in(const Vector& dictionary, const ValueSet& set);

}  // namespace coppice::index::cube
