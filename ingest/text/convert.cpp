#include "ingest/text/convert.h"

#include <fast_float/fast_float.h>

#include <cmath>

#include "common/text/date_fields.h"
#include "common/text/names.h"
#include "common/vectors/text_arena.h"
#include "ingest/text/parsed_number.h"

namespace coppice::ingest {
namespace {

/// The fast path for decimals such as 1234.56 that need no rounding.
bool read_plain_decimal(std::string_view text, int scale, int64_t limit, char mark, int64_t& unscaled) {
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative);
  if (text.empty() || text.size() + scale > max_narrow_decimal_digits || text.back() == mark) return false;
  int64_t number = 0;
  int places = -1;
  for (const char letter : text) {
    if (letter >= '0' && letter <= '9') {
      number = number * 10 + (letter - '0');
      places += places >= 0;
    } else if (letter == mark && places < 0) {
      places = 0;
    } else {
      return false;
    }
  }
  if (places > scale) return false;
  for (places = std::max(places, 0); places < scale; ++places) number *= 10;
  unscaled = negative ? -number : number;
  return number < limit;
}

/// The fast path for a date such as 2026-01-31 at the start of `text`.
bool read_plain_date(std::string_view text, int64_t& days) {
  uint64_t year = 0;
  uint64_t month = 0;
  uint64_t day = 0;
  if (text[4] != '-' || text[7] != '-' || !read_few_digits(&text[0], 4, year) || !read_few_digits(&text[5], 2, month) ||
      !read_few_digits(&text[8], 2, day)) {
    return false;
  }
  const auto date = day_from_fields(static_cast<int64_t>(year), static_cast<int64_t>(month), static_cast<int64_t>(day));
  days = date.value_or(0);
  return date.has_value();
}

/// The fast path for a timestamp such as 2026-01-31 08:00:00.
bool read_plain_timestamp(std::string_view text, int64_t& microseconds) {
  int64_t days = 0;
  uint64_t hours = 0;
  uint64_t minutes = 0;
  uint64_t seconds = 0;
  if (text.size() != 19 || (text[10] != ' ' && text[10] != 'T') || text[13] != ':' || text[16] != ':' ||
      !read_plain_date(text, days) || !read_few_digits(&text[11], 2, hours) ||
      !read_few_digits(&text[14], 2, minutes) || !read_few_digits(&text[17], 2, seconds)) {
    return false;
  }
  microseconds = days * microseconds_per_day +
                 static_cast<int64_t>((hours * 60 + minutes) * 60 + seconds) * microseconds_per_second;
  return hours < 24 && minutes < 60 && seconds < 60;
}

class Converter {
 public:
  Converter(FieldGrid& grid, size_t column, const ColumnPlan& plan, const FieldRules& rules, bool all_problems)
      : grid_(grid), column_(column), plan_(plan), rules_(rules), type_(plan.column.type), all_problems_(all_problems) {
    result_.values = Vector(type_, grid.rows());
  }

  ConvertedColumn run() {
    const bool is_iso = plan_.spelling.date_pattern.empty();
    if (type_.id == TypeId::Varchar) {
      convert_text();
    } else if (type_.physical() == Physical::Text) {
      convert_encoded();
    } else if (type_.physical() == Physical::Int128) {
      convert<Int128>([](std::string_view, Int128&) { return false; });
    } else if (type_.id == TypeId::Double) {
      convert_doubles();
    } else if (type_.is_integer()) {
      const int unused_bits = type_.id == TypeId::SmallInt ? 48 : type_.id == TypeId::Integer ? 32 : 0;
      convert<int64_t>([unused_bits](std::string_view text, int64_t& number) {
        return read_plain_integer(text, number) && number << unused_bits >> unused_bits == number;
      });
    } else if (type_.id == TypeId::Decimal) {
      const auto limit = static_cast<int64_t>(power_of_ten(type_.precision));
      // While the mark is undecided, only integers may take the fast path. '0' is always read as a digit, so it matches
      // no mark.
      const char mark = plan_.spelling.decimal_mark.value_or('0');
      convert<int64_t>([scale = type_.scale, limit, mark](std::string_view text, int64_t& number) {
        return read_plain_decimal(text, scale, limit, mark, number);
      });
    } else if (type_.id == TypeId::Date && is_iso) {
      convert<int64_t>(
          [](std::string_view text, int64_t& days) { return text.size() == 10 && read_plain_date(text, days); });
    } else {
      const bool is_timestamp = type_.is_timestamp() && is_iso;
      convert<int64_t>([is_timestamp](std::string_view text, int64_t& time) {
        return is_timestamp && read_plain_timestamp(text, time);
      });
    }
    return std::move(result_);
  }

 private:
  /// `read_plain(text, value)` is the fast path for the usual spelling. It may return false for any text.
  template <typename T, typename ReadPlain>
  void convert(ReadPlain read_plain) {
    T* values = result_.values.mutable_data<T>();
    const Field* field = reinterpret_cast<const Field*>(grid_.fields.get()) + column_;
    const char* bytes = reinterpret_cast<const char*>(grid_.bytes.get());
    const size_t width = grid_.width;
    const size_t rows = grid_.rows();
    const bool has_null_text = rules_.null_text.has_value();
    for (size_t row = 0; row < rows; ++row, field += width) {
      const std::string_view text(bytes + field->begin, field->size());
      if (read_plain(text, values[row]) && !(has_null_text && rules_.means_null(text))) continue;
      values[row] = read_slowly(row).as<T>();
      if (stopped_) return;
    }
  }

  void convert_doubles() {
    const std::optional<char> mark = plan_.spelling.decimal_mark;
    const fast_float::parse_options format(fast_float::chars_format::general, mark.value_or('.'));
    convert<double>([mark, format](std::string_view text, double& number) {
      if (text.empty() || text.back() < '0' || text.back() > '9') return false;
      if (!mark && text.find('.') != std::string_view::npos) return false;
      const auto [end, error] = fast_float::from_chars_advanced(text.data(), text.data() + text.size(), number, format);
      return error == std::errc() && end == text.data() + text.size() && std::isfinite(number);
    });
  }

  /// For a type in the Text form whose values have to be parsed, such as JSONB or an array.
  void convert_encoded() {
    const auto owner = std::make_shared<TextArena>();
    for (size_t row = 0; row < grid_.rows() && !stopped_; ++row) {
      result_.values.mutable_data<std::string_view>()[row] = owner->add(read_slowly(row).as<std::string_view>());
    }
    result_.values.set_text_owner(owner);
  }

  void convert_text() {
    auto* values = result_.values.mutable_data<std::string_view>();
    const auto owner = std::make_shared<TextArena>();
    const std::string_view null_text = rules_.null_text ? std::string_view(*rules_.null_text) : std::string_view();
    // Copy the text if rows are wide or few, so that a few small values do not keep a whole chunk in memory.
    const bool copies = grid_.rows() == 0 || grid_.row_offsets.back() / grid_.rows() > 512 || grid_.rows() < 64;
    if (!copies) owner->keep_alive(grid_.bytes);
    for (size_t row = 0; row < grid_.rows() && !stopped_; ++row) {
      const Field field = grid_.at(row, column_);
      const bool is_bare = field.kind() == FieldKind::Bare;
      const std::string_view text = is_bare && rules_.trim ? trimmed(grid_.text(field)) : grid_.text(field);
      const bool may_be_null = is_bare || (rules_.is_json && rules_.null_text);
      if (field.kind() >= FieldKind::Null || (may_be_null && text == null_text)) {
        values[row] = owner->add(missing(row).as<std::string_view>());
      } else {
        values[row] = copies ? owner->add(text) : text;
        result_.keeps_spaces |= is_bare && (text.starts_with(' ') || text.ends_with(' '));
      }
    }
    result_.values.set_text_owner(owner);
  }

  [[gnu::noinline]] Value read_slowly(size_t row) {
    const std::string_view text = trimmed(grid_.text(grid_.at(row, column_)));
    if (text.empty()) return missing(row);
    if (!rules_.means_null(text)) {
      ParsedValue reading = read_value(text, type_, plan_.spelling);
      if (reading.value) return std::move(*reading.value);
      if (reading.is_undecided) {
        stopped_ = result_.is_undecided = true;
        return {};
      }
      // In a type that has no NaN, the word can only mean a missing value.
      if (rules_.null_text || !same_name(text, "nan")) {
        ValueError error = value_error(text, type_, plan_.spelling);
        return refuse(row, error.state, std::move(error.message));
      }
    }
    if (!rules_.null_text && result_.null_words.count++ == 0) result_.null_words.first = text;
    return missing(row);
  }

  Value missing(size_t row) {
    const Value& fallback = plan_.column.default_value;
    if (!fallback.is_null() && grid_.at(row, column_).kind() == FieldKind::Absent) return fallback;
    if (plan_.column.not_null) {
      return refuse(row, sqlstate::not_null_violation, "the value is missing, but the column is NOT NULL");
    }
    result_.values.mutable_nulls()[row] = 1;
    return {};
  }

  Value refuse(size_t row, SqlState state, std::string message) {
    grid_.problems.push_back({grid_.row_offsets[row], column_, state, std::move(message)});
    stopped_ = !all_problems_;
    return {};
  }

  FieldGrid& grid_;
  size_t column_;
  const ColumnPlan& plan_;
  const FieldRules& rules_;
  Type type_;
  bool all_problems_;
  bool stopped_ = false;
  ConvertedColumn result_;
};

}  // namespace

ConvertedColumn convert_column(FieldGrid& grid, size_t column, const ColumnPlan& plan, const FieldRules& rules,
                               bool all_problems) {
  return Converter(grid, column, plan, rules, all_problems).run();
}

Vector default_values(const storage::Column& column, size_t rows) {
  return Vector::constant(column.default_value.is_null() ? Value::null(column.type) : column.default_value, rows);
}

}  // namespace coppice::ingest
