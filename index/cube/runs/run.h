#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "common/runtime/query_context.h"
#include "index/cube/runs/page.h"
#include "storage/catalog/structure.h"
#include "storage/files/part_file.h"

namespace coppice::index::cube {

/// The location of a node's cells. They are sorted, and fill consecutive parts of the file.
struct StoredNode {
  LevelSet levels = 0;
  uint64_t cells = 0;
  uint64_t bytes = 0;
  uint64_t first_page = 0;
  uint64_t page_count = 0;
  uint64_t spine_part = 0;
  uint64_t position_in_spine = 0;
};

/// The metadata of a run that planning can use without any I/O.
struct RunSummary {
  /// Whether the run subtracts deleted rows from older runs, so that its counts can be negative.
  bool is_signed = false;
  std::map<uint64_t, uint64_t> dictionary_parts;  ///< by level
  std::map<uint64_t, uint64_t> member_parts;      ///< by grain
  std::vector<StoredNode> nodes;

  std::string serialize() const;
  static RunSummary parse(std::string_view bytes);
};

/// The members of a grain, with an inverted index from the values of each level to the members that have them.
struct MemberIndex {
  /// The members with the code `c` are `members[starts[c]]` up to `members[starts[c + 1]]`, ascending.
  struct Postings {
    Codes starts;
    Codes members;

    size_t code_count() const { return starts.size() - 1; }
  };

  Members members;
  std::vector<Postings> postings;  ///< for each level of the grain

  size_t bytes() const;
};

/// For each node of a spine, the first key of each of its pages.
struct SpineDirectory {
  std::vector<std::vector<Codes>> first_keys;

  size_t bytes() const;
};

/// One immutable copy of the forest, with the cells of either the initial rows or a later batch. Thread-safe.
class Run {
 public:
  /// `design` must outlive this object.
  Run(storage::PartFilePtr file, const Design& design);

  const storage::PartFilePtr& file() const { return file_; }
  const RunSummary& summary() const { return summary_; }
  const Design& design() const { return *design_; }

  /// Returns the node with the fewest cells among those that have all of `levels`, or null if there is none.
  const StoredNode* smallest_node_with(LevelSet levels) const;

  // These read through the cache. The level or grain must belong to a stored node.
  Vector dictionary(size_t level, QueryContext& context) const;
  std::shared_ptr<const MemberIndex> members(LevelSet grain, QueryContext& context) const;
  std::shared_ptr<const SpineDirectory> directory(const StoredNode& node, QueryContext& context) const;
  std::shared_ptr<const Page> page(const StoredNode& node, size_t index, QueryContext& context) const;

  /// Reads the run's smallest nodes into the cache, up to about `bytes`.
  void preload(uint64_t bytes, QueryContext& context) const;

 private:
  storage::PartFilePtr file_;
  const Design* design_;
  RunSummary summary_;
};

/// One version of a cube. A cell's value is the combination of its values in all the runs.
struct Forest {
  std::unique_ptr<const Design> design;
  std::vector<Run> runs;  ///< the oldest first; none while the cube waits to be built

  /// Returns the Forest for `cube`. It is parsed on first use, and cached with that version of the structure.
  static std::shared_ptr<const Forest> of(const storage::Structure& cube);

  bool is_signed() const;
  /// Returns the total size of its files.
  uint64_t stored_bytes() const;
  /// Returns the approximate memory held.
  size_t bytes() const;
};

}  // namespace coppice::index::cube
