namespace CrmCore.Factors;

/// <summary>The cells that latent values without noise stand for.</summary>
internal static class Reconstruction
{
    public static MixedTable Of(FactorSetup setup, FactorSnapshot model, double[,] scores)
    {
        var cuts = new CutPoints(setup.Design);
        cuts.Place(model.Parameters);
        float Mean(int row, int latent) =>
            (float)(model.Offset[latent]
                + model.Factors.Select((factor, at) => scores[row, at] * factor.Loadings[latent]).Sum());

        return new MixedTable(setup.Data.Columns.Select((column, at) =>
        {
            (ColumnCoding coding, int first) = (setup.Design.Codings[at], setup.Design.FirstLatents[at]);
            double Cell(int row) => coding.Latents == 0 ? coding.Values.FirstOrDefault(double.NaN) : coding.Decode(
                coding.IsCategory ? Enumerable.Range(0, coding.Latents).MaxBy(level => Mean(row, first + level))
                : coding.IsOrdered ? cuts.LevelOf(at, Mean(row, first))
                : Mean(row, first));
            return new MixedColumn(
                column.Name, [.. Enumerable.Range(0, scores.GetLength(0)).Select(Cell)], column.Levels,
                column.IsOrdered);
        }));
    }
}
