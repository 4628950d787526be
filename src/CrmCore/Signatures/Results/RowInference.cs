using CrmCore.Sampling;

namespace CrmCore.Signatures;

/// <summary>
/// Attributes new rows by the sampler's own row step, with the reliable signatures, how common each is, and δ fixed.
/// </summary>
/// <param name="setup">The fit's, with settings that learn nothing.</param>
/// <param name="signatures">The reliable signatures.</param>
/// <param name="options">The seed and the threads, with no warm-up.</param>
internal sealed class RowInference(SignatureSetup setup, ReliableSignature[] signatures, ChainOptions options)
{
    private const int RowsInBatch = 2000, SettlingSweeps = 20, Draws = 100;

    public IEnumerable<Attribution> Attribute(CountMatrix counts, CancellationToken cancellation)
    {
        for (int first = 0; first < counts.Rows; first += RowsInBatch)
        {
            int[] starts = counts.Starts[first..(Math.Min(first + RowsInBatch, counts.Rows) + 1)];
            var batch = new CountMatrix(
                counts.Columns, Array.ConvertAll(starts, start => start - starts[0]),
                counts.ColumnIds[starts[0]..starts[^1]], counts.Counts[starts[0]..starts[^1]], null);
            float[][][] draws = signatures.Length == 0 ? [] : Sample(batch, first, cancellation);
            Attribution[] rows = [.. Enumerable.Range(0, batch.Rows).Select(row => Attribution.Of(
                signatures.Length, Draws, (signature, exposures) => draws[signature][row].CopyTo(exposures, 0), 0, 0))];
            var fits = RowFits.Of(batch, signatures, row => rows[row].Exposures);
            for (int row = 0; row < rows.Length; row++)
                yield return rows[row] with { Total = fits.Totals[row], Cosine = fits.Cosines[row] };
        }
    }

    /// <summary>The exposures by signature, row and draw.</summary>
    private float[][][] Sample(CountMatrix batch, int first, CancellationToken cancellation)
    {
        var layout = new CountLayout(batch);
        var context = ChainContext.Single(options) with { Index = first };
        var chain = new SignatureSampler(
            setup with { Known = [.. signatures.Select(signature => signature.Profile)], Rows = batch.Rows },
            layout, new Lazy<Sketch>(() => new Sketch(layout)), context);
        foreach ((Signature known, ReliableSignature fitted) in chain.State.Known.Zip(signatures))
            known.Rate = (fitted.Prevalence * setup.Rows + 0.5) / (setup.Rows + 1);

        float[][][] draws = Array.ConvertAll(
            signatures, _ => Enumerable.Range(0, batch.Rows).Select(_ => new float[Draws]).ToArray());
        for (int draw = -SettlingSweeps; draw < Draws; draw++)
        {
            cancellation.ThrowIfCancellationRequested();
            chain.Sweep.Rows.Run(chain.Schedule, SignatureMoves.All, context.SweepKey(draw));
            for (int signature = 0; signature < signatures.Length && draw >= 0; signature++)
            {
                foreach (int row in chain.State.Known[signature].Users)
                    draws[signature][row][draw] = (float)chain.State.Known[signature].Weights[row];
            }
        }
        return draws;
    }
}
