// Rows that were read through a dictionary point at the same bytes wherever they have the same text. A function of
// such a column is computed once for each entry that a batch uses, and not once for each row.
#include <algorithm>
#include <array>
#include <bit>

#include "expression/evaluation/step.h"

namespace coppice::expression {
namespace {

struct Repeats {
  TrackedVector<uint32_t> first_rows;
  TrackedVector<uint32_t> entry_of_row;  ///< a position in `first_rows`
};

/// Nothing where too few rows repeat another. Two texts that fall on one slot only cost an entry more.
std::optional<Repeats> find_repeats(const Vector& texts) {
  constexpr size_t sampled_rows = 256;
  constexpr size_t most_entries_in_sample = 232;
  constexpr int slot_bits = 12;
  std::array<uint32_t, size_t{1} << slot_bits> slots{};
  const auto* values = texts.data<std::string_view>();
  Repeats repeats{{0}, TrackedVector<uint32_t>(texts.size())};
  for (uint32_t row = 0; row < texts.size(); ++row) {
    if (row == sampled_rows && repeats.first_rows.size() > most_entries_in_sample) return std::nullopt;
    const std::string_view text = values[row];
    uint32_t& entry = slots[std::bit_cast<uintptr_t>(text.data()) * 0x9e37'79b9'7f4a'7c15 >> (64 - slot_bits)];
    const uint32_t known = repeats.first_rows[entry];
    if (values[known].data() != text.data() || values[known].size() != text.size() ||
        texts.is_null(known) != texts.is_null(row)) {
      entry = static_cast<uint32_t>(repeats.first_rows.size());
      repeats.first_rows.push_back(row);
    }
    repeats.entry_of_row[row] = entry;
  }
  return repeats;
}

class DistinctValuesStep final : public Step {
 public:
  DistinctValuesStep(StepPtr column, StepPtr function) : column_(std::move(column)), function_(std::move(function)) {}

  Vector evaluate(const Frame& frame) const override {
    constexpr size_t least_rows = 128;
    const Batch input{{column_->evaluate(frame)}, frame.size};
    const auto repeats = frame.size < least_rows ? std::nullopt : find_repeats(input.columns[0]);
    if (!repeats) return function_->evaluate({input, nullptr, input.rows});
    Vector results = function_->evaluate({input, repeats->first_rows.data(), repeats->first_rows.size()});
    return results.size() == 1 ? std::move(results) : results.gather(repeats->entry_of_row);
  }

 private:
  StepPtr column_;
  StepPtr function_;
};

}  // namespace

StepPtr once_for_each_text(StepPtr column, StepPtr function) {
  return std::make_unique<DistinctValuesStep>(std::move(column), std::move(function));
}

}  // namespace coppice::expression
