# What a factorization makes cheap, and polynomial roots.

const Form = BlockTridiagonalization

by_parts(z::Number) = (real(z), imag(z))

"Real where LinearAlgebra would give a real result."
narrowed(::Type{S}, values::Array, a::Array) where {S} = S <: Real && isreal(values) ? real(a) : a

function LinearAlgebra.eigvals(F::Form{S}; sortby::Union{Function,Nothing}=by_parts,
                               kwargs...) where {S}
    w = Vector{ComplexF64}(undef, F.report.columns)
    check(blocktri_eigenvalues(F.handle, options(; kwargs...), w))
    w .+= F.μ
    return narrowed(S, w, sortby === nothing ? w : sort!(w, by=sortby))
end

function LinearAlgebra.eigen(F::Form{S}; sortby::Union{Function,Nothing}=by_parts,
                             kwargs...) where {S}
    w = Vector{ComplexF64}(undef, F.report.columns)
    V = Matrix{ComplexF64}(undef, F.report.n, length(w))
    check(blocktri_eigen(F.handle, options(; kwargs...), w, C_NULL, 1, V, lead(V), C_NULL))
    w .+= F.μ
    order = sortby === nothing ? eachindex(w) : sortperm(w, by=sortby)
    return Eigen(narrowed(S, w, w[order]), narrowed(S, w, V[:, order]))
end

LinearAlgebra.eigvecs(F::Form; kwargs...) = eigen(F; kwargs...).vectors

"`ritz(F)`: the eigenvalues of a partial form's `T`, and the residual of each in `A`."
function ritz(F::Form; kwargs...)::NamedTuple
    w = Vector{ComplexF64}(undef, F.report.columns)
    residuals = similar(w, Float64)
    check(blocktri_ritz(F.handle, options(; kwargs...), w, residuals))
    return (values=w .+ F.μ, residuals=residuals)
end

# The library solves with sI - A, which is -(A + μI) at s = -μ.
function solve(F::Form, B::AbstractVecOrMat, conjugate::Bool)::Array
    require_rows("the right side", B, F.report.n)
    S = scalar(F.μ, B)
    X = Array{S}(undef, size(B))
    check(pick(S, blocktri_zsolve, blocktri_dsolve)(F.handle, conjugate, 0, size(B, 2), columns(S, B),
                                                    lead(B), 1, S[-F.μ], C_NULL, X, lead(X)))
    return rmul!(X, -1)
end

struct AdjointForm
    parent::Form
end

Base.adjoint(F::Form) = AdjointForm(F)
Base.adjoint(F::AdjointForm) = F.parent
Base.:\(F::Form, B::AbstractVecOrMat) = solve(F, B, false)
# LinearAlgebra has a method of its own for this pair.
Base.:\(F::Form{Float64}, B::VecOrMat{ComplexF64}) = solve(F, B, false)
Base.:\(F::AdjointForm, B::AbstractVecOrMat) = solve(F.parent, B, true)
LinearAlgebra.ldiv!(F::Form, B::AbstractVecOrMat) = copyto!(B, F \ B)

function LinearAlgebra.logabsdet(F::Form{S})::Tuple{Float64,S} where {S}
    value = Ref{ComplexF64}(0)
    check(blocktri_logdet(F.handle, 1, ComplexF64[-F.μ], C_NULL, value))
    phase = real(value[]) == -Inf ? 0.0 : cis(imag(value[])) * (-1)^F.report.columns
    return real(value[]), S <: Real ? sign(real(phase)) : phase
end

function LinearAlgebra.logdet(F::Form)
    modulus, phase = logabsdet(F)
    return modulus + log(phase)
end

function LinearAlgebra.det(F::Form)
    modulus, phase = logabsdet(F)
    return exp(modulus) * phase
end

shifts_of(F::Form, shifts::AbstractArray)::Vector{ComplexF64} = vec(ComplexF64.(shifts .- F.μ))

"""
    response(F, B, C, shifts)

`C * ((s * I - A) \\ B)` for each shift `s`, as a `p × m × length(shifts)` array. For a vector `B` and
a row `C` such as `c'`, a vector. A shift that hits an eigenvalue throws, or with `check=false` gives
`NaN`.
"""
function response(F::Form, B::AbstractVecOrMat, C::AbstractMatrix, shifts::AbstractVector;
                  check::Bool=true, kwargs...)::Array{ComplexF64}
    require_rows("B", B, F.report.n)
    require_rows("C'", C', F.report.n)
    G = Array{ComplexF64}(undef, size(C, 1), size(B, 2), length(shifts))
    status = blocktri_zresponse(F.handle, size(B, 2), columns(ComplexF64, B), lead(B), size(C, 1),
                                columns(ComplexF64, C), lead(C), length(shifts),
                                shifts_of(F, shifts), options(; kwargs...), G)
    (status == BLOCKTRI_SINGULAR && !check) || BlockTri.check(status)
    return B isa AbstractVector && size(C, 1) == 1 ? vec(G) : G
end

"`sigma_min(F, shifts)`: the smallest singular value of `s * I - A`, in the shape of `shifts`."
function sigma_min(F::Form, shifts::AbstractArray; kwargs...)::Array{Float64}
    sigma = Array{Float64}(undef, size(shifts))
    check(blocktri_sigma_min(F.handle, length(shifts), shifts_of(F, shifts), options(; kwargs...), sigma))
    return sigma
end

"`roots_with_errors(c; basis)`: as [`roots`](@ref), and an estimate of each root's error."
function roots_with_errors(c::AbstractVector; basis::Symbol=:monomial, kwargs...)::NamedTuple
    values = Vector{ComplexF64}(undef, length(c))
    errors = similar(values, Float64)
    count = Ref{Int64}(0)
    check(blocktri_zrootsx(length(c) - 1, dense(ComplexF64, c), code("basis", basis, (:monomial, :chebyshev)),
                           options(; kwargs...), values, errors, count))
    order = sortperm(values[1:count[]], by=by_parts)
    return (values=values[order], errors=errors[order])
end

"`roots(c; basis=:monomial)`: the roots for ascending coefficients. `basis` may be `:chebyshev`."
roots(c::AbstractVector; kwargs...)::Vector{ComplexF64} = roots_with_errors(c; kwargs...).values
