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

/// The state of a table that a cube has absorbed: the rows with an id below `row_id_end`, minus those deleted at or
/// before `version`.
struct Coverage {
  uint64_t row_id_end = 0;
  uint64_t version = 0;
};

/// An index or a cube, as the store keeps it. Only index/ interprets its design and files. It is immutable, so a
/// refresh replaces it as a whole.
///
/// The store can remove files by itself, so `design` must not describe them. An index loses a file if its segment is
/// removed or the file is damaged. After damage or TRUNCATE a cube loses all its files and has an empty coverage.
struct Structure {
  enum class Kind : uint8_t { Index, Cube };
  enum class Origin : uint8_t { User, Auto };

  StructureId id = 0;
  std::string name;
  Kind kind = Kind::Index;
  Origin origin = Origin::User;

  std::vector<Lookup> lookups;  ///< each comes after the look-ups that it reads

  /// The Table::version of each look-up's table when the files were built. If any has changed, the structure is not
  /// used until it has been rebuilt.
  std::vector<uint64_t> dimension_versions;

  /// Every column that it reads. Dropping one drops the structure.
  std::vector<ColumnId> columns;

  std::string design;

  /// An index's files by SegmentId, or a cube's runs by a number that the cube assigns.
  std::map<uint64_t, std::shared_ptr<const PartFile>> files;

  /// Cubes only. The table keeps enough history for changes_since to start from the coverage of any of its cubes.
  Coverage coverage;

  /// Queries answered since the server started. All versions of the structure share it.
  std::shared_ptr<std::atomic<uint64_t>> uses = std::make_shared<std::atomic<uint64_t>>(0);

  /// Caches the parsed design and summaries.
  Memo memo;
  /// Records which bitmaps are pinned. This Memo does not use the cache, since its contents cannot be recomputed.
  Memo pins;
};

using StructurePtr = std::shared_ptr<const Structure>;

}  // namespace coppice::storage
