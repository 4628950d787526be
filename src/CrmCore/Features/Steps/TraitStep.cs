using System.Globalization;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>
/// The traits given X and the data: jointly N(Q⁻¹XᵀY, σ²Q⁻¹) in each table column, with Q = XᵀX + diag(σ²/prior
/// variance). It does not condition on the old traits, so earlier steps may integrate them out.
/// </summary>
internal sealed class TraitStep(FeatureState state, LinearAlgebra algebra)
{
    private AlignedArray<double> factor;
    private AlignedArray<double> sides;

    /// <summary>Draws every atom's trait; those of unused atoms come from the prior.</summary>
    public void Draw(StreamKey key)
    {
        RandomSource random = key.Stream();
        ReadOnlySpan<int> columns = state.ActiveColumns(withOffset: true);
        Span<double> solved = HalfSolve(columns);
        foreach (ref double value in solved)
            value += state.Hyperparameters.NoiseSd * random.NextNormal();
        FinishSolve(solved, columns.Length);
        for (int index = 0; index < columns.Length; index++)
            solved.Slice(index * state.Width, state.Width).CopyTo(state.Trait(columns[index]));

        foreach (Atom atom in state.Measure.Atoms)
        {
            if (state.Atoms.IsActive(atom.Slot))
                continue;
            foreach (ref double value in state.Trait(Assignments.ColumnOf(atom.Slot)))
                value = state.Hyperparameters.FeatureSd * random.NextNormal();
        }
    }

    /// <summary>The mean traits of these columns, one after another. Valid until the next call.</summary>
    public ReadOnlySpan<double> Means(ReadOnlySpan<int> columns)
    {
        Span<double> solved = HalfSolve(columns);
        FinishSolve(solved, columns.Length);
        return solved;
    }

    /// <summary>log p(Y | X, σ, σ₀) of the filled-in table, with the traits integrated out.</summary>
    public double LogEvidence()
    {
        ReadOnlySpan<int> columns = state.ActiveColumns(withOffset: true);
        Span<double> solved = HalfSolve(columns);
        double variance = state.Hyperparameters.NoiseVariance;
        double logDeterminant = state.X.Rows * Math.Log(Math.Tau * variance);
        for (int index = 0; index < columns.Length; index++)
        {
            logDeterminant += 2 * Math.Log(factor.Span[index * (columns.Length + 1)])
                + Math.Log(state.PriorVariance(columns[index]) / variance);
        }
        double unexplained = Math.Max(state.X.SumOfSquares - VectorMath.Dot(solved, solved), 0);
        return -(state.Width * logDeterminant + unexplained / variance) / 2;
    }

    public static SamplingException TooLittleNoise(Hyperparameters now) => new(string.Create(
        CultureInfo.InvariantCulture,
        $"The features cannot be drawn accurately: the noise sd ({now.NoiseSd:G3}) is too small beside the feature sd "
        + $"({now.FeatureSd:G3}) or the data. Give a larger noise sd."));

    /// <summary>Factors Q = LLᵀ and returns L⁻¹XᵀY.</summary>
    private Span<double> HalfSolve(ReadOnlySpan<int> columns)
    {
        int order = columns.Length, width = state.Width;
        if (order == 0)
            return [];
        Span<double> precision = Buffers.Reserve(ref factor, order * order);
        Span<double> totals = Buffers.Reserve(ref sides, order * width);
        for (int index = 0; index < order; index++)
        {
            for (int other = 0; other < order; other++)
                precision[index * order + other] = state.X.Overlap(columns[index], columns[other]);
            precision[index * (order + 1)] += state.Hyperparameters.NoiseVariance / state.PriorVariance(columns[index]);
            for (int column = 0; column < width; column++)
                totals[index * width + column] = state.X.Total(columns[index], column);
        }

        if (!algebra.TryFactor(precision, order))
            throw TooLittleNoise(state.Hyperparameters);
        algebra.Solve(precision, order, totals, width, transposed: false);
        return totals;
    }

    private void FinishSolve(Span<double> solved, int order)
    {
        if (order > 0)
            algebra.Solve(factor.Span, order, solved, state.Width, transposed: true);
    }
}
