#include "index/cube/build/cells.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "index/cube/build/states.h"

namespace coppice::index::cube {
namespace {

Cells without_cancelled(Cells cells, const Design& design) {
  const auto* rows = cells.states.columns[0].data<int64_t>();
  if (std::find(rows, rows + cells.size(), 0) == rows + cells.size()) return cells;
  Codes kept;
  for (uint32_t cell = 0; cell < cells.size(); ++cell) {
    if (!cancels_out(design.states, cells.states, cell)) kept.push_back(cell);
  }
  for (Codes& column : cells.keys) column = gather(column, kept);
  cells.states = cells.states.gather(kept);
  return cells;
}

}  // namespace

size_t Cells::bytes() const {
  size_t total = keys.size() * size() * sizeof(uint32_t);
  for (const Vector& column : states.columns) total += column.bytes();
  return total;
}

Cells Cells::slice(size_t first, size_t count) const {
  Cells result{{}, states.slice(first, count)};
  for (const Codes& column : keys) result.keys.emplace_back(column.data() + first, column.data() + first + count);
  return result;
}

Cells concatenate(std::span<const Cells> parts) {
  Cells result{std::vector<Codes>(parts.front().keys.size()), {}};
  std::vector<Batch> states;
  for (const Cells& part : parts) {
    states.push_back(part.states);
    for (size_t i = 0; i < part.keys.size(); ++i) {
      result.keys[i].insert(result.keys[i].end(), part.keys[i].begin(), part.keys[i].end());
    }
  }
  std::vector<Type> types;
  for (const Vector& column : parts.front().states.columns) types.push_back(column.type());
  result.states = concatenate(types, states);
  return result;
}

NodeCells roll_up(const NodeCells& finer, LevelSet node, const Design& design, Vocabulary& vocabulary,
                  const QueryContext& context) {
  NodeCells result{node, design.grains_of(node), {}};
  std::vector<Codes> coarsened(result.grains.size());
  std::vector<KeyColumn> columns;
  for (const LevelSet grain : result.grains) {
    const auto from = std::ranges::find_if(finer.grains, [&](LevelSet other) { return includes(other, grain); });
    const Codes* codes = &finer.cells.keys[from - finer.grains.begin()];
    if (*from != grain) codes = &(coarsened[columns.size()] = gather(vocabulary.ancestors(*from, grain), *codes));
    columns.push_back({codes->data(), vocabulary.members(grain).size()});
  }
  const Ranking ranking = rank_rows(columns, finer.cells.size());
  for (const KeyColumn& column : columns) {
    Codes& key = result.cells.keys.emplace_back(ranking.examples.size());
    std::ranges::transform(ranking.examples, key.begin(), [&](uint32_t cell) { return column.codes[cell]; });
  }
  result.cells.states = combine_states(design.states, finer.cells.states, ranking, context);
  result.cells = without_cancelled(std::move(result.cells), design);
  return result;
}

CellCollector::CellCollector(const Design& design) : design_(design), states_(design.states.size()) {
  for (const expression::ExprPtr& level : design.levels) levels_.emplace_back(level->type);
}

void CellCollector::add(const Batch& batch) {
  size_ += batch.rows;
  if (size_ >= no_row) throw Error(sqlstate::out_of_memory, "a cube cannot collect {} cells at once", size_);
  for (size_t i = 0; i < levels_.size(); ++i) levels_[i].add(batch.columns[i]);
  for (size_t i = 0; i < states_.size(); ++i) states_[i].push_back(batch.columns[levels_.size() + i]);
}

FinestCells CellCollector::finish() {
  NodeCells finest{design_.all_levels(), design_.grains_of(design_.all_levels()), {{}, {{}, size_}}};
  for (size_t i = 0; i < states_.size(); ++i) {
    finest.cells.states.columns.push_back(concatenate(design_.states[i].call.type, states_[i]));
    states_[i].clear();
  }
  std::vector<Vector> dictionaries;
  std::vector<Codes> codes;
  for (auto& level : levels_) {
    EncodedValues encoded = std::exchange(level, DictionaryBuilder(TypeId::Null)).finish();
    dictionaries.push_back(std::move(encoded.dictionary));
    codes.push_back(std::move(encoded.codes));
  }
  Vocabulary vocabulary(std::move(dictionaries));
  for (const LevelSet grain : finest.grains) {
    std::vector<Codes> paths;
    for (const size_t level : levels_in(grain)) paths.push_back(std::move(codes[level]));
    finest.cells.keys.push_back(vocabulary.add_grain(grain, paths));
  }
  return {std::move(vocabulary), std::move(finest)};
}

}  // namespace coppice::index::cube
