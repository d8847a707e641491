#include "ingest/read.h"

#include <array>

#include "ingest/csv/csv_format.h"
#include "ingest/decompress.h"
#include "ingest/json/json_format.h"
#include "ingest/lookahead.h"
#include "ingest/parquet/parquet_reader.h"
#include "ingest/text/encoding.h"
#include "ingest/text/text_reader.h"

namespace coppice::ingest {
namespace {

using namespace std::string_view_literals;

/// Rejects well-known formats that, if read as text, would give a puzzling error or a table of noise.
void refuse_known_foreign_format(std::string_view start) {
  constexpr auto formats = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"PK\3\4", "a zip archive or an Excel workbook; unpack it, or save it as CSV"},
      {"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"},
      {"BZh91AY&SY", "compressed with bzip2; unpack it, or use gzip or zstd"},
      {"\xfd\x37zXZ", "compressed with xz; unpack it, or use gzip or zstd"},
      {"\x04\x22\x4d\x18", "compressed with LZ4; unpack it, or use gzip or zstd"},
      {"\x1f\x8b", "compressed twice; unpack it once"},
      {"ARROW1\0"sv, "an Arrow file; save it as Parquet"},
      {"SQLite format 3", "an SQLite database; export a table as CSV"},
      {"%PDF-", "a PDF document, not a table"},
      {"<?xml", "XML, not CSV, JSON or Parquet"},
      {"<!DOCTYPE", "a web page, not CSV, JSON or Parquet"},
      {"<!doctype", "a web page, not CSV, JSON or Parquet"},
      {"```", "wrapped in a Markdown code fence; remove its first and last line"},
  });
  for (const auto& [magic, description] : formats) {
    if (start.starts_with(magic)) throw Error(sqlstate::bad_file_format, "the file is {}", description);
  }
}

bool starts_as_parquet(std::string_view start) {
  // In Parquet a Thrift field follows the magic bytes. That distinguishes it from a CSV header such as PAR1,PAR2.
  return (start.starts_with("PAR1") && start.size() > 4 && (start[4] & 0xe0) == 0 && start[4] > '\r') ||
         start.starts_with("PAR1\0"sv) || (start.starts_with("PARE") && start.find('\0') != std::string_view::npos);
}

void spool_and_read_parquet(ByteStream& bytes, const ReadJob& job) {
  Spool spool;
  std::string buffer(256 << 10, '\0');
  while (const size_t count = bytes.read_fully(buffer.data(), buffer.size())) {
    job.context.check();
    spool.append({buffer.data(), count});
  }
  read_parquet(spool, job);
}

/// JSON with leading comments would be read as CSV and rejected for its quotes, which would hide the real cause.
void refuse_commented_json(std::string_view start, uint64_t line) {
  std::string_view rest = start;
  while (rest.starts_with("//") || rest.starts_with("/*") || rest.starts_with('#')) {
    rest.remove_prefix(std::min(rest.find('\n'), rest.size() - 1) + 1);
  }
  if (rest.size() == start.size() || !starts_as_json(rest)) return;
  throw Error(sqlstate::bad_file_format, "line {}: JSON has no comments; remove them, or set skip", line).at({line, 0});
}

void skip_lines(Lookahead& text, uint64_t lines, QueryContext& context) {
  while (lines > 0) {
    context.check();
    const std::string_view next = text.peek(4096);
    if (next.empty()) return;
    const size_t end = next.find_first_of("\r\n");
    text.skip(std::min(end, next.size()));
    if (end == std::string_view::npos) continue;
    text.skip(text.peek(2) == "\r\n" ? 2 : 1);
    --lines;
  }
}

}  // namespace

void read_rows(ByteStream& bytes, const RandomAccess* whole, const ReadJob& job) {
  Lookahead raw(bytes);
  const std::unique_ptr<ByteStream> unpacked = decompressed(raw);
  Lookahead content(unpacked ? *unpacked : raw);
  const std::optional<Format> format = job.options.format;
  if (format ? format == Format::Parquet : starts_as_parquet(content.peek(64))) {
    return whole != nullptr && !unpacked ? read_parquet(*whole, job) : spool_and_read_parquet(content, job);
  }
  if (!format && !job.options.skip) refuse_known_foreign_format(content.peek(16));

  const std::unique_ptr<ByteStream> decoded = as_utf8(content, job.options.encoding, job.report);
  Lookahead text(*decoded);
  const uint64_t skipped = job.options.skip.value_or(0);
  skip_lines(text, skipped, job.context);
  if (format != Format::Csv) refuse_commented_json(text.peek(4096), skipped + 1);
  const bool is_json = format ? format == Format::Json : !job.options.delimiter && starts_as_json(text.peek(4096));
  read_text(text, is_json ? open_json(text, skipped + 1, job) : open_csv(text, skipped + 1, job), job);
}

}  // namespace coppice::ingest
