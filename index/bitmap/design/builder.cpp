#include "index/bitmap/design/builder.h"

#include "common/runtime/parallel.h"

namespace coppice::index {
namespace {

/// Finds the bucket of each row for one design.
class BucketReader {
 public:
  BucketReader(const IndexSource& source, const Design& design, QueryContext& context)
      : keys_(source, design.keys, context), finder_(design), outlier_bucket_(design.buckets().outlier_bucket()) {
    if (!keys_.shared_keys().empty()) shared_buckets_ = finder_.buckets_of(keys_.shared_keys());
  }

  TrackedVector<uint32_t> read(const storage::TableSegment& segment) const {
    TrackedVector<uint32_t> buckets(segment.data->rows(), deleted_bucket);
    for (size_t number = 0; number < segment.data->block_count(); ++number) {
      const KeyBlock block = keys_.read(segment, number);
      uint32_t* out = &buckets[number * storage::block_rows];
      if (block.keys.empty()) {
        for (const uint32_t row : block.rows) out[row] = outlier_bucket_;
        continue;
      }
      const TrackedVector<uint32_t> own =
          shared_buckets_.empty() ? finder_.buckets_of(block.keys) : TrackedVector<uint32_t>();
      const uint32_t* bucket_of_entry = (own.empty() ? shared_buckets_ : own).data();
      for (size_t i = 0; i < block.rows.size(); ++i) out[block.rows[i]] = bucket_of_entry[block.entries[i]];
    }
    return buckets;
  }

 private:
  KeyReader keys_;
  BucketFinder finder_;
  uint32_t outlier_bucket_;
  TrackedVector<uint32_t> shared_buckets_;
};

std::vector<uint32_t> histogram_of(std::span<const uint32_t> buckets, const HistogramBars& bars) {
  std::vector<uint32_t> histogram(bars.count());
  for (const uint32_t bucket : buckets) {
    if (bucket != deleted_bucket) ++histogram[bars.of(bucket)];
  }
  return histogram;
}

bool has_room_for(const storage::Cache& cache, uint64_t bytes) {
  for (const storage::CacheStatistics& statistics : cache.statistics()) bytes += statistics.bytes;
  return bytes < cache.budget() / 4 * 3;
}

storage::PartFilePtr build_file(storage::Store& store, const IndexDesign& index, std::span<const BucketReader> readers,
                                const storage::TableSegment& segment, QueryContext& context) {
  const std::optional<Codec> codec = options_of(index.definition).compression;
  storage::PartFileWriter writer(store, storage::CacheKind::Bitmap);
  const auto summary = std::make_shared<FileSummary>(FileSummary{segment.data->rows()});
  for (size_t i = 0; i < readers.size(); ++i) {
    const TrackedVector<uint32_t> buckets = readers[i].read(segment);
    summary->histograms.push_back(histogram_of(buckets, index.designs[i].bars()));
    index.designs[i].layout->build(buckets, [&](const Bitmap& built) {
      context.check();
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
      if (summary->bitmaps[part].ones != 0) stored.load(part, context);
    }
  }
  return stored.file;
}

}  // namespace

void build_missing_files(storage::Store& store, const IndexSource& source, const IndexDesign& index,
                         storage::Structure& structure, QueryContext& context) {
  std::vector<const storage::TableSegment*> missing;
  for (const storage::TableSegment& segment : source.star.fact->segments) {
    if (segment.data->is_stored() && !structure.files.contains(segment.data->id())) missing.push_back(&segment);
  }
  std::vector<BucketReader> readers;
  readers.reserve(index.designs.size());
  for (const Design& design : index.designs) readers.emplace_back(source, design, context);
  std::vector<storage::PartFilePtr> files(missing.size());
  parallel_for(missing.size(), [&](size_t /*worker*/, size_t i) {
    files[i] = build_file(store, index, readers, *missing[i], context);
  });
  for (size_t i = 0; i < missing.size(); ++i) structure.files[missing[i]->data->id()] = std::move(files[i]);
}

}  // namespace coppice::index
