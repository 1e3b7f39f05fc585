// Each of these puts one input through an entry point, and checks every answer.
#pragma once

#include "properties/inputs.hpp"

namespace test {

void check_geev(Case& c, const Sample& sample);

// forms.cpp. A form is asked for everything that it can answer.
void check_form_answers(Case& c, Subject& s, const std::function<Form()>& reduce);
void check_dense(Case& c, const Sample& sample);
// The form and its report alone, which is cheap enough for many large cases.
void check_report(Case& c, const Sample& sample);
void check_known(Case& c, const Sample& sample);
void check_from(Case& c, const Sample& sample);
void check_lanczos(Case& c, const Sample& sample);
void check_operator(Case& c, const Sample& sample);
void check_diagonal(Case& c, const Sample& sample);
void check_arrow(Case& c, const Sample& sample);
void check_band(Case& c, const Sample& sample);
void check_partial(Case& c, const Sample& sample);
// Its last block is replaced by one that divides exactly.
void check_block_companion(Case& c, const Dense& coefficients);
void check_companion(Case& c, const Values& coefficients);
void check_colleague(Case& c, const Values& coefficients);

void check_dense_model(Case& c, const Sample& sample);
void check_diagonal_model(Case& c, const Sample& sample);
void check_sparse_model(Case& c, const Sample& sample);
// What a structure gets beside its dampers, or how it is passed.
enum class Fitting { kNone, kRatio, kDevice, kSparse };
void check_structure(Case& c, const Damped& structure, Fitting fitting = Fitting::kNone);
// A sweep from the gain 0 through `gain`. subject_at(G) has the eigenvalues at G.
void check_sweep(Case& c, const blocktri::Model& model, const Dense& gain,
                 const std::function<Subject(const Dense&)>& subject_at);

void check_roots(Case& c, const Values& coefficients, int basis);
// [C_0, C_1, ...]
void check_polyeig(Case& c, const Dense& coefficients);
Dense some_matrix_polynomial(Case& c);
// sigma_min(P(z)) over m eps sum |C_i| |z|^i.
double polynomial_ratio(const Dense& coefficients, Complex z);

}  // namespace test
