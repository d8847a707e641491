#include "parser/type_names.h"

#include <algorithm>
#include <string>
#include <vector>

#include "common/text/names.h"
#include "parser/syntax_error.h"

namespace coppice::parser {
namespace {

struct Spelling {
  std::string_view name;
  TypeId type;
  std::string_view column_name;
};

constexpr Spelling spellings[] = {
    {"boolean", TypeId::Boolean, "bool"},
    {"bool", TypeId::Boolean, "bool"},
    {"smallint", TypeId::SmallInt, "int2"},
    {"int2", TypeId::SmallInt, "int2"},
    {"integer", TypeId::Integer, "int4"},
    {"int", TypeId::Integer, "int4"},
    {"int4", TypeId::Integer, "int4"},
    {"bigint", TypeId::BigInt, "int8"},
    {"int8", TypeId::BigInt, "int8"},
    {"hugeint", TypeId::HugeInt, "hugeint"},
    {"decimal", TypeId::Decimal, "numeric"},
    {"numeric", TypeId::Decimal, "numeric"},
    {"double", TypeId::Double, "float8"},
    {"double precision", TypeId::Double, "float8"},
    {"float", TypeId::Double, "float8"},
    {"float8", TypeId::Double, "float8"},
    {"float4", TypeId::Double, "float4"},
    {"real", TypeId::Double, "float4"},
    {"varchar", TypeId::Varchar, "varchar"},
    {"character varying", TypeId::Varchar, "varchar"},
    {"character", TypeId::Varchar, "bpchar"},
    {"char", TypeId::Varchar, "bpchar"},
    {"text", TypeId::Varchar, "text"},
    {"bpchar", TypeId::Varchar, "bpchar"},
    {"name", TypeId::Varchar, "name"},
    {"oid", TypeId::BigInt, "oid"},
    {"regclass", TypeId::BigInt, "regclass"},
    {"regnamespace", TypeId::BigInt, "regnamespace"},
    {"regtype", TypeId::BigInt, "regtype"},
    {"date", TypeId::Date, "date"},
    {"timestamp", TypeId::Timestamp, "timestamp"},
    {"timestamp without time zone", TypeId::Timestamp, "timestamp"},
    {"datetime", TypeId::Timestamp, "timestamp"},
    {"interval", TypeId::Interval, "interval"},
    {"timestamptz", TypeId::TimestampTz, "timestamptz"},
    {"timestamp with time zone", TypeId::TimestampTz, "timestamptz"},
    {"time", TypeId::Time, "time"},
    {"time without time zone", TypeId::Time, "time"},
    {"uuid", TypeId::Uuid, "uuid"},
    {"bytea", TypeId::Bytea, "bytea"},
    {"blob", TypeId::Bytea, "bytea"},
    {"json", TypeId::Json, "json"},
    {"jsonb", TypeId::Jsonb, "jsonb"},
};

constexpr std::string_view foreign_types[] = {"bigserial", "bit",         "cidr",   "inet",    "money",    "point",
                                              "serial",    "smallserial", "timetz", "tinyint", "tsvector", "xml"};

const Spelling& spelling_of(std::string_view name) {
  const auto* found = std::ranges::find(spellings, name, &Spelling::name);
  if (found != std::end(spellings)) return *found;
  if (name.ends_with("time zone") || std::ranges::find(foreign_types, name) != std::end(foreign_types))
    throw not_supported(fmt::format("the type {}", name));
  std::vector<std::string> known;
  known.reserve(std::size(spellings));
  for (const Spelling& spelling : spellings) known.emplace_back(spelling.name);
  throw Error(sqlstate::undefined_object, "no type \"{}\"{}", name, suggestion_for(name, known));
}

ast::TypeName decimal_type(std::span<const uint32_t> modifiers) {
  constexpr int default_scale = 10;
  if (modifiers.empty()) return {Type::decimal(max_decimal_digits, default_scale), true};
  const uint32_t precision = modifiers[0];
  const uint32_t scale = modifiers.size() > 1 ? modifiers[1] : 0;
  if (precision < 1 || precision > max_decimal_digits || scale > precision) {
    throw Error(sqlstate::invalid_parameter_value,
                "DECIMAL({}, {}) needs a precision from 1 to {}, and a scale no greater", precision, scale,
                max_decimal_digits);
  }
  return {Type::decimal(static_cast<int>(precision), static_cast<int>(scale))};
}

}  // namespace

ast::TypeName type_named(std::string_view name, std::span<const uint32_t> modifiers) {
  const TypeId type = spelling_of(name).type;
  if (type == TypeId::Decimal) return decimal_type(modifiers);
  if (modifiers.empty() && name.starts_with("reg")) return {.type = type, .is_identifier = true};
  if (modifiers.empty()) return {type, false, name == "char" || name == "character" ? 1U : 0U};

  constexpr uint32_t double_mantissa_bits = 53;
  constexpr uint32_t microsecond_digits = 6;
  const uint32_t modifier = modifiers.size() == 1 ? modifiers[0] : 0;
  if (type == TypeId::Varchar && modifier > 0) return {type, false, modifier};
  if (name == "float" && modifier > 0 && modifier <= double_mantissa_bits) return {type};
  if (!Type(type).is_timestamp() && type != TypeId::Time)
    throw Error(sqlstate::syntax_error, "the type {} cannot have this size", name);
  if (modifier != microsecond_digits) throw not_supported("times of any precision but microseconds");
  return {type};
}

std::string_view cast_column_name(std::string_view name) {
  return spelling_of(name).column_name;
}

}  // namespace coppice::parser
