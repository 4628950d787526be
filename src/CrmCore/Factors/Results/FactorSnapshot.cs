using CrmCore.Runs;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Factors;

/// <summary>One factor of a draw.</summary>
/// <param name="Loadings">ψ_k, on the latent scale.</param>
/// <param name="Usage">The share of the rows that have it.</param>
/// <param name="Power">The mean of its squared scores over all rows.</param>
internal sealed record SampledFactor(double[] Loadings, double Usage, double Power);

/// <summary>One draw without its scores, which would outweigh the table.</summary>
/// <param name="Parameters">The noise, the knots and the hyperparameters.</param>
/// <param name="Offset">Each latent column's offset.</param>
/// <param name="Factors">The active factors.</param>
/// <param name="Filled">The codes of the missing cells, as <see cref="CodedTable.MissingCells"/> lists them.</param>
internal sealed record FactorSnapshot(
    FactorParameters Parameters, double[] Offset, SampledFactor[] Factors, float[] Filled)
    : ISnapshot
{
    public static FactorSnapshot Of(FactorState state, RowPass pass) => new(
        state.Parameters.Copy(),
        [.. state.Loadings(FactorState.Offset)],
        [
            .. state.ActiveFactors().ToArray().Select(factor => new SampledFactor(
                [.. state.Loadings(factor)],
                (double)state.Uses[factor] / state.Blocks.Rows,
                pass.Sums.Overlap(factor, factor) / state.Blocks.Rows)),
        ],
        FilledCodes(state, pass.Cells));

    /// <summary>On the root, the present codes of all missing cells.</summary>
    public static float[] FilledCodes(FactorState state, CellStep cells)
    {
        List<float> codes = [];
        foreach (RowTile tile in state.Blocks.Tiles)
        {
            for (int column = 0; column < state.Design.Codings.Count; column++)
            {
                for (ulong missing = state.Table.Missing(tile.Index, column); missing != 0;)
                    codes.Add(cells.CodeOf(tile, column, TileGrid.PopLane(ref missing)));
            }
        }
        return state.Blocks.Ranks.Gather<float>([.. codes]);
    }

    public static FactorSnapshot Read(StateReader reader, FactorDesign design, CodedTable table)
    {
        double[] Row() => [.. design.Owners.Select(_ => reader.ReadFinite("loading"))];
        var snapshot = new FactorSnapshot(
            FactorParameters.Read(reader, design),
            Row(),
            [
                .. Enumerable.Range(0, reader.ReadCount("number of factors")).Select(_ =>
                    new SampledFactor(Row(), reader.ReadFinite("usage", 0), reader.ReadFinite("power", 0))),
            ],
            reader.ReadArray<float>(table.MissingCount, "filled-in cells"));
        StateReader.Check(!snapshot.Filled.Any(float.IsNaN), "filled-in cells");
        return snapshot;
    }

    public void Write(StateWriter writer)
    {
        Parameters.Write(writer);
        Array.ForEach(Offset, writer.Write);
        writer.Write(Factors.Length);
        foreach (SampledFactor factor in Factors)
        {
            Array.ForEach(factor.Loadings, writer.Write);
            writer.Write(factor.Usage);
            writer.Write(factor.Power);
        }
        writer.WriteArray<float>(Filled);
    }
}
