#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "storage/cache/memo.h"
#include "storage/catalog/ids.h"
#include "storage/catalog/lookup.h"

namespace coppice::storage {

class PartFile;

/// The state of a table that a cube has absorbed: the rows with an id below `row_id_end`, less those deleted by
/// `version`.
struct Coverage {
  uint64_t row_id_end = 0;
  uint64_t version = 0;
};

/// An index or a cube as the store keeps it. What its bytes and files mean is known only to index/. It is immutable,
/// and replaced as a whole when it is brought up to date.
///
/// The store itself takes files away, so `design` must not describe them. An index loses the file of a segment that is
/// gone, and a file that is damaged. After damage or TRUNCATE a cube loses all its files and has an empty coverage.
struct Structure {
  enum class Kind : uint8_t { Index, Cube };
  enum class Origin : uint8_t { User, Auto };

  StructureId id = 0;
  std::string name;
  Kind kind = Kind::Index;
  Origin origin = Origin::User;

  std::vector<Lookup> lookups;  ///< each after those that it reads

  /// The Table::version of each look-up's table that the files were built from. With any other, the structure
  /// is not used until it has been built again.
  std::vector<uint64_t> dimension_versions;

  /// Every column that it reads. Dropping one drops the structure.
  std::vector<ColumnId> columns;

  std::string design;

  /// An index's files by SegmentId, or a cube's runs by a number of its own.
  std::map<uint64_t, std::shared_ptr<const PartFile>> files;

  /// Cubes only. The table keeps what changes_since needs to bring every cube up from here.
  Coverage coverage;

  /// Queries answered since the server started. All versions of the structure share it.
  std::shared_ptr<std::atomic<uint64_t>> uses = std::make_shared<std::atomic<uint64_t>>(0);

  /// For the parsed design and summaries.
  Memo memo;
  /// For the note of which bitmaps are pinned. It is not in the cache, since it cannot be derived again.
  Memo pins;
};

using StructurePtr = std::shared_ptr<const Structure>;

}  // namespace coppice::storage
