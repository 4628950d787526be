using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using CrmCore.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace CrmCore.Features;

/// <summary>
/// The density of a cell given the sum η of its row's features, four columns at a time and without its constant. The
/// width is the same on all hardware, so the order of the sums and the random streams are too.
/// </summary>
internal interface ICellFamily
{
    static abstract TableLikelihood Kind { get; }

    /// <summary>The one costly function of η, which the density and its derivatives share.</summary>
    static abstract Lanes Exponential(Lanes sum);

    /// <summary>
    /// The log density; the logistic one also has −log(1 + exponential), which is summed as a product.
    /// </summary>
    static abstract Lanes LogDensity(Lanes cell, Lanes sum, Lanes exponential);

    /// <summary>The first derivative in η, and minus the second.</summary>
    static abstract (Lanes Slope, Lanes Curvature) Derivatives(Lanes cell, Lanes sum, Lanes exponential);
}

/// <summary>Unit noise; callers scale by the precision.</summary>
internal readonly struct GaussianCells : ICellFamily
{
    public static TableLikelihood Kind => TableLikelihood.Gaussian;

    public static Lanes Exponential(Lanes sum) => default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes LogDensity(Lanes cell, Lanes sum, Lanes exponential) => (cell - sum) * (cell - sum) * -0.5;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes Slope, Lanes Curvature) Derivatives(Lanes cell, Lanes sum, Lanes exponential) =>
        (cell - sum, Lanes.One);
}

internal readonly struct LogisticCells : ICellFamily
{
    public static TableLikelihood Kind => TableLikelihood.Logistic;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Exponential(Lanes sum) => InlineExp.Of(-Vector256.Abs(sum));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes LogDensity(Lanes cell, Lanes sum, Lanes exponential) =>
        cell * sum - (sum + Vector256.Abs(sum)) * 0.5;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes Slope, Lanes Curvature) Derivatives(Lanes cell, Lanes sum, Lanes exponential)
    {
        Lanes likelier = Lanes.One / (Lanes.One + exponential), rarer = exponential * likelier;
        Lanes mean = Vector256.ConditionalSelect(Vector256.LessThan(sum, Lanes.Zero), rarer, likelier);
        return (cell - mean, likelier * rarer);
    }
}

internal readonly struct PoissonCells : ICellFamily
{
    public static TableLikelihood Kind => TableLikelihood.Poisson;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Exponential(Lanes sum) => InlineExp.Of(sum);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes LogDensity(Lanes cell, Lanes sum, Lanes exponential) => cell * sum - exponential;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes Slope, Lanes Curvature) Derivatives(Lanes cell, Lanes sum, Lanes exponential) =>
        (cell - exponential, exponential);
}
