#include "storage/journal/manifest.h"

#include "common/runtime/error.h"
#include "common/types/hash.h"
#include "storage/journal/log.h"

namespace coppice::storage {
namespace {

constexpr std::string_view manifest_magic = "COPPMANI";

void write_counters(const Folder& folder, ByteWriter& out) {
  out.count(folder.next_number);
  out.count(folder.next_id);
}

void read_counters(ByteReader& in, Folder& folder) {
  folder.next_number = in.count();
  folder.next_id = in.count();
}

/// Runs `read`, and rethrows its errors as `data_corrupted` in the file at `path`, except I/O errors and lack of
/// resources.
template <typename Read>
void reading(std::string_view path, Read read) {
  try {
    read();
  } catch (const Error& error) {
    if (error.state().code.starts_with("53") || error.state() == sqlstate::io_error) throw;
    throw Error(sqlstate::data_corrupted, "{} is damaged: {}", path, error.what());
  }
}

/// A log is started with its manifest, so it has the same `format`.
void replay_log(const std::shared_ptr<Folder>& folder, Recovered& state, uint32_t format) {
  const std::string name = log_name(state.log_number);
  const std::string path = folder->path_of(name);
  std::string bytes;
  reading(path, [&] { bytes = folder->read_whole(name); });
  for (const std::string_view payload : read_log(bytes, state.log_number, path)) {
    reading(path, [&] {
      ByteReader in(payload);
      read_counters(in, *folder);
      while (in.remaining() > 0)
        apply_edit(state.snapshot, read_edit(in, {folder, state.files, format}, state.snapshot));
    });
  }
}

}  // namespace

std::string manifest_bytes(const Folder& folder, const Snapshot& snapshot, uint64_t log_number) {
  ByteWriter body;
  body.count(log_number);
  write_counters(folder, body);
  write_snapshot(snapshot, body);
  ByteWriter checksum;
  checksum.fixed(hash_of(body.bytes()));
  return file_header(manifest_magic) + checksum.bytes() + body.bytes();
}

std::string frame_payload(const Folder& folder, std::string_view edits) {
  ByteWriter payload;
  write_counters(folder, payload);
  payload.raw(edits.data(), edits.size());
  return payload.take();
}

Recovered recover(const std::shared_ptr<Folder>& folder) {
  const std::string path = folder->path_of(manifest_name);
  const std::string bytes = folder->read_whole(manifest_name);
  const uint32_t format = check_file_header(bytes, manifest_magic, path);
  Recovered state;
  reading(path, [&] {
    ByteReader in(std::string_view(bytes).substr(file_header_size));
    const auto checksum = in.fixed<uint64_t>();
    const std::string_view body = in.raw(in.remaining());
    if (hash_of(body) != checksum) throw Error(sqlstate::data_corrupted, "it fails its checksum");
    in = ByteReader(body);
    state.log_number = in.count();
    read_counters(in, *folder);
    state.snapshot = read_snapshot(in, {folder, state.files, format});
  });
  if (state.log_number != no_log) replay_log(folder, state, format);
  return state;
}

}  // namespace coppice::storage
