using CrmCore.Numerics;

namespace CrmCore.Factors;

/// <summary>
/// The latent values z and the scores s = x·w of 64 rows, as [column][row]. Factor 0 is the offset, whose score is 1;
/// the atom in a slot is factor slot + 1. Lanes past the table's last row are 0 throughout.
/// </summary>
internal sealed unsafe class RowTile
{
    public const int Lanes = Table.TileRows;

    private readonly AlignedArray<float> latents;
    private AlignedArray<float> scores = new(Lanes, isScratch: false);
    private ulong[] masks;

    public RowTile(int index, ulong rows, int width)
    {
        (Index, masks) = (index, [rows]);
        latents = new AlignedArray<float>(width * Lanes, isScratch: false);
        for (int lane = 0; lane < Lanes; lane++)
            Scores(0)[lane] = rows >> lane & 1;
    }

    /// <summary>The tile's place in the whole table, by which its random streams are keyed.</summary>
    public int Index { get; }

    /// <summary>X: for each factor, the lanes that have it.</summary>
    public ulong[] Masks => masks;

    public ulong Rows => masks[0];

    public Span<float> AllLatents => latents.Span;

    public float* Latents(int latent) => latents.Pointer + latent * Lanes;

    public float* Scores(int factor) => scores.Pointer + factor * Lanes;

    /// <summary>A score of 0 takes the factor from the row.</summary>
    public void SetScore(int factor, int lane, float score)
    {
        Scores(factor)[lane] = score;
        masks[factor] = masks[factor] & ~(1UL << lane) | (score == 0 ? 0 : 1UL << lane);
    }

    public void Clear(int factor)
    {
        new Span<float>(Scores(factor), Lanes).Clear();
        masks[factor] = 0;
    }

    public void Reserve(int factors)
    {
        AlignedArray<float> old = scores;
        scores = new AlignedArray<float>(factors * Lanes, isScratch: false);
        old.Span.CopyTo(scores.Span);
        Array.Resize(ref masks, factors);
    }
}
