# Ownership of the library's forms and models, whose memory Julia's collector does not see.

# Handles may hold this much before we ask for a collection: enough to make its time negligible.
const FREE_BYTES = 64 << 20

const held_bytes = Threads.Atomic{Int}(0)
const collect_at = Threads.Atomic{Int}(FREE_BYTES)

mutable struct Handle
    pointer::Ptr{Cvoid}
    free::Function
    bytes::Int

    function Handle(pointer::Ptr{Cvoid}, free::Function, bytes::Integer)
        Threads.atomic_add!(held_bytes, Int(bytes))
        return finalizer(close, new(pointer, free, bytes))
    end
end

function Base.close(handle::Handle)::Nothing
    pointer, handle.pointer = handle.pointer, C_NULL
    pointer == C_NULL && return nothing
    handle.free(pointer)
    Threads.atomic_sub!(held_bytes, handle.bytes)
    return nothing
end

function Base.unsafe_convert(::Type{Ptr{Cvoid}}, handle::Handle)
    handle.pointer == C_NULL && throw(BlockTriError(BLOCKTRI_BAD_ARGUMENT, "it has been closed"))
    return handle.pointer
end

# It is never changed, so a copy shares it. A second pointer would outlive the first's finalizer.
Base.deepcopy_internal(handle::Handle, ::IdDict) = handle

"Collects once the handles hold twice what survived the last time."
function make_room()::Nothing
    if held_bytes[] > collect_at[]
        GC.gc(false)
        held_bytes[] > collect_at[] ÷ 2 && GC.gc()
        collect_at[] = FREE_BYTES + 2 * held_bytes[]
    end
    collect_at[] = min(collect_at[], FREE_BYTES + 2 * held_bytes[])
    return nothing
end

# A form or a model keeps up to about this many times its input: factors, and perhaps the input too.
const GROWTH = 3

"Calls a function that makes a form or a model. `more` is what it keeps beyond its input's share."
function Handle(create::Function, free::Function, arguments::Tuple, more::Integer; kwargs...)
    make_room()
    pointer = Ref{Ptr{Cvoid}}(C_NULL)
    check(create(arguments..., options(; kwargs...), pointer))
    return Handle(pointer[], free, more + GROWTH * sum(a -> a isa Array ? sizeof(a) : 0, arguments))
end
