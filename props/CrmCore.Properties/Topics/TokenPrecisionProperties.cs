using CrmCore.Numerics;
using CrmCore.Topics;

namespace CrmCore.Properties.Topics;

/// <summary>
/// Gives the token kernel's search each of the 2²³ uniforms that it can get, and so finds the very probabilities that
/// it draws from. docs/topics.md quotes these bounds.
/// </summary>
public unsafe class TokenPrecisionProperties
{
    private const int Uniforms = 1 << 23;

    [Fact]
    public void Rounding_moves_little_probability() => Check<Singles256>(256);

    [Theory]
    [Trait("Category", "Verify")]
    [InlineData(32)]
    [InlineData(1024)]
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
        const int BlockSlots = TopicTable.BlockSlots;
        int blocks = slots / BlockSlots;
        var table = new TopicTable(1);
        table.Resize(slots);
        var random = new Random(slots);
        float* weights = stackalloc float[slots + BlockSlots], totals = stackalloc float[(blocks + 2) * T.Count];
        double[] exact = new double[slots], drawn = new double[slots + BlockSlots];
        for (int slot = 0; slot < slots; slot++)
        {
            (table[0, slot], weights[slot]) = (MathF.Exp(-20 * random.NextSingle()), MathF.Exp(-8 * random.NextSingle()));
            exact[slot] = (double)table[0, slot] * weights[slot];
        }

        int word = 0, bits = 0;
        int* starts = stackalloc int[blocks];
        for (int block = 0; block < blocks; block++)
            starts[block] = block * BlockSlots;
        var seat = new Seat<T> { Row = table.Row(0), Weights = weights, Blocks = starts, BlockCount = blocks };
        seat.Word = seat.End = &word;
        seat.Totals = totals + 2 * T.Count;
        seat.Uniforms = (float*)&bits;
        for (; bits < Uniforms; bits++)
        {
            seat.UniformsLeft = 1;
            TokenKernel<T>.DrawLanes(&seat, &seat + 1, table, default);
            TokenKernel<T>.FindSlots(&seat, &seat + 1, blocks);
            drawn[seat.Drawn] += 1.0 / Uniforms;
        }

        double total = exact.Sum();
        double[] errors = [.. exact.Zip(drawn, (weight, share) => Math.Abs(share - weight / total))];
        Assert.Contains(exact, weight => weight / total < 1.0 / Uniforms);
        Assert.Equal(1, drawn[..slots].Sum());
        Assert.InRange(errors.Max(), 0, 3e-7);
        Assert.InRange(errors.Sum() / 2, 0, slots * 3e-8);
    }
}
