#include "common/types/value.h"

#include "common/types/hash.h"
#include "common/types/ordering.h"

namespace coppice::inline common {

int Value::compare(const Value& other) const {
  if (is_null_ || other.is_null_) return static_cast<int>(is_null_) - static_cast<int>(other.is_null_);
  return with_physical_type(type_, [&]<typename T>() { return three_way(as<T>(), other.as<T>()); });
}

uint64_t Value::hash() const {
  if (is_null_) return null_hash;
  return with_physical_type(type_, [&]<typename T>() { return hash_of(as<T>()); });
}

}  // namespace coppice::inline common
