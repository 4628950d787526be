namespace CrmCore.Numerics;

/// <summary>
/// The Cholesky factorisation Q = LLᵀ and its two solves. Q and L are column-major. Right-hand sides are row-major,
/// with a row for each row of Q.
/// </summary>
internal abstract class LinearAlgebra
{
    public const string Variable = "CRMCORE_LAPACK";

    private static readonly Lazy<LinearAlgebra> Found =
        new(() => Find(Environment.GetEnvironmentVariable(Variable)), LazyThreadSafetyMode.PublicationOnly);

    public static LinearAlgebra Default => Found.Value;

    public abstract string Name { get; }

    /// <summary>
    /// The library that <paramref name="choice"/> names; without one the first installed one, else Math.NET.
    /// </summary>
    public static LinearAlgebra Find(string? choice)
    {
        if (string.IsNullOrEmpty(choice))
        {
            return LapackSearch.Here.Candidates().Select(NativeLapack.TryLoad).OfType<LinearAlgebra>()
                .FirstOrDefault() ?? new ManagedAlgebra();
        }
        if (choice.Equals("managed", StringComparison.OrdinalIgnoreCase))
            return new ManagedAlgebra();
        return NativeLapack.TryLoad(choice, out string? fault) ?? throw new ArgumentException(
            $"{Variable} names '{choice}', which {fault}. Give the path of a LAPACK library, or 'managed'.");
    }

    /// <summary>Replaces the lower triangle of Q with L. False if Q is not positive definite.</summary>
    public abstract bool TryFactor(Span<double> matrix, int order);

    /// <summary>Replaces B with L⁻¹B, or with L⁻ᵀB if <paramref name="transposed"/>.</summary>
    public abstract void Solve(ReadOnlySpan<double> factor, int order, Span<double> sides, int width, bool transposed);
}
