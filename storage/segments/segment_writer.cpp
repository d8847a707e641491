#include "storage/segments/segment_writer.h"

#include <algorithm>

#include "common/runtime/memory.h"
#include "common/runtime/parallel.h"
#include "storage/encoding/block_encoding.h"
#include "storage/encoding/block_packing.h"

namespace coppice::storage {

size_t block_bytes_limit() {
  return std::clamp<size_t>(memory_limit() / 8, size_t{16} << 20, size_t{512} << 20);
}

SegmentWriter::SegmentWriter(Store& store, size_t column_count)
    : file_(store, CacheKind::Block), zones_(column_count) {}

void SegmentWriter::add_blocks(size_t count, const std::function<Vector(size_t, size_t)>& values_of,
                               QueryContext& context) {
  struct Packed {
    std::string bytes;
    ZoneMap zone;
    uint32_t rows = 0;
    size_t plain_bytes = 0;
  };
  const size_t column_count = zones_.size();
  std::vector<Packed> parts(count * column_count);
  parallel_for(parts.size(), [&](size_t /*worker*/, size_t part) {
    context.check();
    const Vector values = values_of(part / column_count, part % column_count);
    const Block block = encode_block(values);
    parts[part] = {pack_block(block), zone_of(block), block.rows, values.bytes()};
  });
  for (size_t part = 0; part < parts.size(); ++part) {
    const Packed& packed = parts[part];
    file_.add(packed.bytes);
    ByteWriter& zones = zones_[part % column_count];
    zones.value(packed.zone.min);
    zones.value(packed.zone.max);
    zones.count(packed.zone.null_count);
    plain_bytes_ += packed.plain_bytes;
    if (part % column_count == 0) rows_ += packed.rows;
  }
}

NewSegment SegmentWriter::finish() {
  ByteWriter summary;
  for (const ByteWriter& zones : zones_) summary.text(zones.bytes());
  return {rows_, plain_bytes_, file_.finish(summary.bytes())};
}

}  // namespace coppice::storage
