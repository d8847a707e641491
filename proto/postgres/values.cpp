#include "proto/postgres/values.h"

#include <algorithm>
#include <array>
#include <bit>

#include "common/text/value_text.h"
#include "common/types/calendar.h"
#include "common/types/interval.h"
#include "proto/postgres/messages.h"

namespace coppice::proto::postgres {
namespace {

struct WireType {
  Oid oid;
  TypeId id;
  int16_t size;
};

constexpr Oid text_oid = 25;
constexpr Oid numeric_oid = 1700;

/// The first entry for each of our types is the one used in results.
constexpr std::array<WireType, 18> wire_types{{{16, TypeId::Boolean, 1},
                                               {21, TypeId::SmallInt, 2},
                                               {23, TypeId::Integer, 4},
                                               {20, TypeId::BigInt, 8},
                                               {numeric_oid, TypeId::Decimal, -1},
                                               {numeric_oid, TypeId::HugeInt, -1},
                                               {701, TypeId::Double, 8},
                                               {text_oid, TypeId::Varchar, -1},
                                               {1082, TypeId::Date, 4},
                                               {1114, TypeId::Timestamp, 8},
                                               {1186, TypeId::Interval, 16},
                                               {26, TypeId::BigInt, 4},       // oid
                                               {700, TypeId::Double, 4},      // float4
                                               {1184, TypeId::Timestamp, 8},  // with a zone
                                               {19, TypeId::Varchar, -1},     // name
                                               {705, TypeId::Varchar, -1},    // unknown
                                               {1042, TypeId::Varchar, -1},   // char(n)
                                               {1043, TypeId::Varchar, -1}}};

/// Binary dates and timestamps count from 2000-01-01.
constexpr int64_t first_day_of_2000 = 10957;

constexpr uint16_t negative_sign = 0x4000;

const WireType& wire_type_of(Type type) {
  return *std::ranges::find(wire_types, type.id == TypeId::Null ? TypeId::Varchar : type.id, &WireType::id);
}

/// A binary numeric consists of base-10,000 digits, and the exponent of the first.
void append_numeric(std::string& out, std::string_view text) {
  const bool is_negative = text.starts_with('-');
  const std::string_view whole = text.substr(is_negative, text.find('.') - is_negative);
  const std::string_view fraction = text.substr(std::min(text.size(), is_negative + whole.size() + 1));
  std::string digits(-whole.size() % 4, '0');
  int weight = static_cast<int>(digits.append(whole).size() / 4) - 1;
  digits.append(fraction).append(-fraction.size() % 4, '0');
  std::string_view groups = digits;
  for (; groups.starts_with("0000"); --weight) groups.remove_prefix(4);
  while (groups.ends_with("0000")) groups.remove_suffix(4);
  append_number<uint16_t>(out, groups.size() / 4);
  append_number<int16_t>(out, groups.empty() ? 0 : weight);
  append_number<uint16_t>(out, is_negative ? negative_sign : 0);
  append_number<uint16_t>(out, fraction.size());
  for (; !groups.empty(); groups.remove_prefix(4)) append_number<uint16_t>(out, *parse_integer(groups.substr(0, 4)));
}

std::string numeric_text(FieldReader& fields) {
  const int count = fields.number<uint16_t>();
  const int weight = fields.number<int16_t>();
  const auto sign = fields.number<uint16_t>();
  const size_t scale = fields.number<uint16_t>();
  if (sign == 0xC000) return "NaN";
  if (sign == 0xD000 || sign == 0xF000) return sign == 0xD000 ? "Infinity" : "-Infinity";
  std::string digits(4 * std::max(-weight, 0), '0');
  for (int i = 0; i < count; ++i) {
    const auto group = fields.number<uint16_t>();
    if (group > 9999) throw Error(connection_state::invalid_binary_representation, "a numeric has a wrong digit");
    digits += fmt::format("{:04}", group);
  }
  const size_t point = 4 * (std::max(weight, 0) + 1);
  digits.resize(point + scale, '0');
  if (scale > 0) digits.insert(point, ".");
  digits.erase(0, std::min(digits.find_first_not_of('0'), point - 1));
  return sign == negative_sign ? '-' + digits : digits;
}

Value moment(TypeId id, Int128 since_1970, int64_t first, int64_t last) {
  if (since_1970 < first || since_1970 > last) throw Error(sqlstate::datetime_out_of_range, "a date is out of range");
  return Value::of(id, since_1970);
}

Value fixed_value(FieldReader& fields, const WireType& type) {
  switch (type.id) {
    case TypeId::Boolean:
      return Value::boolean(fields.number<uint8_t>() != 0);
    case TypeId::SmallInt:
      return Value::bigint(fields.number<int16_t>());
    case TypeId::Integer:
      return Value::bigint(fields.number<int32_t>());
    case TypeId::BigInt:
      return Value::bigint(type.size == 4 ? fields.number<uint32_t>() : fields.number<int64_t>());
    case TypeId::Double:
      return Value::real(type.size == 4 ? std::bit_cast<float>(fields.number<uint32_t>())
                                        : std::bit_cast<double>(fields.number<uint64_t>()));
    case TypeId::Date:
      return moment(type.id, fields.number<int32_t>() + first_day_of_2000, first_day, last_day);
    case TypeId::Timestamp:
      return moment(type.id, Int128{fields.number<int64_t>()} + first_day_of_2000 * microseconds_per_day,
                    first_timestamp, last_timestamp);
    default:
      const auto microseconds = fields.number<int64_t>();
      const auto days = fields.number<int32_t>();
      return Value::of(type.id, pack_interval({fields.number<int32_t>(), days, microseconds}));
  }
}

/// Drivers append their machine's zone to a local time, and rely on a type without a zone to ignore it.
std::string_view without_zone(std::string_view text) {
  const size_t after_date = text.find_first_of("T ", text.find_first_not_of(' '));
  const size_t zone = text.find_first_of("+-", after_date);
  const bool is_offset =
      zone != std::string_view::npos && text.find_first_not_of("0123456789:", zone + 1) == std::string_view::npos;
  return is_offset ? text.substr(0, zone) : text;
}

}  // namespace

Oid oid_of(Type type) {
  return wire_type_of(type).oid;
}

int16_t stored_size_of(Type type) {
  return wire_type_of(type).size;
}

Type parameter_type(Oid declared) {
  const auto* found = std::ranges::find(wire_types, declared, &WireType::oid);
  if (found == wire_types.end() || found->id == TypeId::Varchar) return {};
  // Its precision is not known yet. Any precision suffices to infer that expressions over it are numeric.
  return declared == numeric_oid ? Type::decimal(max_narrow_decimal_digits, 4) : Type(found->id);
}

void append_text(std::string& out, const Vector& values, size_t row) {
  if (values.type().id == TypeId::Varchar) {
    out += values.data<std::string_view>()[row];
  } else if (values.type().id == TypeId::Boolean) {
    out += values.data<int64_t>()[row] != 0 ? 't' : 'f';
  } else {
    std::array<char, longest_value_text> text;
    out.append(text.data(), write_value_text(values, row, text.data()) - text.data());
  }
}

void append_binary(std::string& out, const Vector& values, size_t row) {
  const auto integer = [&] { return values.data<int64_t>()[row]; };
  switch (values.type().id) {
    case TypeId::Boolean:
      return append_number<uint8_t>(out, integer());
    case TypeId::SmallInt:
      return append_number<int16_t>(out, integer());
    case TypeId::Integer:
      return append_number<int32_t>(out, integer());
    case TypeId::BigInt:
      return append_number<int64_t>(out, integer());
    case TypeId::Double:
      return append_number<uint64_t>(out, std::bit_cast<uint64_t>(values.data<double>()[row]));
    case TypeId::Date:
      return append_number<int32_t>(out, integer() - first_day_of_2000);
    case TypeId::Timestamp:
      return append_number<int64_t>(out, integer() - first_day_of_2000 * microseconds_per_day);
    case TypeId::HugeInt:
    case TypeId::Decimal:
      return append_numeric(out, to_text(values.value(row)));
    case TypeId::Interval: {
      const Interval interval = unpack_interval(values.data<Int128>()[row]);
      append_number<int64_t>(out, interval.microseconds);
      append_number<int32_t>(out, interval.days);
      return append_number<int32_t>(out, interval.months);
    }
    default:
      return append_text(out, values, row);
  }
}

std::string text_of_binary(std::string_view bytes, Oid oid) {
  const auto* type = std::ranges::find(wire_types, oid, &WireType::oid);
  if (type == wire_types.end()) {
    throw Error(sqlstate::feature_not_supported, "the binary format of the type with OID {} is not supported", oid);
  }
  if (type->id == TypeId::Varchar) return std::string(bytes);
  FieldReader fields(bytes, connection_state::invalid_binary_representation);
  std::string text = oid == numeric_oid ? numeric_text(fields) : to_text(fixed_value(fields, *type));
  fields.require_end();
  return text;
}

Value read_text(std::string_view text, Type type) {
  if (type.id != TypeId::Null && type.id != TypeId::Varchar) return parse_value(text, type);
  if (!is_valid_utf8(text)) throw Error(sqlstate::invalid_encoding, "a value is not valid UTF-8");
  return Value::text(text);
}

Value read_parameter(std::string_view text, Oid declared, Oid resolved) {
  if (resolved == oid_of(TypeId::Date) || resolved == oid_of(TypeId::Timestamp)) text = without_zone(text);
  if (declared != numeric_oid) return read_text(text, parameter_type(declared));
  const size_t point = std::min(text.find('.'), text.size());
  const size_t scale = text.size() - std::min(point + 1, text.size());
  const size_t digits = point - std::min(point, text.find_first_not_of("+-0")) + scale;
  const bool is_plain = text.find_first_not_of("+-.0123456789") == std::string_view::npos;
  if (!is_plain || digits > max_decimal_digits) return parse_value(text, TypeId::Double);
  return parse_value(text, Type::decimal(std::max<int>(digits, 1), scale));
}

}  // namespace coppice::proto::postgres
