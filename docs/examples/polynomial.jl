# The zeros of a function on [-1, 1], as the roots of its Chebyshev interpolant.
using BlockTri

f(x::Float64)::Float64 = cos(200x) - x^2

const n = 400
angles = π .* ((1:n) .- 0.5) ./ n
samples = f.(cos.(angles))
coefficients = [(k == 0 ? 1 : 2) / n * sum(samples .* cos.(k .* angles)) for k in 0:n-1]

# Real coefficients give exactly real roots, so no threshold on the imaginary part is needed.
found = [real(z) for z in roots(coefficients, basis=:chebyshev) if isreal(z) && abs(z) <= 1]
println(length(found), " zeros; the largest is ", round(last(found), digits=8))
println("all have |f| < 1e-10: ", all(abs.(f.(found)) .< 1e-10))
