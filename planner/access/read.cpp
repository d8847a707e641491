#include "planner/access/read.h"

#include <algorithm>

#include "common/types/hash.h"
#include "expression/functions/calls.h"
#include "expression/tree/build.h"
#include "expression/tree/serialize.h"

namespace coppice::planner {
namespace {

using expression::AggregateCall;
using expression::Expr;
using expression::ExprKind;

uint64_t mixed(uint64_t first, uint64_t second) {
  return hash_of(static_cast<int64_t>(combine_hashes(first + 1, second)));
}

uint64_t shape_of(const Expr& expr) {
  uint64_t hash = mixed(static_cast<uint64_t>(expr.kind), expr.column);
  if (expr.kind == ExprKind::InList) return mixed(hash, shape_of(*expr.children[0]));
  if (expr.kind == ExprKind::Call) {
    hash = mixed(hash, hash_of(expression::function_name(expr)));
    // The unit of date_trunc or extract is part of the query's shape, unlike other constants.
    const bool has_unit = expression::as_date_trunc(expr) || expression::as_date_part(expr);
    if (has_unit) hash = mixed(hash, hash_expr(*expr.children[0]));
  }
  for (const ExprPtr& child : expr.children) hash = mixed(hash, shape_of(*child));
  return hash;
}

size_t size_of(const Expr& expr) {
  constexpr size_t bytes_of_a_node = 200;
  size_t size = 1 + (expr.set ? expr.set->ranges().size() : 0);
  if (expr.kind == ExprKind::Constant) size += expr.value.as<std::string_view>().size() / bytes_of_a_node;
  for (const ExprPtr& child : expr.children) size += size_of(*child);
  return size;
}

void write_exprs(ByteWriter& out, const Exprs& exprs) {
  out.count(exprs.size());
  for (const ExprPtr& expr : exprs) expression::write_expr(out, *expr);
}

/// If the probe column has been dropped it gets no type, and the read is never used again.
storage::Lookup parse_lookup_of_format_1(ByteReader& in, const storage::TablePtr& fact) {
  const auto [probe, table, key] = in.fixed<std::array<uint32_t, 3>>();
  const storage::Column* column = fact ? fact->find_column(probe) : nullptr;
  return storage::Lookup::make(
      table,
      {{expression::make_column(storage::star_key(probe), column ? column->type : Type(), column ? column->name : ""),
        key}});
}

std::string_view parse_function(ByteReader& in, uint32_t format) {
  // Format 1 gave a function's position in this list.
  constexpr std::array<std::string_view, 16> numbered{"count",
                                                      "count",
                                                      "sum",
                                                      "avg",
                                                      "min",
                                                      "max",
                                                      "bool_and",
                                                      "bool_or",
                                                      "var_samp",
                                                      "var_pop",
                                                      "stddev_samp",
                                                      "stddev_pop",
                                                      "string_agg",
                                                      "percentile_cont",
                                                      "percentile_disc",
                                                      "approx_count_distinct"};
  return format > 1 ? in.text() : numbered[in.count() % numbered.size()];
}

}  // namespace

Read Read::of(const Star& star, const AggregateNode* aggregate, const Exprs& outputs) {
  Read read{.table = star.fact->id, .conditions = star.conditions, .is_aggregate = aggregate != nullptr};
  read.lookups = star.lookups();
  if (!aggregate) {
    read.outputs = expression::columns_of(outputs);
    return read;
  }
  for (const Output& group : aggregate->groups) read.outputs.push_back(group.expr);
  for (const AggregateOutput& output : aggregate->aggregates) {
    read.calls.push_back(output.call);
    read.calls.back().order.clear();
  }
  return read;
}

Read Read::parse(ByteReader& in, uint32_t format, const storage::Snapshot& snapshot) {
  Read read{.table = in.fixed<storage::TableId>()};
  for (uint64_t left = in.count(); left > 0; --left) {
    read.lookups.push_back(format > 1 ? storage::Lookup::read(in)
                                      : parse_lookup_of_format_1(in, snapshot.find_table(read.table)));
  }
  const auto parse_expr = [&] { return storage::upgrade_column_keys(expression::read_expr(in), read.lookups); };
  const auto parse_exprs = [&] {
    Exprs exprs;
    for (uint64_t left = in.count(); left > 0; --left) exprs.push_back(parse_expr());
    return exprs;
  };
  read.conditions = parse_exprs();
  read.is_aggregate = in.count() != 0;
  read.outputs = parse_exprs();
  for (uint64_t left = in.count(); left > 0; --left) {
    const std::string_view function = parse_function(in, format);
    in.type();  // Skipped, since make_aggregate derives the type.
    AggregateCall& call = read.calls.emplace_back(expression::make_aggregate(function, parse_exprs()));
    call.distinct = in.count() != 0;
    if (in.count() != 0) call.filter = parse_expr();
  }
  return read;
}

void Read::write(ByteWriter& out) const {
  out.fixed(table);
  out.count(lookups.size());
  for (const storage::Lookup& lookup : lookups) lookup.write(out);
  write_exprs(out, conditions);
  out.count(is_aggregate);
  write_exprs(out, outputs);
  out.count(calls.size());
  for (const AggregateCall& call : calls) {
    out.text(call.function->name);
    out.type(call.type);
    write_exprs(out, call.arguments);
    out.count(call.distinct);
    out.count(call.filter != nullptr);
    if (call.filter) expression::write_expr(out, *call.filter);
  }
}

uint64_t Read::shape() const {
  uint64_t unordered = 0;
  for (const storage::Lookup& lookup : lookups) unordered += mixed(lookup.table, static_cast<uint32_t>(lookup.id));
  for (const ExprPtr& condition : conditions) unordered += shape_of(*condition);
  uint64_t hash = mixed(mixed(table, is_aggregate), unordered);
  for (const ExprPtr& output : outputs) hash = mixed(hash, shape_of(*output));
  for (const AggregateCall& call : calls) {
    hash = mixed(hash, hash_of(call.function->name) + call.distinct);
    for (const ExprPtr& argument : call.arguments) hash = mixed(hash, shape_of(*argument));
    if (call.filter) hash = mixed(hash, shape_of(*call.filter));
  }
  return hash;
}

size_t Read::size() const {
  size_t size = 0;
  for (const ExprPtr& condition : conditions) size += size_of(*condition);
  for (const ExprPtr& expr : computed()) size += size_of(*expr);
  return size;
}

Exprs Read::computed() const {
  Exprs exprs = outputs;
  for (const AggregateCall& call : calls) {
    exprs.insert(exprs.end(), call.arguments.begin(), call.arguments.end());
    if (call.filter) exprs.push_back(call.filter);
  }
  return exprs;
}

std::optional<Star> Read::star_in(const storage::Snapshot& snapshot, QueryContext& context) const {
  Star star{.fact = snapshot.find_table(table), .conditions = conditions};
  if (!star.fact || star.add_dimensions(lookups, snapshot, context)) return {};
  const auto exists = [&](const ExprPtr& expr) { return star.has_columns_of(expr); };
  if (!std::ranges::all_of(computed(), exists) || !std::ranges::all_of(conditions, exists)) return {};
  return star;
}

AggregateNode Read::aggregate() const {
  AggregateNode node;
  ColumnKey key = 0;
  for (const ExprPtr& group : outputs) node.groups.push_back({++key, group, ""});
  for (const AggregateCall& call : calls) node.aggregates.push_back({++key, call});
  return node;
}

}  // namespace coppice::planner
