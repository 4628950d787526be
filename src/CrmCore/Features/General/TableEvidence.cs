using System.Runtime.Intrinsics;
using CrmCore.Engine;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace CrmCore.Features;

/// <summary>
/// log p(Y | X, σ, σ₀) with the traits and the offset integrated out, less the cells' constant. It is Laplace's
/// approximation at the mode, which for Gaussian cells is exact. Given X the columns are independent, so four of them
/// share each step, one in a lane.
/// </summary>
internal sealed class TableEvidence(TableParameters table, TraitState state) : ICellWork<double>
{
    private const int MostSteps = 100;

    /// <summary>Newton's method stops when its next step would gain fewer nats than this in every column.</summary>
    private const double LeastGain = 1e-4;

    private const double LongestStep = 1.5;

    public double Run<TFamily>()
        where TFamily : struct, ICellFamily
    {
        int[] buffer = [], slots = state.ActiveSlots(ref buffer).ToArray();
        double[] sds =
            [.. slots.Select(_ => state.FeatureSd()), .. table.OffsetSd is { } sd ? [sd] : Array.Empty<double>()];
        var design = new Design(state, slots, hasOffset: sds.Length > slots.Length);
        double sum = TFamily.Kind == TableLikelihood.Gaussian
            ? -table.Grid.Observed * Math.Log(state.NoiseSd() / table.Unit)
            : 0;
        for (int block = 0; block < table.Grid.Blocks; block++)
        {
            Lanes[] traits = [.. Enumerable.Range(0, sds.Length)
                .Select(
                    index => (index < slots.Length ? state.Trait(slots[index]) : state.Offset()).InBlocks()[block])];
            sum += Vector256.Sum(InBlock<TFamily>(design, block, traits, sds));
        }
        return sum;
    }

    /// <summary>Solves in place, and returns the gain that the step predicts and log √det of the curvature.</summary>
    private static (Lanes Gain, Lanes LogRoot) NewtonStep(Lanes[] curvature, Lanes[] slope)
    {
        (int order, Lanes gain, Lanes logRoot) = (slope.Length, default, default);
        for (int row = 0; row < order; row++)
        {
            Span<Lanes> own = curvature.AsSpan(row * order, row + 1);
            for (int column = 0; column <= row; column++)
            {
                Lanes value = own[column];
                for (int earlier = 0; earlier < column; earlier++)
                    value -= own[earlier] * curvature[column * order + earlier];
                own[column] = column == row ? Vector256.Sqrt(value) : value / curvature[column * (order + 1)];
            }
            for (int earlier = 0; earlier < row; earlier++)
                slope[row] -= own[earlier] * slope[earlier];
            slope[row] /= own[row];
            (gain, logRoot) = (gain + slope[row] * slope[row] / 2, logRoot + Vector256.Log(own[row]));
        }
        for (int row = order - 1; row >= 0; row--)
        {
            slope[row] /= curvature[row * (order + 1)];
            for (int earlier = 0; earlier < row; earlier++)
                slope[earlier] -= curvature[row * order + earlier] * slope[row];
        }
        return (gain, logRoot);
    }

    /// <summary>In the padding there are no cells and the traits are 0, so those lanes come to 0.</summary>
    private Lanes InBlock<TFamily>(Design design, int block, Lanes[] traits, double[] sds)
        where TFamily : struct, ICellFamily
    {
        (Lanes[] slope, Lanes[] curvature) = (new Lanes[traits.Length], new Lanes[traits.Length * traits.Length]);
        for (int step = 1; ; step++)
        {
            Lanes height = Expand<TFamily>(design, block, traits, slope, curvature);
            for (int index = 0; index < traits.Length; index++)
            {
                double precision = 1 / (sds[index] * sds[index]);
                height -= traits[index] * traits[index] * (precision / 2) + Vector256.Create(Math.Log(sds[index]));
                slope[index] -= traits[index] * precision;
                curvature[index * (traits.Length + 1)] += Vector256.Create(precision);
            }
            (Lanes gain, Lanes logRoot) = NewtonStep(curvature, slope);
            if (TFamily.Kind == TableLikelihood.Gaussian || step == MostSteps
                || Vector256.LessThanAll(gain, Vector256.Create(LeastGain)))
            {
                return height + gain - logRoot;
            }
            Lanes longest = slope.Aggregate(
                Vector256.Create(LongestStep), (most, move) => Vector256.Max(most, Vector256.Abs(move)));
            for (int index = 0; index < traits.Length; index++)
                traits[index] += slope[index] * LongestStep / longest;
        }
    }

    /// <summary>The log likelihood, its slope, and the lower triangle of its curvature.</summary>
    private Lanes Expand<TFamily>(Design design, int block, Lanes[] traits, Lanes[] slope, Lanes[] curvature)
        where TFamily : struct, ICellFamily
    {
        Array.Clear(slope);
        Array.Clear(curvature);
        (double precision, CellSums<TFamily> density) = (state.Precision<TFamily>(), new());
        ReadOnlySpan<Lanes> cells = table.Grid.All;
        for (int row = 0; row < state.Rows; row++)
        {
            ReadOnlySpan<(int Index, int Count)> terms = design.Row(row);
            Lanes cell = cells[row * table.Grid.Blocks + block], sum = default;
            foreach ((int index, int count) in terms)
                sum += traits[index] * count;
            Lanes exponential = TFamily.Exponential(sum), weight = Vector256.Create(precision);
            density.Add(cell, sum, exponential);
            (Lanes first, Lanes second) = TFamily.Derivatives(cell, sum, exponential);
            Lanes observed = CellSums<TFamily>.Observed(cell);
            (first, second) = ((first & observed) * weight, (second & observed) * weight);
            for (int term = 0; term < terms.Length; term++)
            {
                (int index, int count) = terms[term];
                slope[index] += first * count;
                foreach ((int other, int otherCount) in terms[..(term + 1)])
                    curvature[index * traits.Length + other] += second * ((double)count * otherCount);
            }
        }
        return density.ByColumn * precision;
    }

    /// <summary>Each row's positive counts, in ascending order of their atoms and with the offset last.</summary>
    private sealed class Design
    {
        private readonly int[] starts;
        private readonly (int Index, int Count)[] terms;

        public Design(TraitState state, int[] slots, bool hasOffset)
        {
            starts = new int[state.Rows + 1];
            terms = new (int, int)[slots.Sum(slot => state[slot].UserCount) + (hasOffset ? state.Rows : 0)];
            int[][] counts = Array.ConvertAll(slots, slot => state[slot].Counts);
            for (int row = 0, next = 0; row < state.Rows; starts[++row] = next)
            {
                for (int index = 0; index < slots.Length; index++)
                {
                    if (counts[index][row] > 0)
                        terms[next++] = (index, counts[index][row]);
                }
                if (hasOffset)
                    terms[next++] = (slots.Length, 1);
            }
        }

        public ReadOnlySpan<(int Index, int Count)> Row(int row) => terms.AsSpan(starts[row]..starts[row + 1]);
    }
}
