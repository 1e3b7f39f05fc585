#include "distributed/spread.hpp"

#include "distributed/scalapack_c.hpp"
#include "linalg/lapack_c.hpp"

namespace bt::distributed {
namespace {

enum Field { kType, kContext, kRows, kCols, kRowBlock, kColBlock, kFirstRow, kFirstCol, kLead };
constexpr int kDense = 1;

// From the block that holds column `first`, so that ScaLAPACK's 32-bit offsets stay small.
template <class S>
Spread<S> from_block_of(Spread<S> a, Index first) {
  const Index skipped = first / a.cols.block * a.cols.block;
  a.local = a.local.columns(a.cols.count(skipped), a.cols.count() - a.cols.count(skipped));
  a.cols.first = (a.cols.first + skipped / a.cols.block) % a.cols.among;
  a.cols.size -= skipped;
  return a;
}

}  // namespace

template <class S>
Descriptor Spread<S>::descriptor() const {
  return {kDense,
          context,
          narrow(rows.size),
          narrow(cols.size),
          narrow(rows.block),
          narrow(cols.block),
          narrow(rows.first),
          narrow(cols.first),
          narrow(std::max<Index>(local.ld(), 1))};
}

template <class S>
Matrix<S> Spread<S>::diagonal(const Grid& grid) const {
  Matrix<S> entries(rows.size, 1);
  for (Index i = 0; i < rows.size; ++i) {
    if (rows.owns(i) && cols.owns(i)) entries(i, 0) = local(rows.count(i), cols.count(i));
  }
  grid.sum<S>(entries);
  return entries;
}

template <class S>
Spread<S> spread_of(const char* name, const S* data, const int* descriptor, const Grid& grid) {
  const auto require = [&](bool holds, const char* what) {
    if (!holds) fail(BLOCKTRI_BAD_ARGUMENT, "desc", name, " ", what);
  };
  require(descriptor != nullptr, "is NULL");
  require(descriptor[kType] == kDense, "must have the type 1");
  require(descriptor[kContext] == grid.context, "has another context than the form");
  require(descriptor[kRows] >= 0 && descriptor[kCols] >= 0, "has a negative size");
  require(descriptor[kRowBlock] > 0 && descriptor[kColBlock] > 0, "has a block size below 1");
  require(descriptor[kFirstRow] >= 0 && descriptor[kFirstRow] < grid.rows &&
              descriptor[kFirstCol] >= 0 && descriptor[kFirstCol] < grid.cols,
          "has its first process outside the grid");
  // A block beyond the size is as good as the size, and would overflow in ScaLAPACK.
  const auto cyclic = [&](int side, int own, int among) {
    const int size = descriptor[kRows + side];
    return Cyclic{size, std::clamp(size, 1, descriptor[kRowBlock + side]),
                  descriptor[kFirstRow + side], own, among};
  };
  const Cyclic rows = cyclic(0, grid.row, grid.rows);
  const Cyclic cols = cyclic(1, grid.col, grid.cols);
  require(descriptor[kLead] >= std::max<Index>(rows.count(), 1),
          "has a leading dimension below this rank's rows");
  if (data == nullptr && rows.count() * cols.count() > 0)
    fail(BLOCKTRI_BAD_ARGUMENT, name, " is NULL: pass a valid pointer");
  return {rows, cols, grid.context,
          View<S>(const_cast<S*>(data), rows.count(), rows.count() > 0 ? cols.count() : 0,
                  descriptor[kLead])};
}

template <class S>
Spread<S> by_columns(View<S> storage, Index rows, Index cols, Index block, const Grid& grid,
                     const Row& row) {
  const Cyclic across{cols, block, 0, grid.rank(), grid.size()};
  return {{rows, std::max<Index>(rows, 1), 0, 0, 1},
          across,
          row.context(),
          storage.block(0, 0, rows, across.count())};
}

template <class S>
void copy_columns(const Spread<S>& from, Index first, Index count, const Spread<S>& to,
                  Index to_first, const Grid& grid) {
  const Spread<S> source = from_block_of(from, first);
  const Spread<S> target = from_block_of(to, to_first);
  const Descriptor source_form = source.descriptor();
  const Descriptor target_form = target.descriptor();
  require_room<S>(source.rows.count() * std::min(count, source.cols.count()) +
                  target.rows.count() * std::min(count, target.cols.count()));
  grid.roll_call(Signature(first, count, to_first));
  if (count == 0 || from.rows.size == 0) return;
  pick<S>(Cpzgemr2d, Cpdgemr2d)(narrow(from.rows.size), narrow(count), source.local.col(0), 1,
                                narrow(first % from.cols.block + 1), source_form.data(),
                                target.local.col(0), 1, narrow(to_first % to.cols.block + 1),
                                target_form.data(), grid.context);
}

#define BT_INSTANTIATE(S)                                                               \
  template struct Spread<S>;                                                            \
  template Spread<S> spread_of(const char*, const S*, const int*, const Grid&);         \
  template Spread<S> by_columns(View<S>, Index, Index, Index, const Grid&, const Row&); \
  template void copy_columns(const Spread<S>&, Index, Index, const Spread<S>&, Index, const Grid&);
BT_INSTANTIATE(double)
BT_INSTANTIATE(Complex)

}  // namespace bt::distributed
