# The factorization object, and what it shows of itself.

mutable struct Handle
    pointer::Ptr{Cvoid}

    function Handle(pointer::Ptr{Cvoid})
        return finalizer(new(pointer)) do handle
            blocktri_free(handle.pointer)
            handle.pointer = C_NULL
        end
    end
end

Base.unsafe_convert(::Type{Ptr{Cvoid}}, handle::Handle) = handle.pointer
# A form is never changed, so a copy shares it. A second pointer would outlive the first's finalizer.
Base.deepcopy_internal(handle::Handle, ::IdDict) = handle

"""
    BlockTridiagonalization <: Factorization

The matrix `U * T * U' + μ * I`, from [`blocktridiagonalize`](@ref). It has the properties `U`, `T`,
`μ`, `blocks` (the block sizes), `class` and `report`, and `U, T = F` destructures it.
"""
struct BlockTridiagonalization{S<:Scalar} <: Factorization{S}
    handle::Handle
    report::blocktri_report
    μ::S
end

function make(::Type{S}, complex::Function, real::Function, arguments...; kwargs...) where {S}
    pointer = Ref{Ptr{Cvoid}}(C_NULL)
    check(pick(S, complex, real)(arguments..., options(; kwargs...), pointer))
    handle = Handle(pointer[])
    report = Ref(blocktri_report())
    check(blocktri_get_report(handle, report))
    return BlockTridiagonalization{S}(handle, report[], zero(S))
end

function factor(F::BlockTridiagonalization, rows::Int, complex::Function, real::Function)::Matrix
    S = F.report.is_real != 0 ? Float64 : ComplexF64
    result = Matrix{S}(undef, rows, F.report.columns)
    check(pick(S, complex, real)(F.handle, result, lead(result)))
    return result
end

function Base.getproperty(F::BlockTridiagonalization, name::Symbol)
    name === :T && return factor(F, F.report.columns, blocktri_zget_t, blocktri_dget_t)
    name === :U && return factor(F, F.report.n, blocktri_zget_u, blocktri_dget_u)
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

Base.size(F::BlockTridiagonalization) = (F.report.n, F.report.n)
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
    return BlockTridiagonalization{S}(F.handle, F.report, S(F.μ + J.λ))
end
Base.:+(J::UniformScaling, F::BlockTridiagonalization) = F + J
Base.:-(F::BlockTridiagonalization, J::UniformScaling) = F + (-J)

function Base.show(io::IO, F::BlockTridiagonalization)
    print(io, F.report.n, "×", F.report.n, " ", typeof(F), " of class :", F.class, ", ",
          length(F.blocks), " blocks of size at most ", F.report.largest_block)
end

function Base.show(io::IO, mime::MIME"text/plain", F::BlockTridiagonalization)
    show(io, F)
    iszero(F.μ) || print(io, "\nwith shift μI for μ = ", F.μ)
    print(io, "\nbackward error: ", round(F.report.backward_error, sigdigits=2))
    # A compact form can be far too large to write out.
    if F.report.columns <= 1000
        println(io, "\nT factor:")
        show(io, mime, F.T)
    end
end
