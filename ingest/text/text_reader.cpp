#include "ingest/text/text_reader.h"

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>
#include <set>

#include "common/text/names.h"
#include "ingest/columns.h"
#include "ingest/text/chunk_feed.h"
#include "ingest/text/convert.h"
#include "ingest/text/parsed_number.h"

namespace coppice::ingest {
namespace {

/// The profiles of a chunk's columns.
struct Surveyed {
  FieldGrid grid;
  std::vector<ColumnProfile> profiles;
};

struct Converted {
  FieldGrid grid;
  Batch rows;
  std::vector<NullWords> null_words;
  std::vector<std::string> spaced_columns;
  bool is_undecided = false;
};

/// Frees all but what is needed to report problems, so that the next chunk reuses memory that is still in the CPU
/// cache.
void release_fields(FieldGrid& grid) {
  grid.fields.reset();
  grid.bytes.reset();
  std::ranges::stable_sort(grid.problems, {}, &RowProblem::offset);
  const auto repeats = std::ranges::unique(grid.problems, {}, &RowProblem::offset);
  grid.problems.erase(repeats.begin(), repeats.end());
}

Batch without_bad_rows(const Batch& rows, const FieldGrid& grid) {
  std::vector<uint32_t> kept;
  for (uint32_t row = 0; row < grid.rows(); ++row) {
    if (!std::ranges::binary_search(grid.problems, grid.row_offsets[row], {}, &RowProblem::offset)) kept.push_back(row);
  }
  return rows.gather(kept);
}

class TextReader {
 public:
  TextReader(ByteStream& text, const TextLayout& layout, const ReadJob& job)
      : layout_(layout),
        job_(job),
        rules_{job.options.null_text, layout.trim, layout.is_json},
        is_new_table_(job.table.empty()),
        names_(usable_names(layout.names)),
        feed_(text, *layout.format, layout.first_line, job.context) {
    given_.decimal_mark = job.options.decimal;
    if (layout.is_json && !given_.decimal_mark) given_.decimal_mark = '.';
    if (job.options.date_format) {
      given_.date_order = date_order_named(*job.options.date_format);
      if (!given_.date_order) given_.date_pattern = *job.options.date_format;
    }
  }

  void run() {
    if (is_new_table_) {
      plan_new_table();
    } else {
      plan_existing_table();
    }
    std::vector<storage::Column> columns;
    columns.reserve(plans_.size());
    for (const ColumnPlan& plan : plans_) columns.push_back(plan.column);
    job_.sink.begin(columns);
    null_words_.resize(plans_.size());
    while (!feed_.wave().empty()) {
      if (convert_wave()) continue;
      survey_the_rest();
      settle_columns(plans_, rules_, layout_.delimiter, job_.report);
    }
    write_notes();
  }

 private:
  void plan_new_table() {
    if (!layout_.is_json) {
      for (const size_t field : choose_columns(names_, job_.options.columns)) {
        plans_.push_back({.column = {.name = names_[field]}, .source = field, .spelling = given_});
      }
    }
    survey_the_rest();
    if (layout_.is_json) {
      name_keys();
    } else if (job_.options.columns.empty()) {
      drop_unnamed_empty_columns();
    }
    if (plans_.empty())
      throw Error(sqlstate::bad_file_format, "the file is empty, so it gives no columns for a new table");
    check_column_count(plans_.size());
    settle_columns(plans_, rules_, layout_.delimiter, job_.report);
  }

  void name_keys() {
    std::vector<std::string> keys;
    keys.reserve(plans_.size());
    for (const ColumnPlan& plan : plans_) keys.push_back(plan.key);
    const std::vector<std::string> names = usable_names(keys);
    const std::vector<size_t> chosen = choose_columns(names, job_.options.columns);
    note_new_names(keys, names, chosen, job_.report);
    std::vector<ColumnPlan> all = std::exchange(plans_, {});
    for (const size_t i : chosen) plans_.emplace_back(std::move(all[i])).column.name = names[i];
  }

  /// Spreadsheets leave such columns around a table, and a trailing delimiter also creates one.
  void drop_unnamed_empty_columns() {
    std::vector<size_t> kept;
    for (ColumnPlan& plan : std::exchange(plans_, {})) {
      const size_t field = *plan.source;
      if (plan.profile.is_empty && is_spare(field)) {
        job_.report.note("field {} has no name and is always empty, so it makes no column", field + 1);
        continue;
      }
      kept.push_back(field);
      plans_.push_back(std::move(plan));
    }
    if (layout_.has_header) note_new_names(layout_.names, names_, kept, job_.report);
  }

  bool is_spare(size_t field) const {
    return layout_.has_header ? trimmed(layout_.names[field]).empty() : field > 0 && field + 1 == names_.size();
  }

  void plan_existing_table() {
    for (const storage::Column& column : job_.table)
      plans_.push_back({.column = column, .key = column.name, .spelling = given_});
    if (!layout_.is_json && !names_.empty()) {
      std::vector<size_t> chosen = choose_columns(names_, job_.options.columns);
      const std::vector<std::string> table_names = names_of(job_.table);
      if (job_.options.columns.empty() && (layout_.has_header || chosen.size() == plans_.size() + 1)) {
        std::erase_if(chosen, [&](size_t field) {
          const bool spare = is_spare(field) && !(layout_.has_header && find_name(table_names, names_[field]));
          if (spare) spare_fields_.push_back(field);
          return spare;
        });
      }
      const auto sources = match_columns(names_, chosen, layout_.has_header, job_.table, job_.report);
      for (size_t i = 0; i < plans_.size(); ++i) plans_[i].source = sources[i];
    }
    if (feed_.wave().empty()) return;
    add_profiles(survey(feed_.wave().front()));
    for (ColumnPlan& plan : plans_) settle_proven_spelling(plan);
  }

  /// Returns, for each plan, the column of `grid` that fills it.
  std::vector<std::optional<size_t>> sources_in(const FieldGrid& grid) const {
    boost::unordered_flat_map<std::string, size_t> by_key;
    const auto folded = [&](const std::string& key) { return is_new_table_ ? key : lower_case(trimmed(key)); };
    for (size_t i = 0; i < grid.keys.size(); ++i) by_key.emplace(folded(grid.keys[i]), i);
    std::vector<std::optional<size_t>> sources;
    for (const ColumnPlan& plan : plans_) {
      const auto found = layout_.is_json ? by_key.find(folded(plan.key)) : by_key.end();
      sources.push_back(found != by_key.end() ? found->second : plan.source);
    }
    return sources;
  }

  Surveyed survey(const Chunk& chunk) const {
    Surveyed result{layout_.format->split(chunk)};
    result.profiles.resize(result.grid.width);
    std::vector<bool> wanted(result.grid.width, is_new_table_ && layout_.is_json);
    const auto sources = sources_in(result.grid);
    for (size_t i = 0; i < plans_.size(); ++i) {
      if (sources[i] && plans_[i].column.type.id != TypeId::Varchar) wanted[*sources[i]] = true;
    }
    for (size_t column = 0; column < wanted.size(); ++column) {
      if (wanted[column])
        result.profiles[column] = profile_column(chunk, result.grid, column, rules_, given_, is_new_table_);
    }
    release_fields(result.grid);
    return result;
  }

  void add_profiles(const Surveyed& surveyed) {
    for (size_t i = 0; is_new_table_ && i < surveyed.grid.keys.size(); ++i) {
      const std::string& key = surveyed.grid.keys[i];
      if (known_keys_.insert(key).second) plans_.push_back({.key = key, .spelling = given_});
      check_column_count(plans_.size());
    }
    const auto sources = sources_in(surveyed.grid);
    for (size_t i = 0; i < plans_.size(); ++i) {
      if (sources[i]) plans_[i].profile.add(surveyed.profiles[*sources[i]]);
    }
  }

  void survey_the_rest() {
    if (std::exchange(has_surveyed_, true)) throw Bug("a spelling is still open after the survey");
    for (; !feed_.wave().empty(); feed_.advance(true)) {
      const std::vector<Chunk>& chunks = feed_.wave();
      std::vector<Surveyed> results(chunks.size());
      feed_.work_on_wave([&](size_t i) { results[i] = survey(chunks[i]); });
      for (size_t i = 0; i < chunks.size(); ++i) {
        // Rows that are to be skipped are counted when they are converted.
        if (!job_.report.skips_bad_rows()) reject_rows(chunks[i], results[i].grid);
        add_profiles(results[i]);
      }
    }
    feed_.rewind();
  }

  Converted convert(const Chunk& chunk) const {
    Converted result{layout_.format->split(chunk)};
    FieldGrid& grid = result.grid;
    result.rows.rows = grid.rows();
    result.null_words.resize(plans_.size());
    const auto sources = sources_in(grid);
    for (size_t i = 0; i < plans_.size() && !result.is_undecided; ++i) {
      if (!sources[i]) {
        result.rows.columns.push_back(absent_column(grid, plans_[i].column));
        continue;
      }
      ConvertedColumn column = convert_column(grid, *sources[i], plans_[i], rules_, job_.report.skips_bad_rows());
      result.rows.columns.push_back(std::move(column.values));
      result.null_words[i] = std::move(column.null_words);
      result.is_undecided = column.is_undecided;
      if (column.keeps_spaces) result.spaced_columns.push_back(plans_[i].column.name);
    }
    check_spare_fields(grid);
    release_fields(grid);
    if (!result.is_undecided && !grid.problems.empty() && job_.report.skips_bad_rows()) {
      result.rows = without_bad_rows(result.rows, grid);
    }
    return result;
  }

  static Vector absent_column(FieldGrid& grid, const storage::Column& column) {
    for (size_t row = 0; column.not_null && column.default_value.is_null() && row < grid.rows(); ++row) {
      grid.problems.push_back({grid.row_offsets[row], std::nullopt, sqlstate::not_null_violation,
                               fmt::format("{} is missing, but the column is NOT NULL", shown(column.name))});
    }
    return default_values(column, grid.rows());
  }

  void check_spare_fields(FieldGrid& grid) const {
    for (const size_t field : spare_fields_) {
      for (size_t row = 0; row < grid.rows(); ++row) {
        const std::string_view text = grid.text(grid.at(row, field));
        if (text.empty() || trimmed(text).empty()) continue;
        grid.problems.push_back(
            {grid.row_offsets[row], std::nullopt, sqlstate::bad_file_format,
             fmt::format("field {} holds {}, but the table has no column for it", field + 1, shown(text))});
      }
    }
  }

  /// Returns false, without passing any row to the sink, if a value needs a spelling that is still undecided.
  bool convert_wave() {
    const std::vector<Chunk>& chunks = feed_.wave();
    std::vector<Converted> results(chunks.size());
    feed_.work_on_wave([&](size_t i) { results[i] = convert(chunks[i]); });
    if (std::ranges::any_of(results, &Converted::is_undecided)) return false;
    for (size_t i = 0; i < chunks.size(); ++i) {
      const Converted result = std::move(results[i]);
      reject_rows(chunks[i], result.grid);
      empty_rows_ += result.grid.empty_rows;
      spaced_columns_.insert(result.spaced_columns.begin(), result.spaced_columns.end());
      nested_keys_.insert(result.grid.nested_keys.begin(), result.grid.nested_keys.end());
      for (size_t column = 0; column < plans_.size(); ++column) {
        if (null_words_[column].count == 0) null_words_[column].first = result.null_words[column].first;
        null_words_[column].count += result.null_words[column].count;
      }
      if (result.rows.rows == 0) continue;
      job_.sink.append(result.rows);
      const Vector& first = result.rows.columns.front();
      ends_in_totals_ =
          first.type().id == TypeId::Varchar && names_totals(first.data<std::string_view>()[first.size() - 1]);
    }
    feed_.advance(false);
    return true;
  }

  static bool names_totals(std::string_view text) {
    return same_name(text, "total") || same_name(text, "totals") || same_name(text, "grand total") ||
           same_name(text, "sum");
  }

  void reject_rows(const Chunk& chunk, const FieldGrid& grid) const {
    for (const RowProblem& problem : grid.problems) {
      job_.report.reject_row([&] {
        const uint64_t line = chunk.line_at(problem.offset);
        std::string column;
        // A file of only empty and broken rows has no columns to name.
        if (problem.column && (layout_.is_json || !names_.empty()))
          column = ", column " + shown(column_name(grid, *problem.column));
        const uint64_t field = problem.column && !layout_.is_json ? *problem.column + 1 : 0;
        return Error(problem.state, "line {}{}: {}", line, column, problem.message).at({line, field});
      });
    }
  }

  const std::string& column_name(const FieldGrid& grid, size_t column) const {
    if (layout_.is_json) return grid.keys[column];
    const auto plan = std::ranges::find(plans_, std::optional(column), &ColumnPlan::source);
    return plan != plans_.end() ? plan->column.name : names_[column];
  }

  void write_notes() const {
    Report& report = job_.report;
    note_spellings(plans_, given_, report);
    for (size_t i = 0; i < plans_.size(); ++i) {
      if (null_words_[i].count == 0) continue;
      report.note("column {}: read {} such as {} as NULL", shown(plans_[i].column.name),
                  counted(null_words_[i].count, "value"), shown(null_words_[i].first));
    }
    if (!nested_keys_.empty()) {
      report.note("{}: objects and arrays are kept as JSON text",
                  shown_columns(std::vector(nested_keys_.begin(), nested_keys_.end())));
    }
    if (!spaced_columns_.empty() && !job_.options.trim) {
      report.note("{}: the spaces around some values are kept; to drop them, set trim",
                  shown_columns(std::vector(spaced_columns_.begin(), spaced_columns_.end())));
    }
    if (empty_rows_ > 0) report.note("left out {}", counted(empty_rows_, "empty row"));
    if (ends_in_totals_) report.note("the last row looks like a row of totals, and is loaded like any other");
  }

  const TextLayout& layout_;
  const ReadJob& job_;
  const FieldRules rules_;
  const bool is_new_table_;
  const std::vector<std::string> names_;
  Spelling given_;
  ChunkFeed feed_;
  std::vector<ColumnPlan> plans_;
  std::vector<size_t> spare_fields_;  ///< fields that fill no column, and so must be empty
  std::set<std::string> known_keys_;
  bool has_surveyed_ = false;

  std::vector<NullWords> null_words_;
  std::set<std::string> nested_keys_;
  std::set<std::string> spaced_columns_;
  uint64_t empty_rows_ = 0;
  bool ends_in_totals_ = false;
};

}  // namespace

void read_text(ByteStream& text, const TextLayout& layout, const ReadJob& job) {
  TextReader(text, layout, job).run();
}

}  // namespace coppice::ingest
