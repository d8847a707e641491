#pragma once

#include <cstdint>
#include <cstdlib>
#include <initializer_list>
#include <iterator>
#include <limits>
#include <random>
#include <string>
#include <vector>

#include "common/types/value.h"
#include "common/vectors/vector.h"

namespace coppice::testing_support {

/// Seeded input for comparing a fast path with a simple one. COPPICE_TEST_SEED shifts every seed.
class Random {
 public:
  explicit Random(uint64_t seed) : seed_(seed + shift()), engine_(seed_) {}

  /// For SCOPED_TRACE.
  std::string trace() const { return "seed " + std::to_string(seed_); }

  int64_t between(int64_t low, int64_t high) { return std::uniform_int_distribution<int64_t>(low, high)(engine_); }
  size_t below(size_t count) { return static_cast<size_t>(between(0, static_cast<int64_t>(count) - 1)); }
  double fraction() { return std::uniform_real_distribution<double>()(engine_); }
  bool chance(double probability) { return fraction() < probability; }

  template <typename T>
  T pick(std::initializer_list<T> items) {
    return std::data(items)[below(items.size())];
  }
  template <typename T>
  const T& pick(const std::vector<T>& items) {
    return items[below(items.size())];
  }

  /// One of about `spread` ordinary values or, with the chance `awkward`, an extreme of the type, NaN, -0.0 or ''.
  Value value(Type type, int64_t spread, double awkward = 0.05) {
    const int64_t small = between(-spread / 2, spread / 2);
    const bool extreme = chance(awkward);
    using Doubles = std::numeric_limits<double>;
    switch (type.id) {
      case TypeId::Boolean:
        return Value::boolean(chance(0.5));
      case TypeId::Double:
        return Value::real(extreme ? pick({Doubles::quiet_NaN(), Doubles::infinity(), -Doubles::infinity(), -0.0, 0.0})
                                   : static_cast<double>(small) / 4);
      case TypeId::Varchar:
        return Value::text(extreme ? pick<std::string>({"", "it's", "日本", std::string(40, 'z')})
                                   : "v" + std::to_string(small));
      case TypeId::BigInt:
        return Value::bigint(extreme ? pick<int64_t>({INT64_MIN, INT64_MAX, (int64_t{1} << 53) + 1}) : small);
      case TypeId::HugeInt:
        return Value::of(type, extreme ? Int128{small} * power_of_ten(25) : Int128{small});
      default:
        return Value::of(type, small);
    }
  }

  Vector vector(Type type, size_t size, int64_t spread, double nulls = 0.1, double awkward = 0.05) {
    std::vector<Value> values;
    values.reserve(size);
    for (size_t i = 0; i < size; ++i)
      values.push_back(chance(nulls) ? Value::null(type) : value(type, spread, awkward));
    return Vector::of(type, values);
  }

 private:
  static uint64_t shift() {
    const char* text = std::getenv("COPPICE_TEST_SEED");
    return text ? std::strtoull(text, nullptr, 10) : 0;
  }

  uint64_t seed_;
  std::mt19937_64 engine_;
};

}  // namespace coppice::testing_support
