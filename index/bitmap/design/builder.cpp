#include "index/bitmap/design/builder.h"

#include "common/runtime/parallel.h"

namespace coppice::index {
namespace {

/// Finds the cell of each row for one design.
class CellReader {
 public:
  CellReader(const IndexSource& source, const Design& design, Activity& activity)
      : keys_(source, design.keys, activity), finder_(design), outlier_cell_(design.cells().outlier_cell()) {
    if (!keys_.shared_keys().empty()) shared_cells_ = finder_.cells_of(keys_.shared_keys());
  }

  TrackedVector<uint32_t> read(const storage::TableSegment& segment) const {
    TrackedVector<uint32_t> cells(segment.data->rows(), void_cell);
    for (size_t number = 0; number < segment.data->block_count(); ++number) {
      const KeyBlock block = keys_.read(segment, number);
      uint32_t* out = &cells[number * storage::block_rows];
      if (block.keys.empty()) {
        for (const uint32_t row : block.rows) out[row] = outlier_cell_;
        continue;
      }
      const TrackedVector<uint32_t> own =
          shared_cells_.empty() ? finder_.cells_of(block.keys) : TrackedVector<uint32_t>();
      const uint32_t* cell_of_entry = (own.empty() ? shared_cells_ : own).data();
      for (size_t i = 0; i < block.rows.size(); ++i) out[block.rows[i]] = cell_of_entry[block.entries[i]];
    }
    return cells;
  }

 private:
  KeyReader keys_;
  CellFinder finder_;
  uint32_t outlier_cell_;
  TrackedVector<uint32_t> shared_cells_;
};

std::vector<uint32_t> histogram_of(std::span<const uint32_t> cells, const Buckets& buckets) {
  std::vector<uint32_t> histogram(buckets.count());
  for (const uint32_t cell : cells) {
    if (cell != void_cell) ++histogram[buckets.of(cell)];
  }
  return histogram;
}

bool has_room_for(const storage::Cache& cache, uint64_t bytes) {
  for (const storage::CacheFigures& figures : cache.figures()) bytes += figures.bytes;
  return bytes < cache.budget() / 4 * 3;
}

storage::PartFilePtr build_file(storage::Store& store, const IndexDesign& index, std::span<const CellReader> readers,
                                const storage::TableSegment& segment, Activity& activity) {
  const std::optional<Codec> codec = options_of(index.definition).compression;
  storage::PartFileWriter writer(store, storage::CacheKind::Bitmap);
  const auto summary = std::make_shared<FileSummary>(FileSummary{segment.data->rows()});
  for (size_t i = 0; i < readers.size(); ++i) {
    const TrackedVector<uint32_t> cells = readers[i].read(segment);
    summary->histograms.push_back(histogram_of(cells, index.designs[i].buckets()));
    index.designs[i].layout->build(cells, [&](const Bitmap& built) {
      activity.check();
      // An empty bitmap is never read, and takes no bytes in a run-length codec.
      const Bitmap bitmap = built.info().ones == 0 ? convert(built, Codec::Val60)
                            : codec                ? convert(built, *codec)
                                                   : compress(built);
      summary->bitmaps.push_back(bitmap.info());
      writer.add(bitmap.stored());
    });
  }
  const SegmentBitmaps stored{writer.finish(summary->write()), summary};
  if (has_room_for(store.cache(), stored.file->bytes())) {
    for (size_t part = 0; part < summary->bitmaps.size(); ++part) {
      if (summary->bitmaps[part].ones != 0) stored.load(part, activity);
    }
  }
  return stored.file;
}

}  // namespace

void build_missing_files(storage::Store& store, const IndexSource& source, const IndexDesign& index,
                         storage::Structure& structure, Activity& activity) {
  std::vector<const storage::TableSegment*> missing;
  for (const storage::TableSegment& segment : source.table.segments) {
    if (segment.data->is_stored() && !structure.files.contains(segment.data->id())) missing.push_back(&segment);
  }
  std::vector<CellReader> readers;
  readers.reserve(index.designs.size());
  for (const Design& design : index.designs) readers.emplace_back(source, design, activity);
  std::vector<storage::PartFilePtr> files(missing.size());
  parallel_for(missing.size(), [&](size_t /*worker*/, size_t i) {
    files[i] = build_file(store, index, readers, *missing[i], activity);
  });
  for (size_t i = 0; i < missing.size(); ++i) structure.files[missing[i]->data->id()] = std::move(files[i]);
}

}  // namespace coppice::index
