using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Engine;

/// <summary>
/// The steps that visit rows, compiled for one count law and likelihood so that they call both directly.
/// </summary>
internal sealed class TypedTraitChain<TCounts, TRow> : TraitChain
    where TCounts : ICountLaw
    where TRow : struct, IRowDensity
{
    private readonly TCounts law;
    private readonly TraitModel<TRow> model;
    private readonly RowLoop<TRow> loop;
    private readonly CountPass<TCounts> pass;
    private readonly SingletonMove<TRow> singletons;
    private readonly RowWork<TRow> rowLogDensity;
    private int[] active = [];
    private int activeCount;

    public TypedTraitChain(SeriesModel series, TCounts law, TraitModel<TRow> model, ChainContext context)
        : base(series, model.NewState(), context)
    {
        (this.law, this.model, loop) = (law, model, new RowLoop<TRow>(context.Workers, model.NewRow));
        pass = new CountPass<TCounts>(State, Measure, law, model.NewBlock, context);
        singletons = new SingletonMove<TRow>(State, Measure, series, model);
        rowLogDensity = (row, ref density, _) =>
        {
            density.Load(State, row, active.AsSpan(0, activeCount));
            return density.LogDensity();
        };
    }

    public override double LogLikelihood()
    {
        activeCount = State.ActiveSlots(ref active).Length;
        return loop.Sum(State.Rows, rowLogDensity);
    }

    protected override int FirstImpossibleRow() =>
        Enumerable.Range(0, State.Rows).MinBy(row => rowLogDensity(row, ref loop.Density, 0));

    protected override void DrawTrait(int slot, ref RandomSource random) => model.DrawTrait(State, slot, ref random);

    public override double Search(StreamKey key)
    {
        // A quarter of the budget leaves room for the unused atoms among those that are found.
        int mostAtoms = Measure.Truncation ?? Math.Max(Context.Options.AtomBudget / 4, 1);
        var search = new StructureSearch<TCounts, TRow>(Series, law, model, loop, mostAtoms, key);
        Draft found = search.Improve(new Draft(State, [.. Measure.Atoms]));
        Series.State = State;
        Forget();
        State.CopyFrom(found.State, [.. found.Atoms.Select(atom => atom.Slot)]);
        Adopt(found.Atoms, key);
        return found.Score;
    }

    public override void MoveSingletons(StreamKey key)
    {
        RandomSource random = key.Stream();
        singletons.Run(Schedule.Head + 1, ref loop.Density, ref random);
    }

    protected override int DrawSlices(StreamKey key)
    {
        State.Reserve(Measure.SlotLimit);
        return pass.DrawSlices(Schedule, key);
    }

    public override void UpdateActiveTraits(StreamKey key)
    {
        model.IsTuning = !IsWarm;
        model.UpdateTraits(State, key);
    }

    protected override void UpdateCounts(StreamKey key) => pass.UpdateCounts(key);
}
