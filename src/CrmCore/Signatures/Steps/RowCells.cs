using System.Runtime.Intrinsics;
using CrmCore.Numerics;

namespace CrmCore.Signatures;

/// <summary>
/// One row's likelihood as a function of its weights, given its <see cref="ZeroEvents"/>. Its cells are the dense
/// columns, the sparse ones that are above zero, and the events. All else is linear in the weights.
/// </summary>
internal sealed class RowCells(CountLayout layout)
{
    /// <summary>Keeps the logarithm of the padding's means finite.</summary>
    private const double LeastMean = 1e-200;

    /// <summary>The mean that curvature assumes for a count which no signature in reach explains.</summary>
    private const double LeastGuess = 1e-6;

    private const int GuessRounds = 2;

    private readonly List<ZeroEvent> events = [];
    private AlignedArray<double> design, columns;
    private double[] linear = [], guess = [], gains = [];
    private int[] positions = [];
    private int cells, atoms;
    private double dispersion;

    /// <summary>The number of cells, padded.</summary>
    public int Count => cells;

    public ReadOnlySpan<double> Design => design.Span[..(atoms * cells)];

    /// <summary>Each cell's curvature, near the best fit. It does not depend on the row's weights.</summary>
    public Span<double> Precisions => Column(0);

    private Span<double> Counts => Column(1);

    private Span<double> Powers => Column(2);

    private Span<double> Spreads => Column(3);

    /// <summary>1 for a cell of the data, and 0 for an event or the padding.</summary>
    private Span<double> Marks => Column(4);

    private Span<double> Means => Column(5);

    /// <summary>
    /// Draws the row's events given its weights, which are those of the leading signatures of the pass.
    /// </summary>
    public void Load(int row, RowPass pass, ReadOnlySpan<double> weights, ref RandomSource random)
    {
        (atoms, dispersion) = (weights.Length, pass.Dispersion);
        SparseLine sparse = layout.SparseRow(row);
        pass.Zeros.Draw(weights, sparse.Items, dispersion, ref random, events);
        int dense = layout.DenseColumns, observed = dense + sparse.Items.Length;
        cells = Quads.Padded(observed + events.Count);
        Buffers.Reserve(ref columns, 6 * cells);
        Span<int> gathered = Buffers.Reserve(ref positions, sparse.Items.Length + events.Count);
        sparse.Items.CopyTo(gathered);

        Span<double> counts = Counts, powers = Powers, spreads = Spreads;
        ReadOnlySpan<int> denseCounts = layout.DenseCounts(row);
        double size = dispersion > 0 ? 1 / dispersion : 0;
        for (int cell = 0; cell < observed; cell++)
            powers[cell] = size + (counts[cell] = cell < dense ? denseCounts[cell] : sparse.Counts[cell - dense]);
        spreads[..observed].Fill(dispersion);
        Marks[..observed].Fill(1);
        Marks[observed..].Clear();
        for (int cell = observed; cell < cells; cell++)
        {
            (counts[cell], powers[cell], spreads[cell]) = (0, 0, 0);
            if (cell - observed >= events.Count)
                continue;
            (gathered[cell - dense], double share) = events[cell - observed];
            (counts[cell], powers[cell], spreads[cell]) = (2, 1, share * dispersion);
        }

        Gather(pass, gathered);
        Span<double> unlisted = Buffers.Reserve(ref linear, atoms);
        DesignKernel.Products(Design, Marks, unlisted);
        for (int atom = 0; atom < atoms; atom++)
            unlisted[atom] = pass.TraitSums[atom] - (dispersion > 0 ? unlisted[atom] : 0);
        GuessCurvature(pass, layout.RowTotals[row]);
    }

    /// <summary>Returns the log likelihood, up to what depends on δ alone, and writes its slope in each cell.</summary>
    public double Evaluate(ReadOnlySpan<double> weights, Span<double> slopes)
    {
        DesignKernel.Combine(Design, weights, LeastMean, Means);
        double value = CellKernel.Evaluate(Counts, Powers, Spreads, Means, slopes);
        for (int atom = 0; atom < atoms; atom++)
            value -= linear[atom] * weights[atom];
        return value;
    }

    /// <summary>The log likelihood's slope in one weight, from those in the cells.</summary>
    public double Slope(int atom, ReadOnlySpan<double> slopes) =>
        DesignKernel.Product(Design, atom, slopes) - linear[atom];

    /// <summary>
    /// The same at other dispersions, from its value at the present one. Each event has a factor δ, here relative to
    /// the present one.
    /// </summary>
    public void EvaluateAt(
        ReadOnlySpan<double> dispersions, ReadOnlySpan<double> weights, double value, Span<double> values)
    {
        values.Fill(value);
        if (dispersions.Length == 1)
            return;
        DesignKernel.Combine(Design, weights, LeastMean, Means);
        double present = CellKernel.Inflation(Powers, Marks, 0, Spreads, 1, Means);
        for (int point = 0; point < dispersions.Length; point++)
        {
            double factor = dispersions[point] / dispersion, shift = 1 / dispersions[point] - 1 / dispersion;
            if (factor != 1)
            {
                values[point] += present - CellKernel.Inflation(Powers, Marks, shift, Spreads, factor, Means)
                    + events.Count * Math.Log(factor);
            }
        }
    }

    /// <summary>
    /// What turns <see cref="Evaluate"/> into an estimate of the likelihood without events: their own factors go, and
    /// their number stands for its mean, Σ g.
    /// </summary>
    public double EventCorrection(ReadOnlySpan<double> weights, int row)
    {
        int observed = layout.DenseColumns + layout.SparseRow(row).Items.Length;
        double correction = events.Count;
        for (int cell = observed; cell < observed + events.Count; cell++)
        {
            double mean = LeastMean;
            for (int atom = 0; atom < atoms; atom++)
                mean += weights[atom] * Design[atom * cells + cell];
            correction -= Math.Log(mean) + Math.Log(mean / (1 + Spreads[cell] * mean));
        }
        return correction;
    }

    private Span<double> Column(int index) => columns.Span.Slice(index * cells, cells);

    private void Gather(RowPass pass, ReadOnlySpan<int> gathered)
    {
        Span<double> all = Buffers.Reserve(ref design, checked(atoms * cells));
        int dense = layout.DenseColumns;
        for (int atom = 0; atom < atoms; atom++)
        {
            Span<double> target = all.Slice(atom * cells, cells);
            pass.Signatures[atom].Trait.AsSpan(0, dense).CopyTo(target);
            target[(dense + gathered.Length)..].Clear();
        }

        // Four cells at a time, so that their misses overlap and each trait gets one store.
        int cell = 0;
        for (; cell + Quads.Size <= gathered.Length; cell += Quads.Size)
        {
            ReadOnlySpan<double> a = pass.EntriesAt(gathered[cell]), b = pass.EntriesAt(gathered[cell + 1]);
            ReadOnlySpan<double> c = pass.EntriesAt(gathered[cell + 2]), d = pass.EntriesAt(gathered[cell + 3]);
            for (int atom = 0, at = dense + cell; atom < atoms; atom++, at += cells)
                Vector256.Create(a[atom], b[atom], c[atom], d[atom]).CopyTo(all[at..]);
        }
        for (; cell < gathered.Length; cell++)
        {
            ReadOnlySpan<double> entries = pass.EntriesAt(gathered[cell]);
            for (int atom = 0; atom < atoms; atom++)
                all[atom * cells + dense + cell] = entries[atom];
        }
    }

    /// <summary>A few rounds of EM from equal exposures: the means settle long before the weights would.</summary>
    private void GuessCurvature(RowPass pass, double total)
    {
        Span<double> weights = Buffers.Reserve(ref guess, atoms), ratios = Buffers.Reserve(ref gains, atoms);
        for (int atom = 0; atom < atoms; atom++)
            weights[atom] = total / (atoms * pass.TraitSums[atom]);
        DesignKernel.Combine(Design, weights, LeastGuess, Precisions);
        for (int round = 0; round < (total < 8.0 * cells ? GuessRounds : 0); round++)
        {
            CellKernel.Ratios(Counts, Precisions);
            DesignKernel.Products(Design, Precisions, ratios);
            for (int atom = 0; atom < atoms; atom++)
                weights[atom] *= ratios[atom] / pass.TraitSums[atom];
            DesignKernel.Combine(Design, weights, LeastGuess, Precisions);
        }
        CellKernel.Curvatures(Counts, Spreads, Precisions);
    }
}
