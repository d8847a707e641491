// The one registry of functions, and how other folders look into it.
#include <algorithm>
#include <array>

#include "common/text/names.h"
#include "expression/aggregates/aggregate.h"
#include "expression/functions/calls.h"
#include "expression/functions/families.h"
#include "expression/functions/function.h"

namespace coppice::expression {
namespace {

struct Alias {
  std::string_view spelling;
  std::string_view name;
};

constexpr auto aliases = std::to_array<Alias>({
    {"array_to_json", "to_json"},
    {"ceiling", "ceil"},
    {"uuidv4", "gen_random_uuid"},
    {"char_length", "length"},
    {"character_length", "length"},
    {"datepart", "date_part"},
    {"datetrunc", "date_trunc"},
    {"datediff", "date_diff"},
    {"extract", "date_part"},
    {"len", "length"},
    {"log10", "log"},
    {"mod", "%"},
    {"position", "strpos"},
    {"pow", "^"},
    {"power", "^"},
    {"substr", "substring"},
    {"time_bucket", "date_bin"},
    {"trim", "btrim"},
    {"~~", "like"},
    {"~~*", "ilike"},
});

const Functions& all_functions() {
  static const Functions functions = [] {
    Functions all;
    // The order settles what untyped arguments mean. Numbers come first, so `'1' + 2` is a sum of numbers. Patterns
    // come before text, so `substring(x, '[0-9]')` is a search. Text comes before BYTEA, so `length('a')` counts
    // characters. The families in front of their plainer relatives accept only operands of their own types.
    for (const auto family : {numeric_functions,      arithmetic_functions,    conditional_functions,
                              time_zone_functions,    date_functions,          date_arithmetic_functions,
                              date_format_functions,  time_of_day_functions,   like_functions,
                              mathematical_functions, number_format_functions, regular_expression_functions,
                              rounding_functions,     bitwise_functions,       array_functions,
                              json_reading_functions, json_building_functions, text_functions,
                              binary_functions,       cast_functions,          packed_row_functions}) {
      std::ranges::move(family(), std::back_inserter(all));
    }
    std::ranges::stable_sort(all, {}, &Function::name);
    return all;
  }();
  return functions;
}

std::optional<TimeCall> as_time_call(const Expr& expr, std::string_view name) {
  if (function_name(expr) != name || expr.children.size() != 2 || expr.children[1]->type.id == TypeId::Interval)
    return std::nullopt;
  const Value* unit_name = constant_of(*expr.children[0]);
  const auto unit = unit_name ? time_unit_named(unit_name->as<std::string_view>()) : std::nullopt;
  return unit ? std::optional(TimeCall{*unit, expr.children[1]}) : std::nullopt;
}

std::string_view main_name(std::string_view name) {
  const auto* alias = std::ranges::find(aliases, name, &Alias::spelling);
  return alias == aliases.end() ? name : alias->name;
}

}  // namespace

std::span<const Function> functions_named(std::string_view name) {
  return std::ranges::equal_range(all_functions(), main_name(name), {}, &Function::name);
}

const std::vector<std::string>& function_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> all = {"coalesce"};
    for (const Function& function : all_functions()) {
      if (!function.is_internal) all.emplace_back(function.name);
    }
    for (const Alias& alias : aliases) all.emplace_back(alias.spelling);
    for (const std::string_view aggregate : aggregate_names()) all.emplace_back(aggregate);
    std::erase_if(all, is_operator);
    std::ranges::sort(all);
    all.erase(std::unique(all.begin(), all.end()), all.end());
    return all;
  }();
  return names;
}

std::string_view function_name(const Expr& expr) {
  return expr.kind == ExprKind::Call ? expr.function->name : std::string_view();
}

std::optional<TimeCall> as_date_trunc(const Expr& expr) {
  auto call = as_time_call(expr, "date_trunc");
  return call && call->unit <= TimeUnit::Millennium ? call : std::nullopt;
}

std::optional<TimeCall> as_date_part(const Expr& expr) {
  return as_time_call(expr, "date_part");
}

bool decides_type(std::string_view function, size_t argument) {
  const std::string spelling = lower_case(function);
  const std::string_view name = main_name(spelling);
  return argument == 0 ? name == "date_part" : argument == 1 && (name == "round" || name == "trunc");
}

}  // namespace coppice::expression
