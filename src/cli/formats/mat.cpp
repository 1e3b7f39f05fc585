// MATLAB's .mat files of versions 4, 5 and 7.3, through matio.
#include <fmt/format.h>
#include <matio.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <utility>

#include "formats/formats.hpp"
#include "formats/number.hpp"

namespace cli {
namespace {

using Mat = std::shared_ptr<mat_t>;
using MatVariable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

// Version 5 counts a variable's bytes in 31 bits.
constexpr Index kMostBytesInVersion5 = INT32_MAX - 1024;
// Version 4 begins with five integers: a type below 2000, two sizes, a flag, and the name's length.
constexpr std::size_t kVersion4Header = 20;
constexpr std::uint32_t kVersion4Types = 2000;
constexpr std::uint32_t kLongestName = 256;

// matio reads and writes only named files.
class Scratch {
 public:
  Scratch() : path_(std::filesystem::temp_directory_path() / "blocktri-XXXXXX") {
    const int descriptor = mkstemp(path_.data());
    if (descriptor < 0)
      throw std::system_error(errno, std::generic_category(), "cannot write " + path_);
    close(descriptor);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { unlink(path_.c_str()); }
  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

// matio reports some damage only to its log, and then returns zeros.
bool complained = false;

void listen() {
  complained = false;
  Mat_LogInitFunc("blocktri", [](int level, char*) {
    complained =
        complained ||
        (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL | MATIO_LOG_LEVEL_WARNING)) != 0;
  });
}

void require_whole(bool holds) {
  if (!holds) throw BadFile(0, "the .mat file is damaged or cut short");
}

template <class... Types>
double converted_entry(const void* data, std::size_t at, std::size_t which) {
  double value = 0;
  std::size_t place = 0;
  ((place++ == which ? value = static_cast<double>(static_cast<const Types*>(data)[at]) : 0), ...);
  return value;
}

double part_at(const void* data, matio_types type, std::size_t at) {
  constexpr std::array<matio_types, 10> kTypes{
      MAT_T_DOUBLE, MAT_T_SINGLE, MAT_T_INT8,   MAT_T_UINT8, MAT_T_INT16,
      MAT_T_UINT16, MAT_T_INT32,  MAT_T_UINT32, MAT_T_INT64, MAT_T_UINT64};
  const auto* known = std::ranges::find(kTypes, type);
  require_whole(data != nullptr && known != kTypes.end());
  return converted_entry<double, float, int8_t, uint8_t, int16_t, uint16_t, int32_t, uint32_t,
                         int64_t, uint64_t>(data, at, known - kTypes.begin());
}

Complex entry_at(const matvar_t& variable, const void* data, std::size_t at) {
  require_whole(data != nullptr);
  if (variable.isComplex == 0) return part_at(data, variable.data_type, at);
  const auto* parts = static_cast<const mat_complex_split_t*>(data);
  return {part_at(parts->Re, variable.data_type, at), part_at(parts->Im, variable.data_type, at)};
}

bool is_matrix(const matvar_t& variable) {
  return variable.rank == 2 && variable.dims != nullptr && variable.class_type >= MAT_C_SPARSE &&
         variable.class_type <= MAT_C_UINT64 &&
         std::max(variable.dims[0], variable.dims[1]) <= INT32_MAX;
}

Array array_of(const matvar_t& variable) {
  const auto rows = static_cast<Index>(variable.dims[0]);
  const auto cols = static_cast<Index>(variable.dims[1]);
  Array array = zeros(rows, cols, variable.isComplex != 0);
  if (variable.class_type != MAT_C_SPARSE) {
    require_whole(variable.nbytes >=
                  static_cast<std::size_t>(rows * cols) * Mat_SizeOf(variable.data_type));
    for (Index at = 0; at < rows * cols; ++at)
      set(array, at % rows, at / rows, entry_at(variable, variable.data, at));
  } else if (rows * cols > 0) {
    const auto* sparse = static_cast<const mat_sparse_t*>(variable.data);
    require_whole(sparse != nullptr && sparse->njc == cols + 1 && sparse->jc != nullptr);
    for (Index j = 0; j < cols; ++j) {
      for (std::size_t at = sparse->jc[j]; at < sparse->jc[j + 1]; ++at) {
        require_whole(at < sparse->nir && at < sparse->ndata && sparse->ir != nullptr &&
                      sparse->ir[at] < rows);
        set(array, sparse->ir[at], j, entry_at(variable, sparse->data, at));
      }
    }
  }
  require_finite(array);
  return array;
}

// The entries of a variable and of all inside it, which matio reads together.
double entries_in(const matvar_t* variable) {
  if (variable == nullptr || variable->dims == nullptr) return 0;
  double entries = 1;
  for (int d = 0; d < variable->rank; ++d) entries *= static_cast<double>(variable->dims[d]);
  if (variable->class_type != MAT_C_STRUCT && variable->class_type != MAT_C_CELL) return entries;
  const auto* const* inside = static_cast<const matvar_t* const*>(variable->data);
  for (std::size_t i = 0; inside != nullptr && i < variable->nbytes / sizeof(void*); ++i) {
    if (inside[i] != nullptr && inside[i]->class_type != MAT_C_SPARSE)
      entries += entries_in(inside[i]);
  }
  return entries;
}

// `field` is the place of `info` in the struct `top`, or -1 if it is `top`.
Variable describe(const Mat& file, const matvar_t& top, const matvar_t& info, int field,
                  const std::string& name) {
  if (!is_matrix(info)) {
    return unreadable(name, info.rank > 2                   ? "an array of more than two dimensions"
                            : info.class_type == MAT_C_CHAR ? "text"
                                                            : "a cell, a struct or an object");
  }
  // Version 4 has the size of a sparse matrix after its entries.
  const bool known = info.class_type != MAT_C_SPARSE || Mat_GetVersion(file.get()) != MAT_FT_MAT4;
  const Index rows = known ? static_cast<Index>(info.dims[0]) : -1;
  const Index cols = known ? static_cast<Index>(info.dims[1]) : -1;
  // A struct is read whole. It may hold a few arrays of the largest size.
  constexpr double kArraysInStruct = 8;
  const auto side = static_cast<Index>(
      std::min<double>(std::sqrt(entries_in(&top) / kArraysInStruct), INT32_MAX));
  return {name, rows, cols, [=, key = std::string(top.name)](const ReadOptions& options, Notes&) {
            if (known) check_size(rows, cols, 0, options);
            check_size(side, side, 0, {Shape::kAny, options.max_size});
            listen();
            const MatVariable read(Mat_VarRead(file.get(), key.c_str()), Mat_VarFree);
            require_whole(read != nullptr && !complained);
            const matvar_t* own =
                field < 0 ? read.get() : Mat_VarGetStructFieldByIndex(read.get(), field, 0);
            require_whole(own != nullptr && is_matrix(*own));
            check_size(static_cast<Index>(own->dims[0]), static_cast<Index>(own->dims[1]), 0,
                       options);
            return array_of(*own);
          }};
}

// matio 1.5 does not know the class of a version 7.3 array whose name for it has no closing zero,
// as hdf5storage and h5py write it. HDF5 can still convert the numbers.
Variable without_class(const Mat& file, const std::shared_ptr<matvar_t>& info) {
  info->class_type = MAT_C_DOUBLE;
  info->data_type = MAT_T_DOUBLE;
  info->data_size = sizeof(double);
  Variable variable = describe(file, *info, *info, -1, info->name);
  if (variable.rows < 0) return variable;
  variable.load = [file, info, rows = variable.rows, cols = variable.cols](
                      const ReadOptions& options, Notes&) {
    check_size(rows, cols, 0, options);
    listen();
    require_whole(info->data != nullptr ||
                  (Mat_VarReadDataAll(file.get(), info.get()) == 0 && !complained));
    return array_of(*info);
  };
  return variable;
}

// matio takes a file that ends inside a variable of version 5 for whole.
void require_complete(const std::string& path) {
  constexpr std::streamoff kHeader = 128;
  std::ifstream in(path, std::ios::binary);
  std::array<char, kHeader> header{};
  in.read(header.data(), kHeader);
  const bool little = header[kHeader - 2] == 'I';
  const auto size = static_cast<std::streamoff>(std::filesystem::file_size(path));
  std::streamoff at = kHeader;
  for (std::array<char, 8> tag{}; in.seekg(at) && in.read(tag.data(), tag.size());)
    at += std::ssize(tag) + static_cast<std::streamoff>(unsigned_at(&tag[4], 4, little));
  require_whole(at <= size);
}

void write_variable(mat_t* file, const std::string& name, const Array& array) {
  const auto [rows, cols] = size_of(array);
  std::array<std::size_t, 2> dims{static_cast<std::size_t>(rows), static_cast<std::size_t>(cols)};
  const bool is_complex = std::holds_alternative<Matrix<Complex>>(array);
  Matrix<double> re = converted<double>(array);
  Matrix<double> im(rows, is_complex ? cols : 0);
  for (Index at = 0; is_complex && at < rows * cols; ++at) im.data()[at] = get(array, at, 0).imag();
  mat_complex_split_t parts{re.data(), im.data()};
  const MatVariable variable(Mat_VarCreate(name.c_str(), MAT_C_DOUBLE, MAT_T_DOUBLE, 2, dims.data(),
                                           is_complex ? static_cast<void*>(&parts) : re.data(),
                                           MAT_F_DONT_COPY_DATA | (is_complex ? MAT_F_COMPLEX : 0)),
                             Mat_VarFree);
  if (!variable || Mat_VarWrite(file, variable.get(), MAT_COMPRESSION_NONE) != 0)
    throw std::runtime_error("cannot write the .mat file");
}

}  // namespace

bool is_mat(std::string_view head) {
  // The text of versions 5 and 7.3 ends in a mark of the byte order.
  constexpr std::size_t kMark = 126;
  if (head.size() >= kMark + 2 && head[kMark - 1] <= 2 && head[kMark - 2] <= 2 &&
      head[kMark - 1] * head[kMark - 2] == 0 &&
      (head.substr(kMark, 2) == "IM" || head.substr(kMark, 2) == "MI"))
    return true;
  if (head.size() < kVersion4Header) return false;
  const auto fits = [&](bool little) {
    const auto word = [&](std::size_t i) { return unsigned_at(&head[4 * i], 4, little); };
    return word(0) < kVersion4Types && word(3) <= 1 && word(4) > 1 && word(4) <= kLongestName;
  };
  return fits(true) || fits(false);
}

Variables open_mat(const std::string& path) {
  listen();
  mat_t* opened = Mat_Open(path.c_str(), MAT_ACC_RDONLY);
  require_whole(opened != nullptr);
  const Mat file(opened, Mat_Close);
  if (Mat_GetVersion(opened) == MAT_FT_MAT5) require_complete(path);
  Variables variables;
  while (MatVariable info{Mat_VarReadNextInfo(opened), Mat_VarFree}) {
    if (info->name == nullptr) continue;
    if (info->class_type == MAT_C_EMPTY && Mat_GetVersion(opened) == MAT_FT_MAT73) {
      variables.push_back(without_class(file, std::move(info)));
      continue;
    }
    const bool one_struct = info->class_type == MAT_C_STRUCT && info->rank == 2 &&
                            info->dims != nullptr && info->dims[0] * info->dims[1] == 1 &&
                            info->data != nullptr;
    if (!one_struct) variables.push_back(describe(file, *info, *info, -1, info->name));
    for (unsigned f = 0; one_struct && f < Mat_VarGetNumberOfFields(info.get()); ++f) {
      if (const matvar_t* field = Mat_VarGetStructFieldByIndex(info.get(), f, 0)) {
        variables.push_back(
            describe(file, *info, *field, static_cast<int>(f),
                     fmt::format("{}.{}", info->name, Mat_VarGetStructFieldnames(info.get())[f])));
      }
    }
  }
  require_whole(!variables.empty() || !complained);
  return variables;
}

Variables parse_mat(std::string_view bytes) {
  const Scratch scratch;
  if (!(std::ofstream(scratch.path(), std::ios::binary) << bytes).flush())
    throw std::runtime_error("cannot write " + scratch.path());
  return open_mat(scratch.path());
}

void write_mat(const Named& arrays, const Sink& sink) {
  Index bytes = 0;
  for (const auto& [name, array] : arrays)
    bytes += std::visit([](const auto& a) { return a.rows() * a.cols() * Index{sizeof *a.data()}; },
                        array);
  const Scratch scratch;
  listen();
  std::unique_ptr<mat_t, int (*)(mat_t*)> file(
      Mat_CreateVer(scratch.path().c_str(), nullptr,
                    bytes > kMostBytesInVersion5 ? MAT_FT_MAT73 : MAT_FT_MAT5),
      Mat_Close);
  if (!file) throw std::runtime_error("cannot write " + scratch.path());
  for (const auto& [name, array] : arrays) write_variable(file.get(), name, array);
  file.reset();
  // matio does not notice a full disk.
  if (std::cmp_less(std::filesystem::file_size(scratch.path()), bytes))
    throw std::runtime_error("cannot write " + scratch.path());
  if (bytes <= kMostBytesInVersion5) require_complete(scratch.path());
  std::ifstream in(scratch.path(), std::ios::binary);
  for (std::array<char, BUFSIZ> chunk{}; in.read(chunk.data(), chunk.size()) || in.gcount() > 0;)
    sink({chunk.data(), static_cast<std::size_t>(in.gcount())});
}

}  // namespace cli
