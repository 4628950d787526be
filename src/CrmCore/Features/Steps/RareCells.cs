using CrmCore.Numerics;

namespace CrmCore.Features;

/// <summary>
/// Uniforms in two parts, so that most are never drawn. The few cells (a row and a decision) whose uniform is below
/// <see cref="Probability"/> are found first, by geometric gaps. Any other cell cannot take a branch less likely than
/// that.
/// </summary>
internal static class RareCells
{
    public const double Probability = 1.0 / 16384;

    /// <summary>Just below the logarithm of <see cref="Probability"/>.</summary>
    public const double LogOddsFloor = -9.71;

    private static readonly double MeanGap = -1 / Math.Log(1 - Probability);

    /// <summary>Sets a mask for each decision. A longer span gets the same masks first.</summary>
    public static void Mark(StreamKey key, long tile, Span<ulong> masks)
    {
        masks.Clear();

        // Negative items keep these streams apart from the cells' own.
        RandomSource random = key.Stream(-1 - tile);
        for (long cell = -1;
            (cell += 1 + (long)(MeanGap * random.NextExponential())) < (long)masks.Length * Table.TileRows;)
        {
            masks[(int)(cell / Table.TileRows)] |= 1UL << (int)(cell % Table.TileRows);
        }
    }

    public static double Uniform(StreamKey key, long row, int decision, bool rare)
    {
        double within = key.Stream(row | (long)decision << 32).NextUniform();
        return rare ? within * Probability : Probability + within * (1 - Probability);
    }
}
