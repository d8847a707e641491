#include "ingest/json/object_reader.h"

#include <simdjson.h>

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>

#include "common/text/names.h"
#include "common/text/text_cursor.h"
#include "ingest/columns.h"
#include "ingest/text/encoding.h"
#include "ingest/text/parsed_number.h"

namespace coppice::ingest {
namespace {

namespace json = simdjson::ondemand;
static_assert(simdjson::SIMDJSON_PADDING <= allocation_padding);

/// A number stays text here, so that it keeps every digit. Python also writes NaN and Infinity without quotes.
bool is_number(std::string_view token) {
  TextCursor cursor(token);
  cursor.take('-');
  if (cursor.rest() == "NaN" || cursor.rest() == "Infinity") return true;
  if (cursor.take_digits().empty() || (cursor.take('.') && cursor.take_digits().empty())) return false;
  if (cursor.take('e') || cursor.take('E')) {
    cursor.take_sign();
    if (cursor.take_digits().empty()) return false;
  }
  return cursor.at_end();
}

}  // namespace

class ObjectReader::State {
 public:
  State(const Chunk& chunk, const ReadJob& job) : text_(chunk.text()), job_(job), table_names_(names_of(job.table)) {
    grid_.bytes = Chunk::copy_of(text_, 0).bytes();
    entries_.reserve(text_.size() / 12);
  }

  void add(std::string_view record) {
    const auto offset = static_cast<uint32_t>(record.data() - text_.data());
    const size_t entries_before = entries_.size();
    ++objects_;
    try {
      read_object(record);
      grid_.row_offsets.push_back(offset);
      return;
    } catch (const simdjson::simdjson_error& error) {
      if (error.error() == simdjson::UTF8_ERROR) {
        grid_.problems.push_back({offset, {}, sqlstate::invalid_encoding, encoding_problem(record)});
      } else {
        grid_.problems.push_back(
            {offset, {}, sqlstate::bad_file_format, shown(record) + " is not a valid JSON object"});
      }
    } catch (const Error& error) {
      if (error.state() == sqlstate::out_of_memory || error.state() == sqlstate::too_many_columns) throw;
      grid_.problems.push_back({offset, {}, error.state(), error.what()});
    }
    entries_.resize(entries_before);
  }

  FieldGrid finish() {
    // A key that occurs only in bad rows does not become a column.
    std::vector<size_t> position(keys_.size(), 0);
    for (const Entry& entry : entries_) position[entry.key] = 1;
    for (size_t i = 0; i < keys_.size(); ++i) {
      if (std::exchange(position[i], grid_.keys.size()) == 0) continue;
      grid_.keys.push_back(keys_[i].name);
      if (keys_[i].is_nested) grid_.nested_keys.push_back(keys_[i].name);
    }
    grid_.width = grid_.keys.size();
    grid_.fields = allocate_shared_bytes(grid_.rows() * grid_.width * sizeof(Field));
    auto* fields = reinterpret_cast<Field*>(grid_.fields.get());
    std::fill_n(fields, grid_.rows() * grid_.width, Field::of(0, 0, FieldKind::Absent));
    for (const Entry& entry : entries_) fields[entry.row * grid_.width + position[entry.key]] = entry.field;
    return std::move(grid_);
  }

 private:
  struct Key {
    std::string name;
    bool is_wanted = true;
    bool needs_escapes = false;
    bool is_nested = false;
    size_t last_object = 0;
  };

  struct Entry {
    uint32_t row;
    uint32_t key;
    Field field;
  };

  void read_object(std::string_view record) {
    json::document document = parser_.iterate(record.data(), record.size(), record.size() + allocation_padding);
    size_t next_key = 0;
    for (json::field member : document.get_object()) {
      const size_t index = is_key(member.key().raw(), next_key) ? next_key : find_key(member.unescaped_key());
      next_key = index + 1;
      Key& key = keys_[index];
      if (!key.is_wanted) continue;
      if (std::exchange(key.last_object, objects_) == objects_) {
        throw Error(sqlstate::bad_file_format, "the object has the key {} twice", shown(key.name));
      }
      const std::string_view token = member.value().raw_json_token();
      int64_t number = 0;
      const Field field =
          read_plain_integer(token, number) ? field_of(token, FieldKind::Bare) : read_field(member.value(), key);
      Entry& entry = entries_.emplace_back();
      entry.row = grid_.rows();
      entry.key = index;
      entry.field = field;
    }
    if (document.current_location().error() != simdjson::OUT_OF_BOUNDS)
      throw simdjson::simdjson_error(simdjson::TAPE_ERROR);
  }

  /// Objects usually repeat the same order of keys, so the expected key is first compared with the raw text.
  bool is_key(const char* spelled, size_t index) const {
    if (index == keys_.size() || keys_[index].needs_escapes) return false;
    const std::string& name = keys_[index].name;
    const std::string_view rest = text_.substr(spelled - text_.data());
    return rest.starts_with(name) && spelled[name.size()] == '"';
  }

  size_t find_key(std::string_view name) {
    std::string folded = job_.table.empty() ? std::string(name) : lower_case(trimmed(name));
    if (const auto found = by_name_.find(folded); found != by_name_.end()) return found->second;
    const bool is_wanted = job_.options.columns.empty() || find_name(job_.options.columns, trimmed(name));
    if (is_wanted && !job_.table.empty() && !find_name(table_names_, trimmed(name)))
      throw unknown_column(name, job_.table);
    if (is_wanted) check_column_count(++wanted_keys_);
    keys_.push_back({std::string(name), is_wanted, name.find_first_of("\"\\") != std::string_view::npos});
    return by_name_[std::move(folded)] = keys_.size() - 1;
  }

  Field read_field(json::value value, Key& key) {
    const std::string_view token = TextCursor(value.raw_json_token()).rest();

    if (token.starts_with('"')) {
      const std::string_view text = value.get_string();
      text.copy(copy_of(token), text.size());
      return field_of(token.substr(0, text.size()), FieldKind::Quoted);
    }
    if (token == "{" || token == "[") {
      key.is_nested = true;
      return store_nested(token == "{" ? json::object(value.get_object()).raw_json()
                                       : json::array(value.get_array()).raw_json());
    }
    if (token == "null") return Field::of(0, 0, FieldKind::Null);
    if (token != "true" && token != "false" && !is_number(token)) {
      throw Error(sqlstate::bad_file_format, "the key {} has {}, which is not a JSON value", shown(key.name),
                  shown(token));
    }
    return field_of(token, FieldKind::Bare);
  }

  /// The grid's bytes are a copy of the chunk, so a decoded value can overwrite its own source text there.
  char* copy_of(std::string_view token) const {
    return reinterpret_cast<char*>(grid_.bytes.get()) + (token.data() - text_.data());
  }

  Field field_of(std::string_view token, FieldKind kind) const {
    return Field::of(token.data() - text_.data(), token.size(), kind);
  }

  /// Stores an object or an array minified, so that the file's indentation does not change the value.
  Field store_nested(std::string_view text) {
    check_nested(text);
    // simdjson may write a little past the end, which would overwrite other values if it were done in place.
    std::string packed(text.size() + simdjson::SIMDJSON_PADDING, '\0');
    size_t size = 0;
    if (const auto error = simdjson::minify(text.data(), text.size(), packed.data(), size))
      throw simdjson::simdjson_error(error);
    packed.copy(copy_of(text), size);
    return field_of(text.substr(0, size), FieldKind::Quoted);
  }

  /// The on-demand parser has only matched brackets, so validate with the DOM parser. It rejects integers of more than
  /// 64 bits, which are valid JSON, so that error is ignored.
  void check_nested(std::string_view text) {
    const simdjson::error_code error = nested_parser_.parse(text.data(), text.size(), false).error();
    if (error == simdjson::DEPTH_ERROR) {
      throw Error(sqlstate::program_limit_exceeded, "a value is nested more than {} deep", simdjson::DEFAULT_MAX_DEPTH);
    }
    if (error != simdjson::SUCCESS && error != simdjson::NUMBER_ERROR) throw simdjson::simdjson_error(error);
  }

  std::string_view text_;
  const ReadJob& job_;
  std::vector<std::string> table_names_;
  json::parser parser_;
  simdjson::dom::parser nested_parser_;
  FieldGrid grid_;

  size_t objects_ = 0;
  size_t wanted_keys_ = 0;
  std::vector<Key> keys_;
  boost::unordered_flat_map<std::string, size_t> by_name_;
  TrackedVector<Entry> entries_;
};

ObjectReader::ObjectReader(const Chunk& chunk, const ReadJob& job) : state_(std::make_unique<State>(chunk, job)) {}
ObjectReader::~ObjectReader() = default;

void ObjectReader::add(std::string_view record) {
  state_->add(record);
}

FieldGrid ObjectReader::finish() {
  return state_->finish();
}

}  // namespace coppice::ingest
