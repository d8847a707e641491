#include "ingest/parquet/metadata.h"

#include <thrift/protocol/TCompactProtocol.h>
#include <thrift/transport/TBufferTransports.h>

#include <array>
#include <functional>

#include "common/runtime/error.h"
#include "common/runtime/memory.h"

namespace coppice::ingest::parquet {
namespace {

namespace protocol = apache::thrift::protocol;
using apache::thrift::transport::TMemoryBuffer;

constexpr size_t largest_structure = 96 << 20;

/// Walks Thrift structures by their field numbers. A field that the visitor does not read is skipped.
class ThriftReader {
 public:
  explicit ThriftReader(TrackedVector<char>& bytes)
      : size_(bytes.size()),
        buffer_(std::make_shared<TMemoryBuffer>(reinterpret_cast<uint8_t*>(bytes.data()), size_)),
        protocol_(buffer_, static_cast<int32_t>(size_ + 1), static_cast<int32_t>(size_ + 1)) {}

  size_t position() const { return size_ - buffer_->available_read(); }

  void fields(const std::function<void(int)>& visit) {
    expect(protocol::T_STRUCT);
    std::string name;
    protocol_.readStructBegin(name);
    for (int16_t id = 0; protocol_.readFieldBegin(name, unread_, id), unread_ != protocol::T_STOP;) {
      visit(id);
      if (unread_ != protocol::T_STOP) protocol_.skip(unread_);
    }
    protocol_.readStructEnd();
  }

  void elements(const std::function<void()>& visit) {
    expect(protocol::T_LIST);
    protocol::TType type = protocol::T_STOP;
    uint32_t count = 0;
    protocol_.readListBegin(type, count);
    for (uint32_t i = 0; i < count; ++i) {
      unread_ = type;
      visit();
    }
  }

  int64_t integer() {
    if (unread_ == protocol::T_BYTE) return take<int8_t>(protocol::T_BYTE, &Protocol::readByte);
    if (unread_ == protocol::T_I32) return take<int32_t>(protocol::T_I32, &Protocol::readI32);
    return take<int64_t>(protocol::T_I64, &Protocol::readI64);
  }

  uint64_t count() {
    const int64_t number = integer();
    if (number < 0) throw_damaged("a size is negative");
    return number;
  }

  bool boolean() { return take<bool>(protocol::T_BOOL, &Protocol::readBool); }
  std::string text() { return take<std::string>(protocol::T_STRING, &Protocol::readString); }

 private:
  using Protocol = protocol::TCompactProtocolT<TMemoryBuffer>;

  void expect(protocol::TType type) {
    if (std::exchange(unread_, protocol::T_STOP) != type) throw_damaged("a field of its metadata has the wrong type");
  }

  template <typename T>
  T take(protocol::TType type, uint32_t (Protocol::*read)(T&)) {
    expect(type);
    T value{};
    (protocol_.*read)(value);
    return value;
  }

  size_t size_;
  std::shared_ptr<TMemoryBuffer> buffer_;
  Protocol protocol_;
  protocol::TType unread_ = protocol::T_STRUCT;  ///< the type of the value that comes next
};

void apply_converted_type(int64_t code, ColumnSchema& column) {
  if (code == 5) column.logical_type = LogicalType::Decimal;
  if (code == 6) column.logical_type = LogicalType::Date;
  if (code >= 7 && code <= 10) {
    column.logical_type = code <= 8 ? LogicalType::Time : LogicalType::Timestamp;
    column.ticks_per_second = code % 2 == 1 ? 1000 : 1'000'000;
  }
  if (code >= 11 && code <= 18) {
    column.logical_type = LogicalType::Integer;
    column.is_signed = code >= 15;
    column.bits = 8 << (code - 11) % 4;
  }
  if (code == 21) column.logical_type = LogicalType::Interval;
}

void read_logical_type(ThriftReader& in, ColumnSchema& column) {
  in.fields([&](int kind) {
    if (kind == 5) {
      column.logical_type = LogicalType::Decimal;
      in.fields([&](int id) { (id == 1 ? column.scale : column.precision) = in.integer(); });
    } else if (kind == 7 || kind == 8) {
      column.logical_type = kind == 7 ? LogicalType::Time : LogicalType::Timestamp;
      in.fields([&](int id) {
        if (id == 2)
          in.fields([&](int unit) {
            column.ticks_per_second = unit == 1 ? 1000 : unit == 2 ? 1'000'000 : 1'000'000'000;
          });
      });
    } else if (kind == 10) {
      column.logical_type = LogicalType::Integer;
      in.fields([&](int id) {
        if (id == 1) column.bits = in.integer();
        if (id == 2) column.is_signed = in.boolean();
      });
    }
    if (kind == 6) column.logical_type = LogicalType::Date;
    if (kind == 14) column.logical_type = LogicalType::Uuid;
    if (kind == 15) column.logical_type = LogicalType::HalfFloat;
  });
}

/// The schema is a tree in depth-first order. Only the root's children are kept. Returns the number of leaves.
size_t read_schema(ThriftReader& in, std::vector<ColumnSchema>& columns) {
  bool is_root = true;
  size_t leaves = 0;
  uint64_t descendants_to_come = 0;
  in.elements([&] {
    ColumnSchema column{.leaf = leaves};
    uint64_t children = 0;
    bool has_type = false;
    in.fields([&](int id) {
      if (id == 1) column.physical_type = static_cast<PhysicalType>(in.integer());
      if (id == 2) column.fixed_length = in.integer();
      if (id == 3) {
        const int64_t repetition = in.integer();
        column.is_optional = repetition == 1;
        column.is_nested = repetition == 2;
      }
      if (id == 4) column.name = in.text();
      if (id == 5) children = in.count();
      if (id == 6) apply_converted_type(in.integer(), column);
      if (id == 7) column.scale = in.integer();
      if (id == 8) column.precision = in.integer();
      if (id == 10) read_logical_type(in, column);
      has_type = has_type || id == 1;
    });
    if (std::exchange(is_root, false)) return;
    const bool is_leaf = has_type && children == 0;
    leaves += is_leaf;
    column.is_nested = column.is_nested || !is_leaf;
    if (descendants_to_come == 0) {
      columns.push_back(std::move(column));
    } else {
      --descendants_to_come;
    }
    descendants_to_come += children;
  });
  return leaves;
}

ColumnChunk read_chunk(ThriftReader& in) {
  ColumnChunk chunk;
  uint64_t dictionary_page = 0;
  in.fields([&](int part) {
    if (part == 1 && !in.text().empty()) {
      throw Error(sqlstate::feature_not_supported, "this Parquet file only lists others; load those");
    }
    if (part == 8) throw Error(sqlstate::feature_not_supported, "the Parquet file is encrypted");
    if (part != 3) return;
    in.fields([&](int id) {
      if (id == 4) chunk.codec = static_cast<Codec>(in.integer());
      if (id == 6) chunk.uncompressed_bytes = in.count();
      if (id == 9) chunk.first_page = in.count();
      if (id == 11) dictionary_page = in.count();
    });
  });
  // Some writers give an offset of zero for a page that does not exist.
  if (dictionary_page > 0 && (dictionary_page < chunk.first_page || chunk.first_page == 0))
    chunk.first_page = dictionary_page;
  return chunk;
}

Footer parse_footer(ThriftReader in) {
  Footer footer;
  size_t leaves = 0;
  in.fields([&](int part) {
    if (part == 2 && footer.columns.empty()) leaves = read_schema(in, footer.columns);
    if (part != 4) return;
    in.elements([&] {
      RowGroup& group = footer.row_groups.emplace_back();
      in.fields([&](int id) {
        if (id == 1) in.elements([&] { group.chunks.push_back(read_chunk(in)); });
        if (id == 3) group.rows = in.count();
      });
    });
  });
  std::erase_if(footer.row_groups, [](const RowGroup& group) { return group.rows == 0; });
  for (const RowGroup& group : footer.row_groups) {
    if (group.chunks.size() != leaves) throw_damaged("a row group does not match the schema");
  }
  return footer;
}

PageHeader parse_page_header(ThriftReader in) {
  PageHeader page;
  in.fields([&](int part) {
    if (part == 1) page.kind = static_cast<PageKind>(in.integer());
    if (part == 2) page.uncompressed_bytes = in.count();
    if (part == 3) page.compressed_bytes = in.count();
    if (part == 4) page.checksum = static_cast<uint32_t>(in.integer());
    if (part != 5 && part != 7 && part != 8) return;
    in.fields([&](int id) {
      if (id == 1) page.values = in.count();
      if (id == (part == 8 ? 4 : 2)) page.encoding = static_cast<Encoding>(in.integer());
      if (part == 5 && id == 3) page.level_encoding = static_cast<Encoding>(in.integer());
      if (part == 8 && id == 5) page.definition_bytes = in.count();
      if (part == 8 && id == 6) page.repetition_bytes = in.count();
      if (part == 8 && id == 7) page.is_compressed = in.boolean();
    });
  });
  page.header_bytes = in.position();
  return page;
}

TrackedVector<char> read_bytes(const RandomAccess& file, uint64_t offset, size_t count) {
  TrackedVector<char> bytes(count);
  file.read_at(offset, bytes.data(), count);
  return bytes;
}

}  // namespace

void throw_damaged(std::string_view reason) {
  throw Error(sqlstate::bad_file_format, "the Parquet file is damaged: {}", reason);
}

Footer read_footer(const RandomAccess& file) {
  std::array<char, 8> tail{};
  if (file.size() >= 12) file.read_at(file.size() - tail.size(), tail.data(), tail.size());
  const std::string_view magic(tail.data() + 4, 4);
  if (magic == "PARE") throw Error(sqlstate::feature_not_supported, "the Parquet file is encrypted");
  if (magic != "PAR1") {
    throw Error(sqlstate::bad_file_format, "the file does not end as Parquet does; it may be cut short");
  }
  uint32_t size = 0;
  std::memcpy(&size, tail.data(), sizeof size);
  if (size == 0 || size > file.size() - 12 || size > largest_structure)
    throw_damaged("its footer has an impossible length");
  TrackedVector<char> bytes = read_bytes(file, file.size() - tail.size() - size, size);
  try {
    return parse_footer(ThriftReader(bytes));
  } catch (const apache::thrift::TException&) {
    throw_damaged("its footer cannot be read");
  }
}

PageHeader read_page_header(const RandomAccess& file, uint64_t offset) {
  if (offset >= file.size()) throw_damaged("a page lies outside the file");
  // A header's length is not stored and statistics can make it long, so retry with ever larger reads.
  for (size_t size = 512;; size *= 16) {
    TrackedVector<char> bytes = read_bytes(file, offset, std::min<uint64_t>(size, file.size() - offset));
    try {
      const PageHeader page = parse_page_header(ThriftReader(bytes));
      if (page.compressed_bytes > file.size() - offset - page.header_bytes)
        throw_damaged("a page lies outside the file");
      if (std::max({page.values, page.uncompressed_bytes, page.compressed_bytes}) > INT32_MAX)
        throw_damaged("a page is too large");
      return page;
    } catch (const apache::thrift::TException&) {
      if (bytes.size() < size || size * 16 > largest_structure) throw_damaged("a page header cannot be read");
    }
  }
}

}  // namespace coppice::ingest::parquet
