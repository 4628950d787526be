using CrmCore.Cli.Flags;
using CrmCore.Cli.Output;
using CrmCore.Cli.Runs;
using CrmCore.Factors;
using CrmCore.IO;
using CrmCore.Report;
using CrmCore.Runs;

namespace CrmCore.Cli.Factors;

/// <summary>Every rank reads the whole table, since a column's type and levels depend on all of it.</summary>
internal sealed class FactorRun(Session session, RunPlan plan, Destination destination)
    : ModelRun<FactorFit>(session, plan, destination), IModelRun
{
    private FactorModel model = new();
    private GivenTypes? types;
    private TypedTable data = null!;
    private FactorSetup setup = null!;

    protected override string Noun => "factor";

    protected override IReadOnlyList<string> Outputs =>
        [FactorFiles.Loadings, .. FactorFiles.OfRows(model.Imputations)];

    private IEnumerable<string> Notes => setup.Notes.Select(FlagNames.Advise);

    public void Start(FactorModel settings, GivenTypes given, RunOptions options)
    {
        (model, types) = (settings, given);
        Start(options, (complete, progress) => FactorModel.Fit(setup, complete, progress, Session.Cancellation));
    }

    void IModelRun.Resume(ModelFit saved, ResumeOptions changes)
    {
        model = ((FactorFit)saved).Model;
        Resume(saved, changes);
    }

    protected override IReadOnlyList<string> Read(ulong seed, FactorFit? saved)
    {
        CellData file = Session.Abandonable(() => TableReader.ReadCells(Plan.Data, Plan.Table));
        Announce(file.Reading);
        if (types is not null)
            model = model with { Types = WithCategories(types.Resolve(file), file) };
        data = new TypedTable(file, model.Types.Keys);
        setup = saved?.Setup ?? Session.Abandonable(() => model.SetUp(data.Table));
        CheckUnchanged(Plan.Data, saved is null || HasSameCells(saved.Data, data.Table) ? 1 : 0, 1);
        if (Ranks.IsRoot && !Session.Terminal.IsQuiet)
            TellTypes();
        return [.. file.Warnings, .. Notes];
    }

    protected override FactorFit Continue(RunRecord run, ResumeOptions changes, IProgress<RunProgress>? progress) =>
        new FactorFit(run).Resume(changes, progress, Session.Cancellation);

    protected override RunResults Collect(FactorFit fit, ReportOptions report) => new FactorResults(
        fit, data, report with { RowLabels = data.File.RowLabels, Notes = [.. report.Notes.Except(Notes)] });

    private void TellTypes()
    {
        ColumnType[] chosen = [.. setup.Design.Codings.Select(coding => coding.Type)];
        foreach (string line in FactorView.TypeLines(setup.Data, chosen))
            Session.Terminal.Tell(line);
        if (model.Types.Count == 0 && chosen.Contains(ColumnType.Ordinal))
            Session.Terminal.Tell("If a column's numbers are codes with no order, pass --types COLUMN=category.");
    }

    private static bool HasSameCells(MixedTable saved, MixedTable read) =>
        saved.Rows == read.Rows && saved.Columns.Count == read.Columns.Count
        && saved.Columns.Zip(read.Columns).All(pair => pair.First.Levels is null
            ? pair.Second.Levels is null && pair.First.Values.SequenceEqual(pair.Second.Values)
            : Enumerable.Range(0, saved.Rows).All(row =>
                pair.First.Spell(pair.First.Values[row]) == pair.Second.Spell(pair.Second.Values[row])));

    /// <summary>The columns that the reader was told hold levels are categories, unless a type says more.</summary>
    private Dictionary<string, ColumnType> WithCategories(Dictionary<string, ColumnType> given, CellData file)
    {
        var categories = new GivenTypes((Plan.Table?.Categories ?? []).Select(column => $"{column}=category"));
        foreach ((string name, ColumnType type) in categories.Resolve(file))
            given.TryAdd(name, type);
        return given;
    }
}
