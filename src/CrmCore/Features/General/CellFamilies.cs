using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using CrmCore.Numerics;
using MathNet.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace CrmCore.Features;

/// <summary>
/// The density of a cell given the sum η of its row's features, four columns at a time and without its constant. The
/// width is the same on all hardware, so the order of the sums and the random streams are too.
/// </summary>
internal interface ICellFamily
{
    static abstract TableLikelihood Kind { get; }

    /// <summary>The sd of simulated features: a 0/1 or count cell says less, so its features must be larger.</summary>
    static abstract double SimulatedFeatureSd { get; }

    /// <summary>The cell's mean.</summary>
    static abstract double Mean(double sum);

    /// <summary>A finite sum whose mean is near that of some cells, even if they are all alike.</summary>
    static abstract double TypicalSum(double total, int cells);

    /// <summary>A cell on roughly the scale of η, which warm-up sorts rows by.</summary>
    static abstract double Linearized(double cell);

    static abstract double Draw(double mean, double noiseSd, ref RandomSource random);

    /// <summary>Why a cell cannot be, or null if it can.</summary>
    static abstract string? Objection(double cell);

    /// <summary>The terms of the log likelihood that the kernels leave out, given the unit of σ.</summary>
    static abstract double LogConstant(ReadOnlySpan<double> cells, long observed, double unit);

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

    public static double SimulatedFeatureSd => 0.5;

    public static double Mean(double sum) => sum;

    public static double TypicalSum(double total, int cells) => total / Math.Max(cells, 1);

    public static double Linearized(double cell) => cell;

    public static double Draw(double mean, double noiseSd, ref RandomSource random) =>
        mean + noiseSd * random.NextNormal();

    public static string? Objection(double cell) => null;

    public static double LogConstant(ReadOnlySpan<double> cells, long observed, double unit) =>
        -observed * (Constants.LogSqrt2Pi + Math.Log(unit));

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

    public static double SimulatedFeatureSd => 3;

    public static double Mean(double sum) => 1 / (1 + Math.Exp(-sum));

    public static double TypicalSum(double total, int cells) => Math.Log((total + 0.5) / (cells - total + 0.5));

    public static double Linearized(double cell) => cell - 0.5;

    public static double Draw(double mean, double noiseSd, ref RandomSource random) =>
        random.NextBernoulli(mean) ? 1 : 0;

    public static string? Objection(double cell) => cell is 0 or 1 ? null : "the logistic likelihood needs 0 or 1";

    public static double LogConstant(ReadOnlySpan<double> cells, long observed, double unit) => 0;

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
    private const double LargestCount = 2e9;

    public static TableLikelihood Kind => TableLikelihood.Poisson;

    public static double SimulatedFeatureSd => 1;

    public static double Mean(double sum) => Math.Exp(sum);

    public static double TypicalSum(double total, int cells) => Math.Log((total + 0.5) / (cells + 1));

    public static double Linearized(double cell) => Math.Log(cell + 0.5);

    public static double Draw(double mean, double noiseSd, ref RandomSource random)
    {
        if (mean > LargestCount / 2)
            Require.That(false, "mean of a simulated count", "at most 1e9 (lower the feature sd or the mass)", mean);
        return random.NextPoisson(mean);
    }

    public static string? Objection(double cell) => double.IsInteger(cell) && cell is >= 0 and <= LargestCount
        ? null
        : "the Poisson likelihood needs whole numbers from 0 to 2e9";

    public static double LogConstant(ReadOnlySpan<double> cells, long observed, double unit)
    {
        double sum = 0;
        foreach (double cell in cells)
            sum -= cell > 1 ? SpecialFunctions.FactorialLn((int)cell) : 0;
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Exponential(Lanes sum) => InlineExp.Of(sum);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes LogDensity(Lanes cell, Lanes sum, Lanes exponential) => cell * sum - exponential;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes Slope, Lanes Curvature) Derivatives(Lanes cell, Lanes sum, Lanes exponential) =>
        (cell - exponential, exponential);
}
