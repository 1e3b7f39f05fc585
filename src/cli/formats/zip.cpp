// Zip archives through libzip: NumPy's .npz, SciPy's sparse .npz, and any other of readable files.
#include <fmt/format.h>
#include <zip.h>

#include "formats/formats.hpp"

namespace cli {
namespace {

// Holds a .npy header, or the name of a sparse format.
constexpr std::size_t kHead = 1024;

class Archive {
 public:
  explicit Archive(std::string bytes) : bytes_(std::move(bytes)) {
    zip_source_t* source = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
    if (source == nullptr) throw std::bad_alloc();
    zip_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
    if (zip_) return;
    zip_source_free(source);
    throw BadFile(0, "the zip archive is damaged or cut short");
  }

  std::vector<std::string> members() const {
    std::vector<std::string> names;
    for (zip_int64_t i = 0; i < zip_get_num_entries(zip_.get(), 0); ++i) {
      const char* name = zip_get_name(zip_.get(), i, 0);
      if (name != nullptr && !std::string_view(name).ends_with('/')) names.emplace_back(name);
    }
    return names;
  }

  bool has(const char* member) const { return zip_name_locate(zip_.get(), member, 0) >= 0; }

  Source open(const std::string& member) const {
    zip_file_t* opened = zip_fopen(zip_.get(), member.c_str(), 0);
    if (opened == nullptr) throw BadFile(0, excerpt(member) + ": " + zip_strerror(zip_.get()));
    return [file = std::shared_ptr<zip_file_t>(opened, zip_fclose)](std::size_t most) {
      std::string bytes(most, 0);
      const zip_int64_t got = zip_fread(file.get(), bytes.data(), most);
      if (got < 0) throw BadFile(0, "the zip archive is damaged");
      bytes.resize(got);
      return bytes;
    };
  }

  Array read(const std::string& member, const ReadOptions& options, Notes& notes) const {
    std::string bytes = unpacked(open(member), options);
    if (is_zip(bytes) || is_gzip(bytes))
      throw BadFile(0, "it is an archive in an archive: unpack it");
    return parse_array(std::move(bytes), options, notes);
  }

 private:
  std::string bytes_;
  std::unique_ptr<zip_t, void (*)(zip_t*)> zip_{nullptr, zip_discard};
};

// What scipy.sparse.save_npz writes.
Array read_sparse(const Archive& archive, const ReadOptions& options, Notes& notes) {
  const auto part = [&](const char* name) {
    return archive.read(name, {Shape::kVector, options.max_size}, notes);
  };
  const auto length = [](const Array& a) { return size_of(a).first * size_of(a).second; };
  const auto whole = [&](const Array& from, Index at, Index most) {
    const double value = at < length(from) ? get(from, at, 0).real() : -1;
    if (!(value >= 0 && value <= static_cast<double>(most)))
      throw BadFile(0, "the sparse matrix has an index out of range");
    return static_cast<Index>(value);
  };
  std::string format = archive.open("format.npy")(kHead);
  format.erase(0, format.rfind('\n') + 1);
  std::erase(format, '\0');
  if (format != "csr" && format != "csc" && format != "coo")
    throw BadFile(0, "the sparse format is " + excerpt(format) + ": save it as csr, csc or coo");
  const Array shape = part("shape.npy");
  const Index rows = whole(shape, 0, INT32_MAX);
  const Index cols = whole(shape, 1, INT32_MAX);
  check_size(rows, cols, 0, options);
  const Array values = part("data.npy");
  Array array = zeros(rows, cols, std::holds_alternative<Matrix<Complex>>(values));
  const Array major = part(format == "coo" ? "row.npy" : "indptr.npy");
  const Array minor = part(format == "coo" ? "col.npy" : "indices.npy");
  const bool by_columns = format == "csc";
  for (Index at = 0, line = 0; at < length(values); ++at) {
    while (format != "coo" && whole(major, line + 1, length(values)) <= at) ++line;
    if (format == "coo") line = whole(major, at, rows - 1);
    const Index other = whole(minor, at, (by_columns ? rows : cols) - 1);
    const auto [i, j] = by_columns ? std::pair(other, line) : std::pair(line, other);
    if (i >= rows || j >= cols) throw BadFile(0, "the sparse matrix has an index out of range");
    set(array, i, j, get(array, i, j) + get(values, at, 0));
  }
  require_finite(array);
  return array;
}

}  // namespace

bool is_zip(std::string_view bytes) { return bytes.starts_with("PK\x03\x04"); }

Variables parse_zip(std::string bytes) {
  const auto archive = std::make_shared<const Archive>(std::move(bytes));
  if (archive->has("[Content_Types].xml") || archive->has("mimetype"))
    throw BadFile(0, "the file is a workbook: save it as CSV");
  if (archive->has("format.npy") && archive->has("shape.npy") && archive->has("data.npy")) {
    return {{"", -1, -1, [archive](const ReadOptions& options, Notes& notes) {
               return read_sparse(*archive, options, notes);
             }}};
  }
  Variables variables;
  for (const std::string& member : archive->members()) {
    Variable& variable = variables.emplace_back(
        Variable{member.substr(0, member.rfind('.')), -1, -1,
                 [archive, member](const ReadOptions& options, Notes& notes) {
                   return archive->read(member, options, notes);
                 }});
    try {
      const std::string head = archive->open(member)(kHead);
      if (is_npy(head)) std::tie(variable.rows, variable.cols) = npy_size(head);
    } catch (const BadFile&) {  // NOLINT(bugprone-empty-catch): it is said if this one is read
    }
  }
  return variables;
}

void write_npz(const Named& arrays, const Sink& sink) {
  const auto require = [](bool worked) {
    if (!worked) throw std::runtime_error("cannot make the .npz archive");
  };
  std::vector<std::string> members(arrays.size());
  const std::unique_ptr<zip_source_t, void (*)(zip_source_t*)> target(
      zip_source_buffer_create(nullptr, 0, 0, nullptr), zip_source_free);
  require(target != nullptr);
  std::unique_ptr<zip_t, void (*)(zip_t*)> zip(
      zip_open_from_source(target.get(), ZIP_TRUNCATE, nullptr), zip_discard);
  require(zip != nullptr);
  zip_source_keep(target.get());
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    write_npy(arrays[i].second, [&](std::string_view more) { members[i] += more; });
    zip_source_t* source = zip_source_buffer(zip.get(), members[i].data(), members[i].size(), 0);
    require(source != nullptr &&
            zip_file_add(zip.get(), (arrays[i].first + ".npy").c_str(), source, 0) >= 0);
    require(zip_set_file_compression(zip.get(), i, ZIP_CM_STORE, 0) == 0);
  }
  require(zip_close(zip.release()) == 0 && zip_source_open(target.get()) == 0);
  std::string chunk(kHead * kHead, 0);
  for (zip_int64_t got = 0;
       (got = zip_source_read(target.get(), chunk.data(), chunk.size())) != 0;) {
    require(got > 0);
    sink(std::string_view(chunk).substr(0, got));
  }
}

}  // namespace cli
