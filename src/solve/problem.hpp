// What the caller gave, untouched: T(z) = z I - A, or T(z) = z^2 M + z D + K. A ?geev call, a form
// and a model at one gain are each a problem. It lives for one call, and works out what it is asked
// only then.
#pragma once

#include "classify/companion.hpp"
#include "classify/diagonal.hpp"
#include "linalg/ordering.hpp"
#include "reduce/form.hpp"
#include "secular/in_modes.hpp"

namespace bt {

// NOLINTBEGIN(readability-redundant-member-init): GCC warns of braces that leave them out.
// What is known of a matrix beside its entries.
struct Pattern {
  std::optional<Companion> companion = {};
  std::optional<DiagonalSum> diagonal = {};
  std::optional<std::vector<Complex>> eigenvalues = {};  // certified while A was still at hand
};
// NOLINTEND(readability-redundant-member-init)

// Of a matrix, in units of 2^exponent.
struct Invariants {
  int exponent = 0;
  double norm = 0;
  double parts = 0;  // the norm of what was added up to make it, whose rounding it has
  std::array<Complex, 2> traces{};  // of A and of A^2
};

// A coefficient's products with the probes, and its norm, in units of 2^exponent.
struct ScaledSketch {
  Sketch sketch;
  int exponent;
  double norm;
};

// A itself in the units of its invariants, wherever it lies.
struct Reference {
  std::function<Matrix<Complex>(Op, ConstView<Complex>)> times;
  std::function<double(const Complex* y, const Complex* x)> moduli_between;  // |y|^T |A| |x|
};

class Problem {
 public:
  enum class Kind { kMatrix, kForm, kModel };

  Problem() = default;
  // It refers to a.
  template <class S>
  static Problem of_matrix(ConstView<S> a, const Scaling& scaling, const Context& context = {});
  // For an array that holds A row by row. It refers to that and to the context, and makes a copy by
  // columns only for a method that needs one.
  template <class S>
  static Problem of_rows(ConstView<S> rows, const Scaling& scaling, const Context& context);
  // It refers to both. With `reduced`, T stands for A.
  static Problem of_form(const Form& form, const Pattern* pattern = nullptr, bool reduced = false);

  Kind kind = Kind::kMatrix;
  Index n = 0;
  int degree = 1;
  bool real = false;
  bool dissipative = false;  // no eigenvalue has a positive imaginary part
  double tolerance = 0;      // by which the caller lets the coefficients change; 0 for rounding
  Invariants invariants;     // of a matrix

  // [A] or [K, D, M]. Null if a form has let A go.
  std::function<std::vector<Original>()> make_coefficients;
  // Null, or it gives null, if there are no modes. With `merged`, also if no poles are equal.
  std::function<std::shared_ptr<const InModes>(bool merged)> make_modes;
  // In place of the coefficients, where only vectors are to be checked.
  std::function<std::vector<ScaledSketch>()> make_sketches;
  // For a matrix that is too large to form.
  std::function<Form(const Context&)> make_compact_form;
  const Form* form = nullptr;
  bool reduced = false;
  bool coarse = false;  // the form has a coarse tolerance, and U T U^H stands for A
  // Of a matrix that lies on a cluster: its owner has other methods, and may lend it for checks.
  bool elsewhere = false;
  std::optional<Reference> lent;
  mutable std::optional<Grading> known_grading;  // of A, or of K
  ConstView<double> rigid;                       // the rigid modes of a structure

  bool has_coefficients() const { return coefficients_ || make_coefficients; }
  const std::vector<Original>& coefficients() const;
  const Original& matrix() const { return coefficients()[0]; }
  // A, without the power of two of matrix(). S is double for a real problem.
  template <class S>
  ConstView<S> entries() const;
  Reference reference() const;

  const std::vector<ScaledSketch>& sketches() const;
  const Grading& grading() const;
  const Pattern& pattern() const;
  // Of the unknowns, for an LU of A.
  const Ordering& ordering() const;
  // Whether A^H = A, to the rounding of its products.
  bool is_hermitian() const;
  // Whether A^H A = A A^H, to rounding.
  bool is_normal() const;
  // The modes in which vectors can be found if `for_vectors`, else those nearest to the data.
  std::shared_ptr<const InModes> modes(bool for_vectors) const;
  // T'(z) v for each value and its vector.
  Matrix<Complex> slopes(std::span<const Complex> values, ConstView<Complex> vectors) const;
  // In the caller's units. With `normwise`, also for a graded matrix.
  Resolution resolution(std::span<const Complex> values, bool normwise = false) const;

 private:
  Problem(Original a, const Scaling& scaling, const Context& context);

  mutable std::optional<std::vector<Original>> coefficients_;
  mutable std::tuple<ConstView<double>, ConstView<Complex>> entries_;
  mutable std::shared_ptr<const void> formed_;
  mutable std::vector<ScaledSketch> sketches_;
  mutable std::optional<Ordering> ordering_;
  mutable std::shared_ptr<const Pattern> found_pattern_;
  mutable const Pattern* pattern_ = nullptr;
  mutable std::optional<bool> normal_;
  mutable std::array<std::optional<std::shared_ptr<const InModes>>, 2> modes_;
};

// What the entries of a show.
Pattern pattern_of(const Original& a);

}  // namespace bt
