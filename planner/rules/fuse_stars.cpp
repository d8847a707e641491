// F join D on probe(F) = D.key, with D.key unique, has at most one row for each row of F. So it is F with more columns,
// and a condition that the look-up found something.
#include <optional>

#include "common/runtime/error.h"
#include "expression/rewrite/simplify.h"
#include "expression/tree/build.h"
#include "planner/rules/rewriting.h"
#include "planner/rules/rules.h"
#include "star/lookup_keys.h"

namespace coppice::planner {
namespace {

using expression::ExprKind;
using storage::Lookup;

// A look-up holds the dimension's columns in memory. Past this a hash join, which holds only the rows that pass,
// serves.
constexpr uint64_t most_dimension_rows = uint64_t{1} << 23;
constexpr uint64_t memory_for_each_dimension_row = 512;

/// An equality of a join that could be a key of a look-up.
struct KeyCandidate {
  Lookup::Key key;
  ExprPtr condition;
};
using KeyCandidates = std::vector<KeyCandidate>;

KeyCandidates key_candidates(const Exprs& conditions, const Plan& fact, const Plan& dimension) {
  const auto is_over = [](const ExprPtr& side, const Plan& plan) {
    const std::vector<Output>& outputs = plan.as<StarNode>()->columns;
    bool covered = true;
    for_each_column(side, [&](const ExprPtr& column) {
      covered &= std::ranges::find(outputs, column->column, &Output::key) != outputs.end();
    });
    return covered && can_substitute(side, outputs);
  };
  KeyCandidates candidates;
  for (const ExprPtr& condition : conditions) {
    for (size_t side = 0; side < 2 && condition->kind == ExprKind::Compare; ++side) {
      const ExprPtr& probe = condition->children[side];
      const ExprPtr& column = condition->children[1 - side];
      if (!is_over(column, dimension) || !is_over(probe, fact)) continue;
      auto key = star::as_lookup_key(substitute(probe, fact.as<StarNode>()->columns), condition->comparison,
                                     substitute(column, dimension.as<StarNode>()->columns));
      if (key) candidates.push_back({std::move(*key), condition});
    }
  }
  return candidates;
}

Lookup lookup_by(const KeyCandidates& chosen, const storage::Table& table) {
  std::vector<Lookup::Key> keys(chosen.size());
  std::ranges::transform(chosen, keys.begin(), &KeyCandidate::key);
  return Lookup::make(table.id, std::move(keys));
}

bool has_structure_with(const storage::Table& fact, const Lookup& lookup) {
  return std::ranges::any_of(fact.structures, [&](const storage::StructurePtr& structure) {
    return std::ranges::find(structure->lookups, lookup) != structure->lookups.end();
  });
}

/// The sets of candidates to try as a look-up's keys, in order: those by which a structure joins the table, so that it
/// can serve; each one alone; and all together.
std::vector<KeyCandidates> key_choices(const KeyCandidates& candidates, const storage::Table& fact,
                                       storage::TableId table) {
  if (candidates.size() == 1) return {candidates};
  std::vector<KeyCandidates> choices;
  for (const storage::StructurePtr& structure : fact.structures) {
    for (const Lookup& lookup : structure->lookups) {
      KeyCandidates used = candidates;
      std::erase_if(used,
                    [&](const KeyCandidate& candidate) { return std::ranges::count(lookup.keys, candidate.key) == 0; });
      if (lookup.table == table && used.size() == lookup.keys.size()) choices.push_back(std::move(used));
    }
  }
  for (const KeyCandidate& candidate : candidates) choices.push_back({candidate});
  choices.push_back(candidates);
  return choices;
}

/// Says the expressions of a dimension's own star in the terms of the star that looks it up.
class Graft {
 public:
  /// Adds the look-up to `fact`, and after it the dimension's own. Returns false, and changes nothing, if it cannot.
  bool attach(Star& fact, const Lookup& lookup, const Star& dimension, QueryContext& context) {
    const size_t before = fact.dimensions.size();
    ids_.emplace_back(storage::LookupId::None, lookup.id);
    bool attached = fact.add_dimension(lookup, dimension.fact, context);
    for (auto child = dimension.dimensions.begin(); attached && child != dimension.dimensions.end(); ++child) {
      std::vector<Lookup::Key> keys = child->lookup.keys;
      for (Lookup::Key& key : keys) key.probe = expression::simplify((*this)(key.probe));
      const Lookup moved = Lookup::make(child->lookup.table, std::move(keys));
      ids_.emplace_back(child->lookup.id, moved.id);
      attached = fact.add_dimension(moved, child->table, context);
    }
    if (!attached) fact.dimensions.resize(before);
    return attached;
  }

  ExprPtr operator()(const ExprPtr& expr) const {
    return expression::replace(expr, [&](const ExprPtr& node) -> ExprPtr {
      if (node->kind != ExprKind::Column) return nullptr;
      storage::StarColumn column = storage::StarColumn::of(node->column);
      column.lookup = std::ranges::find(ids_, column.lookup, &Renaming::first)->second;
      return expression::make_column(column.key(), node->type, node->name);
    });
  }

 private:
  using Renaming = std::pair<storage::LookupId, storage::LookupId>;
  std::vector<Renaming> ids_;
};

/// What must hold for a fact row to have a row in the filtered dimension.
Exprs match_conditions(const Dimension& joined, const Star& dimension, const Graft& graft) {
  const auto is_own = [](ColumnKey key) { return !storage::is_looked_up(key); };
  Exprs conditions;
  bool implied = false;
  for (const ExprPtr& condition : dimension.conditions) {
    conditions.push_back(graft(condition));
    implied = implied || (!can_fail(*condition) && expression::rejects_nulls(condition, is_own));
  }
  if (!implied) conditions.insert(conditions.begin(), joined.found_condition());
  return conditions;
}

/// Makes the join a look-up of `fact`, if the keys are unique.
bool add_lookup(StarNode& fact, const StarNode& dimension, const KeyCandidates& keys, JoinKind kind,
                QueryContext& context) {
  const storage::Table& table = *dimension.star.fact;
  const Lookup lookup = lookup_by(keys, table);
  const bool fits = table.row_count() <= std::min(most_dimension_rows, memory_budget() / memory_for_each_dimension_row);
  Graft graft;
  if ((!fits && !has_structure_with(*fact.star.fact, lookup)) ||
      !graft.attach(fact.star, lookup, dimension.star, context))
    return false;

  const Exprs matched = match_conditions(*fact.star.find(lookup.id), dimension.star, graft);
  const bool outer = kind == JoinKind::Left || kind == JoinKind::Single;
  if (!outer) fact.star.conditions.insert(fact.star.conditions.end(), matched.begin(), matched.end());
  if (kind == JoinKind::Semi) return true;
  for (const Output& output : dimension.columns) {
    ExprPtr expr = graft(output.expr);
    const bool is_null_if_missing =
        output.expr->kind == ExprKind::Column && !storage::is_looked_up(output.expr->column);
    if (outer && (!dimension.star.conditions.empty() || !is_null_if_missing)) {
      expr = expression::make_case({expression::make_and(matched), expr}, nullptr);
    }
    fact.columns.push_back({output.key, std::move(expr), output.name});
  }
  return true;
}

/// Moves into the star the conditions that read only its columns.
void absorb_conditions(Plan& plan, Exprs& conditions) {
  auto& node = *plan.as<StarNode>();
  const KeySet keys(plan);
  std::erase_if(conditions, [&](const ExprPtr& condition) {
    if (!keys.covers(condition) || is_volatile(*condition) || !can_substitute(condition, node.columns)) return false;
    append_substituted(condition, node.columns, node.star.conditions);
    return true;
  });
}

/// Tables with join indexes or cubes come first, since those only serve a star around them. Then the larger.
std::pair<bool, uint64_t> claim_to_be_fact(const PlanPtr& relation) {
  const auto* node = relation->as<StarNode>();
  if (!node) return {};
  const auto joins = [](const storage::StructurePtr& structure) { return !structure->lookups.empty(); };
  return {std::ranges::any_of(node->star.fact->structures, joins), node->star.fact->row_count()};
}

/// Returns whether `other` has become a dimension of `fact`. The conditions that are its keys are then removed.
bool absorb_dimension(Plan& fact, const Plan& other, Exprs& conditions, QueryContext& context) {
  auto& node = *fact.as<StarNode>();
  const auto& dimension = *other.as<StarNode>();
  const KeyCandidates candidates = key_candidates(conditions, fact, other);
  if (candidates.empty()) return false;
  for (const KeyCandidates& keys : key_choices(candidates, *node.star.fact, dimension.star.fact->id)) {
    if (!add_lookup(node, dimension, keys, JoinKind::Inner, context)) continue;
    for (const KeyCandidate& key : keys) std::erase(conditions, key.condition);
    return true;
  }
  return false;
}

void absorb_dimensions(Plan& fact, JoinGraph& graph, QueryContext& context) {
  // A new dimension's columns can be the probes of one that was passed over.
  for (bool grew = true; std::exchange(grew, false);) {
    for (PlanPtr& other : graph.relations) {
      if (!other || other.get() == &fact || !other->as<StarNode>()) continue;
      context.check();
      if (!absorb_dimension(fact, *other, graph.conditions, context)) continue;
      other = nullptr;
      grew = true;
    }
  }
  if (!graph.conditions.empty()) absorb_conditions(fact, graph.conditions);
}

PlanPtr fuse_inner_joins(PlanPtr plan, PlanningContext& planning) {
  JoinGraph graph = flatten_joins(std::move(plan));
  for (PlanPtr& relation : graph.relations) relation = fuse_stars(std::move(relation), planning);
  std::ranges::stable_sort(graph.relations, std::greater(), claim_to_be_fact);
  for (const PlanPtr& relation : graph.relations) {
    if (relation && relation->as<StarNode>()) absorb_dimensions(*relation, graph, planning.context);
  }
  PlanPtr result;
  for (PlanPtr& relation : graph.relations) {
    if (relation) result = result ? make_plan(JoinNode{}, std::move(result), std::move(relation)) : std::move(relation);
  }
  if (!is_inner_join(*result)) return filtered(std::move(result), std::move(graph.conditions));
  Exprs& conditions = result->as<JoinNode>()->conditions;
  conditions.insert(conditions.end(), graph.conditions.begin(), graph.conditions.end());
  return result;
}

/// Returns whether the first input now does the work of `plan` too.
bool fuse_into_input(Plan& plan, PlanningContext& planning) {
  auto& input = *plan.inputs[0]->as<StarNode>();
  if (auto* filter = plan.as<FilterNode>()) {
    absorb_conditions(*plan.inputs[0], filter->conditions);
    return filter->conditions.empty();
  }
  if (auto* project = plan.as<ProjectNode>()) {
    const bool merges = std::ranges::all_of(project->columns, [&](const Output& output) {
      return !is_volatile(*output.expr) && can_substitute(output.expr, input.columns);
    });
    if (!merges) return false;
    for (Output& output : project->columns) output.expr = substitute(output.expr, input.columns);
    input.columns = std::move(project->columns);
    return true;
  }
  const auto* join = plan.as<JoinNode>();
  const auto* dimension = join ? plan.inputs[1]->as<StarNode>() : nullptr;
  if (!dimension || (join->kind != JoinKind::Left && join->kind != JoinKind::Single && join->kind != JoinKind::Semi))
    return false;
  const KeyCandidates keys = key_candidates(join->conditions, *plan.inputs[0], *plan.inputs[1]);
  return !keys.empty() && keys.size() == join->conditions.size() &&
         add_lookup(input, *dimension, keys, join->kind, planning.context);
}

}  // namespace

PlanPtr fuse_stars(PlanPtr plan, PlanningContext& planning) {
  if (auto* table = plan->as<TableNode>()) {
    storage::TablePtr fact = planning.snapshot->find_table(table->table);
    if (!fact) throw Error(sqlstate::undefined_table, "a table that the statement reads has been dropped");
    return make_plan(StarNode{{std::move(fact)}, std::move(table->columns)});
  }
  if (is_inner_join(*plan)) return fuse_inner_joins(std::move(plan), planning);
  for (PlanPtr& input : open_inputs(*plan)) input = fuse_stars(std::move(input), planning);
  const bool fused = !plan->inputs.empty() && plan->inputs[0]->as<StarNode>() && fuse_into_input(*plan, planning);
  return fused ? std::move(plan->inputs[0]) : std::move(plan);
}

}  // namespace coppice::planner
