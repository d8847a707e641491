#include "cli/shell/table_printer.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "common/text/value_text.h"
#include "proto/results/printable.h"

namespace coppice::cli {
namespace {

constexpr size_t narrowest_cut_column = 16;
constexpr size_t separator_width = 3;
constexpr Screen::Style bold = Screen::Style::Bold;
constexpr Screen::Style dim = Screen::Style::Dim;

}  // namespace

void TablePrinter::begin(std::span<const Field> columns) {
  for (const Field& field : columns) {
    columns_.push_back({proto::printable(field.name), field.type.is_numeric(), field.type.id == TypeId::Varchar});
  }
}

void TablePrinter::write(const Batch& rows) {
  for (size_t row = 0; row < rows.rows; ++row) {
    Row& cells = held_.emplace_back();
    cells.reserve(rows.columns.size());
    for (const Vector& values : rows.columns) {
      cells.push_back({proto::printable(to_text(values.value(row))), values.is_null(row)});
    }
    if (held_.size() == measured_rows) print_held_rows();
  }
}

void TablePrinter::finish() {
  if (!columns_.empty()) print_held_rows();
}

void TablePrinter::print_held_rows() {
  if (!std::exchange(is_laid_out_, true)) lay_out();
  for (const Row& row : std::exchange(held_, {})) expanded_ == Expanded::On ? add_record(row) : add_row(row);
  write_(std::exchange(text_, {}));
}

void TablePrinter::lay_out() {
  for (size_t i = 0; i < columns_.size(); ++i) {
    Column& column = columns_[i];
    column.width = display_width(column.name);
    name_width_ = std::max(name_width_, column.width);
    for (const Row& row : held_) column.width = std::max(column.width, display_width(row[i].text));
    column.natural_width = column.width;
  }
  // A single column, such as a plan, stays readable when it runs past the edge.
  const bool fits = !screen_.is_terminal() || columns_.size() == 1 || fit_to_screen();
  if (!fits && expanded_ == Expanded::Auto && !held_.empty()) expanded_ = Expanded::On;
  if (expanded_ != Expanded::On) add_header();
}

bool TablePrinter::fit_to_screen() {
  const auto width_with_cap = [&](size_t cap) {
    size_t total = separator_width * columns_.size() - 1;
    for (Column& column : columns_) {
      column.width = column.is_text ? std::min(column.natural_width, cap) : column.natural_width;
      total += column.width;
    }
    return total;
  };
  for (size_t cap = screen_.columns; cap >= narrowest_cut_column; --cap) {
    if (width_with_cap(cap) <= screen_.columns) return true;
  }
  width_with_cap(SIZE_MAX);
  return false;
}

std::string TablePrinter::rule(size_t width) const {
  std::string line;
  for (size_t i = 0; i < width; ++i) line += screen_.is_terminal() ? "─" : "-";
  return line;
}

std::string TablePrinter::separator() const {
  return screen_.is_terminal() ? screen_.styled(dim, " │ ") : " | ";
}

void TablePrinter::add_cell(const Column& column, std::string_view text, const Screen::Style* style) {
  const std::string shown = column.width < column.natural_width ? shortened(text, column.width) : std::string(text);
  const size_t padding = column.width - std::min(column.width, display_width(shown));
  const bool is_last = &column == &columns_.back();
  if (&column == &columns_.front()) text_ += ' ';
  if (column.is_number) text_.append(padding, ' ');
  text_ += style == nullptr ? shown : screen_.styled(*style, shown);
  if (!column.is_number && !is_last) text_.append(padding, ' ');
  text_ += is_last ? "\n" : separator();
}

void TablePrinter::add_header() {
  std::string line;
  for (const Column& column : columns_) {
    add_cell(column, column.name, &bold);
    if (!line.empty()) line += screen_.is_terminal() ? "┼" : "+";
    line += rule(screen_.is_terminal() ? std::min(column.width + 2, screen_.columns) : column.width + 2);
  }
  text_ += screen_.styled(dim, line) + '\n';
}

void TablePrinter::add_row(const Row& row) {
  for (size_t i = 0; i < columns_.size(); ++i) add_cell(columns_[i], row[i].text, row[i].is_null ? &dim : nullptr);
}

void TablePrinter::add_record(const Row& row) {
  text_ += screen_.styled(dim, fmt::format("{} row {} {}", rule(2), ++records_, rule(name_width_))) + '\n';
  for (size_t i = 0; i < columns_.size(); ++i) {
    text_ += ' ' + screen_.styled(bold, columns_[i].name);
    text_.append(name_width_ - display_width(columns_[i].name), ' ');
    text_ += separator() + (row[i].is_null ? screen_.styled(dim, row[i].text) : row[i].text) + '\n';
  }
}

}  // namespace coppice::cli
