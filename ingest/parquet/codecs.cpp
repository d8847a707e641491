#include "ingest/parquet/codecs.h"

#include <brotli/decode.h>
#include <lz4.h>
#include <snappy-c.h>
#include <zstd.h>

#include <cstring>
#include <memory>

#include "common/runtime/error.h"
#include "ingest/decompress.h"

namespace coppice::ingest::parquet {
namespace {

bool unpack_lz4(std::string_view packed, std::span<char> out) {
  return LZ4_decompress_safe(packed.data(), out.data(), static_cast<int>(packed.size()),
                             static_cast<int>(out.size())) == std::ssize(out);
}

size_t big_endian_at(std::string_view bytes, size_t offset) {
  uint32_t number = 0;
  std::memcpy(&number, bytes.data() + offset, sizeof number);
  return __builtin_bswap32(number);
}

/// Hadoop puts both sizes in front of each block.
bool unpack_hadoop_lz4(std::string_view packed, std::span<char> out) {
  while (packed.size() >= 8) {
    const size_t out_size = big_endian_at(packed, 0);
    const size_t in_size = big_endian_at(packed, 4);
    if (out_size > out.size() || in_size > packed.size() - 8) return false;
    if (!unpack_lz4(packed.substr(8, in_size), out.first(out_size))) return false;
    packed.remove_prefix(8 + in_size);
    out = out.subspan(out_size);
  }
  return packed.empty() && out.empty();
}

bool unpack_gzip(std::string_view packed, std::span<char> out) {
  MemoryStream bytes(packed);
  Lookahead source(bytes);
  const std::unique_ptr<ByteStream> stream = decompressed(source);
  char beyond = 0;
  return stream && stream->read_fully(out.data(), out.size()) == out.size() && stream->read(&beyond, 1) == 0;
}

bool unpack_zstd(std::string_view packed, std::span<char> out) {
  thread_local const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(), ZSTD_freeDCtx);
  return context &&
         ZSTD_decompressDCtx(context.get(), out.data(), out.size(), packed.data(), packed.size()) == out.size();
}

bool try_unpack(Codec codec, std::string_view packed, std::span<char> out) {
  size_t size = out.size();
  switch (codec) {
    case Codec::None:
      return packed.copy(out.data(), size) == size;
    case Codec::Snappy:
      return snappy_uncompress(packed.data(), packed.size(), out.data(), &size) == SNAPPY_OK && size == out.size();
    case Codec::Gzip:
      return unpack_gzip(packed, out);
    case Codec::Brotli:
      return BrotliDecoderDecompress(packed.size(), reinterpret_cast<const uint8_t*>(packed.data()), &size,
                                     reinterpret_cast<uint8_t*>(out.data())) == BROTLI_DECODER_RESULT_SUCCESS &&
             size == out.size();
    case Codec::FramedLz4:
      // Writers disagree on whether this codec has Hadoop's frames.
      return unpack_hadoop_lz4(packed, out) || unpack_lz4(packed, out);
    case Codec::Zstd:
      return unpack_zstd(packed, out);
    case Codec::Lz4:
      return unpack_lz4(packed, out);
    case Codec::Lzo:
      break;
  }
  throw Error(sqlstate::feature_not_supported,
              "the Parquet file's compression is not snappy, gzip, zstd, LZ4 or Brotli");
}

}  // namespace

void unpack(Codec codec, std::string_view packed, std::span<char> out) {
  if (!out.empty() && !try_unpack(codec, packed, out)) throw_damaged("a page cannot be decompressed");
}

}  // namespace coppice::ingest::parquet
