using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using CrmCore.Numerics;

namespace CrmCore.Signatures;

/// <summary>
/// The likelihood of every cell, zeros included, as a function of one vector: the traits, each padded to whole quads,
/// and then the weights that are present, row by row. Blocks of rows follow the size, so threads change no sum.
/// </summary>
internal sealed unsafe class MatrixKernel
{
    private const int CellsInBlock = 16_384;

    /// <summary>Keeps the padding's means above 0.</summary>
    private const double LeastMean = 1e-120;

    private readonly CountLayout layout;
    private readonly Workers workers;
    private readonly int blockRows, blocks;
    private readonly double[] logLikelihoods;
    private readonly Action<int, int> runBlock;
    private AlignedArray<double> partials;
    private double[] input = [], output = [];
    private double dispersion;
    private Sum sum;

    public MatrixKernel(CountLayout layout, Workers workers)
    {
        (this.layout, this.workers, Width) = (layout, workers, Quads.Padded(layout.Columns));
        blockRows = Math.Max(CellsInBlock / Width, 64);
        blocks = (layout.Rows + blockRows - 1) / blockRows;
        (logLikelihoods, runBlock) = (new double[blocks], RunBlock);
    }

    private enum Sum
    {
        Slopes,
        SlopesAndValue,
        Curvatures,
    }

    /// <summary>A trait's length in the vector.</summary>
    public int Width { get; }

    /// <summary>Where the weights begin.</summary>
    public int Entries { get; private set; }

    public RowMembers Rows { get; } = new();

    public int Length => Entries + Rows.Count;

    private int PartialLength => Entries + Width;

    /// <summary>Lays the vector out for these signatures and their present rows.</summary>
    public void Prepare(List<Signature> active, double presentDispersion)
    {
        (Entries, dispersion) = (active.Count * Width, presentDispersion);
        Rows.List(active, layout.Rows);
        Buffers.Reserve(ref partials, blocks * PartialLength);
    }

    /// <summary>The place in the vector of a row's first weight.</summary>
    public int FirstOf(int row) => Entries + Rows.Before(row);

    /// <summary>
    /// Writes the gradient. Returns the log likelihood, up to what depends on δ alone, if it is wanted.
    /// </summary>
    public double Slopes(double[] values, double[] slopes, bool withValue) =>
        Run(values, slopes, withValue ? Sum.SlopesAndValue : Sum.Slopes);

    /// <summary>Each value's curvature, if the means were near the counts.</summary>
    public void Curvatures(double[] values, double[] curvatures) => Run(values, curvatures, Sum.Curvatures);

    private double Run(double[] values, double[] results, Sum wanted)
    {
        (input, output, sum) = (values, results, wanted);
        workers.For(blocks, runBlock);
        Span<double> total = results.AsSpan(0, Entries);
        partials.Span[..Entries].CopyTo(total);
        for (int block = 1; block < blocks; block++)
            VectorMath.AddScaled(total, 1, partials.Span.Slice(block * PartialLength, Entries));
        return Quads.Total(logLikelihoods);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunBlock(int block, int worker)
    {
        Span<double> partial = partials.Span.Slice(block * PartialLength, PartialLength), cells = partial[Entries..];
        partial.Clear();
        double logLikelihood = 0;
        fixed (double* values = input, sums = partial)
        {
            for (int row = block * blockRows; row < Math.Min((block + 1) * blockRows, layout.Rows); row++)
            {
                if (sum == Sum.Curvatures)
                {
                    GuessCurvatures(row, cells);
                    SpreadSquares(row, values, sums);
                    continue;
                }
                Combine(row, values, sums + Entries);
                if (sum == Sum.SlopesAndValue)
                    logLikelihood += LogLikelihood(layout.WholeRow(row), cells);
                Differentiate(layout.WholeRow(row), cells);
                Spread(row, values, sums);
            }
        }
        logLikelihoods[block] = logLikelihood;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Combine(int row, double* values, double* means)
    {
        ReadOnlySpan<Membership> members = Rows[row];
        double* weights = values + FirstOf(row);
        int width = Width;
        new Span<double>(means, width).Fill(LeastMean);
        for (int place = 0; place < members.Length; place += 2)
        {
            int other = Math.Min(place + 1, members.Length - 1);
            double* a = values + members[place].Atom * width, b = values + members[other].Atom * width;
            Vector256<double> weightA = Vector256.Create(weights[place]);
            Vector256<double> weightB = Vector256.Create(other > place ? weights[other] : 0);
            for (nint cell = 0; cell < width; cell += Quads.Size)
            {
                Vector256<double> mean =
                    Quads.MultiplyAdd(Vector256.Load(a + cell), weightA, Vector256.Load(means + cell));
                Quads.MultiplyAdd(Vector256.Load(b + cell), weightB, mean).Store(means + cell);
            }
        }
    }

    /// <summary>Replaces each mean with the slope there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Differentiate(ReadOnlySpan<double> counts, Span<double> means)
    {
        ReadOnlySpan<Vector256<double>> ys = Quads.Read(counts);
        Span<Vector256<double>> mus = Quads.Of(means);
        Vector256<double> spread = Vector256.Create(dispersion);
        for (int quad = 0; quad < mus.Length; quad++)
            mus[quad] = (ys[quad] - mus[quad]) / Quads.MultiplyAdd(spread * mus[quad], mus[quad], mus[quad]);
    }

    /// <summary>Passes the cells' slopes on to the row's weights and to the traits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Spread(int row, double* values, double* sums)
    {
        double* cells = sums + Entries;
        (int width, int place) = (Width, FirstOf(row));
        foreach (Membership member in Rows[row])
        {
            double* trait = values + member.Atom * width, target = sums + member.Atom * width;
            Vector256<double> weight = Vector256.Create(values[place]), product = default;
            for (nint cell = 0; cell < width; cell += Quads.Size)
            {
                Vector256<double> slope = Vector256.Load(cells + cell);
                product = Quads.MultiplyAdd(Vector256.Load(trait + cell), slope, product);
                Quads.MultiplyAdd(weight, slope, Vector256.Load(target + cell)).Store(target + cell);
            }
            output[place++] = Quads.Sum(product);
        }
    }

    private void SpreadSquares(int row, double* values, double* sums)
    {
        var cells = new ReadOnlySpan<double>(sums + Entries, Width);
        int place = FirstOf(row);
        foreach (Membership member in Rows[row])
        {
            int first = member.Atom * Width;
            DesignKernel.Squares(new ReadOnlySpan<double>(values + first, Width), cells, output.AsSpan(place, 1));
            VectorMath.AddScaled(new Span<double>(sums + first, Width), values[place] * values[place], cells);
            place++;
        }
    }

    /// <summary>The first guess of a mean is from the row's and the column's totals.</summary>
    private void GuessCurvatures(int row, Span<double> cells)
    {
        ReadOnlySpan<double> counts = layout.WholeRow(row);
        double share = layout.RowTotals[row] / Math.Max(layout.Matrix.Total, 1);
        cells.Clear();
        for (int position = 0; position < layout.Columns; position++)
        {
            double guess = share * layout.ColumnTotals[layout.ColumnAt[position]], count = counts[position];
            double mean = (count + 1) * guess / (guess + 1);
            cells[position] = count == 0 ? 0 : count / (mean * mean * (1 + dispersion * mean));
        }
    }

    private double LogLikelihood(ReadOnlySpan<double> counts, ReadOnlySpan<double> means)
    {
        ReadOnlySpan<Vector256<double>> ys = Quads.Read(counts), mus = Quads.Read(means);
        Vector256<double> total = default, size = Vector256.Create(dispersion > 0 ? 1 / dispersion : 0);
        for (int quad = 0; quad < mus.Length; quad++)
        {
            total += ys[quad] * Quads.Log(mus[quad]) - (dispersion > 0
                ? (ys[quad] + size) * Quads.Log(Vector256<double>.One + mus[quad] * dispersion)
                : mus[quad]);
        }
        return Quads.Sum(total);
    }
}
