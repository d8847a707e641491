#include "exec/aggregate/aggregation.h"

#include <algorithm>

namespace coppice::exec {

AggregateInputs::AggregateInputs(const planner::AggregateNode& node, Layout layout) {
  for (const planner::Output& group : node.groups) projection.add(group.expr, layout);
  measures.reserve(node.aggregates.size());
  for (const planner::AggregateOutput& aggregate : node.aggregates) {
    const expression::Exprs inputs = accumulator_inputs(aggregate.call);
    std::vector<size_t> columns;
    columns.reserve(inputs.size());
    for (const expression::ExprPtr& input : inputs) columns.push_back(projection.find_or_add(input, layout));

    Measure& measure = measures.emplace_back(Measure{.call = &aggregate.call, .input_count = columns.size()});
    if (needs_distinct_inputs(aggregate.call)) {
      measure.pass = std::find(passes.begin() + 1, passes.end(), columns) - passes.begin();
      if (measure.pass == passes.size()) passes.push_back(std::move(columns));
    } else {
      std::vector<size_t>& plain = passes[0];
      measure.first_input = std::ranges::search(plain, columns).begin() - plain.begin();
      if (measure.first_input == plain.size()) plain.insert(plain.end(), columns.begin(), columns.end());
    }
  }
}

Aggregation::Aggregation(const AggregateInputs& inputs, std::span<const size_t> keys, const QueryContext& context)
    : needs_first_pass_(inputs.passes.size() == 1 ||
                        std::ranges::find(inputs.measures, size_t{0}, &Measure::pass) != inputs.measures.end()) {
  const std::vector<Type> types = inputs.projection.types();
  passes_.reserve(inputs.passes.size());
  for (const std::vector<size_t>& pass_inputs : inputs.passes) {
    const bool is_first = passes_.empty();
    std::vector<size_t> columns(keys.begin(), keys.end());
    columns.insert(columns.end(), pass_inputs.begin(), pass_inputs.end());
    std::vector<Type> key_types(is_first ? keys.size() : columns.size());
    for (size_t i = 0; i < key_types.size(); ++i) key_types[i] = types[columns[i]];
    const std::span<const Measure> measures = std::span(inputs.measures).first(is_first ? inputs.measures.size() : 0);
    passes_.push_back({std::move(columns), std::make_shared<Grouping>(std::move(key_types), measures, context)});
  }
}

void Aggregation::add(size_t worker, const Batch& rows) {
  for (Pass& pass : std::span(passes_).subspan(needs_first_pass_ ? 0 : 1)) {
    pass.grouping->add(worker, pick_columns(rows, pass.columns));
  }
}

std::shared_ptr<Grouping> Aggregation::finish() {
  std::shared_ptr<Grouping> result = std::move(passes_[0].grouping);
  for (Pass& pass : std::span(passes_).subspan(1)) {
    const std::shared_ptr<Grouping> distinct_rows = std::move(pass.grouping);
    distinct_rows->finish();
    result->start_next_pass();
    result->add_all(*Grouping::results(distinct_rows));
  }
  result->finish();
  return result;
}

}  // namespace coppice::exec
