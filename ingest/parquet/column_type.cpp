#include "ingest/parquet/column_type.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/text/date_fields.h"
#include "common/text/value_text.h"
#include "common/types/calendar.h"
#include "ingest/report.h"

namespace coppice::ingest::parquet {
namespace {

[[noreturn]] void refuse(const ColumnSchema& column, std::string_view what) {
  throw Error(sqlstate::feature_not_supported, "column {} {}; list the others in the option columns to load them",
              shown(column.name), what);
}

template <typename T>
T load(const char* bytes) {
  T number;
  std::memcpy(&number, bytes, sizeof number);
  return number;
}

template <typename From, typename To>
void widen(const StoredValues& stored, To* out) {
  const char* numbers = stored.numbers;
  const size_t count = stored.count;
  const size_t stride = stored.stride;
  for (size_t i = 0; i < count; ++i) out[i] = load<From>(numbers + i * stride);
}

template <typename To>
void widen_integers(const ColumnSchema& column, const StoredValues& stored, To* out) {
  if (column.physical_type == PhysicalType::Int64) {
    return column.is_signed ? widen<int64_t>(stored, out) : widen<uint64_t>(stored, out);
  }
  return column.is_signed ? widen<int32_t>(stored, out) : widen<uint32_t>(stored, out);
}

int64_t saturated(Int128 number) {
  return static_cast<int64_t>(std::clamp<Int128>(number, INT64_MIN, INT64_MAX));
}

void ticks_to_microseconds(int64_t ticks_per_second, std::span<int64_t> values) {
  if (ticks_per_second < microseconds_per_second) {
    for (int64_t& value : values) value = saturated(Int128{value} * 1000);
  } else if (ticks_per_second > microseconds_per_second) {
    for (int64_t& value : values) value = floor_divide(value, 1000);
  }
}

/// An INT96 holds the nanoseconds of the day, followed by the Julian day.
int64_t int96_timestamp(const char* bytes) {
  constexpr int64_t julian_day_of_1970 = 2'440'588;
  return saturated(Int128{load<int32_t>(bytes + 8) - julian_day_of_1970} * microseconds_per_day +
                   floor_divide(load<int64_t>(bytes), 1000));
}

/// Two's complement, with the highest byte first.
Int128 big_endian_number(std::string_view bytes) {
  Int128 number = !bytes.empty() && (bytes[0] & 0x80) != 0 ? -1 : 0;
  for (const char byte : bytes) {
    if (number >> 119 != number >> 127) return power_of_ten(max_decimal_digits);
    number = number << 8 | static_cast<uint8_t>(byte);
  }
  return number;
}

double half_float(std::string_view bytes) {
  const uint16_t bits = bytes.size() == 2 ? load<uint16_t>(&bytes.front()) : 0;
  const int exponent = bits >> 10 & 31;
  const int fraction = bits & 1023;
  double magnitude = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction + 1024, exponent - 25);
  if (exponent == 31) magnitude = fraction == 0 ? INFINITY : NAN;
  return bits >> 15 != 0 ? -magnitude : magnitude;
}

std::string uuid_text(std::string_view bytes) {
  std::string text;
  for (size_t i = 0; i < bytes.size(); ++i) {
    if (i == 4 || i == 6 || i == 8 || i == 10) text += '-';
    for (const int shift : {4, 0}) text += "0123456789abcdef"[bytes[i] >> shift & 15];
  }
  return text;
}

std::string time_text(int64_t microseconds) {
  std::string text = fmt::format("{:02}:{:02}:{:02}.{:06}", microseconds / microseconds_per_hour,
                                 microseconds / microseconds_per_minute % 60,
                                 microseconds / microseconds_per_second % 60, microseconds % microseconds_per_second);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text;
}

void fill_text(const ColumnSchema& column, const StoredValues& stored, std::string_view* out) {
  if (column.physical_type == PhysicalType::Int32 || column.physical_type == PhysicalType::Int64) {
    TrackedVector<int64_t> times(stored.count);
    widen_integers(column, stored, times.data());
    ticks_to_microseconds(column.ticks_per_second, times);
    for (const int64_t time : times) *out++ = stored.memory->add(time_text(time));
  } else if (column.logical_type == LogicalType::Uuid) {
    for (const std::string_view bytes : stored.bytes) *out++ = stored.memory->add(uuid_text(bytes));
  } else {
    std::ranges::copy(stored.bytes, out);
  }
}

void fill_narrow(const ColumnSchema& column, Type type, const StoredValues& stored, int64_t* out) {
  if (column.physical_type == PhysicalType::Int96) {
    for (size_t i = 0; i < stored.count; ++i) out[i] = int96_timestamp(stored.numbers + i * stored.stride);
  } else if (column.physical_type >= PhysicalType::Bytes) {
    for (const std::string_view bytes : stored.bytes) *out++ = saturated(big_endian_number(bytes));
  } else {
    widen_integers(column, stored, out);
    if (type.id == TypeId::Timestamp) ticks_to_microseconds(column.ticks_per_second, {out, stored.count});
  }
}

/// Returns the lowest and the highest value of a type that is stored as Int64.
std::pair<int64_t, int64_t> range_of(Type type) {
  switch (type.id) {
    case TypeId::Boolean:
      return {0, 1};
    case TypeId::SmallInt:
      return {INT16_MIN, INT16_MAX};
    case TypeId::Integer:
      return {INT32_MIN, INT32_MAX};
    case TypeId::Decimal:
      return {1 - power_of_ten(type.precision), power_of_ten(type.precision) - 1};
    case TypeId::Date:
      return {first_day, last_day};
    case TypeId::Timestamp:
      return {first_timestamp, last_timestamp};
    default:
      return {INT64_MIN, INT64_MAX};
  }
}

Type integer_type(const ColumnSchema& column) {
  if (column.logical_type == LogicalType::Date) return TypeId::Date;
  if (column.logical_type == LogicalType::Timestamp) return TypeId::Timestamp;
  if (column.logical_type == LogicalType::Time) return TypeId::Varchar;
  if (column.physical_type == PhysicalType::Int64) return column.is_signed ? TypeId::BigInt : TypeId::HugeInt;
  const int64_t bits = column.logical_type == LogicalType::Integer ? column.bits : 32;
  if (bits < 16 || (bits == 16 && column.is_signed)) return TypeId::SmallInt;
  return bits == 16 || column.is_signed ? TypeId::Integer : TypeId::BigInt;
}

}  // namespace

Type type_of(const ColumnSchema& column) {
  if (column.is_nested) refuse(column, "is nested, and only flat columns can be loaded");
  if (column.logical_type == LogicalType::Interval) refuse(column, "holds intervals, which a table cannot");
  if (column.physical_type == PhysicalType::FixedBytes &&
      (column.fixed_length <= 0 || column.fixed_length > INT32_MAX)) {
    throw_damaged("a column has an impossible length");
  }
  switch (column.physical_type) {
    case PhysicalType::Boolean:
      return TypeId::Boolean;
    case PhysicalType::Int96:
      return TypeId::Timestamp;
    case PhysicalType::Float:
    case PhysicalType::Double:
      return TypeId::Double;
    case PhysicalType::Int32:
    case PhysicalType::Int64:
    case PhysicalType::Bytes:
    case PhysicalType::FixedBytes:
      if (column.logical_type == LogicalType::Decimal) {
        if (column.precision > max_decimal_digits) refuse(column, "has decimals of more than 38 digits");
        if (column.precision < 1 || column.scale < 0 || column.scale > column.precision) {
          throw_damaged("a decimal has an impossible scale");
        }
        return Type::decimal(static_cast<int>(column.precision), static_cast<int>(column.scale));
      }
      if (column.physical_type < PhysicalType::Bytes) return integer_type(column);
      return column.logical_type == LogicalType::HalfFloat ? TypeId::Double : TypeId::Varchar;
  }
  refuse(column, "has a type that is not known");
}

Vector to_vector(const ColumnSchema& column, Type type, const StoredValues& stored) {
  Vector values(type, stored.count);
  switch (type.physical()) {
    case Physical::Int64:
      fill_narrow(column, type, stored, values.mutable_data<int64_t>());
      break;
    case Physical::Int128:
      if (column.physical_type < PhysicalType::Bytes) widen_integers(column, stored, values.mutable_data<Int128>());
      std::ranges::transform(stored.bytes, values.mutable_data<Int128>(), big_endian_number);
      break;
    case Physical::Double:
      if (column.physical_type == PhysicalType::Float) widen<float>(stored, values.mutable_data<double>());
      if (column.physical_type == PhysicalType::Double) widen<double>(stored, values.mutable_data<double>());
      std::ranges::transform(stored.bytes, values.mutable_data<double>(), half_float);
      break;
    case Physical::Text:
      fill_text(column, stored, values.mutable_data<std::string_view>());
      values.set_text_owner(stored.memory);
      break;
  }
  return values;
}

bool fits_type(const Vector& values, size_t row) {
  const Type type = values.type();
  if (type.id == TypeId::Varchar) return is_valid_utf8(values.data<std::string_view>()[row]);
  if (type.physical() == Physical::Int64) {
    const auto [low, high] = range_of(type);
    return values.data<int64_t>()[row] >= low && values.data<int64_t>()[row] <= high;
  }
  if (type.id != TypeId::Decimal) return true;
  const Int128 limit = power_of_ten(type.precision);
  return values.data<Int128>()[row] > -limit && values.data<Int128>()[row] < limit;
}

bool all_fit_type(const Vector& values) {
  const Type type = values.type();
  if (type.id == TypeId::BigInt || type.id == TypeId::HugeInt || type.id == TypeId::Double) return true;
  if (type.physical() == Physical::Int64) {
    const auto [low, high] = range_of(type);
    // A value out of range makes one difference negative, which sets the sign bit. The loop needs no branch.
    uint64_t outside = 0;
    for (const uint64_t value : std::span(values.data<uint64_t>(), values.size()))
      outside |= (value - low) | (high - value);
    return outside >> 63 == 0;
  }
  for (size_t row = 0; row < values.size(); ++row) {
    if (!fits_type(values, row)) return false;
  }
  return true;
}

}  // namespace coppice::ingest::parquet
