#include "classify/search.hpp"

#include <numbers>

#include "classify/sample.hpp"
#include "linalg/householder.hpp"
#include "linalg/random.hpp"
#include "linalg/rank.hpp"

namespace bt {
namespace {

constexpr Index kFirstSample = 16;
constexpr Index kDefaultMaxRank = 128;
// Eigenvalues below this, in a term of size about 1, may belong to a null space with noise in it.
constexpr double kNearlyNull = 1e-3;
// Eigenvalues this close, in a term of size about 1, differ only by rounding.
constexpr double kEqualInSample = 1e-13;
// A fall by this factor marks the edge of a structure that holds only coarsely.
constexpr double kCoarseGap = 100;
// Up to this order a commutator may have full rank although A is near a line, so angles are
// scanned.
constexpr Index kScanOrder = 24;
// Every matrix is on a line up to rank n - 1. Up to this order that counts as structure, because
// Hermitian + rank k with k <= 3 is then no more special.
constexpr Index kAlwaysOnLine = 7;

// Looks for low-rank relations in samples, and keeps the one that gives the smallest blocks.
class Search {
 public:
  Search(Index n, double norm, Tolerance tolerance, bool real, Index small_enough)
      : n_(n), norm_(norm), tolerance_(tolerance), real_(real), small_enough_(small_enough) {
    best_.bound = n;
  }

  bool found() const { return best_.matrix_class != BLOCKTRI_CLASS_NONE; }
  bool found_coarsely() const { return coarse_bound_ < n_; }

  Classification result() const {
    Classification result = best_;
    if (found_coarsely() && (!found() || 4 * coarse_bound_ + 16 < best_.bound)) {
      result.suggested_tolerance =
          std::pow(10.0, std::ceil(std::log10(16 * coarse_noise_ / norm_)));
    }
    result.bound = std::min(result.bound, n_);
    return result;
  }

  void examine(const Sample& sample) {
    axis_lines(sample);
    if (!real_ && !settled(1)) sloped_lines(sample);
    if (!settled(2)) quadratics(sample);
  }

  // Horizontal and vertical lines. They are the common ones, and their angle is known exactly.
  void axis_lines(const Sample& sample) {
    for (const Term term : {kY, kX}) {
      const Index count = std::min(evidence(sample, BLOCKTRI_CLASS_LINE), sample.size());
      const auto [vectors, width] = tightest(sample.term(term), count);
      if (width <= kNearlyNull) refine(sample, BLOCKTRI_CLASS_LINE, {term, kOne}, vectors, true);
      if (settled(1)) return;
    }
  }

  std::optional<Classification> accept(const Sample& sample, int kind, const Relation& relation,
                                       Index rank) const {
    auto curve = Curve::make(kind, relation.fit.c, sample.center(), sample.scale());
    if (!curve) return {};
    // Real arithmetic cannot shift a matrix off the real axis.
    if (real_ && std::abs(curve->center.imag()) * root(n_) > tolerance_.limit / 4) return {};
    if (real_) curve->center.imag(0);
    // A circle far larger than A is a line, and would swamp A in the rounding of its center.
    if (kind == BLOCKTRI_CLASS_CIRCLE && curve->scale * kEps * root(n_) > tolerance_.limit)
      return {};
    return Classification{.matrix_class = kind,
                          .curve = *curve,
                          .rank = rank,
                          .bound = block_bound(kind, rank),
                          .noise = sample.level(relation.spectrum.sigma, rank)};
  }

 private:
  bool settled(Index bound) const {
    return found() && best_.bound <= std::max(bound, small_enough_);
  }

  // How many null vectors show a relation. Fewer could be chance, or the low end of mere noise.
  Index evidence(const Sample& sample, int kind) const {
    if (n_ <= kAlwaysOnLine && kind == BLOCKTRI_CLASS_LINE) return 1;
    if (n_ <= kScanOrder) return kind == BLOCKTRI_CLASS_CONIC ? 3 : 2;
    return std::max<Index>(4, sample.size() / 5);
  }

  // The eigenvectors for the `count` eigenvalues that lie closest together, and their width.
  static std::pair<Matrix<Complex>, double> tightest(Matrix<Complex> hermitian, Index count) {
    const Index size = hermitian.rows();
    const Index window = std::min(std::max<Index>(count, 2), size);
    const HermitianEigen eigen = hermitian_eigen(std::move(hermitian));
    const auto width = [&](Index i) { return eigen.values[i + window - 1] - eigen.values[i]; };
    Index first = 0;
    for (Index i = 1; i + window <= size; ++i) first = width(i) < width(first) ? i : first;
    // Of several that are as tight, the one in the largest cluster.
    const double tight = std::max(2 * width(first), kEqualInSample);
    const auto crowd = [&](Index i) {
      return std::ranges::count_if(
          eigen.values, [&](double value) { return std::abs(value - eigen.values[i]) <= tight; });
    };
    for (Index i = 0; i + window <= size; ++i)
      first = width(i) <= tight && crowd(i) > crowd(first) ? i : first;
    return {Matrix<Complex>(eigen.vectors.columns(first, count)), count > 1 ? width(first) : 0};
  }

  // The commutator's null vectors: on them A acts as its normal part. Up to four suffice to start.
  Index null_count(const Sample& sample, const ByModulus& commutator) const {
    const Index count =
        std::ranges::count_if(commutator.sigma, [](double s) { return s <= kNearlyNull; });
    if (n_ > kScanOrder) return count >= evidence(sample, BLOCKTRI_CLASS_CONIC) ? 4 : 0;
    const double floor = std::max(kCoarseGap * commutator.sigma.back(), kEqualInSample);
    const Index alike =
        std::ranges::count_if(commutator.sigma, [&](double s) { return s <= floor; });
    return std::min<Index>({count, alike, 4});
  }

  void sloped_lines(const Sample& sample) {
    const std::vector<Term> terms = terms_of(BLOCKTRI_CLASS_LINE, false);
    const ByModulus commutator(sample.inner_commutator());
    const Index count = null_count(sample, commutator);
    const bool ambiguous =
        count > 0 && refine(sample, BLOCKTRI_CLASS_LINE, terms, commutator.least(count), false);
    if (sample.size() > kScanOrder || sample.size() < 3) return;
    if (!ambiguous && (sample.size() < n_ || settled(n_ / 2))) return;
    // Angles between orthonormal combinations of the terms, so that a faint term is resolved too.
    const Index size = sample.size();
    Matrix<Complex> x = sample.term(kX);
    Matrix<Complex> y = sample.term(kY);
    if (frobenius(x) < frobenius(y)) std::swap(x, y);
    scale(x, 1 / std::max(frobenius(x), kEps));
    add(-trace(product(x, y)).real(), x, y);
    scale(y, 1 / std::max(frobenius(y), kEps));
    constexpr Index kAngles = 32;
    for (Index j = 0; j < kAngles; ++j) {
      const double angle = std::numbers::pi * ratio(j, kAngles);
      const Matrix<Complex> across = combine<Complex>(std::cos(angle), x, std::sin(angle), y);
      const Index window = ambiguous ? std::min(size - best_.rank + 1, size) : 2;
      refine(sample, BLOCKTRI_CLASS_LINE, terms, tightest(across, std::max<Index>(window, 2)).first,
             true);
    }
  }

  void quadratics(const Sample& whole) {
    const Sample sample = whole.without_dominant();
    hidden_ = whole.size() - sample.size();
    ByModulus commutator(sample.commutator());
    if (const Index count = null_count(sample, commutator); count > 0) {
      // An error e in A changes the commutator by about 4 |A|_2 e.
      for (double& s : commutator.sigma) s *= sample.scale() / 4;
      // A matrix far from normal can satisfy a conic's equation: with a projector for its imaginary
      // part, that of two lines.
      const Index most = std::max<Index>(sample.size() - evidence(sample, BLOCKTRI_CLASS_CONIC), 0);
      commutes_ =
          n_ <= kScanOrder || sample.level(commutator.sigma, most) <= kCoarseGap * tolerance_.limit;
      for (const int kind : {BLOCKTRI_CLASS_CIRCLE, BLOCKTRI_CLASS_CONIC}) {
        const auto wanted = [&] { return !found() || best_.bound > 2 * sample.size() / 3; };
        if (kind == BLOCKTRI_CLASS_CONIC && !wanted()) break;
        refine(sample, kind, terms_of(kind, real_), commutator.least(count), false);
        // Eigenvalues off the curve leave no trace in the commutator. A fit to everything is near.
        if (wanted()) refine(sample, kind, terms_of(kind, real_), commutator.vectors, false, count);
      }
      if (!found() || (n_ <= kScanOrder && best_.matrix_class == BLOCKTRI_CLASS_LINE))
        no_curve(sample, commutator.sigma);
    }
    hidden_ = 0;
  }

  void no_curve(const Sample& sample, const std::vector<double>& sigma) {
    const Index needed = n_ <= kScanOrder ? 1 : evidence(sample, BLOCKTRI_CLASS_CONIC);
    const Index rank = rank_of(sample, sigma, needed);
    const int kind = rank + hidden_ == 0 ? BLOCKTRI_CLASS_NORMAL : BLOCKTRI_CLASS_ALMOST_NORMAL;
    if (rank < sample.size()) {
      const Index bound = block_bound(kind, rank + 2 * hidden_);
      if (found() && (best_.bound <= bound || kind == BLOCKTRI_CLASS_NORMAL)) return;
      best_ = {.matrix_class = kind,
               .curve = {},
               .rank = rank,
               .hidden_rank = 2 * hidden_,
               .bound = bound,
               .noise = sample.level(sigma, rank)};
    } else if (!found_coarsely()) {
      note_coarse(sample, kind, sigma, needed);
    }
  }

  // The rank within the tolerance, or the sample's size if fewer than `needed` null vectors remain.
  Index rank_of(const Sample& sample, const std::vector<double>& sigma, Index needed) const {
    for (Index rank = 0; rank + needed <= sample.size(); ++rank) {
      if (sample.level(sigma, rank) > tolerance_.limit / 2) continue;
      return extend_to_gap(sigma, rank, tolerance_.aim * ratio(sample.size(), n_));
    }
    return sample.size();
  }

  // Where sigma last falls steeply to a level that could be noise; the sample's size if nowhere.
  Index coarse_rank(const Sample& sample, const std::vector<double>& sigma, Index needed) const {
    for (Index rank = sample.size() - std::max<Index>(needed, 3); rank >= 0; --rank) {
      const bool falls = rank == 0 || sigma[rank - 1] > kCoarseGap * sigma[rank];
      if (falls && sample.level(sigma, rank) <= kNearlyNull * norm_) return rank;
    }
    return sample.size();
  }

  void note_coarse(const Sample& sample, int kind, const std::vector<double>& sigma, Index needed) {
    const Index rank = coarse_rank(sample, sigma, needed);
    if (rank == sample.size() || block_bound(kind, rank) >= coarse_bound_) return;
    if (sample.level(sigma, rank) <= tolerance_.limit / 2) return;
    coarse_bound_ = block_bound(kind, rank);
    coarse_noise_ = sample.level(sigma, rank);
  }

  // Newton's method for a multiple zero eigenvalue: fit on the `count` least eigenvectors, repeat.
  static Relation converge(const Sample& sample, const std::vector<Term>& terms, Relation relation,
                           Index count) {
    if (count * count < std::ssize(terms)) return relation;
    const auto tail = [&](const Relation& r) {
      return tail_squares(r.spectrum.sigma, sample.size() - count);
    };
    for (int step = 0; step < 10; ++step) {
      Relation next = sample.relation(terms, relation.spectrum.least(count), true);
      const bool fast = tail(next) < tail(relation) / 4;
      if (tail(next) < tail(relation)) relation = std::move(next);
      if (!fast) break;
    }
    return relation;
  }

  // Follows a guess at null vectors to a relation. Returns whether they fit more than one.
  bool refine(const Sample& sample, int kind, const std::vector<Term>& terms, ConstView<Complex> v,
              bool compress, Index count = 0) {
    const Index size = sample.size();
    const Index needed = evidence(sample, kind);
    Relation relation = sample.relation(terms, v, compress || kind == BLOCKTRI_CLASS_CONIC);
    const bool ambiguous = relation.fit.ambiguous;
    relation = converge(sample, terms, std::move(relation), count > 0 ? count : v.cols());

    // A fit on the whole null space is more exact than one on a few vectors, and may enlarge it.
    const Index coarse = coarse_rank(sample, relation.spectrum.sigma, needed);
    Index rank = rank_of(sample, relation.spectrum.sigma, needed);
    for (Index target = std::min(rank, coarse); target >= 0 && target < size; target = rank - 1) {
      Relation next = converge(sample, terms, relation, size - target);
      const Index next_rank = rank_of(sample, next.spectrum.sigma, needed);
      if (next_rank > rank) break;
      if (next_rank <= target || rank == size) relation = std::move(next);
      if (next_rank > target) break;
      rank = next_rank;
    }

    if (rank == size) {
      if (accept(sample, kind, relation, 0))
        note_coarse(sample, kind, relation.spectrum.sigma, needed);
    } else if (auto candidate = accept(sample, kind, relation, rank)) {
      if (kind == BLOCKTRI_CLASS_CONIC && !commutes_) return ambiguous;
      candidate->hidden_rank = 2 * hidden_;
      const Index least = kind == BLOCKTRI_CLASS_CONIC ? 2 * hidden_ : hidden_;
      candidate->bound = block_bound(kind, std::max(rank, least));
      if (!found() || candidate->bound < best_.bound) best_ = *candidate;
    }
    return ambiguous;
  }

  Index n_;
  double norm_;
  Tolerance tolerance_;
  bool real_;
  Index small_enough_;
  Index hidden_ = 0;
  bool commutes_ = true;  // A and A^H do, on enough of the sample
  Classification best_;
  Index coarse_bound_ = n_;
  double coarse_noise_ = 0;
};

template <class S>
Search search_for(const Operator<S>& a, const Context& context) {
  return {a.n, a.norm, a.tolerance(context), !kIsComplex<S>, context.small_enough};
}

}  // namespace

Index block_bound(int matrix_class, Index rank) {
  if (matrix_class == BLOCKTRI_CLASS_CIRCLE) return std::max<Index>(2 * rank, 2);
  if (matrix_class == BLOCKTRI_CLASS_CONIC) return std::max<Index>(3 * divide_up(rank, 2), 2);
  return std::max<Index>(rank, 1);
}

template <class S>
Classification find_class(const Operator<S>& a, const Context& context,
                          const std::function<bool(Index)>& worth_more) {
  if (a.norm == 0) return on_real_axis();
  Search search = search_for(a, context);
  const Index max_rank = std::min(context.max_rank > 0 ? context.max_rank : kDefaultMaxRank, a.n);
  const Index last = std::min(a.n, std::max(kFirstSample, max_rank + divide_up(max_rank, 4)));
  Sampler<S> sampler(a);
  for (Index size = a.n <= kScanOrder ? a.n : kFirstSample;;
       size = 3 * size < last ? 2 * size : last) {
    context.report("search", ratio(size, last + 1));
    search.examine(sampler.draw(size));
    if (search.found() || size >= last) return search.result();
    if (size == kFirstSample && worth_more && !worth_more(last)) return search.result();
  }
}

template <class S>
Classification find_wide_line(const Operator<S>& a, const Context& context) {
  Search search = search_for(a, context);
  search.axis_lines(Sampler<S>(a).draw(std::min(a.n, 5 * a.n / 8 + 2)));
  return search.result();
}

template <class S>
Classification fit_claim(const Operator<S>& a, int kind, ConstView<S> z, const Context& context) {
  const Index size = std::min<Index>(a.n - z.cols(), 12);
  if (size < 4 || a.norm == 0) return {};
  const Sample sample = Sampler<S>(a, z).draw(size);
  std::vector<std::vector<Term>> families;
  if (kind == BLOCKTRI_CLASS_LINE) families = {{kY, kOne}, {kX, kOne}};
  families.push_back(terms_of(kind, !kIsComplex<S>));
  bool ambiguous = false;
  for (const std::vector<Term>& terms : families) {
    const Relation relation = sample.relation(terms, identity<Complex>(size, size), true);
    auto found = search_for(a, context).accept(sample, kind, relation, 0);
    // A compression to the complement of X alone, or of Y alone, is on the line too.
    if (found && kind == BLOCKTRI_CLASS_LINE) {
      const Matrix<S> v(
          orthonormalize(beside(z, Random(0).matrix<S>(a.n, 2))).columns(z.cols(), 2));
      found->noise = frobenius(found->curve.excess().of(a).apply(v).plain) * root(a.n / 2);
    }
    if (found && found->noise <= a.tolerance(context).limit / 2) {
      found->rank = kind == BLOCKTRI_CLASS_CONIC ? 2 * z.cols() : z.cols();
      found->bound = std::min(block_bound(kind, found->rank), a.n);
      return *found;
    }
    ambiguous = relation.fit.ambiguous;
  }
  return {.curve = {}, .claim_rejected = !ambiguous};
}

template Classification find_class(const Operator<double>&, const Context&,
                                   const std::function<bool(Index)>&);
template Classification find_class(const Operator<Complex>&, const Context&,
                                   const std::function<bool(Index)>&);
template Classification find_wide_line(const Operator<double>&, const Context&);
template Classification find_wide_line(const Operator<Complex>&, const Context&);
template Classification fit_claim(const Operator<double>&, int, ConstView<double>, const Context&);
template Classification fit_claim(const Operator<Complex>&, int, ConstView<Complex>,
                                  const Context&);

}  // namespace bt
