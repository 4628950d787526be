using CrmCore.Numerics;

namespace CrmCore.Signatures;

/// <summary>
/// A Hamiltonian step for all weights and learned traits at once. Large counts fix each given the other, so turns
/// between them creep along the ridges where one signature takes over part of another. A path follows such a ridge.
/// Every rank takes the whole step.
/// </summary>
internal sealed class JointStep(SignatureState state)
{
    public const double FirstStride = 1, LeastStride = 0.01, MostStride = 4;

    private const int MostLeaps = 32;
    private const double WantedAcceptance = 0.75, TuningRate = 0.15;

    /// <summary>In parts of the prior means, the values below which anchors do not bind.</summary>
    private const double EntryOffset = 0.3, WeightOffset = 0.05;

    private readonly List<Signature> active = [];
    private readonly Coordinates coordinates = new();
    private readonly MatrixKernel? kernel =
        state.Layout.HasWholeRows ? new MatrixKernel(state.Layout, state.Lines.Workers) : null;

    /// <summary>The length of a leap, times the fourth root of the number of values. Warm-up tunes it.</summary>
    public double Stride { get; set; } = FirstStride;

    /// <summary>The last path's change in log density, which is its error.</summary>
    public double Gain { get; private set; }

    private double Acceptance => double.IsFinite(Gain) ? Math.Min(Math.Exp(Gain), 1) : 0;

    public void Tune() =>
        Stride = Math.Clamp(Stride * Math.Exp(TuningRate * (Acceptance - WantedAcceptance)), LeastStride, MostStride);

    public void Run(StreamKey key)
    {
        int known = state.ListActive(active);
        Gain = Math.Log(WantedAcceptance);
        if (kernel is null || known == active.Count)
            return;
        RandomSource random = key.Stream();
        kernel.Prepare(active, state.Dispersion);
        Load(kernel, known, ref random);
        kernel.Curvatures(coordinates.Values, coordinates.Slopes);
        coordinates.Start(ref random);

        int moving = kernel.Length - known * kernel.Width, leaps = Math.Min(MostLeaps, moving / 2 + 2);
        double length = Stride * (0.6 + 0.8 * random.NextUniform()) / Math.Sqrt(Math.Sqrt(moving));
        double before =
            kernel.Slopes(coordinates.Values, coordinates.Slopes, withValue: true) + coordinates.LogDensity();
        double after = 0;
        for (int leap = 1; leap <= leaps; leap++)
        {
            coordinates.Leap(leap == 1 ? length / 2 : length, length);
            after = kernel.Slopes(coordinates.Values, coordinates.Slopes, withValue: leap == leaps);
        }
        coordinates.Leap(length / 2, 0);
        Gain = after + coordinates.LogDensity() - before;
        if (random.NextBernoulli(Acceptance))
            Store(kernel, known);
    }

    private void Load(MatrixKernel matrix, int known, ref RandomSource random)
    {
        coordinates.Begin(known * matrix.Width, matrix.Length);
        (double, double, double) prior = (state.WordPrior, state.TraitRate, EntryOffset / state.Layout.Columns);
        for (int atom = 0; atom < active.Count; atom++)
        {
            double[] trait = active[atom].Trait;
            if (atom < known)
                trait.CopyTo(coordinates.Values, atom * matrix.Width);
            for (int position = 0; position < trait.Length && atom >= known; position++)
                coordinates.Set(atom * matrix.Width + position, trait[position], prior, ref random);
        }
        double shape = state.Setup.Settings.WeightShape;
        for (int row = 0; row < state.Layout.Rows; row++)
        {
            prior = (shape, state.WeightRates[row], WeightOffset * shape / state.WeightRates[row]);
            int place = matrix.FirstOf(row);
            foreach (Membership member in matrix.Rows[row])
                coordinates.Set(place++, member.Weight, prior, ref random);
        }
    }

    private void Store(MatrixKernel matrix, int known)
    {
        double[] values = coordinates.Values;
        for (int atom = known; atom < active.Count; atom++)
        {
            double[] trait = active[atom].Trait;
            for (int position = 0; position < trait.Length; position++)
                trait[position] = Math.Max(values[atom * matrix.Width + position], Signature.LeastEntry);
        }
        for (int row = 0; row < state.Layout.Rows; row++)
        {
            int place = matrix.FirstOf(row);
            foreach (Membership member in matrix.Rows[row])
                active[member.Atom].Weights[row] = values[place++];
        }
    }
}
