// A problem at one gain, held in the coordinates of modes, and the answers that the secular
// equation gives there. With R and L the right and left modes, the caller's T is L^-H T R^-1.
#pragma once

#include "linalg/eigenvectors.hpp"
#include "secular/modal.hpp"
#include "secular/secular.hpp"

namespace bt {

class InModes {
 public:
  InModes() = default;
  InModes(const InModes&) = delete;
  InModes& operator=(const InModes&) = delete;
  virtual ~InModes() = default;

  // Whether there is a secular equation. Without one, the modes serve only for responses.
  virtual bool has_roots() const { return true; }
  // The matrix whose secular equation has the finite eigenvalues.
  virtual Factored first_order() const = 0;
  // In the units of modal(), with their residuals. Empty unless the iteration found each once.
  virtual std::optional<SecularRoots> roots(std::span<const Complex> start, Effort effort,
                                            const Context& context) const = 0;
  virtual Modal modal() const = 0;

  // R v for kPlain, and L v for kAdjoint.
  virtual Matrix<Complex> from_modal(Op side, Matrix<Complex> v, const Context& context) const = 0;
  // R^H v and L^H v.
  virtual Matrix<Complex> to_modal(Op side, Matrix<Complex> v, const Context& context) const = 0;
  // Whether the modes were given, and so have no error.
  virtual bool is_exact() const = 0;
};

// The vectors of the chosen roots, in the caller's coordinates. O(n k^2) each, and the way back.
Eigensystem modal_vectors(const InModes& modes, const SecularRoots& roots,
                          std::span<const Index> which, Sides sides, const Context& context);

// The residues of C T(s)^-1 B, side by side. The copies of a multiple eigenvalue share theirs
// equally, and a defective one gets NaN or a huge value.
Matrix<Complex> modal_residues(const InModes& modes, const SecularRoots& roots,
                               ConstView<Complex> b, ConstView<Complex> c, const Context& context);

// Writes C T(s)^-1 B for each shift, side by side, and returns each one's loss.
// With `dense`, a factorization of the caller's T would round it as much as the modes do.
std::vector<double> modal_response(const InModes& modes, bool dense, ConstView<Complex> b,
                                   ConstView<Complex> c, std::span<const Complex> shifts,
                                   View<Complex> g, const Context& context);

}  // namespace bt
