# The ways to a factorization.

"""
    blocktridiagonalize(A; start, tol, route, keep_u, threads, max_rank)

Find the structure of the square matrix `A` and reduce it, so that `A ≈ F.U * F.T * F.U'`. With
`start`, the first block of `U` spans those columns. A real `A` gets real factors.
"""
function blocktridiagonalize(A::AbstractMatrix; start::Union{Nothing,AbstractVecOrMat}=nothing,
                             kwargs...)
    n = LinearAlgebra.checksquare(A)
    S = scalar(A, something(start, A))
    if start === nothing
        return make(S, blocktri_zreduce, blocktri_dreduce, n, columns(S, A), lead(A); kwargs...)
    end
    require_rows("start", start, n)
    return make(S, blocktri_zreduce_from, blocktri_dreduce_from, n, columns(S, A), lead(A),
                size(start, 2), columns(S, start), lead(A); kwargs...)
end

function factors(::Type{S}, n::Int, X::AbstractVecOrMat, Y::AbstractVecOrMat)::Tuple where {S}
    require_rows("X", X, n)
    require_rows("Y", Y, n)
    size(X, 2) == size(Y, 2) || throw(DimensionMismatch("X and Y must have equally many columns"))
    return columns(S, X), lead(X), columns(S, Y), lead(Y)
end

"""
    blocktridiagonalize(N, X, Y; ...)

Reduce `N + X * Y'`. For a `Diagonal`, a real `SymTridiagonal`, or a `Hermitian` or real `Symmetric`
band matrix `N`, the sum is never formed: O(n²) time and O(n) memory.
"""
function blocktridiagonalize(N::Diagonal, X::AbstractVecOrMat, Y::AbstractVecOrMat; kwargs...)
    S = scalar(N, X, Y)
    n = size(N, 1)
    return make(S, blocktri_zreduce_diagonal, blocktri_dreduce_diagonal, n, size(X, 2),
                dense(S, N.diag), factors(S, n, X, Y)...; kwargs...)
end

function blocktridiagonalize(N::Union{Hermitian,Symmetric{<:Real},SymTridiagonal{<:Real}},
                             X::AbstractVecOrMat, Y::AbstractVecOrMat;
                             bandwidth::Integer=band_of(N), kwargs...)
    S = scalar(N, X, Y)
    n = size(N, 1)
    band = S[j + d <= n ? N[j + d, j] : 0 for d in 0:bandwidth, j in 1:n]
    return make(S, blocktri_zreduce_band, blocktri_dreduce_band, 'L', n, bandwidth, band,
                bandwidth + 1, size(X, 2), factors(S, n, X, Y)...; kwargs...)
end

function blocktridiagonalize(N::AbstractMatrix, X::AbstractVecOrMat, Y::AbstractVecOrMat; kwargs...)
    return blocktridiagonalize(N + X * Y'; kwargs...)
end

band_of(::SymTridiagonal)::Int = 1
function band_of(N::AbstractMatrix)::Int
    n = size(N, 1)
    return something(findlast(d -> any(j -> !iszero(N[j + d, j]), 1:n - d), 1:n - 1), 0)
end

"`Arrow(d, row, column)`: `Diagonal(d)` with `row` right of its first entry and `column` below it."
struct Arrow
    d::AbstractVector
    row::AbstractVector
    column::AbstractVector
end

function blocktridiagonalize(A::Arrow; kwargs...)
    S = scalar(A.d, A.row, A.column)
    require_rows("row", A.row, lead(A.d) - 1)
    require_rows("column", A.column, lead(A.d) - 1)
    return make(S, blocktri_zreduce_arrow, blocktri_dreduce_arrow, length(A.d), dense(S, A.d),
                dense(S, A.row), dense(S, A.column); kwargs...)
end

"`Companion(c)`: the companion matrix for ascending coefficients, numbers or square matrices."
struct Companion
    coefficients::AbstractVector
end

"The scalar type, and the arguments that describe a matrix polynomial to the library."
function polynomial(coefficients)::Tuple
    blocks = reduce(hcat, coefficients, init=zeros(Bool, size(first(coefficients), 1), 0))
    S = scalar(blocks)
    p = size(blocks, 1)
    all(c -> size(c, 2) == p, coefficients) || throw(DimensionMismatch("blocks must be square"))
    return S, (length(coefficients) - 1, p, columns(S, blocks), p)
end

function blocktridiagonalize(A::Companion; kwargs...)
    S, arguments = polynomial(A.coefficients)
    return make(S, blocktri_zreduce_companion, blocktri_dreduce_companion, arguments...; kwargs...)
end

"`Colleague(c)`: the colleague matrix for ascending Chebyshev coefficients."
struct Colleague
    coefficients::AbstractVector
end

function blocktridiagonalize(A::Colleague; kwargs...)
    S = scalar(A.coefficients)
    return make(S, blocktri_zreduce_colleague, blocktri_dreduce_colleague,
                length(A.coefficients) - 1, dense(S, A.coefficients); kwargs...)
end

"""
    Operator(A)
    Operator{S}(apply!, n)

A matrix known by its products: anything with `mul!` and an adjoint, or a function
`apply!(Y, X, adjoint::Bool)` on matrices of `S`, which is `Float64` or `ComplexF64`.
"""
mutable struct Operator{S<:Scalar}
    apply!::Function
    n::Int
    failure::Any

    Operator{S}(apply!::Function, n::Integer) where {S} = new{S}(apply!, n, nothing)
end

function Operator(A)
    return Operator{scalar(A)}((Y, X, conjugate) -> mul!(Y, conjugate ? A' : A, X), size(A, 1))
end

# No exception may unwind through the library, so one is kept and thrown again afterwards.
function relay(data::Ptr{Cvoid}, conjugate::Cint, cols::Int64, x::Ptr{Cvoid}, ldx::Int64,
               y::Ptr{Cvoid}, ldy::Int64)::Cint
    A = unsafe_pointer_to_objref(data)::Operator
    try
        wrap(p, ld) = unsafe_wrap(Array, Ptr{typeof(A).parameters[1]}(p), (ld, cols))
        rows(M) = size(M, 1) == A.n ? M : view(M, 1:A.n, :)
        A.apply!(rows(wrap(y, ldy)), rows(wrap(x, ldx)), conjugate != 0)
        return 0
    catch failure
        A.failure = failure
        return 1
    end
end

"""
    blocktridiagonalize(A::Operator; start, columns, ...)

Two-sided block Lanczos. With `columns` below `n` the result is partial: see [`ritz`](@ref).
"""
function blocktridiagonalize(A::Operator{S}; start::AbstractVecOrMat=zeros(S, A.n, 0),
                             columns::Integer=0, kwargs...) where {S}
    require_rows("start", start, A.n)
    own = Operator{S}(A.apply!, A.n)
    callback = @cfunction(relay, Cint, (Ptr{Cvoid}, Cint, Int64, Ptr{Cvoid}, Int64, Ptr{Cvoid}, Int64))
    try
        return GC.@preserve own make(S, blocktri_zreduce_operator, blocktri_dreduce_operator, A.n,
                                     callback, pointer_from_objref(own), size(start, 2),
                                     BlockTri.columns(S, start), lead(start), columns; rows=A.n,
                                     basis_bytes=sizeof(S) * A.n * (0 < columns < A.n ? columns : A.n),
                                     kwargs...)
    catch failure
        throw(something(own.failure, failure))
    end
end

"`classify(A)`: the class of `A`, and the largest block that a reduction should give."
function classify(A::AbstractMatrix; kwargs...)::NamedTuple
    S = scalar(A)
    report = Ref(blocktri_report())
    check(pick(S, blocktri_zclassify, blocktri_dclassify)(
        LinearAlgebra.checksquare(A), columns(S, A), lead(A), options(; kwargs...), report))
    return (class=CLASSES[report[].matrix_class + 1], block=report[].block_bound, report=report[])
end
