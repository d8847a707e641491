#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/terminal.h"
#include "engine/statements/result.h"

namespace coppice::cli {

/// Whether each row is shown as a record, with one column per line. `Auto` does so if the terminal is too narrow for
/// the table.
enum class Expanded : uint8_t { Auto, On, Off };

/// Formats a result as an aligned table. The first rows determine the column widths, and the rest are streamed. Text is
/// truncated to fit only on a terminal, and numbers never are.
class TablePrinter final : public engine::ResultSink {
 public:
  static constexpr size_t measured_rows = 2000;

  TablePrinter(Screen screen, Expanded expanded, std::function<void(std::string_view)> write)
      : screen_(screen), expanded_(expanded), write_(std::move(write)) {}

  void begin(std::span<const Field> columns) override;
  void write(const Batch& rows) override;
  void finish();

 private:
  struct Column {
    std::string name;
    bool is_number = false;
    bool is_text = false;
    size_t natural_width = 0;
    size_t width = 0;
  };

  struct Cell {
    std::string text;
    bool is_null = false;
  };

  using Row = std::vector<Cell>;

  void print_held_rows();
  void lay_out();

  /// Narrows the widest text columns, and returns whether the table now fits.
  bool fit_to_screen();

  void add_header();
  void add_row(const Row& row);
  void add_record(const Row& row);
  void add_cell(const Column& column, std::string_view text, const Screen::Style* style);
  std::string rule(size_t width) const;
  std::string separator() const;

  Screen screen_;
  Expanded expanded_;
  std::function<void(std::string_view)> write_;
  std::vector<Column> columns_;
  std::vector<Row> held_;
  bool is_laid_out_ = false;
  size_t name_width_ = 0;
  uint64_t records_ = 0;
  std::string text_;
};

}  // namespace coppice::cli
