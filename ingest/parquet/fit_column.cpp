#include "ingest/parquet/fit_column.h"

#include <array>

#include "common/text/value_text.h"
#include "common/vectors/vector_builder.h"
#include "ingest/parquet/column_type.h"
#include "ingest/report.h"
#include "ingest/text/parsed_number.h"
#include "ingest/text/spelling.h"

namespace coppice::ingest::parquet {
namespace {

/// Returns whether the same bits mean the same value in both types, within the range of `to`.
bool has_same_form(Type from, Type to) {
  const auto is_exact = [](Type type) { return type.is_integer() || type.id == TypeId::Decimal; };
  return from == to || (from.is_timestamp() && to.is_timestamp()) ||
         (is_exact(from) && is_exact(to) && from.scale == to.scale && from.physical() == to.physical());
}

BadValue invalid_value(const Vector& values, size_t row) {
  const Type type = values.type();
  if (type.id == TypeId::Varchar) {
    return {row, sqlstate::invalid_encoding,
            shown(values.data<std::string_view>()[row]) +
                " is not UTF-8 text; the option columns can leave the column out"};
  }
  return {row, type.is_numeric() ? sqlstate::numeric_out_of_range : sqlstate::datetime_out_of_range,
          "the value is out of range for " + type.name()};
}

}  // namespace

Vector fit_column(const Vector& values, bool may_have_invalid_values, const storage::Column& column,
                  std::vector<BadValue>& bad) {
  const Type type = column.type;
  const bool breaks_not_null = column.not_null && values.nulls() != nullptr;
  if (!may_have_invalid_values && !breaks_not_null && has_same_form(values.type(), type)) {
    Vector same = values.retyped(type);
    if (type == values.type() || all_fit_type(same)) return same;
  }
  const Spelling spelling{.decimal_mark = '.'};
  VectorBuilder fitted(type, values.size());
  const auto refuse = [&](BadValue problem) {
    bad.push_back(std::move(problem));
    fitted.append_null();
  };
  std::array<char, longest_value_text> buffer{};
  for (size_t row = 0; row < values.size(); ++row) {
    if (values.is_null(row) && column.not_null) {
      refuse({row, sqlstate::not_null_violation, "the value is NULL, but the column is NOT NULL"});
    } else if (values.is_null(row)) {
      fitted.append_null();
    } else if (may_have_invalid_values && !fits_type(values, row)) {
      refuse(invalid_value(values, row));
    } else if (values.type() == type) {
      fitted.append_row(values, row);
    } else {
      const std::string_view text = values.type().id == TypeId::Varchar
                                        ? trimmed(values.data<std::string_view>()[row])
                                        : std::string_view(buffer.data(), write_value_text(values, row, buffer.data()));
      if (type.id == TypeId::Varchar) {
        fitted.append(text);
      } else if (const ParsedValue reading = read_value(text, type, spelling); reading.value) {
        fitted.append_value(*reading.value);
      } else {
        ValueError error = value_error(text, type, spelling);
        refuse({row, error.state, std::move(error.message)});
      }
    }
  }
  return fitted.finish();
}

}  // namespace coppice::ingest::parquet
