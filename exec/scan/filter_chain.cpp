#include "exec/scan/filter_chain.h"

#include <algorithm>
#include <map>

#include "exec/scan/row_projection.h"
#include "star/dimension_conditions.h"

namespace coppice::exec {

StarFilters::StarFilters(const star::Star& star) {
  std::map<const star::Dimension*, std::vector<size_t>> by_dimension;
  std::vector<Entry> last;
  for (size_t i = 0; i < star.conditions.size(); ++i) {
    const expression::ExprPtr& condition = star.conditions[i];
    if (const star::Dimension* dimension = deciding_dimension(star, condition)) {
      by_dimension[dimension].push_back(i);
    } else {
      const bool safe = star::can_evaluate_speculatively(*condition);
      const bool reads_dimension = std::ranges::any_of(star::column_keys_of({condition}), storage::is_looked_up);
      (safe ? entries : last).push_back({make_filter(star, condition), {i}, reads_dimension, !safe});
    }
  }
  for (auto& [dimension, positions] : by_dimension) {
    expression::Exprs conditions;
    for (const size_t i : positions) conditions.push_back(star.conditions[i]);
    entries.push_back({make_dimension_filter(star, *dimension, std::move(conditions)), std::move(positions), true});
  }
  for (Entry& entry : last) entries.push_back(std::move(entry));
}

FilterChain::FilterChain(const StarFilters& filters) {
  links_.reserve(filters.entries.size());
  for (const StarFilters::Entry& entry : filters.entries) links_.push_back({&entry});
  reorder();
}

bool FilterChain::rules_out(star::BlockReader& reader) const {
  return std::ranges::any_of(links_, [&](const Link& link) {
    return !link.entry->reads_dimension && link.entry->filter->judge(reader) == BlockFilter::Verdict::NoRow;
  });
}

void FilterChain::settle(const index::SegmentSelection* settled) {
  for (Link& link : links_) {
    link.is_open = settled == nullptr;
    link.candidates = nullptr;
    if (!settled) continue;
    for (const index::SegmentSelection::Check& check : settled->checks) {
      if (!std::ranges::binary_search(link.entry->conditions, check.condition)) continue;
      link.candidates = !link.is_open && check.candidates.size() > 0 ? &check.candidates : nullptr;
      link.is_open = true;
    }
  }
}

void FilterChain::apply_to_candidates(const Link& link, star::BlockReader& reader, Selection& selection) {
  const uint64_t* candidates = link.candidates->words().data() + reader.block_position() * (storage::block_rows / 64);
  unchecked_.resize(selection.word_count());
  uint64_t* mask = selection.mask();
  for (size_t i = 0; i < unchecked_.size(); ++i) {
    unchecked_[i] = mask[i] & ~candidates[i];
    mask[i] &= candidates[i];
  }
  selection.mask_changed();
  if (selection.count() > 0) link.entry->filter->apply(reader, selection);
  mask = selection.mask();
  for (size_t i = 0; i < unchecked_.size(); ++i) mask[i] |= unchecked_[i];
  selection.mask_changed();
}

bool FilterChain::apply(star::BlockReader& reader, Selection& selection) {
  size_t open = 0;
  for (Link& link : links_) {
    const auto verdict = link.is_open ? link.entry->filter->judge(reader) : BlockFilter::Verdict::AllRows;
    if (verdict == BlockFilter::Verdict::NoRow) {
      selection.select_none();
      return false;
    }
    link.passes_block = verdict == BlockFilter::Verdict::AllRows;
    open += !link.passes_block;
  }
  for (Link& link : links_) {
    if (link.passes_block || selection.count() == 0) continue;
    // Old blocks fade, so that the order follows data that changes along the table.
    constexpr double fading = 0.9;
    link.rows_in = link.rows_in * fading + static_cast<double>(selection.count());
    if (link.candidates) {
      apply_to_candidates(link, reader, selection);
    } else {
      link.entry->filter->apply(reader, selection);
    }
    link.rows_out = link.rows_out * fading + static_cast<double>(selection.count());
  }
  if (open > 1) reorder();
  return true;
}

void FilterChain::reorder() {
  const auto fixed = std::ranges::find_if(links_, [](const Link& link) { return link.entry->keeps_its_place; });
  for (Link& link : links_) link.cost = link.entry->filter->cost();
  std::ranges::sort(links_.begin(), fixed, {},
                    [](const Link& link) { return link.cost / (1.001 - link.rows_out / link.rows_in); });
}

}  // namespace coppice::exec
