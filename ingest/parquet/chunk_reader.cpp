#include "ingest/parquet/chunk_reader.h"

#include <zlib.h>

#include <algorithm>

#include "ingest/parquet/codecs.h"
#include "ingest/parquet/column_type.h"
#include "ingest/parquet/encodings.h"

namespace coppice::ingest::parquet {
namespace {

/// An uninitialised array of 32-bit numbers.
class Scratch {
 public:
  explicit Scratch(size_t count) : memory_(allocate_shared_bytes(count * sizeof(uint32_t))), count_(count) {}
  std::span<uint32_t> numbers() const { return {reinterpret_cast<uint32_t*>(memory_.get()), count_}; }

 private:
  std::shared_ptr<std::byte> memory_;
  size_t count_;
};

/// Decodes the definition levels. In a flat column, the level is 1 if the row has a value and 0 if it is NULL.
void take_levels(const PageHeader& header, std::string_view& data, std::span<uint32_t> levels) {
  if (header.kind == PageKind::DataV2) {
    decode_runs(take_bytes(data, header.definition_bytes), 1, levels);
  } else if (header.level_encoding == Encoding::BitPacked) {
    const std::string_view bits = take_bytes(data, (levels.size() + 7) / 8);
    for (size_t i = 0; i < levels.size(); ++i) levels[i] = bits[i / 8] >> (7 - i % 8) & 1;
  } else {
    decode_runs(take_counted_bytes(data), 1, levels);
  }
}

}  // namespace

ChunkReader::ChunkReader(const RandomAccess& file, const ColumnSchema& column, const ColumnChunk& chunk, uint64_t rows)
    : file_(file),
      column_(column),
      type_(type_of(column)),
      codec_(chunk.codec),
      next_page_(chunk.first_page),
      rows_to_decode_(rows) {}

Vector ChunkReader::read(size_t count) {
  std::vector<Vector> parts;
  while (count > 0) {
    while (unread_.size() == 0) read_page();
    const size_t taken = std::min(count, unread_.size());
    parts.push_back(unread_.slice(0, taken));
    unread_ = unread_.slice(taken, unread_.size() - taken);
    count -= taken;
  }
  return concatenate(type_, parts);
}

void ChunkReader::read_page() {
  const PageHeader header = read_page_header(file_, next_page_);
  const uint64_t offset = next_page_ + header.header_bytes;
  next_page_ = offset + header.compressed_bytes;
  if (header.kind == PageKind::Dictionary) {
    if (dictionary_) throw_damaged("a column has fewer values than its row group has rows");
    const Page page = load_page(header, offset);
    dictionary_ = decode(Encoding::Plain, page, page.bytes, header.values);
  } else if (header.kind == PageKind::Data || header.kind == PageKind::DataV2) {
    if (header.values > rows_to_decode_) throw_damaged("a column has more values than its row group has rows");
    rows_to_decode_ -= header.values;
    unread_ = decode_data(header, load_page(header, offset));
  }
}

ChunkReader::Page ChunkReader::load_page(const PageHeader& header, uint64_t offset) const {
  const std::shared_ptr<std::byte> memory = allocate_shared_bytes(header.compressed_bytes);
  file_.read_at(offset, reinterpret_cast<char*>(memory.get()), header.compressed_bytes);
  std::string_view packed(reinterpret_cast<const char*>(memory.get()), header.compressed_bytes);
  if (header.checksum && header.checksum != crc32_z(0, reinterpret_cast<const Bytef*>(packed.data()), packed.size())) {
    throw_damaged("a page's checksum is wrong");
  }
  if (codec_ == Codec::None || !header.is_compressed) return {memory, packed};

  const std::string_view levels = take_bytes(packed, header.repetition_bytes + header.definition_bytes);
  if (levels.size() > header.uncompressed_bytes) throw_damaged("a page is shorter than its levels");
  const std::shared_ptr<std::byte> unpacked = allocate_shared_bytes(header.uncompressed_bytes);
  const std::span out(reinterpret_cast<char*>(unpacked.get()), header.uncompressed_bytes);
  unpack(codec_, packed, out.subspan(levels.copy(out.data(), levels.size())));
  return {unpacked, {out.data(), out.size()}};
}

Vector ChunkReader::decode_data(const PageHeader& header, const Page& page) {
  std::string_view data = page.bytes;
  take_bytes(data, header.repetition_bytes);
  if (!column_.is_optional) {
    take_bytes(data, header.definition_bytes);
    return decode(header.encoding, page, data, header.values);
  }
  const Scratch scratch(header.values);
  const std::span levels = scratch.numbers();
  take_levels(header, data, levels);
  uint32_t present = 0;
  for (const uint32_t level : levels) present += level != 0;
  Vector values = decode(header.encoding, page, data, present);
  if (present == header.values) return values;
  uint32_t next = 0;
  for (uint32_t& level : levels) level = level != 0 ? next++ : no_row;
  return values.gather_or_null(levels);
}

Vector ChunkReader::decode(Encoding encoding, const Page& page, std::string_view data, size_t count) {
  if (count == 0) return {type_, 0};
  if (encoding == Encoding::PlainDictionary || encoding == Encoding::RunsDictionary) {
    const unsigned bits = static_cast<uint8_t>(take_bytes(data, 1)[0]);
    const Scratch codes(count);
    decode_runs(data, bits, codes.numbers());
    uint32_t highest = 0;
    for (const uint32_t code : codes.numbers()) highest = std::max(highest, code);
    if (!dictionary_ || highest >= dictionary_->size()) throw_damaged("a code is not in its dictionary");
    return dictionary_->gather(codes.numbers());
  }
  const StoredValues stored = decode_values(column_, encoding, data, count);
  stored.memory->keep_alive(page.memory);
  Vector values = to_vector(column_, type_, stored);
  may_have_invalid_values_ = may_have_invalid_values_ || !all_fit_type(values);
  return values;
}

}  // namespace coppice::ingest::parquet
