#include "index/cube/build/dictionary.h"

#include "algorithms/sort_order.h"

namespace coppice::index::cube {

void DictionaryBuilder::add(const Vector& values) {
  const Buffer<uint32_t> numbers = values_.number({&values, 1}, values.size());
  codes_.insert(codes_.end(), numbers.begin(), numbers.end());
}

EncodedValues DictionaryBuilder::finish() {
  const Batch distinct{values_.keys(0, values_.size()), values_.size()};
  const SortColumn ascending;
  const Buffer<uint32_t> order = sort_order(distinct, {&ascending, 1}, QueryContext());
  Codes code_of_number(order.size());
  for (uint32_t code = 0; code < order.size(); ++code) code_of_number[order[code]] = code;
  for (uint32_t& code : codes_) code = code_of_number[code];
  return {distinct.columns[0].gather(order), std::move(codes_)};
}

Vector dictionary_of(const Vector& values) {
  DictionaryBuilder builder(values.type());
  builder.add(values);
  return builder.finish().dictionary;
}

std::vector<ClosedRange> codes_in(const Vector& dictionary, const ValueSet& set) {
  const auto last = static_cast<int64_t>(dictionary.size()) - 1;
  if (last < 0 || !dictionary.is_null(last)) return set.positions_in(dictionary);
  std::vector<ClosedRange> codes = set.positions_in(dictionary.slice(0, last));
  if (set.has_null()) codes.push_back({last, last});
  return codes;
}

}  // namespace coppice::index::cube
