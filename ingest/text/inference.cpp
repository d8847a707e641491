#include "ingest/text/inference.h"

#include <algorithm>
#include <functional>

namespace coppice::ingest {
namespace {

constexpr size_t exact_double_digits = 15;

bool is_time(Type type) {
  return type.id == TypeId::Date || type.id == TypeId::Timestamp;
}

/// Returns the decimal mark with which more values parse as numbers, or nullopt for a tie.
std::optional<char> proven_mark(const ColumnProfile& profile) {
  if (profile.numbers[0].count == profile.numbers[1].count) return std::nullopt;
  return profile.numbers[0].count > profile.numbers[1].count ? '.' : ',';
}

/// Returns the order in which the most values parse as dates, or nullopt for a tie.
std::optional<DateOrder> proven_order(const ColumnProfile& profile) {
  const auto* best = std::ranges::max_element(profile.dates);
  if (std::ranges::count(profile.dates, *best) > 1) return std::nullopt;
  return static_cast<DateOrder>(best - profile.dates.begin());
}

const NumberProfile& numbers_of(const ColumnPlan& plan) {
  return plan.profile.numbers[plan.spelling.decimal_mark.value_or(proven_mark(plan.profile).value_or('.')) == ','];
}

uint64_t dates_of(const ColumnPlan& plan) {
  const auto& dates = plan.profile.dates;
  return plan.spelling.date_order ? dates[static_cast<size_t>(*plan.spelling.date_order)] : std::ranges::max(dates);
}

/// Returns BOOLEAN, DATE, TIMESTAMP or VARCHAR, or DOUBLE for any kind of number.
Type kind_of(const ColumnPlan& plan, const FieldRules& rules) {
  const ColumnProfile& profile = plan.profile;
  if (profile.values == 0) return TypeId::Varchar;
  if (dates_of(plan) == profile.values) return profile.has_time ? TypeId::Timestamp : TypeId::Date;
  // If a JSON file quotes every value of a column, the values are meant as text.
  if (rules.is_json && profile.bare_values == 0) return TypeId::Varchar;
  if (profile.booleans == profile.values) return TypeId::Boolean;
  const NumberProfile& numbers = numbers_of(plan);
  const bool only_lookalikes =
      !rules.is_json && (numbers.words == numbers.count || (numbers.accounting == numbers.count && !numbers.has_mark));
  return numbers.count == profile.values && !profile.code && !only_lookalikes ? TypeId::Double : TypeId::Varchar;
}

/// Chooses a type that keeps every digit of every integer.
Type number_type(const NumberProfile& numbers) {
  const bool is_exact = !numbers.has_exponent && numbers.words == 0;
  if (is_exact && !numbers.has_mark) {
    if (numbers.exceeds_128_bits) return TypeId::Varchar;
    return numbers.exceeds_64_bits ? TypeId::HugeInt : TypeId::BigInt;
  }
  if (numbers.whole_digits <= exact_double_digits) return TypeId::Double;
  if (is_exact && numbers.whole_digits + numbers.fraction_digits <= max_decimal_digits) {
    return Type::decimal(max_decimal_digits, static_cast<int>(numbers.fraction_digits));
  }
  return numbers.integer_digits > exact_double_digits ? TypeId::Varchar : TypeId::Double;
}

/// Explains why a column became text although most of its values suggest another type.
void note_unexpected_text(const ColumnPlan& plan, const FieldRules& rules, Report& report) {
  const ColumnProfile& profile = plan.profile;
  const std::string name = shown(plan.column.name);
  const uint64_t typed = std::max({numbers_of(plan).count, dates_of(plan), profile.booleans});
  if (profile.values == 0 || typed * 2 < profile.values) return;
  if (rules.is_json && profile.bare_values == 0 && dates_of(plan) == 0) return;
  if (const auto& reason = profile.text ? profile.text : profile.code) {
    report.note("column {} is text because of {} on line {}", name, shown(reason->text), reason->line);
  } else {
    report.note("column {} is text, as no one type and spelling fits all its values", name);
  }
}

/// Returns the value that `proof` gives for every column where it gives one, or nullopt if two columns disagree.
template <typename T>
std::optional<T> agreed(std::span<const ColumnPlan> plans,
                        const std::function<std::optional<T>(const ColumnPlan&)>& proof) {
  std::optional<T> common;
  for (const ColumnPlan& plan : plans) {
    const std::optional<T> own = proof(plan);
    if (own && common && own != common) return std::nullopt;
    if (own) common = own;
  }
  return common;
}

[[noreturn]] void throw_ambiguous(const ColumnPlan& plan, const Example& example, std::string_view question) {
  throw Error(sqlstate::bad_file_format, "line {}, column {}: {} reads two ways, and no other value settles it; {}",
              example.line, shown(plan.column.name), shown(example.text), question)
      .at({example.line, plan.source ? *plan.source + 1 : 0});
}

char decimal_mark_of(const ColumnPlan& plan, std::optional<char> of_file, char delimiter) {
  const std::optional<Example>& example = plan.profile.ambiguous_number;
  if (!example) return '.';
  if (of_file) return *of_file;
  // Files with decimal commas usually separate fields with semicolons, and hardly ever with commas.
  if (delimiter == ',' || (delimiter != ';' && !plan.profile.numbers[1].has_mark)) return '.';
  throw_ambiguous(plan, *example, "set decimal to point or comma");
}

std::optional<DateOrder> date_order_of(const ColumnPlan& plan, std::optional<DateOrder> of_file) {
  const ColumnProfile& profile = plan.profile;
  const auto* best = std::ranges::max_element(profile.dates);
  const auto fits = [&](DateOrder order) { return profile.dates[static_cast<size_t>(order)] == *best; };
  if (!profile.ambiguous_date) return static_cast<DateOrder>(best - profile.dates.begin());
  if (of_file && fits(*of_file)) return of_file;
  if (!profile.has_undotted_date && fits(DateOrder::DayFirst)) return DateOrder::DayFirst;
  throw_ambiguous(plan, *profile.ambiguous_date, "set date_format to dmy, mdy or ymd");
}

}  // namespace

void settle_proven_spelling(ColumnPlan& plan) {
  Spelling& spelling = plan.spelling;
  if (plan.column.type.is_numeric() && !spelling.decimal_mark) spelling.decimal_mark = proven_mark(plan.profile);
  if (is_time(plan.column.type) && !spelling.date_order) spelling.date_order = proven_order(plan.profile);
}

void settle_columns(std::span<ColumnPlan> plans, const FieldRules& rules, char delimiter, Report& report) {
  const bool is_new_table = !plans.empty() && plans[0].column.type.id == TypeId::Null;
  for (ColumnPlan& plan : plans) {
    if (is_new_table) plan.column.type = kind_of(plan, rules);
    settle_proven_spelling(plan);
  }
  const auto file_mark = agreed<char>(plans, [](const ColumnPlan& plan) {
    return plan.column.type.is_numeric() ? plan.spelling.decimal_mark : std::nullopt;
  });
  const auto file_order = agreed<DateOrder>(plans, [](const ColumnPlan& plan) {
    return is_time(plan.column.type) ? plan.spelling.date_order : std::nullopt;
  });
  for (ColumnPlan& plan : plans) {
    Type& type = plan.column.type;
    Spelling& spelling = plan.spelling;
    if (type.is_numeric() && !spelling.decimal_mark)
      spelling.decimal_mark = decimal_mark_of(plan, file_mark, delimiter);
    if (is_time(type) && !spelling.date_order) spelling.date_order = date_order_of(plan, file_order);
    if (is_new_table && type.is_numeric()) type = number_type(numbers_of(plan));
    if (is_new_table && type.id == TypeId::Varchar) note_unexpected_text(plan, rules, report);
  }
}

void note_spellings(std::span<const ColumnPlan> plans, const Spelling& given, Report& report) {
  const auto note = [&](std::string_view what, const std::function<bool(const ColumnPlan&)>& applies) {
    std::vector<std::string> names;
    for (const ColumnPlan& plan : plans) {
      if (plan.column.type.id != TypeId::Varchar && applies(plan)) names.push_back(plan.column.name);
    }
    if (!names.empty()) report.note("{}: {}", shown_columns(names), what);
  };
  const auto has_mark = [&](const ColumnPlan& plan, char mark) {
    return !given.decimal_mark && plan.column.type.is_numeric() && plan.spelling.decimal_mark == mark;
  };
  const auto has_order = [&](const ColumnPlan& plan, DateOrder order) {
    const auto& dates = plan.profile.dates;
    const bool matters = plan.profile.ambiguous_date || dates[0] != dates[1] || dates[0] != dates[2];
    return !given.date_order && matters && plan.spelling.date_order == order;
  };
  note("the comma is read as the decimal mark",
       [&](auto& plan) { return has_mark(plan, ',') && numbers_of(plan).has_mark; });
  note("the point is read as the decimal mark, though it could separate thousands",
       [&](auto& plan) { return has_mark(plan, '.') && numbers_of(plan).has_mark && !proven_mark(plan.profile); });
  note("thousands separators are dropped", [](auto& plan) { return numbers_of(plan).is_grouped; });
  note("(12) and 12- are read as negative", [](auto& plan) { return numbers_of(plan).accounting > 0; });
  note("dates are read day first", [&](auto& plan) { return has_order(plan, DateOrder::DayFirst); });
  note("dates are read month first", [&](auto& plan) { return has_order(plan, DateOrder::MonthFirst); });
  note("dates are read year first", [&](auto& plan) { return has_order(plan, DateOrder::YearFirst); });
  note("years of two digits are read as 1969 to 2068", [](auto& plan) { return plan.profile.has_short_year; });
  note("times with a zone are converted to UTC", [](auto& plan) { return plan.profile.has_zone; });
}

}  // namespace coppice::ingest
