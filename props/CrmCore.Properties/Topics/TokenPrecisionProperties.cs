using CrmCore.Numerics;
using CrmCore.Topics;

namespace CrmCore.Properties.Topics;

/// <summary>
/// Gives the token kernel's two searches each of the 2²³ uniforms that they can get, and so finds the very
/// probabilities that they draw from. docs/topics.md quotes these bounds.
/// </summary>
public unsafe class TokenPrecisionProperties
{
    private const int Uniforms = 1 << 23;

    [Fact]
    public void Rounding_moves_little_probability() => Check<Singles256>(64);

    [Theory]
    [Trait("Category", "Verify")]
    [InlineData(32)]
    [InlineData(256)]
    public void Rounding_moves_little_probability_at_any_width(int slots)
    {
        Check<Singles128>(slots);
        Check<Singles256>(slots);
        Check<Singles512>(slots);
    }

    /// <summary>Weights span twelve powers of ten, so that many lie below the spacing of the uniforms.</summary>
    private static void Check<T>(int slots)
        where T : struct, ISingles<T>
    {
        var random = new Random(slots);
        float[] cells = [.. Enumerable.Range(0, slots).Select(_ => MathF.Exp(-20 * random.NextSingle()))];
        float[] weights = [.. Enumerable.Range(0, slots).Select(_ => MathF.Exp(-8 * random.NextSingle()))];
        double[] exact = [.. cells.Zip(weights, (cell, weight) => (double)cell * weight)];
        double total = exact.Sum();
        Assert.Contains(exact, weight => weight / total < 1.0 / Uniforms);

        foreach (int[] drawn in new[] { InRow<T>(cells, weights), InList<T>(cells, weights) })
        {
            double[] errors =
                [.. exact.Zip(drawn, (weight, times) => Math.Abs((double)times / Uniforms - weight / total))];
            Assert.InRange((double)drawn[slots] / Uniforms, 0, 1e-6);
            Assert.InRange(errors.Max(), 0, 1e-6);
            Assert.InRange(errors.Sum() / 2, 0, slots * 3e-8);
        }
    }

    /// <summary>How often each slot is drawn, and then how often none is.</summary>
    private static int[] InRow<T>(float[] cells, float[] weights)
        where T : struct, ISingles<T>
    {
        var drawn = new int[cells.Length + 1];
        fixed (float* row = cells, factors = weights, totals = new float[cells.Length + T.Count])
        {
            for (int bits = 0; bits < Uniforms; bits++)
                drawn[RowSearch<T>.Draw(row, factors, cells.Length, UniformBatch.Uniforms(T.FromBits(bits)), totals)]++;
        }
        return drawn;
    }

    private static int[] InList<T>(float[] cells, float[] weights)
        where T : struct, ISingles<T>
    {
        var table = new TopicTable(1);
        table.Resize(cells.Length);
        var lists = new TopicLists<T>();
        lists.Clear(table);
        SlotCount[] counts = [.. Enumerable.Range(0, cells.Length).Select(slot => new SlotCount((ushort)slot, 1))];
        new Span<float>(table.HeadScales, cells.Length).Fill(1);
        for (int lane = 0; lane < T.Count; lane++)
            lists.Fill(lane, counts, reach: 0, failures: 1, share: 0.5f);
        T total = default;
        for (int slot = 0; slot < cells.Length; slot++)
        {
            total = T.MultiplyAdd(T.Broadcast(weights[slot]), T.Broadcast(cells[slot]), total);
            total.Store(lists.Entries + (slot * TopicLists<T>.Fields + TopicLists<T>.Totals) * T.Count);
        }

        var drawn = new int[cells.Length + 1];
        int* lanes = stackalloc int[T.Count];
        for (int bits = 0; bits < Uniforms; bits += T.Count)
        {
            for (int lane = 0; lane < T.Count; lane++)
                lanes[lane] = bits + lane;
            lists.Find(total * UniformBatch.Uniforms(T.Load((float*)lanes))).Store((float*)lanes);
            for (int lane = 0; lane < T.Count; lane++)
                drawn[lanes[lane] < 0 ? cells.Length : lanes[lane]]++;
        }
        return drawn;
    }
}
