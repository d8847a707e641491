#include "algorithms/sort_order.h"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>
#include <vector>

#include "algorithms/radix_sort.h"
#include "algorithms/short_text.h"
#include "common/runtime/row_tasks.h"

namespace coppice::inline algorithms {
namespace {

using Entries = std::span<KeyedRow>;

/// Reads values of either integer form.
using Word [[gnu::may_alias]] = uint64_t;

constexpr size_t text_step = 7;
constexpr size_t rows_prefetched = 24;

/// Beyond a common prefix of this length, comparing whole texts is faster, and keeps the recursion shallow.
constexpr size_t longest_radix_prefix = 12 * text_step;

/// Some bits of a normalised key.
struct Field {
  /// The last three are for 128-bit values. NarrowValue is used if they all fit in 64 bits.
  enum class Kind : uint8_t { IsNull, Integer, Double, HighHalf, LowHalf, NarrowValue };

  const Vector* column = nullptr;
  Kind kind = Kind::Integer;
  bool descending = false;
  uint64_t low = 0;
  uint64_t high = 0;
  bool is_in_order = false;  ///< whether the input is already sorted by these bits

  int bits() const { return static_cast<int>(std::bit_width(high - low)); }

  /// Calls `action(read)`, where `read(row)` gives an unsigned number that sorts as this part of the value does.
  template <typename Action>
  void with_reader(Action action) const {
    constexpr uint64_t sign = uint64_t{1} << 63;
    const Word* words = reinterpret_cast<const Word*>(column->data<char>());
    switch (kind) {
      case Kind::IsNull:
        return action([nulls = column->nulls()](size_t row) { return uint64_t{nulls[row]}; });
      case Kind::Integer:
        return action([words](size_t row) { return words[row] ^ sign; });
      case Kind::Double:
        return action([values = column->data<double>()](size_t row) { return ordinal_of(values[row]) ^ sign; });
      case Kind::HighHalf:
        return action([words](size_t row) { return words[2 * row + 1] ^ sign; });
      case Kind::LowHalf:
        return action([words](size_t row) { return words[2 * row]; });
      case Kind::NarrowValue:
        return action([words](size_t row) { return words[2 * row] ^ sign; });
    }
  }

  const uint8_t* rows_without_value() const { return kind == Kind::IsNull ? nullptr : column->nulls(); }
};

/// The contents of one word of the key: either fields or text.
struct Level {
  std::vector<Field> fields;
  int bits = 0;
  const Vector* text = nullptr;
  bool descending = false;

  [[gnu::always_inline]] void prefetch(size_t row) const {
    if (text) __builtin_prefetch(text->data<std::string_view>() + row);
    for (const Field& field : fields)
      __builtin_prefetch(field.column->data<char>() + row * field.column->type().width());
  }

  std::string_view text_of(const KeyedRow& entry) const {
    return text->is_null(entry.row) ? std::string_view() : text->data<std::string_view>()[entry.row];
  }
};

void measure(Field& field, size_t rows, const QueryContext& context) {
  struct Range {
    uint64_t low = std::numeric_limits<uint64_t>::max();
    uint64_t high = 0;
    bool is_in_order = true;
  };
  std::vector<Range> ranges(task_count(rows));
  const uint8_t* skipped = field.rows_without_value();
  const uint64_t flip = field.descending ? ~uint64_t{0} : 0;
  for_each_row_range(rows, context, [&](size_t first, size_t end) {
    field.with_reader([&](auto read) {
      Range range;
      uint64_t previous = first == 0 ? 0 : read(first - 1) ^ flip;
      for (size_t row = first; row < end; ++row) {
        if (skipped != nullptr && skipped[row] != 0) continue;
        const uint64_t value = read(row);
        range.low = std::min(range.low, value);
        range.high = std::max(range.high, value);
        range.is_in_order &= std::exchange(previous, value ^ flip) <= (value ^ flip);
      }
      ranges[first / rows_per_task] = range;
    });
  });
  field.high = std::ranges::max(ranges, {}, &Range::high).high;
  field.low = std::min(std::ranges::min(ranges, {}, &Range::low).low, field.high);
  field.is_in_order = skipped == nullptr && std::ranges::all_of(ranges, &Range::is_in_order);
}

void append_field(const Field& field, Entries entries) {
  const int bits = field.bits();
  const uint64_t low = field.low;
  const uint64_t flip = field.descending ? ~uint64_t{0} >> (64 - bits) : 0;
  const uint8_t* skipped = field.rows_without_value();
  field.with_reader([&](auto read) {
    for (KeyedRow& entry : entries) {
      const uint64_t value = skipped != nullptr && skipped[entry.row] != 0 ? 0 : (read(entry.row) - low) ^ flip;
      entry.key = entry.key << (bits - 1) << 1 | value;
    }
  });
}

/// Sets each key to seven bytes of text from `offset` on, followed by the remaining length, capped at eight.
void load_text(const Level& level, size_t offset, Entries entries) {
  for (KeyedRow& entry : entries) {
    const std::string_view text = level.text_of(entry);
    const size_t left = std::min(text.size() - offset, text_step + 1);
    const uint64_t key = __builtin_bswap64(load_bytes(text.data() + offset, std::min(left, text_step))) | left;
    entry.key = level.descending ? ~key : key;
  }
}

class Sorter {
 public:
  Sorter(const Batch& rows, std::span<const SortColumn> columns, const QueryContext& context)
      : context_(context), entries_(rows.rows), scratch_(rows.rows) {
    for (const SortColumn& column : columns) add_column(rows.columns[column.position], column);
    // The sort is stable, so trailing keys can be skipped if the input is already sorted by them, as it often is by a
    // time or a serial number.
    while (!levels_.empty() && !levels_.back().text && levels_.back().fields.back().is_in_order) {
      levels_.back().fields.pop_back();
      if (levels_.back().fields.empty()) levels_.pop_back();
    }
  }

  Buffer<uint32_t> run() {
    if (levels_.empty()) return consecutive_rows(0, entries_.size());
    for_each_row_range(entries_.size(), context_, [&](size_t first, size_t end) {
      for (size_t row = first; row < end; ++row) entries_[row].row = static_cast<uint32_t>(row);
    });
    sort(entries_, 0, 0);
    scratch_ = Buffer<KeyedRow>();
    Buffer<uint32_t> order(entries_.size());
    for_each_row_range(order.size(), context_, [&](size_t first, size_t end) {
      for (size_t place = first; place < end; ++place) order[place] = entries_[place].row;
    });
    return order;
  }

 private:
  void add_column(const Vector& values, const SortColumn& column) {
    if (values.nulls()) add_field({&values, Field::Kind::IsNull, column.nulls_first});
    switch (values.type().physical()) {
      case Physical::Int64:
        return add_field({&values, Field::Kind::Integer, column.descending});
      case Physical::Double:
        return add_field({&values, Field::Kind::Double, column.descending});
      case Physical::Int128:
        if (std::all_of(values.data<Int128>(), values.data<Int128>() + entries_.size(),
                        [](Int128 value) { return value == static_cast<int64_t>(value); })) {
          return add_field({&values, Field::Kind::NarrowValue, column.descending});
        }
        add_field({&values, Field::Kind::HighHalf, column.descending});
        return add_field({&values, Field::Kind::LowHalf, column.descending});
      case Physical::Text:
        levels_.push_back({.text = &values, .descending = column.descending});
    }
  }

  void add_field(Field field) {
    measure(field, entries_.size(), context_);
    if (field.bits() == 0) return;
    if (levels_.empty() || levels_.back().text || levels_.back().bits + field.bits() > 64) levels_.emplace_back();
    levels_.back().fields.push_back(field);
    levels_.back().bits += field.bits();
  }

  /// Sorts entries that tie on the levels before `depth`, and on `offset` bytes of its text.
  void sort(Entries entries, size_t depth, size_t offset) {
    if (depth == levels_.size()) return;
    const Level& level = levels_[depth];
    if (offset >= longest_radix_prefix) {
      rank_by_comparing(level, entries);
    } else {
      for_each_row_range(entries.size(), context_, [&](size_t first, size_t end) {
        const Entries own = entries.subspan(first, end - first);
        if (level.text) return load_text(level, offset, own);
        for (KeyedRow& entry : own) entry.key = 0;
        for (const Field& field : level.fields) append_field(field, own);
      });
      radix_sort(entries, &scratch_[entries.data() - entries_.data()], context_);
    }
    if (!level.text && depth + 1 == levels_.size()) return;
    if (entries.size() <= rows_per_task) return break_ties(entries, depth, offset);

    const std::vector<Entries> pieces = split_between_ties(entries);
    parallel_for(pieces.size(), [&](size_t /*worker*/, size_t piece) {
      context_.check();
      break_ties(pieces[piece], depth, offset);
    });
  }

  void break_ties(Entries entries, size_t depth, size_t offset) {
    const Level& level = levels_[depth];
    const Level& next = levels_[level.text ? depth : depth + 1];
    for (size_t first = 0, end = 0, fetched = 1; first < entries.size(); first = end) {
      const uint64_t key = entries[first].key;
      while (end < entries.size() && entries[end].key == key) ++end;
      // Prefetch across runs of ties, since short runs would otherwise take their cache misses one at a time.
      for (fetched = std::max(fetched, end); fetched < std::min(end + rows_prefetched, entries.size()); ++fetched) {
        if (entries[fetched].key != entries[fetched - 1].key) continue;
        next.prefetch(entries[fetched - 1].row);
        next.prefetch(entries[fetched].row);
      }
      if (end - first == 1) continue;
      const bool text_goes_on =
          level.text && offset < longest_radix_prefix && ((level.descending ? ~key : key) & 0xff) > text_step;
      sort(entries.subspan(first, end - first), text_goes_on ? depth : depth + 1,
           text_goes_on ? offset + text_step : 0);
    }
  }

  static std::vector<Entries> split_between_ties(Entries entries) {
    std::vector<Entries> pieces;
    while (!entries.empty()) {
      const uint64_t last = entries[std::min(entries.size(), rows_per_task / 4) - 1].key;
      const auto end = std::ranges::partition_point(entries, [&](const KeyedRow& entry) { return entry.key <= last; });
      pieces.emplace_back(entries.begin(), end);
      entries = {end, entries.end()};
    }
    return pieces;
  }

  /// Sorts by the whole text, and gives equal texts equal keys.
  void rank_by_comparing(const Level& level, Entries entries) const {
    size_t comparisons = 0;
    std::ranges::sort(entries, [&](const KeyedRow& a, const KeyedRow& b) {
      if (++comparisons % rows_per_task == 0) context_.check();
      const int order = level.text_of(a).compare(level.text_of(b));
      return order == 0 ? a.row < b.row : (order < 0) != level.descending;
    });
    entries[0].key = 0;
    for (size_t i = 1; i < entries.size(); ++i) {
      entries[i].key = entries[i - 1].key + (level.text_of(entries[i]) == level.text_of(entries[i - 1]) ? 0 : 1);
    }
  }

  const QueryContext& context_;
  std::vector<Level> levels_;
  Buffer<KeyedRow> entries_;
  Buffer<KeyedRow> scratch_;
};

}  // namespace

Buffer<uint32_t> sort_order(const Batch& rows, std::span<const SortColumn> columns, const QueryContext& context) {
  if (rows.rows <= 1 || columns.empty()) return consecutive_rows(0, rows.rows);
  return Sorter(rows, columns, context).run();
}

}  // namespace coppice::inline algorithms
