#include "cli/shell/prompt.h"

#include <histedit.h>
#include <langinfo.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cstdlib>

#include "cli/shell/completion.h"
#include "cli/supervisor.h"
#include "common/text/value_text.h"
#include "proto/results/printable.h"

namespace coppice::cli {
namespace {

constexpr int history_entries = 2000;
constexpr size_t most_listed_candidates = 200;

std::string history_path() {
  if (const char* chosen = std::getenv("COPPICE_HISTORY")) return chosen;
  const char* home = std::getenv("HOME");
  return home == nullptr ? "" : std::string(home) + "/.coppice_history";
}

/// libedit drops every byte that the locale cannot decode, and our text is always UTF-8.
void use_utf8_locale() {
  if (std::setlocale(LC_CTYPE, "") == nullptr || std::string_view(nl_langinfo(CODESET)) != "UTF-8") {
    std::setlocale(LC_CTYPE, "C.UTF-8");
  }
}

void list_candidates(const std::vector<std::string>& candidates) {
  const size_t count = std::min(candidates.size(), most_listed_candidates);
  size_t width = 0;
  for (size_t i = 0; i < count; ++i) width = std::max(width, display_width(candidates[i]) + 2);
  const size_t per_line = std::max<size_t>(Screen::of(STDIN_FILENO).columns / width, 1);
  std::string text;
  for (size_t i = 0; i < count; ++i) {
    text += i % per_line == 0 ? "\n" : std::string(width - display_width(candidates[i - 1]), ' ');
    text += candidates[i];
  }
  if (count < candidates.size()) text += fmt::format("\nand {} more", candidates.size() - count);
  std::fputs((text + '\n').c_str(), stderr);
}

class Prompt {
 public:
  Prompt(Shell& shell, Backend& backend) : shell_(shell), backend_(backend) {
    HistEvent event;
    history(history_.get(), &event, H_SETSIZE, history_entries);
    history(history_.get(), &event, H_SETUNIQUE, 1);
    history(history_.get(), &event, H_LOAD, history_path_.c_str());
    EditLine* editor = editor_.get();
    el_set(editor, EL_CLIENTDATA, this);
    el_set(editor, EL_EDITOR, "emacs");
    el_set(editor, EL_SIGNAL, 1);
    el_set(editor, EL_HIST, history, history_.get());
    el_set(editor, EL_PROMPT, +[](EditLine* asker) { return owner_of(asker).text(); });
    el_set(
        editor, EL_ADDFN, "complete", "Complete the word",
        +[](EditLine* asker, int /*key*/) { return owner_of(asker).complete_word(); });
    for (const auto& [key, action] : {std::pair{"^I", "complete"},
                                      {"^R", "em-inc-search-prev"},
                                      {"^W", "ed-delete-prev-word"},
                                      {"\\e[3~", "ed-delete-next-char"},
                                      {"\\e[1~", "ed-move-to-beg"},
                                      {"\\e[4~", "ed-move-to-end"},
                                      {"\\e[1;5C", "em-next-word"},
                                      {"\\e[1;5D", "ed-prev-word"}}) {
      el_set(editor, EL_BIND, key, action, nullptr);
    }
    el_source(editor, nullptr);
  }

  void run() {
    while (!shell_.has_quit()) {
      int count = 0;
      // libedit shows the prompt before it switches the terminal to raw mode, and a control key typed in between would
      // be lost.
      el_set(editor_.get(), EL_PREP_TERM, 1);
      const char* line = el_gets(editor_.get(), &count);
      if (line != nullptr) {
        take(line);
        continue;
      }
      const bool was_interrupted = count < 0 && errno == EINTR;
      std::fputs(was_interrupted ? "^C\n" : "\n", stderr);
      if (!was_interrupted) return;
      remember(script_.pending.substr(0, script_.pending.rfind('\n')));
      script_ = {};
      el_reset(editor_.get());
    }
  }

 private:
  static Prompt& owner_of(EditLine* editor) {
    Prompt* owner = nullptr;
    el_get(editor, EL_CLIENTDATA, &owner);
    return *owner;
  }

  const char* text() const { return script_.pending.empty() ? "coppice> " : "     ... "; }

  void take(std::string_view line) {
    if (line.ends_with('\n')) line.remove_suffix(1);
    if (script_.pending.empty()) {
      script_ = {};
      if (line == "quit" || line == "exit") line = "\\q";
      if (line == "help") line = "\\?";
    }
    const std::string entry = script_.pending + std::string(line);
    shell_.take_line(script_, line);
    if (script_.pending.empty()) remember(entry);
  }

  /// A statement of several lines is one entry.
  void remember(const std::string& entry) {
    if (entry.find_first_not_of(" \t\n") == std::string::npos) return;
    HistEvent event;
    history(history_.get(), &event, H_ENTER, entry.c_str());
    history(history_.get(), &event, H_SAVE, history_path_.c_str());
  }

  ColumnNames read_columns() {
    ColumnNames names;
    engine::CollectedResult result;
    backend_.execute("SELECT table_name, column_name FROM information_schema.columns", result);
    const Batch rows = result.rows();
    for (size_t row = 0; row < rows.rows; ++row) {
      names.emplace_back(to_text(rows.columns.front().value(row)), to_text(rows.columns.back().value(row)));
    }
    return names;
  }

  unsigned char complete_word() {
    const LineInfo* line = el_line(editor_.get());
    const std::string before(line->buffer, line->cursor);
    // At the start of a line a tab is most likely the indentation of pasted text.
    if (before.find_first_not_of(" \t") == std::string::npos) return insert("  ");
    Completion found;
    try {
      found = complete(script_.pending + before, {line->cursor, line->lastchar}, [this] { return read_columns(); });
    } catch (const std::exception&) {
      // An exception must not propagate through libedit. The next statement will report the same failure.
      return CC_ERROR;
    }
    if (found.candidates.empty() || found.replaced_bytes > before.size()) return CC_ERROR;
    std::string word = common_prefix(found.candidates);
    if (found.candidates.size() > 1 && word.size() <= found.replaced_bytes) {
      list_candidates(found.candidates);
      return CC_REDISPLAY;
    }
    if (found.candidates.size() == 1 && !word.ends_with('/')) word += ' ';
    std::string_view replaced = std::string_view(before).substr(before.size() - found.replaced_bytes);
    for (; !replaced.empty(); proto::take_code_point(replaced)) el_deletestr(editor_.get(), 1);
    return insert(word);
  }

  unsigned char insert(const std::string& word) {
    return el_insertstr(editor_.get(), word.c_str()) == 0 ? CC_REFRESH : CC_ERROR;
  }

  Shell& shell_;
  Backend& backend_;
  Script script_;
  const std::string history_path_ = history_path();
  const std::unique_ptr<History, void (*)(History*)> history_{history_init(), history_end};

  // If stdout is redirected, the prompt must still appear on the terminal.
  const std::unique_ptr<EditLine, void (*)(EditLine*)> editor_{
      el_init("coppice", stdin, isatty(STDOUT_FILENO) != 0 ? stdout : stderr, stderr), el_end};
};

}  // namespace

void run_prompt(Shell& shell, Backend& backend) {
  use_utf8_locale();
  catch_interrupts();
  Prompt(shell, backend).run();
}

}  // namespace coppice::cli
