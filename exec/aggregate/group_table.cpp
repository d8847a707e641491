#include "exec/aggregate/group_table.h"

namespace coppice::exec {

GroupTable::GroupTable(std::span<const Type> key_types, std::span<const Measure> measures, const QueryContext& context)
    : key_count_(key_types.size()), measures_(measures), keys_(key_types) {
  accumulators_.reserve(measures.size());
  for (const Measure& measure : measures) {
    accumulators_.push_back(make_accumulator(*measure.call, context));
    accumulators_.back()->grow(size());
  }
}

void GroupTable::add(const Batch& rows, size_t pass) {
  const Buffer<uint32_t> groups = groups_of(rows);
  for (size_t i = 0; i < measures_.size(); ++i) {
    const Measure& measure = measures_[i];
    if (measure.pass != pass) continue;
    accumulators_[i]->add(groups,
                          std::span(rows.columns).subspan(key_count_ + measure.first_input, measure.input_count));
  }
}

void GroupTable::merge(const Batch& groups, const GroupTable& source) {
  const Buffer<uint32_t> targets = groups_of(groups);
  const auto* numbers = groups.columns[key_count_].data<int64_t>();
  const Buffer<uint32_t> sources(numbers, numbers + groups.rows);
  for (size_t i = 0; i < accumulators_.size(); ++i) accumulators_[i]->merge(targets, *source.accumulators_[i], sources);
}

Batch GroupTable::results(size_t first, size_t count) {
  Batch batch = keys(first, count);
  batch.columns.reserve(key_count_ + accumulators_.size());
  for (const auto& accumulator : accumulators_) batch.columns.push_back(accumulator->finish(first, count));
  return batch;
}

Buffer<uint32_t> GroupTable::groups_of(const Batch& rows) {
  Buffer<uint32_t> groups = keys_.number(std::span(rows.columns).first(key_count_), rows.columns.back(), rows.rows);
  for (const auto& accumulator : accumulators_) accumulator->grow(size());
  return groups;
}

}  // namespace coppice::exec
