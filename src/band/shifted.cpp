#include "band/shifted.hpp"

#include "kernels/vector.hpp"
#include "linalg/random.hpp"

namespace bt {
namespace {

using kernels::kPack;

// Up to this lower bandwidth, partial pivoting lets entries grow by a factor of at most 116.
constexpr Index kWidestUnwatched = 4;

// Whether `count` LUs of a wide band cost more than a Hessenberg form and an LU of that for each.
// A band that is a small part of the matrix keeps its zeros.
bool hessenberg_pays(Index n, Index kl, Index ku, Index count) {
  constexpr double kFormInFullLus = 6;
  return kl + ku > kWidestInLanes && kl > 1 && 8 * kl > n &&
         static_cast<double>(count) * ratio(kl, n) * ratio(ku, n) >= kFormInFullLus;
}

// An LU with larger entries than this may miss the bound on the residual.
double growth_limit(const Band& band, Complex z) { return 4 * (band.norm() + std::abs(z)); }

// Empty if its entries grow, or if LAPACK overflows on a subnormal pivot.
std::optional<BandLU> stable_lu(const Band& band, Complex z, double floor) {
  BandLU lu(band.order(), band.lower(), band.upper());
  const View<Complex> storage = lu.storage();
  for (Index i = 0; i < band.order(); ++i) {
    for (Index j = band.columns_of(i).first; j < band.columns_of(i).end(); ++j) {
      storage(band.lower() + band.upper() + i - j, j) = (i == j ? z : 0) - band(i, j);
    }
  }
  lu.factor(floor);
  if (!lu.is_within(growth_limit(band, z) + floor)) return {};
  return lu;
}

}  // namespace

std::vector<Complex> signed_pivots(const Band& band, Complex z) {
  std::vector<Complex> pivots(band.order());
  if (band.lower() <= 1 && band.order() > 0) {
    HessenbergLU lu(band);
    lu.factor(z, 0);
    for (Index j = 0; j < band.order(); ++j) pivots[j] = lu.signed_pivot(j);
  } else if (const std::optional<BandLU> lu = stable_lu(band, z, 0)) {
    for (Index j = 0; j < band.order(); ++j)
      pivots[j] = lu->swapped(j) ? -lu->pivot(j) : lu->pivot(j);
  } else {
    const BandQR qr(band, z, 0);
    for (Index j = 0; j < band.order(); ++j) pivots[j] = qr.pivot(j);
  }
  return pivots;
}

ShiftedSolver::ShiftedSolver(const Band& band, bool in_lanes, double floor)
    : band_(band), in_lanes_(in_lanes), floor_(floor) {
  if (!in_lanes && band.lower() <= 1) hessenberg_.emplace(band);
  if (!in_lanes) return;
  const kernels::BandRows rows = band.part({0, band.order()});
  factors_ = {rows.n * rows.factor_stride(), Uninitialized{}};
  x_ = Buffer<kernels::Lanes>(rows.n);
  scratch_ = Buffer<kernels::Lanes>(rows.scratch_size());
}

void ShiftedSolver::factor(std::span<const Complex> shifts) {
  if (hessenberg_) return hessenberg_->factor(shifts[0], floor_);
  qr_ = {};
  if (!in_lanes_) {
    lu_.reset();
    lu_ = stable_lu(band_, shifts[0], floor_);
    if (!lu_) qr_[0].emplace(band_, shifts[0], floor_);
    return;
  }
  kernels::Lanes z{};
  for (Index lane = 0; lane < kPack; ++lane) z.set(lane, shifts[lane % std::ssize(shifts)]);
  kernels::band_factor(band_.part({0, band_.order()}), z, floor_, factors_.data(), scratch_.data());
  if (band_.lower() <= kWidestUnwatched) return;
  const kernels::Lanes largest =
      kernels::largest_in_u(band_.part({0, band_.order()}), factors_.data());
  for (Index lane = 0; lane < std::ssize(shifts); ++lane) {
    if (!(largest[lane].real() <= growth_limit(band_, shifts[lane])))
      qr_[lane].emplace(band_, shifts[lane], floor_);
  }
}

void ShiftedSolver::solve(Op op, View<Complex> x) {
  if (hessenberg_) return hessenberg_->solve(op, x.col(0));
  if (!in_lanes_) return lu_ ? lu_->solve(op, x) : qr_[0].value().solve(op, x);
  for (Index i = 0; i < x.rows(); ++i) {
    for (Index lane = 0; lane < kPack; ++lane) x_[i].set(lane, lane < x.cols() ? x(i, lane) : 0);
  }
  kernels::band_solve(band_.part({0, band_.order()}), factors_.data(), op == Op::kAdjoint,
                      x_.data(), scratch_.data());
  for (Index lane = 0; lane < x.cols(); ++lane) {
    if (const std::optional<BandQR>& qr = qr_[lane]) {
      qr->solve(op, x.columns(lane, 1));
    } else {
      for (Index i = 0; i < x.rows(); ++i) x(i, lane) = x_[i][lane];
    }
  }
}

std::vector<double> ShiftedSolver::solve_normalized(Op op, View<Complex> x) {
  solve(op, x);
  std::vector<double> lengths(x.cols());
  for (Index j = 0; j < x.cols(); ++j) {
    lengths[j] = std::sqrt(kernels::dot(x.rows(), x.col(j), x.col(j)).real());
    if (!is_finite(lengths[j])) lengths[j] = kInfinity;
    const double factor = 1 / lengths[j];
    for (Index i = 0; i < x.rows(); ++i) x(i, j) *= factor;
  }
  return lengths;
}

ShiftedSystem::ShiftedSystem(const BlockTridiagonal& t, Range range, Index count, double norm)
    : ShiftedSystem(Band(t, range), count, pivot_floor(norm)) {}

ShiftedSystem::ShiftedSystem(Band band, Index count, double floor)
    : band_(std::move(band)),
      in_lanes_(band_.lower() + band_.upper() <= kWidestInLanes),
      floor_(floor) {
  if (!hessenberg_pays(order(), band_.lower(), band_.upper(), count)) return;
  const auto turn = [&](auto dense) {
    q_ = Matrix<Complex>(hessenberg(dense));
    band_ = Band(dense);
  };
  band_.is_real() ? turn(band_.dense<double>()) : turn(band_.dense<Complex>());
}

bool ShiftedSystem::uses_blas() const {
  // OpenBLAS makes an update of rank one to fewer entries on the calling thread.
  constexpr Index kSharedUpdate = 8192;
  return band_.lower() > 1 && band_.lower() * (band_.lower() + band_.upper()) > kSharedUpdate;
}

Matrix<Complex> ShiftedSystem::change_basis(Op op, Matrix<Complex> b) const {
  return q_.empty() ? std::move(b) : product(op, q_, Op::kPlain, b);
}

void ShiftedSystem::for_each(const char* stage, Index count, const Context& context,
                             const std::function<void(ShiftedSolver&, Index)>& task) const {
  Context own = context;
  if (uses_blas() || order() * count < 2000) own.threads = 1;
  std::vector<std::optional<ShiftedSolver>> solvers(own.threads);
  own.parallel(stage, count, [&](Index i, Index worker) {
    if (!solvers[worker]) solvers[worker].emplace(band_, in_lanes_, floor_);
    task(*solvers[worker], i);
  });
}

void ShiftedSystem::for_each_batch(const char* stage, std::span<const Complex> shifts,
                                   const Context& context,
                                   const std::function<void(ShiftedSolver&, Range)>& task) const {
  const Index size = batch();
  const Index count = std::ssize(shifts);
  for_each(stage, divide_up(count, size), context, [&](ShiftedSolver& solver, Index i) {
    const Range batch{i * size, std::min(size, count - i * size)};
    solver.factor(shifts.subspan(batch.first, batch.size));
    task(solver, batch);
  });
}

Matrix<Complex> random_starts(Index n, Index count, Index seed) {
  const Matrix<Complex> one(Random(seed + 1).matrix<double>(n, 1));
  scale(one, 1 / frobenius(one));
  Matrix<Complex> starts(n, count);
  for (Index j = 0; j < count; ++j) copy(one, starts.columns(j, 1));
  return starts;
}

}  // namespace bt
