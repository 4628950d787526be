using CrmCore.Numerics;
using CrmCore.Runs;
using CrmCore.Storage;

namespace CrmCore.Factors;

/// <summary>The public settings of a factor model, as its sampler reads them.</summary>
internal interface IFactorModel
{
    FactorSettings Settings { get; }

    IReadOnlyDictionary<string, ColumnType> Types { get; }

    int Imputations { get; }

    void Write(StateWriter writer);
}

/// <summary>
/// A factor model as it applies to one table. It holds the table, which the results hand back filled in.
/// </summary>
internal sealed class FactorSetup : IRunModel
{
    public const string KindName = "factors";

    /// <summary>A sweep keeps a few numbers for each latent column on the stack.</summary>
    private const int MostLatents = 20_000;

    private const int MostNotes = 20;

    private readonly Lazy<CodedTable> coded;

    private FactorSetup(IFactorModel model, MixedTable data, ColumnCoding[] codings, IReadOnlyList<string> notes)
    {
        (Model, Data, Design, Notes) = (model, data, new FactorDesign(model.Settings, codings), notes);
        coded = new(() => new CodedTable(data, codings));
        Variables =
        [
            .. DrawColumns.Leading,
            .. Design.Settings.Mass is null ? ["mass"] : Array.Empty<string>(),
            .. Design.LearnsRealNoise ? ["noise_sd"] : Array.Empty<string>(),
            .. Design.Settings.LoadingSd is null ? ["feature_sd"] : Array.Empty<string>(),
        ];
    }

    public string Kind => KindName;

    public string AtomsName => "factors";

    public string SharedOut => "the variation";

    public IFactorModel Model { get; }

    public MixedTable Data { get; }

    public FactorDesign Design { get; }

    public CodedTable Coded => coded.Value;

    /// <summary>What was odd about the table, and what was done about it.</summary>
    public IReadOnlyList<string> Notes { get; }

    public IReadOnlyList<string> Variables { get; }

    /// <summary>As many as fit in about 16 MB a chain, and enough for a 90% interval and for each imputation.</summary>
    public int SpacedDraws => Math.Max(
        (int)Math.Clamp(16e6 / (4.0 * Coded.MissingCount + 8.0 * Budget.LikelyFactors * Design.Width), 25,
            Coded.MissingCount > 0 ? 250 : 50),
        Model.Imputations);

    public WorkBudget Budget => new(Design, Coded);

    /// <exception cref="ArgumentException">
    /// A given type does not fit its column, or no column can be modelled.
    /// </exception>
    public static FactorSetup Of(IFactorModel model, MixedTable data)
    {
        List<string> notes = [];
        ColumnType?[] given = TypeDetection.Resolve(data, model.Types);
        data = new MixedTable(data.Columns.Select((column, at) =>
            given[at] == ColumnType.Ordinal ? LevelOrder.Ordered(column, notes) : column));
        ColumnCoding[] codings =
            [.. data.Columns.Select((column, at) => Code(column, given[at], model.Settings, notes))];
        if (notes.Count > MostNotes + 1)
            notes = [.. notes.Take(MostNotes), $"There are {notes.Count - MostNotes} more such remarks on columns."];
        long latents = codings.Sum(coding => (long)coding.Latents);
        if (latents == 0)
            throw new ArgumentException("The table has no column to model. " + string.Join(" ", notes.Take(3)));
        Require.That(latents <= MostLatents, "number of columns and levels", $"at most {MostLatents}", latents);

        int[] modelled = [.. Enumerable.Range(0, codings.Length).Where(column => codings[column].Latents > 0)];
        int[] empty =
        [
            .. Enumerable.Range(0, data.Rows)
                .Where(row => Array.TrueForAll(modelled, column => double.IsNaN(data.Columns[column].Values[row]))),
        ];
        if (empty.Length > 0)
        {
            notes.Add(
                (empty.Length == 1
                    ? $"Row {empty[0] + 1} is empty"
                    : $"{empty.Length} rows are empty, from row {empty[0] + 1}")
                + ". An empty row is kept, and filled in with what is typical of the whole table.");
        }
        return new FactorSetup(model, data, codings, notes);
    }

    /// <summary>Reads what follows the model's settings.</summary>
    public static FactorSetup Read(StateReader reader, IFactorModel model)
    {
        List<MixedColumn> columns = [];
        List<ColumnCoding> codings = [];
        for (int left = reader.ReadCount("number of columns"); left > 0; left--)
        {
            (string name, string[]? levels, bool isOrdered) =
                (reader.ReadText(), reader.ReadTexts(), reader.ReadBoolean());
            double[] values = reader.ReadArray<double>();
            codings.Add(ColumnCoding.Read(reader));
            StateReader.Check(
                values.Length > 0 && values.Length == (columns.FirstOrDefault()?.Count ?? values.Length)
                && (levels is null
                    || !values.Concat(codings[^1].Values).Any(index => index < 0 || index >= levels.Length)),
                "table");
            columns.Add(new MixedColumn(name, values, levels, isOrdered));
        }
        StateReader.Check(codings.Sum(coding => (long)coding.Latents) is > 0 and <= MostLatents, "table");
        return new FactorSetup(model, new MixedTable(columns), [.. codings], reader.ReadTexts() ?? []);
    }

    public ISnapshot ReadSnapshot(StateReader reader) => FactorSnapshot.Read(reader, Design, Coded);

    public void Write(StateWriter writer)
    {
        Model.Write(writer);
        writer.Write(Data.Columns.Count);
        foreach ((MixedColumn column, ColumnCoding coding) in Data.Columns.Zip(Design.Codings))
        {
            writer.WriteText(column.Name);
            writer.WriteTexts(column.Levels);
            writer.Write(column.IsOrdered);
            writer.WriteArray(column.Values);
            coding.Write(writer);
        }
        writer.WriteTexts(Notes);
    }

    private static ColumnCoding Code(MixedColumn column, ColumnType? given, FactorSettings settings, List<string> notes)
    {
        var tally = new ColumnTally(column);
        ColumnType type = TypeDetection.Choose(column, tally, given, notes);
        var coding = ColumnCoding.For(type, tally, centred: settings.Offset, tamesTails: settings.Standardize);
        int farOut = tally.Values.Count(coding.IsFarOut);
        if (farOut > 0)
        {
            string? farthest = column.Spell(tally.Values.MaxBy(value => Math.Abs(value - coding.Centre)));
            notes.Add(farOut == 1
                ? $"Column '{column.Name}' has a value far from the others, {farthest}. The fit pulls it in."
                : $"Column '{column.Name}' has {farOut} values far from the others, such as {farthest}. "
                    + "The fit pulls them in.");
        }
        return coding;
    }
}
