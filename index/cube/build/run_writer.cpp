#include "index/cube/build/run_writer.h"

#include <algorithm>
#include <functional>
#include <list>
#include <set>

#include "common/types/bytes.h"
#include "index/cube/runs/page.h"

namespace coppice::index::cube {
namespace {

/// Receives the next cells of a node, in order.
using Append = std::function<void(const Cells&)>;

std::set<LevelSet> stored_grains(const Design& design) {
  std::set<LevelSet> grains;
  for (const Spine& spine : design.layout.spines) {
    for (const LevelSet node : spine) {
      for (const LevelSet grain : design.grains_of(node)) grains.insert(grain);
    }
  }
  return grains;
}

void write_vocabulary(storage::PartFileWriter& file, const Design& design, Vocabulary& vocabulary,
                      RunSummary& summary) {
  ByteWriter out;
  LevelSet levels = 0;
  for (const LevelSet grain : stored_grains(design)) {
    const Members& members = vocabulary.members(grain);
    write_code_columns(out, members.paths, 0, members.size());
    summary.member_parts[grain] = file.add(std::exchange(out, {}).bytes());
    levels |= grain;
  }
  for (const size_t level : levels_in(levels)) {
    out.vector(vocabulary.dictionary(level));
    summary.dictionary_parts[level] = file.add(std::exchange(out, {}).bytes());
  }
}

Run write_forest(storage::Store& store, const Design& design, Vocabulary& vocabulary, bool is_signed,
                 const std::function<void(LevelSet, const Append&)>& produce) {
  storage::PartFileWriter file(store, storage::CacheKind::CubePage);
  RunSummary summary{is_signed};
  write_vocabulary(file, design, vocabulary, summary);
  for (const Spine& spine : design.layout.spines) {
    ByteWriter directory;
    for (size_t position = 0; position < spine.size(); ++position) {
      StoredNode node{.levels = spine[position], .first_page = file.part_count(), .position_in_spine = position};
      std::vector<Codes> first_keys(design.grains_of(node.levels).size());
      produce(node.levels, [&](const Cells& cells) {
        for (size_t first = 0, count = 0; first < cells.size(); first += count) {
          count = page_size(cells, first);
          const std::string page = encode_page(cells, first, count, design.states);
          file.add(page);
          for (size_t i = 0; i < first_keys.size(); ++i) first_keys[i].push_back(cells.keys[i][first]);
          node.bytes += page.size();
          ++node.page_count;
        }
        node.cells += cells.size();
      });
      write_code_columns(directory, first_keys, 0, node.page_count);
      summary.nodes.push_back(node);
    }
    const size_t part = file.add(directory.bytes());
    for (StoredNode& node : std::span(summary.nodes).last(spine.size())) node.spine_part = part;
  }
  return {file.finish(summary.serialize()), design};
}

/// Keeps as many computed nodes as memory allows, so that coarser nodes can be computed from them.
class ComputedNodes {
 public:
  explicit ComputedNodes(NodeCells finest) : finest_(std::move(finest)) {}

  const NodeCells& smallest_with(LevelSet node) const {
    const auto found =
        std::ranges::find_if(others_, [&](const NodeCells& other) { return includes(other.node, node); });
    return found == others_.end() ? finest_ : *found;
  }

  void add(NodeCells computed) {
    if (computed.node == finest_.node) {
      finest_ = std::move(computed);
      return;
    }
    bytes_ += computed.cells.bytes();
    const size_t size = computed.cells.size();
    others_.insert(std::ranges::find_if(others_, [&](const NodeCells& other) { return other.cells.size() >= size; }),
                   std::move(computed));
    for (; bytes_ > std::min(memory_budget() / 8, size_t{1} << 29); others_.pop_back()) {
      bytes_ -= others_.back().cells.bytes();
    }
  }

 private:
  NodeCells finest_;
  std::list<NodeCells> others_;  // the smallest first
  size_t bytes_ = 0;
};

/// For each grain, the new number of each of a run's members. The mapping preserves their order.
using Renumbering = std::map<LevelSet, Codes>;

/// Makes the union of the runs' vocabularies, and fills in a renumbering for each run.
Vocabulary merge_vocabularies(const Design& design, std::span<const Run> runs, std::vector<Renumbering>& renumberings,
                              QueryContext& context) {
  const std::set<LevelSet> grains = stored_grains(design);
  LevelSet levels = 0;
  for (const LevelSet grain : grains) levels |= grain;

  std::vector<Vector> dictionaries(design.levels.size());
  std::vector<Codes> new_codes(design.levels.size());  // those of all the runs' dictionaries, one after another
  for (const size_t level : levels_in(levels)) {
    DictionaryBuilder builder(design.levels[level]->type);
    for (const Run& run : runs) builder.add(run.dictionary(level, context));
    EncodedValues encoded = builder.finish();
    dictionaries[level] = std::move(encoded.dictionary);
    new_codes[level] = std::move(encoded.codes);
  }

  Vocabulary vocabulary(std::move(dictionaries));
  for (const LevelSet grain : grains) {
    std::vector<Codes> paths;
    for (const size_t level : levels_in(grain)) {
      Codes& path = paths.emplace_back();
      const uint32_t* new_code = new_codes[level].data();
      for (const Run& run : runs) {
        const auto index = run.members(grain, context);
        for (const uint32_t code : index->members.paths[position_in(grain, level)]) path.push_back(new_code[code]);
        new_code += run.dictionary(level, context).size();
      }
    }
    const Codes numbers = vocabulary.add_grain(grain, paths);
    const uint32_t* next = numbers.data();
    for (size_t i = 0; i < runs.size(); ++i) {
      const size_t count = runs[i].members(grain, context)->members.size();
      renumberings[i][grain].assign(next, next + count);
      next += count;
    }
  }
  return vocabulary;
}

/// Reads one node of one run in order, bypassing the cache, and renumbers its keys.
class NodeReader {
 public:
  NodeReader(const Run& run, LevelSet node, const Renumbering& renumbering)
      : run_(run),
        node_(*std::ranges::find(run.summary().nodes, node, &StoredNode::levels)),
        renumbering_(renumbering) {}

  bool has_unread_pages() const { return next_page_ < node_.page_count; }

  /// Ensures that some cells are buffered, unless the node is exhausted.
  void fill(QueryContext& context) {
    constexpr size_t pages_at_once = 32;
    if (taken_ < cells_.size() || !has_unread_pages()) return;
    const std::vector<State>& states = run_.design().states;
    std::vector<std::shared_ptr<const Page>> pages;
    for (; has_unread_pages() && pages.size() < pages_at_once; ++next_page_) {
      pages.push_back(std::make_shared<const Page>(run_.file()->read(node_.first_page + next_page_, context), states));
    }
    cells_ = unpack(pages, states);
    taken_ = 0;
    const std::vector<LevelSet> grains = run_.design().grains_of(node_.levels);
    for (size_t i = 0; i < grains.size(); ++i) cells_.keys[i] = gather(renumbering_.at(grains[i]), cells_.keys[i]);
  }

  /// Returns the smallest key that is greater than all buffered cells.
  std::vector<uint32_t> end_key() const {
    std::vector<uint32_t> key;
    key.reserve(cells_.keys.size());
    for (const Codes& column : cells_.keys) key.push_back(column.back());
    ++key.back();
    return key;
  }

  /// Moves the buffered cells whose key is less than `end` to `out`. An empty `end` means no bound.
  void take_below(const std::vector<uint32_t>& end, std::vector<Cells>& out) {
    const size_t until = end.empty() ? cells_.size() : seek(cells_.keys, taken_, cells_.size(), end);
    if (until > taken_) out.push_back(cells_.slice(taken_, until - taken_));
    taken_ = until;
  }

 private:
  const Run& run_;
  const StoredNode& node_;
  const Renumbering& renumbering_;
  size_t next_page_ = 0;
  Cells cells_;
  size_t taken_ = 0;
};

}  // namespace

Run write_run(storage::Store& store, const Design& design, FinestCells cells, bool is_signed, QueryContext& context) {
  ComputedNodes computed(std::move(cells.finest));
  return write_forest(store, design, cells.vocabulary, is_signed, [&](LevelSet node, const Append& append) {
    context.check();
    NodeCells rolled = roll_up(computed.smallest_with(node), node, design, cells.vocabulary, context);
    append(rolled.cells);
    computed.add(std::move(rolled));
  });
}

Run merge_runs(storage::Store& store, const Design& design, std::span<const Run> runs, bool is_signed,
               QueryContext& context) {
  std::vector<Renumbering> renumberings(runs.size());
  Vocabulary vocabulary = merge_vocabularies(design, runs, renumberings, context);
  return write_forest(store, design, vocabulary, is_signed, [&](LevelSet node, const Append& append) {
    std::vector<NodeReader> readers;
    readers.reserve(runs.size());
    for (size_t i = 0; i < runs.size(); ++i) readers.emplace_back(runs[i], node, renumberings[i]);
    while (true) {
      context.check();
      // No unread page has a cell below the smallest of these bounds, so the cells up to it can be merged.
      std::vector<uint32_t> end;
      for (NodeReader& reader : readers) {
        reader.fill(context);
        if (reader.has_unread_pages() && (end.empty() || reader.end_key() < end)) end = reader.end_key();
      }
      std::vector<Cells> parts;
      for (NodeReader& reader : readers) reader.take_below(end, parts);
      if (parts.empty()) return;
      append(
          parts.size() == 1
              ? parts[0]
              : roll_up({node, design.grains_of(node), concatenate(parts)}, node, design, vocabulary, context).cells);
    }
  });
}

}  // namespace coppice::index::cube
