#include "ingest/decompress.h"

#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <new>

#include "common/runtime/error.h"

namespace coppice::ingest {
namespace {

/// Reads any number of members or frames, one after another.
class Decompressor : public ByteStream {
 public:
  Decompressor(Lookahead& source, std::string_view name) : source_(source), name_(name) {}

  size_t read(char* buffer, size_t capacity) final {
    while (true) {
      if (input_.empty()) input_ = source_.peek(128 << 10);
      if (input_.empty() && between_frames_) return 0;
      const Step done = step(input_, buffer, std::min<size_t>(capacity, 1 << 30));
      if (done.taken == 0 && done.given == 0 && !done.ended_frame) refuse("it is cut short");
      input_.remove_prefix(done.taken);
      source_.skip(done.taken);
      between_frames_ = done.ended_frame;
      if (done.given > 0) return done.given;
    }
  }

 protected:
  struct Step {
    size_t taken;
    size_t given;
    bool ended_frame;
  };

  virtual Step step(std::string_view input, char* buffer, size_t capacity) = 0;

  [[noreturn]] void refuse(std::string_view reason) const {
    throw Error(sqlstate::bad_file_format, "the {} data is damaged: {}", name_, reason);
  }

 private:
  Lookahead& source_;
  std::string_view name_;
  std::string_view input_;
  bool between_frames_ = false;
};

class Gunzip final : public Decompressor {
 public:
  explicit Gunzip(Lookahead& source) : Decompressor(source, "gzip") {
    if (inflateInit2(&stream_, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  }
  ~Gunzip() override { inflateEnd(&stream_); }

 private:
  Step step(std::string_view input, char* buffer, size_t capacity) override {
    stream_.next_in = reinterpret_cast<const Bytef*>(input.data());
    stream_.avail_in = input.size();
    stream_.next_out = reinterpret_cast<Bytef*>(buffer);
    stream_.avail_out = capacity;
    const int status = inflate(&stream_, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) {
      refuse(stream_.msg != nullptr ? stream_.msg : zError(status));
    }
    if (status == Z_STREAM_END) inflateReset(&stream_);
    return {input.size() - stream_.avail_in, capacity - stream_.avail_out, status == Z_STREAM_END};
  }

  z_stream stream_{};
};

class Unzstd final : public Decompressor {
 public:
  explicit Unzstd(Lookahead& source) : Decompressor(source, "zstd") {
    if (stream_ == nullptr) throw std::bad_alloc();
  }
  ~Unzstd() override { ZSTD_freeDStream(stream_); }

 private:
  Step step(std::string_view input, char* buffer, size_t capacity) override {
    ZSTD_inBuffer in{input.data(), input.size(), 0};
    ZSTD_outBuffer out{buffer, capacity, 0};
    const size_t status = ZSTD_decompressStream(stream_, &out, &in);
    if (ZSTD_isError(status) != 0) refuse(ZSTD_getErrorName(status));
    return {in.pos, out.pos, status == 0};
  }

  ZSTD_DStream* stream_ = ZSTD_createDStream();
};

}  // namespace

std::unique_ptr<ByteStream> decompressed(Lookahead& source) {
  const std::string_view magic = source.peek(4);
  if (magic.starts_with("\x1f\x8b")) return std::make_unique<Gunzip>(source);
  // Parallel compressors start the stream with a skippable frame.
  if (magic == "\x28\xb5\x2f\xfd" || magic == "\x50\x2a\x4d\x18") return std::make_unique<Unzstd>(source);
  return nullptr;
}

}  // namespace coppice::ingest
