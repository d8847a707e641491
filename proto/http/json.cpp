#include "proto/http/json.h"

#include <nlohmann/json.hpp>

#include "common/runtime/error.h"

namespace coppice::proto {
namespace {

/// Builds a Json tree from the events of nlohmann's SAX parser, which does not recurse.
class TreeBuilder {
 public:
  Json take() { return std::move(root_); }

  bool null() { return add(Json::Kind::Null, {}); }
  bool boolean(bool value) { return add(Json::Kind::Boolean, value ? "true" : "false"); }

  /// Called only for a number with a minus sign.
  bool number_integer(int64_t value) { return add(Json::Kind::Number, value == 0 ? "-0" : std::to_string(value)); }
  bool number_unsigned(uint64_t value) { return add(Json::Kind::Number, std::to_string(value)); }
  bool number_float(double /*value*/, const std::string& text) { return add(Json::Kind::Number, text); }
  bool string(std::string& text) { return add(Json::Kind::String, std::move(text)); }
  static bool binary(nlohmann::json::binary_t& /*bytes*/) { return false; }
  bool start_object(size_t /*size*/) { return open(Json::Kind::Object); }
  bool start_array(size_t /*size*/) { return open(Json::Kind::Array); }
  bool end_object() { return end_array(); }

  bool end_array() {
    open_.pop_back();
    return true;
  }

  bool key(std::string& text) {
    key_ = std::move(text);
    return true;
  }

  static bool parse_error(size_t /*offset*/, const std::string& /*token*/, const nlohmann::json::exception& error) {
    constexpr size_t longest_reason = 300;
    std::string_view reason = error.what();
    reason.remove_prefix(reason.find("] ") + 2);
    throw Error(sqlstate::invalid_text_representation, "invalid JSON: {}", reason.substr(0, longest_reason));
  }

 private:
  bool add(Json::Kind kind, std::string text) {
    if (++values_ > max_json_values) {
      throw Error(sqlstate::program_limit_exceeded, "the JSON holds more than {} values", max_json_values);
    }
    last_ = open_.empty() ? &root_ : &open_.back()->items.emplace_back();
    last_->kind = kind;
    last_->text = std::move(text);
    last_->key.swap(key_);
    return true;
  }

  bool open(Json::Kind kind) {
    if (open_.size() == max_json_depth) {
      throw Error(sqlstate::statement_too_complex, "the JSON is nested more than {} levels deep", max_json_depth);
    }
    add(kind, {});
    open_.push_back(last_);
    return true;
  }

  Json root_;
  Json* last_ = nullptr;
  std::vector<Json*> open_;  // only the innermost value grows, so these pointers stay valid
  std::string key_;
  size_t values_ = 0;
};

}  // namespace

const Json& Json::operator[](std::string_view name) const {
  static const Json missing;
  for (const Json& item : items) {
    if (kind == Kind::Object && item.key == name) return item;
  }
  return missing;
}

Json parse_json(std::string_view text) {
  // The lexer would treat a zero byte as the end of the input, and ignore what follows.
  if (text.find('\0') != std::string_view::npos) {
    throw Error(sqlstate::invalid_text_representation, "invalid JSON: it holds a zero byte");
  }
  TreeBuilder builder;
  // nlohmann::json::sax_parse is avoided because it also instantiates the readers of five binary formats.
  using Input = nlohmann::detail::iterator_input_adapter<const char*>;
  nlohmann::detail::parser<nlohmann::json, Input>(Input(text.begin(), text.end())).sax_parse(&builder);
  return builder.take();
}

}  // namespace coppice::proto
