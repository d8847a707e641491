#include "index/bitmap/query/statistics.h"

#include <numeric>

#include "common/runtime/error.h"
#include "index/bitmap/codecs/costs.h"
#include "index/bitmap/design/design.h"

namespace coppice::index {
namespace {

constexpr uint64_t summary_version = 1;

[[noreturn]] void throw_damaged() {
  throw Error(sqlstate::data_corrupted, "a file of bitmaps does not fit its summary or its index");
}

// Reads a count of items, and checks it against the remaining bytes, of which each item takes at least one.
size_t read_length(ByteReader& in) {
  const uint64_t length = in.count();
  if (length > in.remaining()) throw_damaged();
  return length;
}

}  // namespace

FileSummary FileSummary::read(std::string_view bytes) {
  ByteReader in(bytes);
  if (in.count() != summary_version)
    throw Error(sqlstate::feature_not_supported, "a file of bitmaps was written by a newer release");
  FileSummary summary;
  summary.rows = in.count();
  summary.bitmaps.resize(read_length(in));
  for (BitmapInfo& info : summary.bitmaps) {
    info.codec = in.fixed<Codec>();
    if (static_cast<size_t>(info.codec) >= codec_count) throw_damaged();
    for (uint32_t* number : {&info.bytes, &info.ones, &info.fills, &info.literals}) *number = in.count();
  }
  summary.histograms.resize(read_length(in));
  for (std::vector<uint32_t>& histogram : summary.histograms) {
    histogram.resize(read_length(in));
    for (uint32_t& bar : histogram) bar = in.count();
  }
  return summary;
}

std::string FileSummary::write() const {
  ByteWriter out;
  out.count(summary_version);
  out.count(rows);
  out.count(bitmaps.size());
  for (const BitmapInfo& info : bitmaps) {
    out.fixed(info.codec);
    for (const uint32_t number : {info.bytes, info.ones, info.fills, info.literals}) out.count(number);
  }
  out.count(histograms.size());
  for (const std::vector<uint32_t>& histogram : histograms) {
    out.count(histogram.size());
    for (const uint32_t bar : histogram) out.count(bar);
  }
  return out.take();
}

Bitmap SegmentBitmaps::load(size_t part, QueryContext& context) const {
  return *file->get<Bitmap>(part, context, [&](const storage::PartBytes& stored) {
    if (stored.size != summary->bitmaps[part].bytes) throw_damaged();
    return Bitmap(summary->rows, summary->bitmaps[part], stored.data);
  });
}

HistogramBars::HistogramBars(uint32_t buckets, uint32_t bitmaps) : buckets_(buckets) {
  while (buckets >> shift_ > std::max(bitmaps, 1024U)) ++shift_;
  ordinary_ = (buckets + width() - 1) >> shift_;
}

BitmapStatistics::BitmapStatistics(const Design& design, const IndexFiles& files, size_t position, uint32_t first_part)
    : design_(&design),
      files_(&files),
      first_part_(first_part),
      bars_(design.bars()),
      totals_(design.layout->bitmap_count()),
      rows_before_(bars_.count() + 1) {
  for (const auto& [segment, stored] : files) {
    const FileSummary& summary = *stored.summary;
    if (summary.bitmaps.size() < first_part + totals_.size() || summary.bitmaps.size() != stored.file->part_count() ||
        summary.histograms.size() <= position || summary.histograms[position].size() != bars_.count())
      throw_damaged();
    for (uint32_t bitmap = 0; bitmap < totals_.size(); ++bitmap) {
      const BitmapInfo& info = summary.bitmaps[part_of(bitmap)];
      if (info.ones == 0) continue;
      Total& total = totals_[bitmap];
      total.ones += info.ones;
      total.bytes += info.bytes;
      total.time += bitmap_cost::fetch + decode_time(info);
      total.sample_file = stored.file.get();
    }
    for (uint32_t bar = 0; bar < bars_.count(); ++bar) rows_before_[bar + 1] += summary.histograms[position][bar];
  }
  std::partial_sum(rows_before_.begin(), rows_before_.end(), rows_before_.begin());
}

double BitmapStatistics::rows_below(int64_t bucket) const {
  const uint32_t bar = bars_.of(bucket);
  if (bucket >= bars_.buckets()) return rows_before_[bar];
  const double part = static_cast<double>(bucket % bars_.width()) / bars_.width();
  return rows_before_[bar] + part * (rows_before_[bar + 1] - rows_before_[bar]);
}

double BitmapStatistics::rows_in(std::span<const ClosedRange> buckets) const {
  double total = 0;
  for (const ClosedRange& range : buckets) total += rows_below(range.last + 1) - rows_below(range.first);
  return total;
}

Formula BitmapStatistics::read(uint32_t bitmap, double all) const {
  const uint64_t ones = totals_[bitmap].ones;
  if (ones == 0 || static_cast<double>(ones) == all) return Formula::constant(ones != 0);
  return {Formula::Kind::Bitmap, false, bitmap, this};
}

bool BitmapStatistics::is_cached(uint32_t bitmap) const {
  const storage::PartFile* sample_file = totals_[bitmap].sample_file;
  return !sample_file || sample_file->is_cached(part_of(bitmap));
}

double evaluation_time(const Formula& formula) {
  if (formula.kind == Formula::Kind::Bitmap) return formula.source->time(formula.bitmap);
  if (formula.terms.empty()) return 0;
  const Formula* leaf = &formula;
  while (!leaf->source) leaf = &leaf->terms.front();
  double time = bitmap_cost::accumulator_pass_word / 64 * leaf->source->rows();
  for (const Formula& term : formula.terms) time += evaluation_time(term);
  return time;
}

}  // namespace coppice::index
