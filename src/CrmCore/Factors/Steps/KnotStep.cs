using System.Runtime.CompilerServices;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Factors;

/// <summary>
/// Moves the knots of the ordered columns. Each latent value keeps its relative place t between its two knots and so
/// moves with them; held still, the nearest values would pin a knot to within 1/N. The density needs five sums for
/// each segment. Two knots a column never move, which fixes its location and scale. The latent values of these columns
/// must be drawn afterwards.
/// </summary>
internal sealed unsafe class KnotStep
{
    private const int SumsPerSegment = 5;

    private readonly FactorState state;
    private readonly CellMeans means;
    private readonly RowTotals totals;
    private readonly RowBlocks.BlockAction addBlock;
    private readonly Warp[] warps;
    private readonly int segments;

    public KnotStep(FactorState state, CellMeans means)
    {
        (this.state, this.means, totals, addBlock) = (state, means, new RowTotals(state.Blocks), AddBlock);
        List<Warp> found = [];
        foreach ((int column, ColumnCoding coding) in state.Design.Codings.Index())
        {
            if (coding.Knots.Length <= 2)
                continue;
            var segmentOf = new byte[coding.Values.Length];
            for (int knot = 0; knot < coding.Knots.Length; knot++)
                segmentOf.AsSpan(coding.Knots[knot] + 1).Fill((byte)(knot + 1));
            found.Add(new Warp(column, segments, segmentOf, Anchors(coding)));
            segments += coding.Knots.Length + 1;
        }
        warps = [.. found];
    }

    /// <summary>The knots nearest to a score of −1, and to two more than that one's.</summary>
    public static (int First, int Second) Anchors(ColumnCoding coding)
    {
        double Score(int knot) => coding.Scores[coding.Knots[knot]];
        int first = Enumerable.Range(0, coding.Knots.Length - 1).MinBy(knot => Math.Abs(Score(knot) + 1));
        return (first, Enumerable.Range(first + 1, coding.Knots.Length - first - 1)
            .MinBy(knot => Math.Abs(Score(knot) - Score(first) - 2)));
    }

    public void Run(StreamKey key)
    {
        if (warps.Length == 0)
            return;
        means.Prepare();
        totals.Reset(segments * SumsPerSegment);
        state.Blocks.ForBlocks(addBlock);
        totals.Merge();

        RandomSource random = key.Stream();
        foreach (Warp warp in warps)
        {
            double[] knots = state.Parameters.Knots[warp.Column];
            double variance = state.Parameters.NoiseVariances[state.Design.FirstLatents[warp.Column]];
            ColumnCoding coding = state.Design.Codings[warp.Column];
            for (int knot = 0; knot < knots.Length; knot++)
            {
                if (knot == warp.Anchors.First || knot == warp.Anchors.Second)
                    continue;
                var law = new KnotLaw(
                    SegmentAt(warp.FirstSegment + knot), SegmentAt(warp.FirstSegment + knot + 1),
                    knot == 0 ? double.NegativeInfinity : knots[knot - 1],
                    knot == knots.Length - 1 ? double.PositiveInfinity : knots[knot + 1],
                    coding.Scores[coding.Knots[knot]], variance);
                knots[knot] = UnivariateSlice.Step(law, knots[knot], law.Width, ref random);
            }
        }
        state.Cuts.Place(state.Parameters);
    }

    private Segment SegmentAt(int segment)
    {
        int at = segment * SumsPerSegment;
        return new Segment(totals[at], totals[at + 1], totals[at + 2], totals[at + 3], totals[at + 4]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddBlock(ReadOnlySpan<RowTile> block, int worker)
    {
        float* mean = stackalloc float[RowTile.Lanes];
        Span<double> starts = stackalloc double[byte.MaxValue], slopes = stackalloc double[byte.MaxValue];
        Span<double> sums = stackalloc double[byte.MaxValue];
        foreach (Warp warp in warps)
        {
            double[] knots = state.Parameters.Knots[warp.Column];
            int latent = state.Design.FirstLatents[warp.Column];
            for (int segment = 0; segment <= knots.Length; segment++)
            {
                starts[segment] = knots[Math.Max(segment - 1, 0)];
                slopes[segment] = segment == 0 || segment == knots.Length ? 1 : 1 / (knots[segment] - starts[segment]);
            }
            sums.Clear();
            foreach (RowTile tile in block)
            {
                means.Fill(tile, latent, mean);
                ReadOnlySpan<float> codes = state.Table.Codes(tile.Index, warp.Column);
                float* latents = tile.Latents(latent);
                for (ulong observed = tile.Rows & ~state.Table.Missing(tile.Index, warp.Column); observed != 0;)
                {
                    int lane = TileGrid.PopLane(ref observed);
                    int segment = warp.SegmentOf[float.ConvertToIntegerNative<int>(codes[lane])];
                    double place = (latents[lane] - starts[segment]) * slopes[segment];
                    Span<double> own = sums.Slice(segment * SumsPerSegment, SumsPerSegment);
                    own[0]++;
                    own[1] += place;
                    own[2] += place * place;
                    own[3] += mean[lane];
                    own[4] += place * mean[lane];
                }
            }
            for (int index = 0; index < (knots.Length + 1) * SumsPerSegment; index++)
                totals.Add(worker, warp.FirstSegment * SumsPerSegment + index, sums[index]);
        }
    }

    private sealed record Warp(int Column, int FirstSegment, byte[] SegmentOf, (int First, int Second) Anchors);

    /// <summary>Over a segment's cells: their number, Σt, Σt², Σμ and Σtμ.</summary>
    private readonly record struct Segment(double Count, double Places, double Squares, double Means, double Products)
    {
        /// <summary>
        /// Of the values start + width·t, with their Jacobian. An unbounded segment has a width of 1.
        /// </summary>
        public double LogDensity(double start, double width, double variance) => Count * Math.Log(width)
            - (start * (Count * start / 2 + width * Places - Means) + width * (width * Squares / 2 - Products))
                / variance;
    }

    private readonly struct KnotLaw(
        Segment below, Segment above, double least, double most, double score, double variance)
        : ILogDensity
    {
        public double Width => 3 * Math.Sqrt(variance / (1 + below.Count + above.Count));

        public double At(double point) => point <= least || point >= most
            ? double.NegativeInfinity
            : (double.IsFinite(least)
                ? below.LogDensity(least, point - least, variance)
                : below.LogDensity(point, 1, variance))
                + above.LogDensity(point, double.IsFinite(most) ? most - point : 1, variance)
                - (point - score) * (point - score) / (2 * FactorDesign.KnotSd * FactorDesign.KnotSd);
    }
}
