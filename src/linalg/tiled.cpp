#include "linalg/tiled.hpp"

#include <numeric>

namespace bt {
namespace {

using kernels::kPack;
using kernels::kStrip;

// Strips dealt to a thread at a time. A strip always goes to the same thread, and stays in its
// cache.
constexpr Index kDeal = 4;
// Below this many multiply-adds a pass is over before a second thread has started.
constexpr Index kParallelWork = 100000;

// Columns of a thin matrix in groups of up to `group`, each group tile by tile as the kernel reads
// it.
template <class S>
class Packed {
 public:
  // Row 0 of the thin matrix is row `lead` of the first tile.
  Packed(Index tiles, Index lead, Index cols, Index group)
      : tiles_(tiles), lead_(lead), cols_(cols), group_(group), data_(tiles * cols * kPackSize) {}
  Packed(Index tiles, Index lead, ConstView<S> a, Index group)
      : Packed(tiles, lead, a.cols(), group) {
    visit(a, [](double* entry, const S& value) {
      entry[0] = std::real(value);
      if constexpr (kIsComplex<S>) entry[kPack] = value.imag();
    });
  }

  Index groups() const { return divide_up(cols_, group_); }
  Index width(Index g) const { return std::clamp<Index>(cols_ - g * group_, 0, group_); }
  double* at(Index g, Index tile) const {
    return data_.data() + (g * group_ * tiles_ + tile * width(g)) * kPackSize;
  }
  void add_to(View<S> a) const {
    visit(a, [](const double* entry, S& value) {
      value += as<S>({entry[0], kIsComplex<S> ? entry[kPack] : 0});
    });
  }

 private:
  static constexpr Index kPackSize = kPack * (kIsComplex<S> ? 2 : 1);

  template <class AnyView, class Visit>
  void visit(AnyView a, Visit act) const {
    for (Index j = 0; j < cols_; ++j) {
      const Index stride = width(j / group_) * kPackSize;
      double* pack = at(j / group_, 0) + j % group_ * kPackSize;
      auto* column = a.col(j);
      for (Index top = -lead_; top < a.rows(); top += kPack, pack += stride) {
        const Index last = std::min(kPack, a.rows() - top);
        for (Index l = std::max<Index>(-top, 0); l < last; ++l) act(pack + l, column[top + l]);
      }
    }
  }

  Index tiles_;
  Index lead_;
  Index cols_;
  Index group_;
  Buffer<double> data_;
};

}  // namespace

// The operands of one sweep, and its work on one strip.
template <class S>
struct TiledMatrix<S>::Pass {
  TiledMatrix& a;
  const Update<S>& update;
  ConstView<S> v;
  Index first = a.n_ - v.rows();
  Index first_tile = first / kPack;
  Packed<S> packed_left{a.tiles_ - first_tile, first % kPack, update.left, kernels::kMaxDepth};
  Packed<S> packed_v{a.tiles_ - first_tile, first % kPack, v, kernels::kMaxWidth};
  Matrix<S> dots{v.rows(), v.cols()};

  // The rows of `thin` that face a strip, from column `col` on, in the kernel's layout.
  void gather(ConstView<S> thin, Index strip, Index col, Index count, double* out) const {
    for (Index c = 0; c < kStrip; ++c) {
      const Index i = strip * kStrip + c - first;
      for (Index l = 0; l < count; ++l) {
        const S value = i >= 0 && i < thin.rows() ? thin(i, col + l) : S{0};
        *out++ = std::real(value);
        *out++ = std::imag(value);
      }
    }
  }

  void run(Index strip, Index tile, Index end, const Packed<S>& sums, bool with_dots) {
    if (tile >= end) return;
    kernels::SweepJob job;
    job.tiles = end - tile;
    job.a = a.data_.data() + a.offset(tile * kPack, strip * kStrip);
    // All of the update precedes any product, so the two share a call only where they meet.
    const Index meet = std::max<Index>(packed_left.groups() - 1, 0);
    for (Index call = 0; call < std::max(packed_left.groups(), meet + packed_v.groups()); ++call) {
      const Index g = call - meet;
      job.depth = packed_left.width(call);
      job.width = g < 0 ? 0 : packed_v.width(g);
      if (job.depth > 0) {
        job.left = packed_left.at(call, tile - first_tile);
        gather(update.right, strip, call * kernels::kMaxDepth, job.depth, job.right.data());
      }
      if (job.width > 0) {
        job.v = packed_v.at(g, tile - first_tile);
        job.sums = sums.at(g, tile - first_tile);
        gather(v, strip, g * kernels::kMaxWidth, job.width, job.v_strip.data());
      }
      kernels::sweep(job, kIsComplex<S>);
      for (Index c = 0; c < kStrip && with_dots; ++c) {
        const Index i = strip * kStrip + c - first;
        for (Index q = 0; q < job.width && i >= 0 && i < v.rows(); ++q) {
          const double* dot = &job.dots[2 * (c * job.width + q)];
          dots(i, g * kernels::kMaxWidth + q) += as<S>({dot[0], dot[1]});
        }
      }
    }
  }

  void copy_rows(Index strip, View<S> rows) const {
    for (Index j = std::max(strip * kStrip, first); j < std::min((strip + 1) * kStrip, a.n_); ++j) {
      for (Index i = 0; i < rows.cols(); ++i) rows(j - first, i) = conj(a.get(first + i, j));
    }
  }

  void run_part(Index part, Index parts, const Packed<S>& sums, bool mirrored, View<S> rows) {
    // So many rows at a time that their share of the thin operands stays in the second-level cache.
    const Index bytes = kPackSize * 8 * (update.left.cols() + 2 * v.cols() + 1);
    const Index height = std::max<Index>(16, 300000 / bytes);
    const Index first_strip = first / kStrip;
    const Index strips = divide_up(a.n_, kStrip) - first_strip;
    for (Index tile = first_tile; tile < a.tiles_; tile += height) {
      const Index end = std::min(tile + height, a.tiles_);
      const bool rows_done = (first + rows.cols() - 1) / kPack < end;
      for (Index s = 0; s < strips; ++s) {
        // Going back and forth begins each pass with what the last one left in the cache.
        const Index strip = first_strip + (a.backward_ ? strips - 1 - s : s);
        if (strip / kDeal % parts != part) continue;
        // A tile on the diagonal is kept whole, so only those below it stand for their mirrors.
        const Index diagonal = mirrored ? strip * kStrip / kPack : -1;
        if (diagonal >= tile && diagonal < end) run(strip, diagonal, diagonal + 1, sums, false);
        run(strip, std::max(tile, diagonal + 1), end, sums, true);
        if (rows_done && tile * kPack < first + rows.cols()) copy_rows(strip, rows);
      }
    }
  }
};

template <class S>
TiledMatrix<S>::TiledMatrix(Index n)
    : n_(n),
      tiles_(divide_up(n, kPack)),
      data_(tiles_ * divide_up(n, kStrip) * kTileSize + kernels::kReadAhead, Uninitialized{}) {}

template <class S>
void TiledMatrix<S>::load(ConstView<S> a, double factor, S shift, const Context& context) {
  const Index strips = divide_up(n_, kStrip);
  const Index parts = n_ * n_ < kParallelWork ? 1 : context.threads;
  backward_ = false;
  context.parallel(parts, [&](Index part, Index) {
    for (Index j = strips * part / parts * kStrip; j < strips * (part + 1) / parts * kStrip; ++j) {
      double* pack = data_.data() + offset(0, j);
      for (Index top = 0; top < n_; top += kPack, pack += kTileSize) {
        const Index count = j < n_ ? std::min(kPack, n_ - top) : 0;
        if (count < kPack) std::fill_n(pack, kPackSize, 0.0);
        for (Index l = 0; l < count; ++l) {
          pack[l] = factor * std::real(a(top + l, j));
          if constexpr (kIsComplex<S>) pack[kPack + l] = factor * a(top + l, j).imag();
        }
      }
      if (j < n_) set(j, j, get(j, j) - shift);
    }
  });
}

template <class S>
Matrix<S> TiledMatrix<S>::block(Index row, Index col, Index rows, Index cols) const {
  Matrix<S> part(rows, cols);
  for_each_entry(part, [&](Index i, Index j) { part(i, j) = get(row + i, col + j); });
  return part;
}

template <class S>
Products<S> TiledMatrix<S>::sweep(const Update<S>& update, ConstView<S> v, Mirror<S> mirror,
                                  View<S> rows, const Context& context) {
  Pass pass{*this, update, v};
  const Index work = v.rows() * v.rows() * (update.left.cols() + 2 * v.cols());
  const Index parts = std::clamp<Index>(work / kParallelWork, 1, context.threads);
  std::vector<std::optional<Packed<S>>> sums(parts);
  context.parallel(parts, [&](Index part, Index) {
    sums[part].emplace(tiles_ - pass.first_tile, pass.first % kPack, v.cols(), kernels::kMaxWidth);
    pass.run_part(part, parts, *sums[part], mirror.has_value(), rows);
  });
  backward_ = !backward_;

  Products<S> result{Matrix<S>(v.rows(), v.cols()), std::move(pass.dots)};
  for (const auto& sum : sums) sum->add_to(result.plain);
  if (mirror) {
    for_each_entry(v, [&](Index i, Index j) {
      result.plain(i, j) += conj(*mirror) * result.adjoint(i, j);
      result.adjoint(i, j) = *mirror * result.plain(i, j);
    });
  }
  return result;
}

template <class S>
double TiledMatrix<S>::symmetrize(Index first, S omega, S shift, const Context& context) {
  constexpr Index kSquare = 64;
  std::vector<double> squares(divide_up(n_ - first, kSquare));
  context.parallel(std::ssize(squares), [&](Index task, Index) {
    const Index left = first + task * kSquare;
    const Index right = std::min(left + kSquare, n_);
    double sum = 0;
    for (Index j = left; j < right; ++j) set(j, j, get(j, j) - shift);
    for (Index top = left; top < n_; top += kSquare) {
      for (Index j = left; j < right; ++j) {
        for (Index i = std::max(top, j); i < std::min(top + kSquare, n_); ++i) {
          const S excess = 0.5 * (get(i, j) - conj(omega * get(j, i)));
          const S mean = get(i, j) - excess;
          sum += (i == j ? 1 : 2) * abs2(excess);
          if (i / kPack == j / kPack) set(j, i, conj(omega * mean));
          set(i, j, mean);
        }
      }
    }
    squares[task] = sum;
  });
  return std::accumulate(squares.begin(), squares.end(), 0.0);
}

template class TiledMatrix<double>;
template class TiledMatrix<Complex>;

}  // namespace bt
