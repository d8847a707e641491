#include "proto/postgres/values.h"

#include <algorithm>
#include <array>
#include <bit>

#include "common/text/array_text.h"
#include "common/text/binary_text.h"
#include "common/text/value_text.h"
#include "common/types/array.h"
#include "common/types/calendar.h"
#include "common/types/interval.h"
#include "proto/postgres/messages.h"

namespace coppice::proto::postgres {
namespace {

struct WireType {
  Oid oid;
  TypeId id;
  int16_t size;
  Oid array_oid = 0;
};

constexpr Oid text_oid = 25;
constexpr Oid numeric_oid = 1700;

/// The first entry for each of our types is the one used in results.
constexpr auto wire_types = std::to_array<WireType>({
    {16, TypeId::Boolean, 1, 1000},
    {21, TypeId::SmallInt, 2, 1005},
    {23, TypeId::Integer, 4, 1007},
    {20, TypeId::BigInt, 8, 1016},
    {numeric_oid, TypeId::Numeric, -1, 1231},
    {numeric_oid, TypeId::Decimal, -1, 1231},
    {numeric_oid, TypeId::HugeInt, -1, 1231},
    {701, TypeId::Double, 8, 1022},
    {text_oid, TypeId::Varchar, -1, 1009},
    {1082, TypeId::Date, 4, 1182},
    {1114, TypeId::Timestamp, 8, 1115},
    {1184, TypeId::TimestampTz, 8, 1185},
    {1083, TypeId::Time, 8, 1183},
    {1186, TypeId::Interval, 16, 1187},
    {2950, TypeId::Uuid, 16, 2951},
    {17, TypeId::Bytea, -1, 1001},
    {114, TypeId::Json, -1, 199},
    {3802, TypeId::Jsonb, -1, 3807},
    {26, TypeId::BigInt, 4, 1028},      // oid
    {700, TypeId::Double, 4, 1021},     // float4
    {19, TypeId::Varchar, -1, 1003},    // name
    {705, TypeId::Varchar, -1},         // unknown
    {1042, TypeId::Varchar, -1, 1014},  // char(n)
    {1043, TypeId::Varchar, -1, 1015},
});

constexpr char jsonb_version = 1;

/// Returns null unless `oid` is that of an array.
const WireType* element_wire_type(Oid oid) {
  const auto* found = std::ranges::find(wire_types, oid, &WireType::array_oid);
  return oid == 0 || found == wire_types.end() ? nullptr : found;
}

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

Value checked_time(TypeId id, Int128 since_1970, int64_t first, int64_t last) {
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
      // A float4 stands for its shortest text, which is what a REAL column stores for the same number.
      return Value::real(type.size == 4
                             ? *parse_double(fmt::format("{}", std::bit_cast<float>(fields.number<uint32_t>())))
                             : std::bit_cast<double>(fields.number<uint64_t>()));
    case TypeId::Time:
      return checked_time(type.id, fields.number<int64_t>(), 0, microseconds_per_day);
    case TypeId::Uuid:
      return Value::of(type.id, uuid_of_bytes(fields.bytes(type.size)));
    case TypeId::Bytea:
      return Value::of(type.id, fields.bytes(fields.left()));
    case TypeId::Date:
      return checked_time(type.id, fields.number<int32_t>() + first_day_of_2000, first_day, last_day);
    case TypeId::Timestamp:
    case TypeId::TimestampTz:
      return checked_time(type.id, Int128{fields.number<int64_t>()} + first_day_of_2000 * microseconds_per_day,
                          first_timestamp, last_timestamp);
    default:
      const auto microseconds = fields.number<int64_t>();
      const auto days = fields.number<int32_t>();
      return Value::of(type.id, pack_interval({fields.number<int32_t>(), days, microseconds}));
  }
}

/// Drivers append their machine's zone to a local time, and rely on a type without a zone to ignore it.
std::string without_ignored_zones(std::string_view text, Oid oid) {
  const WireType* element = element_wire_type(oid);
  const Oid scalar = element ? element->oid : oid;
  if (scalar != oid_of(TypeId::Date) && scalar != oid_of(TypeId::Timestamp)) return std::string(text);
  const auto local_part = [](std::string_view time) {
    return std::string(parse_timestamp_in(time, {}) ? without_zone(time) : time);
  };
  if (!element) return local_part(text);
  ElementTexts times = split_array_text(text);
  for (std::optional<std::string>& time : times) {
    if (time) time = local_part(*time);
  }
  return join_array_text(times);
}

/// A binary array has a header, a length and a lower bound for each dimension, and then each element with its length.
void append_binary_array(std::string& out, const Vector& elements) {
  append_number<uint32_t>(out, elements.size() > 0);
  append_number<uint32_t>(out, elements.nulls() != nullptr);
  append_number<uint32_t>(out, oid_of(elements.type()));
  if (elements.size() == 0) return;
  append_number<uint32_t>(out, elements.size());
  append_number<uint32_t>(out, 1);
  std::string bytes;
  for (size_t i = 0; i < elements.size(); ++i) {
    bytes.clear();
    if (!elements.is_null(i)) append_binary(bytes, elements, i);
    append_number<uint32_t>(out, elements.is_null(i) ? UINT32_MAX : bytes.size());
    out += bytes;
  }
}

std::string text_of_binary_array(std::string_view bytes) {
  FieldReader fields(bytes, connection_state::invalid_binary_representation);
  const auto dimensions = fields.number<uint32_t>();
  fields.number<uint32_t>();
  const auto element_oid = fields.number<Oid>();
  const uint32_t count = dimensions == 0 ? 0 : fields.number<uint32_t>();
  if (dimensions > 1 || element_wire_type(element_oid) != nullptr ||
      (dimensions == 1 && fields.number<uint32_t>() != 1 && count > 0)) {
    throw Error(sqlstate::feature_not_supported, "an array must have one dimension, which starts at 1");
  }
  ElementTexts elements;
  while (elements.size() < count) {
    const auto length = fields.number<uint32_t>();
    elements.push_back(length == UINT32_MAX ? std::nullopt
                                            : std::optional(text_of_binary(fields.bytes(length), element_oid)));
  }
  fields.require_end();
  return join_array_text(elements);
}

}  // namespace

Oid oid_of(Type type) {
  return type.id == TypeId::Array ? wire_type_of(type.element()).array_oid : wire_type_of(type).oid;
}

int16_t stored_size_of(Type type) {
  return type.id == TypeId::Array ? int16_t{-1} : wire_type_of(type).size;
}

Type parameter_type(Oid declared) {
  if (const WireType* element = element_wire_type(declared))
    return element->id == TypeId::Varchar ? Type() : Type::array_of(element->id);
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
  } else if (std::string buffer; values.type().physical() == Physical::Text) {
    out += value_text(values, row, buffer);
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
    case TypeId::Time:
      return append_number<int64_t>(out, integer());
    case TypeId::Double:
      return append_number<uint64_t>(out, std::bit_cast<uint64_t>(values.data<double>()[row]));
    case TypeId::Date:
      return append_number<int32_t>(out, integer() - first_day_of_2000);
    case TypeId::Timestamp:
    case TypeId::TimestampTz:
      return append_number<int64_t>(out, integer() - first_day_of_2000 * microseconds_per_day);
    case TypeId::Uuid:
      out += bytes_of_uuid(values.data<Int128>()[row]);
      return;
    case TypeId::Bytea:
      out += values.data<std::string_view>()[row];
      return;
    case TypeId::Jsonb:
      return append_text(out += jsonb_version, values, row);
    case TypeId::Array:
      return append_binary_array(out, elements_of(values.data<std::string_view>()[row], values.type().element()));
    case TypeId::HugeInt:
    case TypeId::Decimal:
    case TypeId::Numeric:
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
  if (element_wire_type(oid) != nullptr) return text_of_binary_array(bytes);
  const auto* type = std::ranges::find(wire_types, oid, &WireType::oid);
  if (type == wire_types.end()) {
    throw Error(sqlstate::feature_not_supported, "the binary format of the type with OID {} is not supported", oid);
  }
  if (type->id == TypeId::Varchar || type->id == TypeId::Json) return std::string(bytes);
  if (type->id == TypeId::Jsonb) return std::string(bytes.substr(bytes.starts_with(jsonb_version) ? 1 : 0));
  FieldReader fields(bytes, connection_state::invalid_binary_representation);
  std::string text = oid == numeric_oid ? numeric_text(fields) : to_text(fixed_value(fields, *type));
  fields.require_end();
  return text;
}

Value read_text(std::string_view text, Type type) {
  if (!is_valid_utf8(text)) throw Error(sqlstate::invalid_encoding, "a value is not valid UTF-8");
  return parse_value(text, type.id == TypeId::Null ? TypeId::Varchar : type);
}

Value read_parameter(std::string_view text, Oid declared, Oid resolved, TimeZone session_zone) {
  if (declared == numeric_oid) {
    // Only a DOUBLE can be NaN or infinite.
    const auto exact = parse_exact_number(text);
    return exact ? *exact : parse_value(text, TypeId::Double);
  }
  const Type type = parameter_type(declared);
  const Value value = read_text(without_ignored_zones(text, resolved), type.in_zone(session_zone.id()));
  return type.has_zone() ? Vector::constant(value, 1).retyped(type).value(0) : value;
}

}  // namespace coppice::proto::postgres
