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

/// Where a node's cells are. They are sorted, and fill consecutive parts of the file.
struct StoredNode {
  LevelSet levels = 0;
  uint64_t cells = 0;
  uint64_t bytes = 0;
  uint64_t first_page = 0;
  uint64_t page_count = 0;
  uint64_t spine_part = 0;
  uint64_t position_in_spine = 0;
};

/// What planning knows of a run without a read.
struct RunSummary {
  /// Whether it takes deleted rows out of older runs, so that its counts can be negative.
  bool is_signed = false;
  std::map<uint64_t, uint64_t> dictionary_parts;  ///< by level
  std::map<uint64_t, uint64_t> member_parts;      ///< by grain
  std::vector<StoredNode> nodes;

  std::string serialize() const;
  static RunSummary parse(std::string_view bytes);
};

/// The members of a grain, and the way from a value of any of its levels to the members that have it.
struct MemberIndex {
  /// The members with the code `c` are `members[starts[c]]` up to `members[starts[c + 1]]`, ascending.
  struct Holders {
    Codes starts;
    Codes members;

    size_t code_count() const { return starts.size() - 1; }
  };

  Members members;
  std::vector<Holders> holders;  ///< for each level of the grain

  size_t bytes() const;
};

/// For each node of a spine, the key with which each of its pages begins.
struct SpineDirectory {
  std::vector<std::vector<Codes>> first_keys;

  size_t bytes() const;
};

/// One immutable instance of the forest: the first rows' cells, or a later batch's. Any thread may read it.
class Run {
 public:
  /// `design` must outlive it.
  Run(storage::PartFilePtr file, const Design& design);

  const storage::PartFilePtr& file() const { return file_; }
  const RunSummary& summary() const { return summary_; }
  const Design& design() const { return *design_; }

  /// The node with the fewest cells of those that have all of `levels`, or null.
  const StoredNode* smallest_node_with(LevelSet levels) const;

  // These read through the cache. The level or the grain is one of a stored node.
  Vector dictionary(size_t level, QueryContext& context) const;
  std::shared_ptr<const MemberIndex> members(LevelSet grain, QueryContext& context) const;
  std::shared_ptr<const SpineDirectory> directory(const StoredNode& node, QueryContext& context) const;
  std::shared_ptr<const Page> page(const StoredNode& node, size_t index, QueryContext& context) const;

  /// Reads its smallest nodes into the cache, up to about `bytes`.
  void preload(uint64_t bytes, QueryContext& context) const;

 private:
  storage::PartFilePtr file_;
  const Design* design_;
  RunSummary summary_;
};

/// One version of a cube. Its answer is what its runs add up to.
struct Forest {
  std::unique_ptr<const Design> design;
  std::vector<Run> runs;  ///< the oldest first; none while the cube waits to be built

  /// It is read once for each version of the structure.
  static std::shared_ptr<const Forest> of(const storage::Structure& cube);

  bool is_signed() const;
  /// The size of its files.
  uint64_t stored_bytes() const;
  /// About the memory held.
  size_t bytes() const;
};

}  // namespace coppice::index::cube
