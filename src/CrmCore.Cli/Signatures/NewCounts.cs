using System.Text.Json.Nodes;
using CrmCore.Cli.Applying;
using CrmCore.Cli.Commands;
using CrmCore.IO;
using CrmCore.Signatures;

namespace CrmCore.Cli.Signatures;

/// <summary>New rows of counts. They are held as a sparse matrix, and attributed a batch at a time.</summary>
internal sealed class NewCounts : NewData
{
    private readonly (string Name, IReadOnlyList<string> Header, Func<Attribution, double[]> Line)[] files;
    private readonly CountData data;
    private readonly IEnumerator<Attribution> rows;
    private readonly List<string> warnings;
    private readonly List<double> totals = [], cosines = [];

    public NewCounts(NewInput input)
    {
        var fit = (SignatureFit)input.Fit;
        string name = input.Path == Runs.Inputs.StandardInput ? "standard input" : input.Path;
        (files, data) = (SignatureFiles.OfRows(fit), Read(input, fit));
        (warnings, Source) = ([.. data.Warnings], (name, data.Reading));
        try
        {
            ColumnMatch match = fit.MatchColumns(data.Counts);
            if (match.Matched < Math.Max(fit.ColumnCount, data.Counts.Columns))
            {
                warnings.Add($"{name}: columns that the fit lacks are skipped, and absent ones count as zeros: "
                    + match.Describe("the new counts", "the fit"));
            }
        }
        catch (ArgumentException error)
        {
            throw new InvalidDataException($"{name}: {error.Message}", error);
        }
        rows = fit.Attribute(data.Counts, input.Threads, CancellationToken.None).GetEnumerator();
    }

    public override string Noun => "row";

    public override IReadOnlyList<(string, IReadOnlyList<string>)> Outputs =>
        Array.ConvertAll(files, file => (file.Name, file.Header));

    public override bool HasLabels => data.RowLabels is not null;

    public override (string, Reading) Source { get; }

    public override IEnumerable<string> Warnings => warnings.Concat(new RowFits([.. totals], [.. cosines]).Warnings());

    public override NewItem? Read()
    {
        if (!rows.MoveNext())
            return null;
        Attribution row = rows.Current;
        totals.Add(row.Total);
        cosines.Add(row.Cosine);
        return new NewItem(data.RowLabels?[totals.Count - 1], 0, () => Array.ConvertAll(files, file => file.Line(row)));
    }

    public override void AddCounts(JsonObject summary) => summary["rows"] = totals.Count;

    public override void Dispose() => rows.Dispose();

    /// <summary>As the fitted file was read, if its columns are then the fit's, and otherwise as it is.</summary>
    private static CountData Read(NewInput input, SignatureFit fit)
    {
        CorpusReadOptions? fitted = input.Fitted?.Corpus;
        CorpusReadOptions given = input.Corpus with { Rules = fitted?.Rules };
        CorpusReadOptions alike = given with
        {
            Transpose = given.Transpose ?? fitted?.Transpose,
            LongForm = given.LongForm ?? fitted?.LongForm,
            Layer = given.Layer ?? fitted?.Layer,
            FirstId = given.FirstId ?? fitted?.FirstId,
            IdColumn = given.IdColumn ?? fitted?.IdColumn,
            Drop = given.Drop ?? fitted?.Drop,
        };
        return OpenAlike(
            input.Path,
            () =>
            {
                CountData data = CountReader.ReadAll(input.Path, alike);
                fit.MatchColumns(data.Counts);
                return data;
            },
            _ => true,
            () => CountReader.ReadAll(input.Path, given));
    }
}
