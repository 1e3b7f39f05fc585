# The factorization object, and what it shows of itself.

"""
    BlockTridiagonalization <: Factorization

The matrix `U * T * U' + μ * I`, from [`blocktridiagonalize`](@ref). It has the properties `U`, `T`,
`μ`, `blocks` (the block sizes), `class` and `report`, and `U, T = F` destructures it. `close(F)`
frees it at once, and with it every shifted or scaled copy.
"""
struct BlockTridiagonalization{S<:Scalar} <: Factorization{S}
    handle::Handle
    n::Int
    α::S  # the factor on the library's T, never zero
    μ::S
end

const Form = BlockTridiagonalization

"`rows` is the order of an operator, whose form may be partial."
function make(::Type{S}, complex::Function, real::Function, arguments...;
              rows::Union{Int,Nothing}=nothing, basis_bytes::Integer=0, kwargs...) where {S}
    handle = Handle(pick(S, complex, real), blocktri_free, arguments, basis_bytes; kwargs...)
    return Form{S}(handle, something(rows, blocktri_order(handle)), one(S), zero(S))
end

Base.close(F::Form) = close(F.handle)

"The order of `T`."
order(F::Form)::Int = blocktri_order(F.handle)

# On demand, since a diagonal's eigenvalues do not need the reduction that a report describes.
function report_of(F::Form)::blocktri_report
    report = Ref(blocktri_report())
    check(blocktri_get_report(F.handle, report))
    return report[]
end

function factor(F::BlockTridiagonalization, rows::Int, complex::Function, real::Function)::Matrix
    S = F.report.is_real != 0 ? Float64 : ComplexF64
    result = Matrix{S}(undef, rows, order(F))
    check(pick(S, complex, real)(F.handle, result, lead(result)))
    return result
end

function Base.getproperty(F::BlockTridiagonalization, name::Symbol)
    name === :report && return report_of(F)
    if name === :T
        T = factor(F, order(F), blocktri_zget_t, blocktri_dget_t)
        return isone(F.α) ? T : F.α * T
    end
    name === :U && return factor(F, F.n, blocktri_zget_u, blocktri_dget_u)
    name === :class && return CLASSES[F.report.matrix_class + 1]
    name === :blocks || return getfield(F, name)
    sizes = Vector{Int64}(undef, blocktri_block_count(F.handle))
    check(blocktri_block_sizes(F.handle, sizes))
    return sizes
end

Base.propertynames(::BlockTridiagonalization, ::Bool=false) = (:U, :T, :μ, :blocks, :class, :report)

function Base.iterate(F::BlockTridiagonalization, i::Int=1)
    return i > 3 ? nothing : (getproperty(F, (:U, :T, :μ)[i]), i + 1)
end

Base.size(F::BlockTridiagonalization) = (F.n, F.n)
Base.size(F::BlockTridiagonalization, dimension::Integer) = dimension <= 2 ? size(F)[dimension] : 1
Base.copy(F::BlockTridiagonalization) = F

function Base.Matrix(F::BlockTridiagonalization)
    U = F.U
    return U * F.T * U' + F.μ * I
end
Base.Array(F::BlockTridiagonalization) = Matrix(F)
Base.AbstractMatrix(F::BlockTridiagonalization) = Matrix(F)

function Base.:+(F::BlockTridiagonalization, J::UniformScaling)
    S = scalar(F.μ, J.λ)
    return Form{S}(F.handle, F.n, S(F.α), S(F.μ + J.λ))
end
Base.:+(J::UniformScaling, F::BlockTridiagonalization) = F + J
Base.:-(F::BlockTridiagonalization, J::UniformScaling) = F + (-J)
Base.:-(J::UniformScaling, F::Form) = -F + J
Base.:-(F::Form) = -1 * F

function Base.:*(c::Number, F::Form)
    S = scalar(F.μ, c)
    iszero(c * F.α) || return Form{S}(F.handle, F.n, S(c * F.α), S(c * F.μ))
    return blocktridiagonalize(Diagonal(zeros(S, F.n)), zeros(S, F.n), zeros(S, F.n)) + c * F.μ * I
end
Base.:*(F::Form, c::Number) = c * F
Base.:/(F::Form, c::Number) = inv(c) * F
Base.:\(c::Number, F::Form) = inv(c) * F

function Base.show(io::IO, F::BlockTridiagonalization)
    F.handle.pointer == C_NULL && return print(io, "closed ", typeof(F))
    print(io, F.n, "×", F.n, " ", typeof(F), " of class :", F.class, ", ",
          length(F.blocks), " blocks of size at most ", F.report.largest_block)
end

function Base.show(io::IO, mime::MIME"text/plain", F::BlockTridiagonalization)
    show(io, F)
    F.handle.pointer == C_NULL && return nothing
    iszero(F.μ) || print(io, "\nwith shift μI for μ = ", F.μ)
    print(io, "\nbackward error: ", round(F.report.backward_error, sigdigits=2))
    # A compact form can be far too large to write out.
    if order(F) <= 1000
        println(io, "\nT factor:")
        show(io, mime, F.T)
    end
end
