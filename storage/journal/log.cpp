#include "storage/journal/log.h"

#include <cstring>
#include <optional>

#include "common/runtime/error.h"
#include "common/types/bytes.h"
#include "common/types/hash.h"

namespace coppice::storage {
namespace {

constexpr std::string_view log_magic = "COPPWLOG";

/// A header records its own log and position, so that stale bytes of another log, or a copy inside a row, are never
/// mistaken for a frame.
struct FrameHeader {
  uint64_t log_number = 0;
  uint64_t offset = 0;
  uint64_t size = 0;
  uint64_t checksum = 0;
};

std::optional<std::string_view> frame_at(std::string_view bytes, uint64_t number, size_t offset) {
  FrameHeader header;
  if (bytes.size() - offset < sizeof header) return std::nullopt;
  std::memcpy(&header, bytes.data() + offset, sizeof header);
  if (header.log_number != number || header.offset != offset) return std::nullopt;
  const std::string_view payload = bytes.substr(offset + sizeof header, header.size);
  if (payload.size() != header.size || hash_of(payload) != header.checksum) return std::nullopt;
  return payload;
}

}  // namespace

LogWriter::LogWriter(FileSystem& files, uint64_t number) : file_(files.create(log_name(number))), number_(number) {
  file_->append(file_header(log_magic));
  file_->sync();
}

void LogWriter::append(std::string_view payload) {
  ByteWriter frame;
  frame.fixed(FrameHeader{number_, bytes_, payload.size(), hash_of(payload)});
  frame.raw(payload.data(), payload.size());
  file_->append(frame.bytes());
  file_->sync();
  bytes_ += frame.bytes().size();
}

std::vector<std::string_view> read_log(std::string_view bytes, uint64_t number, std::string_view path) {
  check_file_header(bytes, log_magic, path);
  std::vector<std::string_view> payloads;
  size_t end = file_header_size;
  while (const auto payload = frame_at(bytes, number, end)) {
    payloads.push_back(*payload);
    end += sizeof(FrameHeader) + payload->size();
  }
  for (size_t offset = end + 1; offset < bytes.size(); ++offset) {
    if (frame_at(bytes, number, offset)) {
      throw Error(sqlstate::data_corrupted, "{} is damaged: the frame at byte {} fails its checksum", path, end);
    }
  }
  return payloads;
}

}  // namespace coppice::storage
