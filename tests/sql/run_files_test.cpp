// Runs every *.test file of this folder by each access path. README.md gives their format.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "common/runtime/error.h"
#include "common/text/value_text.h"
#include "engine/database.h"

namespace coppice::engine {
namespace {

using Lines = std::vector<std::string>;

const std::filesystem::path folder = "tests/sql";

struct Record {
  std::string file;
  int line = 0;
  std::string sql;
  bool has_answer = false;
  Lines marks;
  std::string error_code;
  std::string error_text;
  Lines rows;

  bool is_marked(std::string_view mark) const { return std::ranges::find(marks, mark) != marks.end(); }

  bool is_ordered() const {
    std::string outer;
    int depth = 0;
    for (const char letter : sql) {
      depth += (letter == '(') - (letter == ')');
      if (depth == 0) outer += letter;
    }
    return is_marked("ordered") || outer.find("ORDER BY") != std::string::npos;
  }
};

void read_marks(const std::string& line, Record& record) {
  record.has_answer = true;
  std::istringstream words(line.substr(4));
  for (std::string word; words >> word;) {
    if (word == "error") {
      std::getline(words >> record.error_code >> std::ws, record.error_text);
    } else if (word == "ordered" || word == "own" || word == "bitmap" || word == "cube") {
      record.marks.push_back(word);
    } else {
      ADD_FAILURE_AT(record.file.c_str(), record.line) << "unknown mark " << word;
    }
  }
}

void read_records(const std::filesystem::path& path, std::vector<Record>& records) {
  std::ifstream in(path);
  ASSERT_TRUE(in) << "cannot read " << path;
  bool is_open = false;
  int number = 0;
  for (std::string line; ++number, std::getline(in, line);) {
    if (line.empty()) {
      is_open = false;
    } else if (is_open && records.back().has_answer) {
      records.back().rows.push_back(line);
    } else if (is_open && line.starts_with("----")) {
      read_marks(line, records.back());
    } else if (!is_open && line.starts_with("include ")) {
      read_records(folder / line.substr(line.find(' ') + 1), records);
    } else if (!line.starts_with('#')) {
      if (!std::exchange(is_open, true)) records.push_back({path, number});
      records.back().sql += line + "\n";
    }
  }
}

std::string cell_of(const Value& value) {
  std::string text = to_text(value);
  if (value.is_null()) return text;
  const bool needs_quotes = text.empty() || text == "NULL" || text.starts_with(' ') || text.ends_with(' ');
  return needs_quotes ? "'" + text + "'" : text;
}

Lines lines_of(const Batch& rows) {
  Lines lines(rows.rows);
  for (size_t row = 0; row < rows.rows; ++row) {
    for (const Vector& column : rows.columns)
      lines[row] += (lines[row].empty() ? "" : " | ") + cell_of(column.value(row));
  }
  return lines;
}

/// Doubles are cut to 12 digits, quotients lose the zeros at their end, and rows whose order is open are sorted.
std::string comparable_text(Lines lines, const std::vector<Field>& columns, bool ordered) {
  for (std::string& line : lines) {
    size_t start = 0;
    for (size_t column = 0; column < columns.size() && start <= line.size(); ++column) {
      std::string cell = line.substr(start, line.find(" | ", start) - start);
      const size_t length = cell.size();
      const auto number = columns[column].type.id == TypeId::Double ? parse_double(cell) : std::nullopt;
      if (number) cell = fmt::format("{:.12g}", *number + 0.0);
      if (const auto exact = columns[column].type.id == TypeId::Numeric ? parse_numeric(cell) : std::nullopt)
        cell = exact->to_text(0);
      line.replace(start, length, cell);
      start += cell.size() + 3;
    }
  }
  if (!ordered) std::ranges::sort(lines);
  std::string text;
  for (const std::string& line : lines) text += line + "\n";
  return text;
}

/// What is wrong with the record's outcome, or nothing.
std::string mismatch(Session& session, const Record& record, AccessPath path) {
  CollectedResult result;
  Outcome outcome;
  try {
    outcome = session.execute(record.sql, result);
  } catch (const Error& error) {
    const std::string message = error.what();
    const bool is_expected =
        error.state().code == record.error_code && message.find(record.error_text) != std::string::npos;
    return is_expected ? "" : fmt::format("failed with {} {}", error.state().code, message);
  } catch (const std::exception& error) {
    return fmt::format("met a bug: {}", error.what());
  }
  if (!record.error_code.empty()) return "did not fail with " + record.error_code;
  if (!record.has_answer) return "";
  const std::string found = comparable_text(lines_of(result.rows()), result.columns(), record.is_ordered());
  const std::string expected = comparable_text(record.rows, result.columns(), record.is_ordered());
  if (found != expected) return "gave\n" + found + "and not\n" + expected;
  const bool took_path = std::ranges::find(outcome.access, path) != outcome.access.end();
  return record.is_marked(name_of(path)) && !took_path ? "did not take the preferred path" : "";
}

Lines test_files() {
  Lines names;
  std::error_code missing;
  for (const auto& entry : std::filesystem::directory_iterator(folder, missing)) {
    if (entry.path().extension() == ".test") names.push_back(entry.path().stem());
  }
  std::ranges::sort(names);
  return names;
}

class SqlFile : public testing::TestWithParam<std::string> {
 protected:
  static void run_by(AccessPath path) {
    std::vector<Record> records;
    read_records(folder / (GetParam() + ".test"), records);
    ASSERT_FALSE(records.empty());
    Database database({});
    Session session(database);
    session.settings().set("bitmaps", path == AccessPath::Bitmap ? "prefer" : "off");
    session.settings().set("cubes", path == AccessPath::Cube ? "prefer" : "off");
    for (const Record& record : records) {
      const std::string problem = mismatch(session, record, path);
      if (!problem.empty()) ADD_FAILURE_AT(record.file.c_str(), record.line) << record.sql << problem;
    }
  }
};

TEST_P(SqlFile, ByScan) {
  run_by(AccessPath::Scan);
}

TEST_P(SqlFile, ByBitmaps) {
  run_by(AccessPath::Bitmap);
}

TEST_P(SqlFile, ByCubes) {
  run_by(AccessPath::Cube);
}

// With no file, as when run from another folder than the project's, GoogleTest fails the suite as uninstantiated.
INSTANTIATE_TEST_SUITE_P(Sql, SqlFile, testing::ValuesIn(test_files()), [](const auto& file) { return file.param; });

}  // namespace
}  // namespace coppice::engine
