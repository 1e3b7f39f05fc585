#include "polynomial/matrix_polynomial.hpp"

#include "linalg/householder.hpp"
#include "linalg/lapack_pencil.hpp"
#include "linalg/sets.hpp"
#include "linalg/tolerance.hpp"

namespace bt {
namespace {

// Each pass halves the spread of the rows' and columns' exponents.
constexpr int kEquilibrations = 8;
// The documented bound, in units.
constexpr double kBound = 20;
// A vector whose residual is above this many units is improved. The certifier's estimate of it then
// has room to be too high.
constexpr double kAim = 4;
// Two solutions are joined only where their moduli jump by this factor, so that both mean the same
// eigenvalues by "the smaller ones".
constexpr double kJump = 1.01;
// Entries of P(z), times its order, that may go into SVDs to clear values with poor vectors.
constexpr double kMostSvdWork = 4e9;

template <class S>
using Coefficients = std::vector<Matrix<S>>;

// diag(2^rows) P(2^variable z) diag(2^cols)
template <class S>
struct Scaled {
  Coefficients<S> c;
  int variable;
  std::vector<int> rows;
  std::vector<int> cols;

  Scaled(const Coefficients<S>& given, int exponent, bool equilibrate)
      : c(given), variable(exponent), rows(given[0].rows()), cols(rows) {
    double top = -kInfinity;
    for (int i = 0; i < std::ssize(c); ++i)
      top = std::max(top, std::logb(largest_part(c[i])) + i * variable);
    for (int i = 0; i < std::ssize(c) && is_finite(top); ++i)
      scale2(c[i], i * variable - static_cast<int>(top));
    for (int pass = 0; equilibrate && pass < kEquilibrations; ++pass) even_out();
  }

  void even_out() {
    std::vector<double> across(rows.size());
    std::vector<double> down(rows.size());
    for (const Matrix<S>& a : c) {
      for_each_entry(a, [&](Index i, Index j) {
        across[i] = std::max(across[i], max_part(a(i, j)));
        down[j] = std::max(down[j], max_part(a(i, j)));
      });
    }
    for (Index i = 0; i < std::ssize(rows); ++i) {
      for (const auto& [size, total] :
           {std::pair(&across[i], &rows[i]), std::pair(&down[i], &cols[i])}) {
        *total -= exponent_of(*size) / 2;
        *size = scale2(1.0, -exponent_of(*size) / 2);
      }
    }
    for (const Matrix<S>& a : c)
      for_each_entry(a, [&](Index i, Index j) { a(i, j) = a(i, j) * across[i] * down[j]; });
  }

  // A - z B, with the null vector [x; z x; ...] and a left one that ends in y.
  std::pair<Matrix<S>, Matrix<S>> pencil() const {
    const Index p = c[0].rows();
    const Index n = p * (std::ssize(c) - 1);
    std::pair both(Matrix<S>(n, n), identity<S>(n, n));
    add_to_diagonal(both.first.block(0, p, n - p, n - p), 1.0);
    for (Index i = 0; i * p < n; ++i) add(-1.0, c[i], both.first.block(n - p, i * p, p, p));
    copy(c.back(), both.second.block(n - p, n - p, p, p));
    return both;
  }
};

// Counts the infinite eigenvalues by the staircase algorithm: it takes B's null space out of the
// pencil until none is left. QZ alone would scatter a Jordan block of them.
template <class S>
Index count_infinite(Matrix<S> a, Matrix<S> b) {
  const Index n = a.rows();
  const double floor = error_unit(n);
  while (true) {
    const Svd<S> parts = svd(b);
    const Index rank =
        std::ranges::count_if(parts.sigma, [&](double sigma) { return sigma > floor; });
    if (rank == b.rows()) return n - rank;
    const Matrix<S> v = adjoint(parts.vh);
    const Index nullity = b.rows() - rank;
    const QR<S> image = qr<S>(product(a, v.columns(rank, nullity)));
    if (!(svd(image.r).sigma.back() > floor)) {
      fail(BLOCKTRI_SINGULAR,
           "the determinant is zero at every point: some combination of the unknowns "
           "appears in no equation; remove it, or give it a mass or a stiffness");
    }
    for (Matrix<S>* part : {&a, &b}) {
      const Matrix<S> rest = product(*part, v.columns(0, rank));
      image.q.apply(Op::kAdjoint, rest);
      *part = Matrix<S>(rest.below(nullity));
    }
  }
}

// |P(z) x| / (|x| sum |C_i| |z|^i) for each pair.
template <class S>
std::vector<double> backward_errors(const Coefficients<S>& c, const std::vector<Complex>& z,
                                    ConstView<Complex> vectors) {
  const Matrix<Complex> x(vectors);
  normalize_columns(x);
  const Index degree = std::ssize(c) - 1;
  const Matrix<Complex> residual(x.rows(), x.cols());
  std::vector<double> bound(z.size());
  for (Index i = 0; i <= degree; ++i) {
    const Matrix<Complex> image = mixed_product(Op::kPlain, c[i], x);
    const double norm = frobenius(c[i]);
    for (Index j = 0; j < x.cols(); ++j) {
      // Outside the unit circle everything is divided by z^degree.
      const bool outside = abs2(z[j]) > 1;
      Complex power = 1;
      for (Index l = 0; l < (outside ? degree - i : i); ++l)
        power = outside ? power / z[j] : power * z[j];
      add(power, image.columns(j, 1), residual.columns(j, 1));
      bound[j] += norm * std::abs(power);
    }
  }
  for (Index j = 0; j < x.cols(); ++j) {
    const double size = safe_frobenius(residual.columns(j, 1));
    const double length = frobenius(x.columns(j, 1));
    const double error = size == 0 ? 0 : size / (bound[j] * length);
    bound[j] = is_finite(error) && length > 0 && is_finite(z[j]) ? error : kInfinity;
  }
  return bound;
}

// Sorted by modulus, in the caller's units.
struct Candidate {
  Eigensystem system;
  std::vector<double> errors;

  double worst() const { return errors.empty() ? 0 : std::ranges::max(errors); }
};

template <class S>
class Solver {
 public:
  Solver(const Coefficients<S>& given, bool left, const Context& context)
      : given_(given),
        p_(given[0].rows()),
        n_(p_ * (std::ssize(given) - 1)),
        left_(left),
        context_(context) {}

  Eigensystem solve() {
    const std::vector<int> edges = edge_scales();
    const Scaled<S> scaled(given_, edges[0], true);
    const auto [a, b] = scaled.pencil();
    std::optional<Matrix<S>> last = right_divide<S>(a.columns(n_ - p_, p_), scaled.c.back());
    finite_ = last ? n_ : n_ - count_infinite(a, b);
    const auto passes = [&](const Candidate& found) { return found.worst() <= residual_limit(p_); };
    if (last && largest_part(*last) < kInfinity) {
      copy(*last, a.columns(n_ - p_, p_));
      Candidate found = recovered(scaled, dense_eigen<S>(a, left_, true, Balance::kScale), true);
      if (passes(found)) return with_good_vectors(std::move(found), edges[0]);
    }
    Candidate best = by_qz(edges[0]);
    for (Index e = 1; e < std::ssize(edges) && !passes(best); ++e) improve(best, by_qz(edges[e]));
    return with_good_vectors(std::move(best), edges[0]);
  }

 private:
  // The exponent that evens out the first and the last coefficient, then those of the polygon's
  // edges.
  std::vector<int> edge_scales() const {
    std::vector<std::pair<double, double>> hull;
    const auto slope = [](auto from, auto to) {
      return (from.second - to.second) / (to.first - from.first);
    };
    for (Index i = 0; i < std::ssize(given_); ++i) {
      const std::pair point(static_cast<double>(i), std::log2(safe_frobenius(given_[i])));
      if (!is_finite(point.second)) continue;
      while (hull.size() > 1 &&
             slope(hull[hull.size() - 2], hull.back()) >= slope(hull.back(), point))
        hull.pop_back();
      hull.push_back(point);
    }
    std::vector<int> scales{
        hull.size() > 1 ? static_cast<int>(std::round(slope(hull[0], hull.back()))) : 0};
    for (std::size_t i = 1; i < hull.size() && hull.size() > 2; ++i)
      scales.push_back(static_cast<int>(std::round(slope(hull[i - 1], hull[i]))));
    return scales;
  }

  Candidate by_qz(int exponent) const {
    context_.report("LAPACK", 0);
    const Scaled<S> scaled(given_, exponent, true);
    auto [a, b] = scaled.pencil();
    return recovered(scaled, pencil_eigen(std::move(a), std::move(b), left_), false);
  }

  // From the pencil's vectors, or if `divided` from those of A B^-1, to the polynomial's.
  Candidate recovered(const Scaled<S>& scaled, const Eigensystem& found, bool divided) const {
    std::vector<Index> order = order_by(n_, [&](Index j) {
      return is_finite(found.values[j]) ? std::abs(found.values[j]) : kInfinity;
    });
    order.resize(finite_);
    std::vector<Complex> z(finite_);
    std::ranges::transform(order, z.begin(), [&](Index j) { return found.values[j]; });
    // The first block of a vector is the more accurate inside the unit circle, the last outside.
    Matrix<Complex> x = columns_of(found.right.below(n_ - p_), order);
    if (divided) DenseLU(Matrix<Complex>(scaled.c.back())).solve(Op::kPlain, x);
    std::vector<double> errors = backward_errors(scaled.c, z, x);
    if (n_ > p_) {
      const Matrix<Complex> first = columns_of(found.right.top(p_), order);
      const std::vector<double> others = backward_errors(scaled.c, z, first);
      for (Index j = 0; j < finite_; ++j) {
        if (others[j] < errors[j]) copy(first.columns(j, 1), x.columns(j, 1));
        errors[j] = std::min(errors[j], others[j]);
      }
    }
    Matrix<Complex> y = left_ ? columns_of(found.left.below(n_ - p_), order) : Matrix<Complex>();
    for (Index i = 0; i < p_; ++i) {
      scale2(x.block(i, 0, 1, finite_), scaled.cols[i]);
      if (left_) scale2(y.block(i, 0, 1, finite_), scaled.rows[i]);
    }
    // The bound is in the caller's rows and columns. The fast way must also pass in the scaled
    // ones.
    const std::vector<double> plain =
        backward_errors(Scaled<S>(given_, scaled.variable, false).c, z, x);
    for (Index j = 0; j < finite_; ++j) {
      errors[j] = divided ? std::max(errors[j], plain[j]) : plain[j];
      z[j] = scale2(z[j], scaled.variable);
    }
    normalize_columns(x);
    normalize_columns(y);
    return {{std::move(z), std::move(y), std::move(x)}, std::move(errors)};
  }

  // Takes from `other` each run of eigenvalues, between two jumps in modulus, that it has better.
  void improve(Candidate& best, const Candidate& other) const {
    const auto size = [](const Candidate& of, Index j) { return std::abs(of.system.values[j]); };
    const auto worst = [](const Candidate& of, Range run) {
      return std::ranges::max(std::span(of.errors).subspan(run.first, run.size));
    };
    for (Range run{0, 1}; run.end() <= finite_; ++run.size) {
      const Index j = run.end();
      if (j < finite_ && !(size(best, j) > kJump * size(other, j - 1) &&
                           size(other, j) > kJump * size(best, j - 1)))
        continue;
      if (worst(other, run) < worst(best, run)) {
        std::copy_n(&other.errors[run.first], run.size, &best.errors[run.first]);
        std::copy_n(&other.system.values[run.first], run.size, &best.system.values[run.first]);
        copy(other.system.right.columns(run.first, run.size),
             best.system.right.columns(run.first, run.size));
        if (left_)
          copy(other.system.left.columns(run.first, run.size),
               best.system.left.columns(run.first, run.size));
      }
      run = {j, 0};
    }
  }

  // A value with a poor vector may still be right, and the SVD tells. The vector is projected on
  // the small singular vectors, so that the copies of a multiple value keep different ones.
  Eigensystem with_good_vectors(Candidate found, int exponent) const {
    Eigensystem& system = found.system;
    const double aim = kAim * error_unit(p_);
    const std::vector<double> left = left_ ? left_errors(system, exponent) : found.errors;
    double work = 0;
    for (Index j = 0; j < finite_; ++j) {
      if (std::max(found.errors[j], left[j]) <= aim) continue;
      const Complex z = system.values[j];
      work += std::pow(static_cast<double>(p_), 3);
      if (!is_finite(z) || work > kMostSvdWork) {
        if (found.errors[j] <= kBound * error_unit(p_)) continue;
        give_up(z);
      }
      const auto [value, bound] = evaluated(z);
      const Svd<Complex> parts = svd(value);
      if (!(parts.sigma.back() <= kBound * error_unit(p_) * bound)) give_up(z);
      const double most = std::max(parts.sigma.back(), aim * bound);
      const Index rank = std::ranges::count_if(parts.sigma, [&](double s) { return s > most; });
      project(adjoint(parts.vh.below(rank)), system.right.columns(j, 1));
      if (left_) project(parts.u.columns(rank, p_ - rank), system.left.columns(j, 1));
    }
    return std::move(system);
  }

  std::vector<double> left_errors(const Eigensystem& system, int exponent) const {
    Coefficients<S> c = Scaled<S>(given_, exponent, false).c;
    for (Matrix<S>& a : c) a = adjoint(a);
    std::vector<Complex> z = scale2(system.values, -exponent);
    for (Complex& value : z) value = conj(value);
    return backward_errors(c, z, system.left);
  }

  // P(z) and the sum of |C_i| |z|^i, times one power of two.
  std::pair<Matrix<Complex>, double> evaluated(Complex z) const {
    const Scaled<S> scaled(given_, exponent_of(max_part(z)), false);
    std::pair sum(Matrix<Complex>(p_, p_), 0.0);
    Complex power = 1;
    for (const Matrix<S>& c : scaled.c) {
      add(power, Matrix<Complex>(c), sum.first);
      sum.second += std::abs(power) * frobenius(c);
      power *= scale2(z, -scaled.variable);
    }
    return sum;
  }

  static void project(ConstView<Complex> basis, View<Complex> x) {
    copy(product(basis, inner(basis, x)), x);
    normalize_columns(x);
  }

  [[noreturn]] static void give_up(Complex z) {
    fail(BLOCKTRI_NO_CONVERGENCE, "no scaling gave the eigenvalue near ", z,
         " a small backward error: bring the coefficients' sizes closer together");
  }

  const Coefficients<S>& given_;
  Index p_;
  Index n_;
  bool left_;
  const Context& context_;
  Index finite_ = 0;
};

}  // namespace

template <class S>
Eigensystem polynomial_eigen(const Coefficients<S>& coefficients, bool left,
                             const Context& context) {
  if (coefficients.size() < 2 || coefficients[0].empty()) return {};
  return Solver<S>(coefficients, left, context).solve();
}

template Eigensystem polynomial_eigen(const Coefficients<double>&, bool, const Context&);
template Eigensystem polynomial_eigen(const Coefficients<Complex>&, bool, const Context&);

}  // namespace bt
