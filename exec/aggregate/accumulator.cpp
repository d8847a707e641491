#include "exec/aggregate/accumulator.h"

#include "exec/aggregate/families.h"
#include "expression/tree/build.h"

namespace coppice::exec {

using expression::AggregateCall;
using Kind = expression::AggregateKind;

std::unique_ptr<Accumulator> make_accumulator(const AggregateCall& call, const QueryContext& context) {
  switch (call.kind) {
    case Kind::CountRows:
    case Kind::Count:
      return make_count();
    case Kind::Sum:
    case Kind::Average:
      return make_sum(call);
    case Kind::Min:
    case Kind::Max:
    case Kind::BoolAnd:
    case Kind::BoolOr:
      return make_extreme(call);
    case Kind::StringAgg:
      return make_string_agg(call, context);
    case Kind::PercentileCont:
    case Kind::PercentileDisc:
      return make_percentile(call);
    case Kind::ApproxCountDistinct:
    case Kind::Sketch:
    case Kind::MergeSketches:
    case Kind::CountSketches:
      return make_sketch(call);
    default:
      return make_variance(call);
  }
}

expression::Exprs accumulator_inputs(const AggregateCall& call) {
  expression::Exprs inputs = call.arguments;
  if (call.kind == Kind::PercentileCont || call.kind == Kind::PercentileDisc) inputs.resize(1);
  if (call.kind == Kind::StringAgg) {
    for (const expression::SortKey& key : call.order) inputs.push_back(key.expr);
  }
  if (!call.filter) return inputs;

  if (inputs.empty()) inputs.push_back(expression::make_constant(Value::boolean(true)));
  for (size_t i = 0; i < inputs.size(); ++i) {
    if (i == 0 || expression::can_fail(*inputs[i]))
      inputs[i] = expression::make_case({call.filter, inputs[i]}, nullptr);
  }
  return inputs;
}

bool needs_distinct_inputs(const AggregateCall& call) {
  const bool ignores_repeats = call.kind == Kind::Min || call.kind == Kind::Max || call.kind == Kind::BoolAnd ||
                               call.kind == Kind::BoolOr || call.kind == Kind::ApproxCountDistinct;
  return call.distinct && !ignores_repeats;
}

bool has_small_state(const AggregateCall& call) {
  return call.kind <= Kind::StddevPopulation && !needs_distinct_inputs(call);
}

bool depends_on_input_order(const AggregateCall& call) {
  return call.kind == Kind::StringAgg && call.order.empty() && !call.distinct;
}

}  // namespace coppice::exec
