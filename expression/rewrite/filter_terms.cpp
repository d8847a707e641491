#include "expression/rewrite/filter_terms.h"

#include <algorithm>
#include <unordered_map>

#include "expression/tree/build.h"
#include "expression/tree/node.h"

namespace coppice::expression {
namespace {

/// The terms of `expr` as an And or an Or, which may be `expr` alone.
std::span<const ExprPtr> terms_of(const ExprPtr& expr, ExprKind connective) {
  return expr->kind == connective ? std::span(expr->children) : std::span(&expr, 1);
}

/// The sets on one expression, or the repeats of one other term.
using Group = Exprs;

const Expr& subject_of(const Expr& term) {
  return term.kind == ExprKind::InSet ? *term.children[0] : term;
}

/// In the order of their first terms.
std::vector<Group> grouped(const Exprs& terms, ExprKind connective) {
  std::vector<Group> groups;
  std::unordered_multimap<uint64_t, size_t> by_hash;
  for (const ExprPtr& nested : terms) {
    for (const ExprPtr& term : terms_of(nested, connective)) {
      const uint64_t hash = hash_expr(subject_of(*term));
      const auto [first, last] = by_hash.equal_range(hash);
      const auto known = std::find_if(first, last, [&](const auto& entry) {
        const Expr& other = *groups[entry.second][0];
        return other.kind == term->kind && same_expr(subject_of(other), subject_of(*term));
      });
      if (known != last) {
        groups[known->second].push_back(term);
        continue;
      }
      if (!is_volatile(*term)) by_hash.emplace(hash, groups.size());
      groups.push_back({term});
    }
  }
  return groups;
}

/// By halves, so that thousands of sets cost n log n.
ValueSet merged(std::span<const ExprPtr> sets, ExprKind connective) {
  const auto merge = connective == ExprKind::And ? &ValueSet::intersected : &ValueSet::united;
  if (sets.size() == 1) return *sets[0]->set;
  if (sets.size() == 2) return (*sets[0]->set.*merge)(*sets[1]->set);
  const size_t half = sets.size() / 2;
  return (merged(sets.first(half), connective).*merge)(merged(sets.subspan(half), connective));
}

ExprPtr connect(const Exprs& terms, ExprKind connective) {
  if (terms.size() == 1) return terms[0];
  const bool deciding = connective == ExprKind::Or;
  Exprs kept;
  Exprs fallible;
  for (const Group& group : grouped(terms, connective)) {
    ExprPtr term = group[0];
    if (group.size() > 1 && term->kind == ExprKind::InSet)
      term = set_term(term->children[0], merged(group, connective));
    if (term->kind != ExprKind::Constant) {
      (can_fail(*term) ? fallible : kept).push_back(std::move(term));
    } else if (term->value.is_true() == deciding) {
      return term;
    }
  }
  kept.insert(kept.end(), fallible.begin(), fallible.end());
  if (kept.empty()) return constant_term(!deciding);
  return kept.size() == 1 ? kept[0] : make_node(connective, TypeId::Boolean, std::move(kept));
}

bool is_among(const ExprPtr& term, std::span<const ExprPtr> terms) {
  return std::ranges::any_of(terms, [&](const ExprPtr& other) { return same_expr(*term, *other); });
}

/// A term that can fail stays in its branches, behind whatever guards it there.
Exprs terms_common_to(const Exprs& branches) {
  Exprs common;
  for (const ExprPtr& term : terms_of(branches[0], ExprKind::And)) {
    const auto has_term = [&](const ExprPtr& branch) { return is_among(term, terms_of(branch, ExprKind::And)); };
    if (std::all_of(branches.begin() + 1, branches.end(), has_term) && !can_fail(*term) && !is_volatile(*term)) {
      common.push_back(term);
    }
  }
  return common;
}

}  // namespace

ExprPtr constant_term(bool value) {
  return make_constant(Value::boolean(value));
}

ExprPtr set_term(const ExprPtr& tested, ValueSet set) {
  if (set.is_empty() || (set.has_every_value() && set.has_null())) return constant_term(set.has_null());
  return make_in_set(tested, std::move(set));
}

ExprPtr all_terms(const Exprs& terms) {
  return connect(terms, ExprKind::And);
}

// (a AND b) OR (a AND c) = a AND (b OR c)
ExprPtr any_term(const Exprs& terms) {
  ExprPtr any = connect(terms, ExprKind::Or);
  if (any->kind != ExprKind::Or) return any;
  Exprs common = terms_common_to(any->children);
  if (common.empty()) return any;
  Exprs remainders;
  remainders.reserve(any->children.size());
  for (const ExprPtr& branch : any->children) {
    Exprs own;
    for (const ExprPtr& term : terms_of(branch, ExprKind::And)) {
      if (!is_among(term, common)) own.push_back(term);
    }
    remainders.push_back(all_terms(own));
  }
  common.push_back(any_term(remainders));
  return all_terms(common);
}

}  // namespace coppice::expression
