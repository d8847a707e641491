#include "index/cube/search/search.h"

#include <algorithm>
#include <numeric>

#include "expression/evaluation/evaluator.h"

namespace coppice::index::cube {
namespace {

using Ranges = std::vector<ClosedRange>;

Ranges::const_iterator first_range_reaching(const Ranges& ranges, int64_t number) {
  return std::partition_point(ranges.begin(), ranges.end(),
                              [&](const ClosedRange& range) { return range.last < number; });
}

bool contains(const Ranges& ranges, int64_t number) {
  const auto range = first_range_reaching(ranges, number);
  return range != ranges.end() && range->first <= number;
}

Ranges ranges_of(Rows ascending) {
  Ranges ranges;
  for (const int64_t number : ascending) {
    if (!ranges.empty() && ranges.back().last + 1 == number) {
      ranges.back().last = number;
    } else {
      ranges.push_back({number, number});
    }
  }
  return ranges;
}

Ranges passing_codes(const LevelFilter& filter, const Vector& dictionary) {
  const expression::Expr& condition = *filter.condition;
  if (condition.kind == expression::ExprKind::InSet && condition.children[0]->kind == expression::ExprKind::Column) {
    return codes_in(dictionary, *condition.set);
  }
  Codes passing(dictionary.size());
  const expression::Evaluator evaluator(filter.condition, {&filter.column, 1});
  passing.resize(evaluator.select({{dictionary}, dictionary.size()}, passing.data()));
  return ranges_of(passing);
}

/// The codes that pass one filter, at a position among the levels of a grain.
struct PathFilter {
  size_t position = 0;
  Ranges codes;
  uint64_t postings = 0;
};

/// Starts from the postings of the most selective filter, so a point query costs the same however large the grain is.
Ranges passing_members(const MemberIndex& index, std::vector<PathFilter>& filters) {
  for (PathFilter& filter : filters) {
    const Codes& starts = index.postings[filter.position].starts;
    for (const ClosedRange range : filter.codes) filter.postings += starts[range.last + 1] - starts[range.first];
  }
  std::swap(filters.front(), *std::ranges::min_element(filters, {}, &PathFilter::postings));
  const MemberIndex::Postings& postings = index.postings[filters.front().position];
  if (filters.size() == 1 && filters.front().position == 0) {
    // The members are sorted by their first level.
    Ranges ranges;
    for (const ClosedRange range : filters.front().codes) {
      ranges.push_back({postings.starts[range.first], int64_t{postings.starts[range.last + 1]} - 1});
    }
    return ranges;
  }
  Codes members;
  members.reserve(filters.front().postings);
  for (const ClosedRange range : filters.front().codes) {
    members.insert(members.end(), postings.members.begin() + postings.starts[range.first],
                   postings.members.begin() + postings.starts[range.last + 1]);
  }
  for (const PathFilter& filter : std::span(filters).subspan(1)) {
    const Codes& codes = index.members.paths[filter.position];
    std::erase_if(members, [&](uint32_t member) { return !contains(filter.codes, codes[member]); });
  }
  if (!std::ranges::is_sorted(members)) std::ranges::sort(members);
  return ranges_of(members);
}

template <typename Column>
void load_key(const std::vector<Column>& keys, size_t cell, std::vector<uint32_t>& key) {
  for (size_t i = 0; i < key.size(); ++i) key[i] = keys[i][cell];
}

}  // namespace

/// Turns the chosen cells of several pages into batches of values.
class Search::Output {
 public:
  Output(const Search& search, LevelSet levels, const std::vector<size_t>& states, QueryContext& context)
      : design_(search.run_.design()), states_(states) {
    for (const size_t level : levels_in(levels)) {
      size_t column = 0;
      while (!includes(search.columns_[column].grain, only_level(level))) ++column;
      const KeyRanges& key = search.columns_[column];
      levels_.push_back({column, key.index->members.paths[position_in(key.grain, level)].data(),
                         search.run_.dictionary(level, context)});
    }
  }

  bool empty() const { return size_ == 0; }

  /// The selected pages stay in memory until the batch is produced, so their number is limited too.
  bool is_full() const { return size_ >= batch_rows || selections_.size() >= 128; }

  void add(Page::Selection selection) {
    size_ += selection.cells.size();
    if (!selection.cells.empty()) selections_.push_back(std::move(selection));
  }

  Batch take() {
    Batch batch{{}, std::exchange(size_, 0)};
    batch.columns.reserve(levels_.size() + states_.size());
    std::vector<uint32_t> codes(batch.rows);
    for (const Level& level : levels_) {
      uint32_t* code = codes.data();
      for (const auto& [page, cells] : selections_) {
        const PackedNumbers<uint32_t> members = page->keys()[level.column];
        for (const uint32_t cell : cells) *code++ = level.code_of_member[members[cell]];
      }
      batch.columns.push_back(level.dictionary.gather(codes));
    }
    for (const size_t state : states_) {
      batch.columns.push_back(Page::read_state(design_.states[state], state, selections_, batch.rows));
    }
    selections_.clear();
    return batch;
  }

 private:
  struct Level {
    size_t column;
    const uint32_t* code_of_member;
    Vector dictionary;
  };

  const Design& design_;
  const std::vector<size_t>& states_;
  std::vector<Level> levels_;
  std::vector<Page::Selection> selections_;
  size_t size_ = 0;
};

Search::Search(const Run& run, const StoredNode& node, const std::vector<LevelFilter>& filters, QueryContext& context)
    : run_(run), node_(node), is_empty_(node.cells == 0) {
  for (const LevelSet grain : run.design().grains_of(node.levels)) {
    KeyRanges column{grain, run.members(grain, context)};
    const size_t members = column.index->members.size();
    std::vector<PathFilter> path_filters;
    for (const LevelFilter& filter : filters) {
      if (!includes(grain, only_level(filter.level))) continue;
      const Vector dictionary = run.dictionary(filter.level, context);
      Ranges codes = passing_codes(filter, dictionary);
      const ClosedRange every_code{0, static_cast<int64_t>(dictionary.size()) - 1};
      if (codes.size() != 1 || codes[0] != every_code) {
        path_filters.push_back({position_in(grain, filter.level), std::move(codes)});
      }
    }
    column.ranges = path_filters.empty() ? Ranges{{0, static_cast<int64_t>(members) - 1}}
                                         : passing_members(*column.index, path_filters);
    for (const ClosedRange range : column.ranges) column.count += range.last - range.first + 1;
    is_empty_ |= column.count == 0;
    if (column.count < members) narrowed_end_ = columns_.size() + 1;
    columns_.push_back(std::move(column));
  }
}

double Search::estimated_cells() const {
  if (is_empty_) return 0;
  auto cells = static_cast<double>(node_.cells);
  for (const KeyRanges& column : columns_) {
    cells *= static_cast<double>(column.count) / static_cast<double>(column.index->members.size());
  }
  return std::max(cells, 1.0);
}

double Search::estimated_descents() const {
  if (is_empty_ || narrowed_end_ == 0) return 1;
  auto descents = static_cast<double>(columns_[narrowed_end_ - 1].ranges.size());
  for (size_t i = 0; i + 1 < narrowed_end_; ++i) descents *= static_cast<double>(columns_[i].count);
  return std::min(descents, static_cast<double>(node_.cells));
}

bool Search::is_distinct_on(LevelSet levels) const {
  return std::ranges::all_of(columns_, [&](const KeyRanges& column) {
    if (column.count <= 1 || includes(levels, column.grain)) return true;
    // In a true hierarchy, a level identifies a member without the levels above it.
    return std::ranges::any_of(levels_in(levels & column.grain), [&](size_t level) {
      return column.index->postings[position_in(column.grain, level)].code_count() == column.index->members.size();
    });
  });
}

/// Advances `key` to the smallest selected key that is not less than it. Returns false if there is none.
bool Search::advance(Key& key) const {
  size_t column = 0;
  while (column < narrowed_end_ && contains(columns_[column].ranges, key[column])) ++column;
  if (column == narrowed_end_) return true;
  for (++column; column-- > 0;) {
    const Ranges& ranges = columns_[column].ranges;
    const int64_t next = int64_t{key[column]} + 1;
    const auto range = first_range_reaching(ranges, next);
    if (range == ranges.end()) continue;
    key[column] = static_cast<uint32_t>(std::max(next, range->first));
    while (++column < key.size()) key[column] = static_cast<uint32_t>(columns_[column].ranges.front().first);
    return true;
  }
  return false;
}

/// Lists the selected cells from `key` on. Returns whether a later page may have more.
bool Search::select_in_page(const Page& page, Key& key, std::vector<uint32_t>& selected) const {
  for (size_t cell = seek(page.keys(), 0, page.size(), key); cell < page.size();) {
    load_key(page.keys(), cell, key);
    if (!advance(key)) return false;
    if (const size_t next = seek(page.keys(), cell, page.size(), key); next != cell) {
      cell = next;
      continue;
    }
    size_t end = page.size();
    if (narrowed_end_ > 0) {
      uint32_t& last = key[narrowed_end_ - 1];
      last = static_cast<uint32_t>(first_range_reaching(columns_[narrowed_end_ - 1].ranges, last)->last + 1);
      end = seek(page.keys(), cell + 1, page.size(), Rows(key).first(narrowed_end_));
    }
    selected.resize(selected.size() + end - cell);
    std::iota(selected.end() - static_cast<ptrdiff_t>(end - cell), selected.end(), static_cast<uint32_t>(cell));
    cell = end;
  }
  return true;
}

Generator<Batch> Search::read(LevelSet levels, const std::vector<size_t>& states, uint64_t& pages,
                              QueryContext& context) const {
  if (is_empty_) co_return;
  const auto directory = run_.directory(node_, context);
  const std::vector<Codes>& first_keys = directory->first_keys.at(node_.position_in_spine);
  Output output(*this, levels, states, context);
  Key key(columns_.size());
  for (size_t page = 0; page < node_.page_count; ++page) {
    load_key(first_keys, page, key);
    if (!advance(key)) break;
    if (!key.empty()) {
      // Skip to the last page whose first key is not greater than `key`.
      ++key.back();
      page = seek(first_keys, page + 1, node_.page_count, key) - 1;
      --key.back();
    }
    Page::Selection selection;
    selection.page = run_.page(node_, page, context);
    if (++pages % 16 == 0) context.check();
    const bool goes_on = select_in_page(*selection.page, key, selection.cells);
    output.add(std::move(selection));
    if (!goes_on) break;
    if (output.is_full()) co_yield output.take();
  }
  if (!output.empty()) co_yield output.take();
}

}  // namespace coppice::index::cube
