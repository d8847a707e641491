#include "index/cube/design/design.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "common/types/bytes.h"
#include "expression/aggregates/aggregate.h"
#include "expression/tree/serialize.h"

namespace coppice::index::cube {
namespace {

constexpr uint8_t design_version = 2;

void write_sets(ByteWriter& out, const std::vector<LevelSet>& sets) {
  out.count(sets.size());
  for (const LevelSet set : sets) out.count(set);
}

std::vector<LevelSet> read_sets(ByteReader& in) {
  std::vector<LevelSet> sets;
  for (uint64_t left = in.count(); left > 0; --left) sets.push_back(in.count());
  return sets;
}

[[noreturn]] void refuse_state() {
  throw Error(sqlstate::data_corrupted, "a cube has a measure of an unknown kind");
}

void add_state_of_format_1(Design& design, uint8_t kind, expression::ExprPtr argument) {
  constexpr std::array<std::string_view, 7> functions{
      "", "count", "sum", "min", "max", "variance", "approx_count_distinct"};
  if (kind == 0 || kind >= functions.size()) refuse_state();

  // Format 1 stored the argument of a variance with a cast to DOUBLE.
  const bool was_cast = functions[kind] == "variance" && argument->kind == expression::ExprKind::Cast;
  if (was_cast && argument->children[0]->type.is_numeric()) argument = argument->children[0];
  const expression::AggregateCall call = expression::make_aggregate(functions[kind], {argument});
  design.has_outdated_runs |= call.type == TypeId::Double && !call.function->ignores_repeats;
  for (const expression::AggregateCall& state : states_of(call)) design.add_state(state);
}

}  // namespace

std::vector<size_t> levels_in(LevelSet set) {
  std::vector<size_t> levels;
  levels.reserve(std::popcount(set));
  for (; set != 0; set &= set - 1) levels.push_back(std::countr_zero(set));
  return levels;
}

bool Design::subtracts() const {
  return std::ranges::all_of(states, [](const State& state) { return state.traits().subtracts; });
}

std::vector<LevelSet> Design::grains_of(LevelSet node) const {
  std::vector<LevelSet> grains;
  grains.reserve(dimensions.size());
  for (const Dimension& dimension : dimensions) {
    if (const LevelSet grain = node & dimension.levels()) grains.push_back(grain);
  }
  return grains;
}

size_t Design::add_state(const expression::AggregateCall& call) {
  for (size_t i = 0; i < states.size(); ++i) {
    if (same_aggregate(states[i].call, call)) return i;
  }
  State state{call};
  if (state.traits().subtracts && !state.is_count())
    state.count = add_state(expression::make_aggregate("count", call.arguments));
  states.push_back(std::move(state));
  return states.size() - 1;
}

std::string Design::serialize() const {
  ByteWriter out;
  out.fixed(design_version);
  out.text(sql);
  out.text(suspension_reason);
  for (const uint64_t number :
       {uint64_t{join_count}, max_search_cost, max_size, layout.planned_rows, layout.search_cost, layout.update_cost}) {
    out.count(number);
  }
  out.count(levels.size());
  for (const expression::ExprPtr& level : levels) expression::write_expr(out, *level);
  out.count(dimensions.size());
  for (const Dimension& dimension : dimensions) {
    out.text(dimension.name);
    write_sets(out, dimension.grains);
  }
  out.count(states.size() - 1);
  for (size_t i = 1; i < states.size(); ++i) {
    out.text(states[i].call.function->name);
    expression::write_expr(out, *states[i].argument());
  }
  out.count(layout.spines.size());
  for (const Spine& spine : layout.spines) write_sets(out, spine);
  return out.take();
}

Design Design::parse(std::string_view bytes, std::span<const storage::Lookup> lookups) {
  ByteReader in(bytes);
  const auto read_expr = [&] { return storage::upgrade_column_keys(expression::read_expr(in), lookups); };
  const auto version = in.fixed<uint8_t>();
  if (version > design_version) {
    throw Error(sqlstate::feature_not_supported, "a cube has format {}, and this release reads up to format {}",
                version, design_version);
  }
  Design design;
  design.sql = in.text();
  design.suspension_reason = in.text();
  design.join_count = in.count();
  for (uint64_t* number : {&design.max_search_cost, &design.max_size, &design.layout.planned_rows,
                           &design.layout.search_cost, &design.layout.update_cost}) {
    *number = in.count();
  }
  for (uint64_t left = in.count(); left > 0; --left) design.levels.push_back(read_expr());
  for (uint64_t left = in.count(); left > 0; --left) {
    design.dimensions.push_back({std::string(in.text()), read_sets(in)});
  }
  for (uint64_t left = in.count(); left > 0; --left) {
    if (version == 1) {
      const auto kind = in.fixed<uint8_t>();
      add_state_of_format_1(design, kind, read_expr());
      continue;
    }
    const expression::AggregateFunction* function = expression::find_aggregate(in.text());
    if (!function || !function->as_state) refuse_state();
    design.add_state(expression::make_aggregate(function->name, {read_expr()}));
  }
  for (uint64_t left = in.count(); left > 0; --left) design.layout.spines.push_back(read_sets(in));
  if (design.levels.size() <= design.join_count || design.levels.size() > max_levels) {
    throw Error(sqlstate::data_corrupted, "a cube has {} levels", design.levels.size());
  }
  return design;
}

}  // namespace coppice::index::cube
