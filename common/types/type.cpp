#include "common/types/type.h"

#include <fmt/core.h>

#include <array>

namespace coppice::inline common {

std::string Type::name() const {
  static constexpr std::array names = {
      "NULL",      "BOOLEAN",  "SMALLINT", "INTEGER",     "BIGINT", "HUGEINT", "DECIMAL", "DOUBLE", "VARCHAR", "DATE",
      "TIMESTAMP", "INTERVAL", "DECIMAL",  "TIMESTAMPTZ", "TIME",   "UUID",    "BYTEA",   "JSON",   "JSONB"};
  if (id == TypeId::Array) return element().name() + "[]";
  if (id == TypeId::Decimal) return fmt::format("DECIMAL({}, {})", precision, scale);
  // A product of decimals is a Numeric where its scale leaves few digits before the point. To a client it has a scale.
  if (id == TypeId::Numeric && scale > max_narrow_decimal_digits && precision == scale)
    return decimal(max_decimal_digits, scale).name();
  return names.at(static_cast<size_t>(id));
}

Int128 power_of_ten(int exponent) {
  static constexpr auto powers = [] {
    std::array<Int128, max_decimal_digits + 1> table{1};
    for (size_t i = 1; i < table.size(); ++i) table[i] = table[i - 1] * 10;
    return table;
  }();
  return powers.at(static_cast<size_t>(exponent));
}

}  // namespace coppice::inline common
